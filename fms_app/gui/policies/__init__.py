"""Prices, the tabs of the Optimisation screen, and giving the tubes of a group their policies."""

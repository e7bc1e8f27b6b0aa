"""Ordered groups of tubes."""

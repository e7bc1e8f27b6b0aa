"""Fitting models to records, choosing among them, and testing them."""

"""Choosing, correcting and fitting a deterioration model."""

"""Deterioration models: their forecasts, and fitting them to records."""

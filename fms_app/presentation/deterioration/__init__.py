"""Deterioration models: forecasts, fits and their tests."""

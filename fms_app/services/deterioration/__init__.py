"""How assets wear: forecasts, remaining life, fitting and comparing models."""

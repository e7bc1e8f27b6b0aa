"""Simulations, the report, five-year plans and work lists."""

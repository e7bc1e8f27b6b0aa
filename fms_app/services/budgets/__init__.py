"""What a budget achieves: simulations, the report, five-year plans and work lists."""

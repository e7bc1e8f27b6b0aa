"""Simulating budgets, and the report."""

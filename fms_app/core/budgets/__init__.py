"""Spending a budget: start states, the allocator, and sample paths of a group of tubes."""

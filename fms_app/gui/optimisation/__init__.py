"""Choosing a policy on the cost-risk curve."""

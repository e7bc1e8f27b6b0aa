"""Queries on what an office has decided: its models, prices, policies and plans."""

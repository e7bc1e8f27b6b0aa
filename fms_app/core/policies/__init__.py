"""Inspection and repair policies: what they do, what they cost, and which are efficient."""

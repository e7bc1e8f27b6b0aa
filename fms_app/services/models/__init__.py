"""Saved deterioration models, and the one that applies to a tube."""

"""Searching and editing the records."""

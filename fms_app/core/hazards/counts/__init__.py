"""Counts of defects: failures in an exposure, their rate, and how many more to expect."""

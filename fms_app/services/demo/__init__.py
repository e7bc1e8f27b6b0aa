"""A made-up office, and the whole yearly job done on it."""

"""The condition overview."""

"""The condition, entries, groups and imports."""

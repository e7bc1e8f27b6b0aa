"""Keeping the records: import, export, editing, kinds, groups and the condition overview."""

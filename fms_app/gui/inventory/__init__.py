"""The condition overview, and searching and editing the records."""

"""Commands on the records and on groups."""

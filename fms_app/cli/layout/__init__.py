"""Setting text out for a terminal, in which a Japanese character takes two columns."""

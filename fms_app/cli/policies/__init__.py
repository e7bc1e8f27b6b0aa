"""Commands on prices and adopted policies."""

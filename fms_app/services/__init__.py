"""One module for each thing that a user does. The only place where the store meets the core."""

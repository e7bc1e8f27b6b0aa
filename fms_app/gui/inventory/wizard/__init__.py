"""The import wizard: what was guessed, the means to correct it, and what would be written."""

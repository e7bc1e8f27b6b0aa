"""Commands on accounts, backups and the history."""

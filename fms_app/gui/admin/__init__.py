"""The history, accounts and backups."""

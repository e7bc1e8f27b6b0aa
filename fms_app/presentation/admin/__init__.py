"""Accounts, backups and the history."""

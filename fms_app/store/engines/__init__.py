"""What differs between SQLite and PostgreSQL: opening, transactions, migrating and copying."""

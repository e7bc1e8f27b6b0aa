"""The database: tables, queries, opening and migrating. No SQL is written anywhere else."""

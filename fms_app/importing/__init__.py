"""From the bytes of an office's file to checked rows. Knows no database."""

"""The five-year plan, the year's work list, and closing a year."""

"""The Plans screen: the five-year plan, and the year's work."""

"""The Settings screen: prices, grade scales, accounts, and the database itself."""

"""Importing inventory files: checked rows are merged into a draft of the inventory, which is written whole."""

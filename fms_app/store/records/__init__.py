"""Queries on the inventory: places, assets, inspections, works, groups and import profiles."""

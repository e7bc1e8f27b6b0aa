"""Which column means what, and how a sheet lays its inspections out."""

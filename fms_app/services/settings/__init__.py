"""The settings of every analysis: their sections, their limits, and their TOML files."""

"""The simulation, the five-year plan and the year's work."""

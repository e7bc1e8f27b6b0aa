"""The tabs of the Optimisation screen for lamps, and for the whole lighting system."""

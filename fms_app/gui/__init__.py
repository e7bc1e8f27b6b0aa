"""The window. Screens gather inputs and show results; the services do the computing."""

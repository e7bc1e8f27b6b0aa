"""Choosing and adopting policies for luminaires, lamps, the whole lighting system and the network."""

"""Lamp policies, and schedules for lamps, ballasts and bodies together."""

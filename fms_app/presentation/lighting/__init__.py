"""Lamp policies and lighting schedules."""

"""Vehicles, influence lines, and the stress cycles of a passage."""

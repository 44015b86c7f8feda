"""Stored structures: their registers, their events, and the assessments that keep up with both."""

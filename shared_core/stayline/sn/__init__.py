"""S-N fields, and fitting them to fatigue tests."""

"""A record that arrives in batches: its times, its faults, and a count that can be added to and corrected."""

"""A life in years of service: what details, tendons and channels share once a load is laid out in time."""

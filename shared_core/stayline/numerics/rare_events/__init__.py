"""Standard normal space, and the ways to sample its rare events that several subjects share."""

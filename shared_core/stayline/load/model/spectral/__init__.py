"""The ranges of a random stress, from its spectral density or from the sea that drives it."""

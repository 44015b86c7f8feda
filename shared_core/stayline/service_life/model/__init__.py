"""The mathematics of a service life."""

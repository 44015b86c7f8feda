"""Figures, as Vega-Lite specifications that carry their own data."""

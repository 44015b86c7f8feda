"""Gauss-Legendre integration over panels."""

import numpy as np

from stayline.numerics.hazard import Floats

_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(3)


def quadrature(edges: Floats) -> tuple[Floats, Floats]:
    """Nodes and weights that integrate a quintic exactly between each pair of neighbouring `edges`."""
    half_widths = np.diff(edges)[:, None] / 2
    return (edges[:-1, None] + half_widths * (1 + _NODES)).ravel(), (half_widths * _WEIGHTS).ravel()


def geometric_edges(low: float, high: float, relative_width: float) -> Floats:
    """The edges of panels from `low` to `high`, none of which is wider than that share of its place."""
    return np.geomspace(low, high, int(np.log(high / low) / relative_width) + 2)

"""The tendon simulation against drawing every piece."""

from collections.abc import Iterator
from typing import Any

import numpy as np

import stayline
from benchmarks.measuring import Figure, at_least, best_seconds

WIRES, PIECES, BREAKS, STRESS = 200, 150, 10, 200
FIELD = {"model": "basquin", "slope": 4, "log10_intercept": 16.2, "sigma_log10": 0.2, "length_m": 2}
TENDON = {"field": FIELD, "wires": WIRES, "length_m": 2 * PIECES, "stress_range": STRESS, "breaks": BREAKS, "seed": 1}
_DIRECT_TENDONS = 2000


def median_life(**params: Any) -> float:
    return stayline.run("tendon.life", TENDON | params).summary["life"][1]["cycles"]


def direct_median_life() -> float:
    """Vectorised NumPy: a normal score for every piece, the weakest of each wire, and then the breaks in turn."""
    rng, stresses = np.random.default_rng(1), STRESS * WIRES / (WIRES - np.arange(BREAKS))
    lives = []
    for _ in range(_DIRECT_TENDONS // 20):
        scores = rng.standard_normal((20, WIRES, PIECES))
        factors = 10 ** (0.2 * np.sort(scores.min(axis=2), axis=1)[:, :BREAKS])
        lives.append(np.diff(factors, prepend=0) @ (10**16.2 / stresses**4))
    return float(np.median(lives))


def measure() -> Iterator[Figure]:
    np.testing.assert_allclose(median_life(), direct_median_life(), rtol=0.01)
    fast, direct = best_seconds(lambda: median_life(samples=10**7), direct_median_life)
    ours, theirs = 10**7 / fast, _DIRECT_TENDONS / direct
    detail = f"{ours / 1e6:.1f} million tendons/s against {theirs:,.0f}"
    yield at_least("1e7 tendons, speed over direct NumPy", ours / theirs, 2000, detail)

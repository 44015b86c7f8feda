"""The independent check on the fast paths: draw every piece of every wire, and break the wires one by one."""

import numpy as np
from scipy import stats

from tests.fields import piece_life


def tendon_lives(field, wires, length_m, stress_range, breaks, transfer="probability", tendons=20_000):
    pieces = round(length_m / field["length_m"])
    weakest = np.random.default_rng(0).random((tendons, wires, pieces)).min(axis=2)
    levels = np.sort(weakest, axis=1)
    lives = np.zeros(tendons)
    for broken in range(breaks):
        stress = stress_range * wires / (wires - broken)

        def life(level, stress=stress):
            if transfer == "probability":
                return piece_life(field, level, stress)
            ratio = piece_life(field, 0.5, stress) / piece_life(field, 0.5, stress_range)
            return piece_life(field, level, stress_range) * ratio

        lives += life(levels[:, broken]) - (life(levels[:, broken - 1]) if broken else 0)
    return lives


def assert_quantile(samples, probability, value):
    """The share of the samples below `value` is what chance allows."""
    below = int((samples <= value).sum())
    assert stats.binomtest(below, len(samples), probability).pvalue > 1e-4, (below / len(samples), probability)

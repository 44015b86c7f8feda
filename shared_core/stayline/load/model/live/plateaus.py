"""Stuck stretches: one value for far longer than the record's own plateaus.

A stuck sensor does no damage, so taking its time as covered would dilute the rate of damage, and lengthen the life.
"""

from collections import defaultdict
from collections.abc import Sequence
from statistics import median

import numpy as np

from stayline.load.model.rainflow import Positions
from stayline.numerics.hazard import Floats

LEAST_SAMPLES = 100
"""A shorter plateau is never taken as stuck, and is not noted."""
LEAST_SECONDS = 10
_TIMES_USUAL = 100
"""A stuck plateau is this many times the usual one. The longest of a billion by chance is about 21 times."""
_HABITUAL = 5
"""So many long plateaus at one value are the structure at rest, read by a coarse converter or through a dead band."""
_TIMES_HABITUAL = 20
_COMMON_SHARE = 0.1
"""If more of a record's plateaus than this are long, it is slow and coarsely read, and they are the usual ones."""
_FLICKERING = 2
"""So it is too if even its short plateaus average this many samples: it flickers as it creeps from level to level."""


def find_plateaus(steps: Floats) -> tuple[Positions, Positions, int]:
    """From the steps of a record, the start and the end of each long plateau, and how often the value changes.

    A record that never changes is one plateau however short it is, since it may be part of a long one.
    """
    is_change = steps != 0
    changes = int(np.count_nonzero(is_change))
    if changes and len(steps) - changes < LEAST_SAMPLES - 1:
        return np.empty(0, np.int64), np.empty(0, np.int64), changes
    edges = np.concatenate([[0], np.flatnonzero(is_change) + 1, [len(steps) + 1]])
    noted = np.flatnonzero(np.diff(edges) >= (LEAST_SAMPLES if changes else 1))
    return edges[noted], edges[noted + 1], changes


def are_stuck(
    lengths: Sequence[int], values: Sequence[float], samples: int, changes: int, rate_hz: float
) -> list[bool]:
    """Judge the plateaus of a record that has so many `samples`, and whose value `changes` so often."""
    long = [length for length in lengths if length >= LEAST_SAMPLES]
    usual = (samples - sum(long)) / max(changes + 1 - len(long), 1)
    is_coarse = len(long) > _COMMON_SHARE * changes or usual >= _FLICKERING
    if is_coarse and len(long) >= _HABITUAL:
        usual = median(long)
    least = max(LEAST_SAMPLES, LEAST_SECONDS * rate_hz, _TIMES_USUAL * usual)

    at_value = defaultdict(list)
    for length, value in zip(lengths, values, strict=True):
        if length >= LEAST_SAMPLES:
            at_value[value].append(length)
    at_rest = {value: median(rests) for value, rests in at_value.items() if len(rests) >= _HABITUAL}
    return [
        length >= max(least, _TIMES_HABITUAL * at_rest.get(value, 0))
        for length, value in zip(lengths, values, strict=True)
    ]

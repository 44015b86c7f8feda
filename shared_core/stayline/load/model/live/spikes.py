"""Spikes: a step out and back within a sample or two, far beyond the record's own steps.

Damage goes as the third to fifth power of range, so one false spike can outweigh a year. A real overload can look the
same, so a spike is only pointed out, and is counted like any other sample.
"""

import numpy as np

from stayline.load.model.rainflow import Positions
from stayline.numerics.hazard import Floats

_USUAL_QUANTILE = 0.9
"""Of the steps that are not zero. It is high, so that events that are common in a record count as usual."""
_LEAST_STEPS = 30
"""Fewer say too little about the usual step."""
_STEPS_SAMPLED = 1000
_TIMES_USUAL_STEP = 8
"""For white noise, that is 19 standard deviations."""
_NEARBY = 12
"""The steps on each side with which a spike is also compared, so that an impact that rings on is not taken for one."""
_TIMES_NEARBY_STEP = 8
"""Of the upper quartile of those steps."""


def usual_step(steps: Floats) -> float | None:
    """The robust size of a record's steps, given their magnitudes. None if it changes too seldom to tell."""
    sampled = steps[:: len(steps) // _STEPS_SAMPLED | 1]
    moves = sampled[sampled > 0]
    if len(moves) < _LEAST_STEPS:
        moves = steps[steps > 0]
    if len(moves) < _LEAST_STEPS:
        return None
    rank = int(_USUAL_QUANTILE * len(moves))
    return float(np.partition(moves, rank)[rank])


def find_spikes(values: Floats, steps: Floats, usual: float) -> tuple[Positions, Floats]:
    """Return the index of each spike's tip, and its height above or below its two neighbours.

    Args:
        values: Samples of which none is missing. One at either end is compared with the side that there is.
        steps: The magnitudes of their differences.
        usual: See `usual_step`.
    """
    least = _TIMES_USUAL_STEP * usual
    if len(values) < 3 or steps.max() <= least:
        return np.empty(0, np.int64), np.empty(0)
    after_a_leap = np.flatnonzero(steps > least) + 1
    heights: dict[int, float] = {}
    for width in (1, 2):
        starts = np.append(0, after_a_leap[after_a_leap + width <= len(values)])
        tips, height = _excursions(values, starts, width)
        is_high = height > least
        nearby = np.abs(starts[is_high, None] + np.arange(-_NEARBY, _NEARBY))
        nearby_steps = steps[np.where(nearby < len(steps), nearby, 2 * len(steps) - 2 - nearby).clip(0)]
        is_alone = height[is_high] > _TIMES_NEARBY_STEP * np.quantile(nearby_steps, 0.75, axis=1)
        for tip, size in zip(tips[is_high][is_alone].tolist(), height[is_high][is_alone].tolist(), strict=True):
            heights[tip] = max(size, heights.get(tip, 0.0))
    found = sorted(heights)
    return np.array(found, np.int64), np.array([heights[tip] for tip in found])


def _excursions(values: Floats, starts: Positions, width: int) -> tuple[Positions, Floats]:
    """The tip of the `width` samples from each start, and how far they all lie beyond both neighbours."""
    lasts = starts + width - 1
    before = values[np.where(starts > 0, starts - 1, lasts + 1)]
    after = values[np.where(lasts + 1 < len(values), lasts + 1, starts - 1)]
    first = values[starts]
    last = values[lasts]
    rise = np.minimum(first, last) - np.maximum(before, after)
    fall = np.minimum(before, after) - np.maximum(first, last)
    tips = np.where((last > first) == (rise > fall), lasts, starts)
    return np.where(last == first, starts, tips), np.maximum(rise, fall)

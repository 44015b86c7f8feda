"""The path of a crack: its size at rising ages, in cycles."""

import math

from stayline.crack.model.growth.records import AGE, DEPTH, HALF_LENGTH, SLOWING, Record
from stayline.numerics.compiled import compiled
from stayline.numerics.hazard import Floats

MOST_POINTS = 2**16
"""Several times the most steps that a crack takes. Beyond it, each new point replaces the last."""


@compiled
def extend(path: Floats, tip: Record, slowing: float) -> None:
    """Add the tip's present state to the path."""
    point = min(tip.points, path.shape[1] - 1)
    path[AGE, point] = tip.cycles
    path[DEPTH, point] = tip.depth
    path[HALF_LENGTH, point] = tip.half_length
    path[SLOWING, point] = slowing
    tip.points = point + 1


@compiled
def size_at(path: Floats, tip: Record, cycles: float) -> tuple[float, float]:
    """The depth and the half length at an age. Between points the rate is a power of the size, as in Paris's law."""
    early = 0
    late = tip.points - 1
    if cycles >= path[AGE, late]:
        return path[DEPTH, late], path[HALF_LENGTH, late]
    while late - early > 1:
        middle = (early + late) // 2
        if path[AGE, middle] <= cycles:
            early = middle
        else:
            late = middle
    share = (cycles - path[AGE, early]) / (path[AGE, late] - path[AGE, early])
    slowing = path[SLOWING, late]
    if slowing != 0:
        share = min(math.log1p(share * math.expm1(slowing)) / slowing, 1.0)
    depth = path[DEPTH, early] * (path[DEPTH, late] / path[DEPTH, early]) ** share
    return depth, path[HALF_LENGTH, early] * (path[HALF_LENGTH, late] / path[HALF_LENGTH, early]) ** share


@compiled
def usage(sample: Record, depth: float, half_length: float, intensity: float, peak: float) -> float:
    """How near the end is: the greatest of the sizes over their limits, and of `K_max` over the toughness."""
    return max(depth / sample.final_depth, half_length / sample.final_half_length, intensity * peak / sample.toughness)

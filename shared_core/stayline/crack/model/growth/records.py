"""The records and arrays that the compiled loops share."""

from enum import IntEnum
from typing import Any, NamedTuple, TypeAlias

import numpy as np

Record: TypeAlias = Any
"""One element of a structured array, whose fields compiled code reads as attributes."""


class Shape(IntEnum):
    """Which formula gives the geometry factor. A constant is a table of one row."""

    TABLE = 0
    EDGE = 1
    CENTRE = 2
    WIRE = 3
    SURFACE = 4


class Ending(IntEnum):
    """What ended a crack's growth. All but `ARREST` are failure."""

    GROWING = 0
    FINAL_SIZE = 1
    FRACTURE = 2
    GEOMETRY_LIMIT = 3
    ARREST = 4
    UNDEFINED = 5


def _record(*names: str) -> np.dtype[np.void]:
    return np.dtype([(name, np.int64 if name in ("geometry", "points") else np.float64) for name in names])


SAMPLE = _record(
    "coefficient",  # C and m of the lower stage, or of the only one
    "exponent",
    "upper_coefficient",
    "upper_exponent",
    "transition",  # the range of K at which the stages meet; infinite for one stage
    "threshold",
    "toughness",  # infinite if there is none
    "geometry",  # a `Shape`
    "geometry_factor",  # multiplies the table's
    "width",  # of the plate, or the diameter of the wire
    "thickness",
    "bending_share",
    "initial_depth",
    "initial_half_length",  # of a surface crack; other cracks have only a depth
    "final_depth",  # the lesser of the final size and the limit of the geometry factor
    "final_half_length",
    "scale",  # multiplies the load's stresses
    "peak_factor",  # 1 / (1 - R)
    "permanent_stress",
    "greatest_peak",  # in MPa, with the scale and the permanent stress
    "walker_exponent",  # 1 for no correction
    "reference_ratio",
    "wheeler_exponent",
    "yield_strength",
    "cycles_per_unit",  # of time
)
"""The numbers of one crack."""

TIP = _record(
    "depth",
    "half_length",
    "cycles",
    "depth_edge",  # the furthest that a plastic zone has reached, in each direction
    "length_edge",
    "points",  # of the path that are filled
    "work",  # roughly, in nanoseconds
)
"""The state of a growing crack."""

# The rows of a load, which has a column for each block. Stresses are to be multiplied by the sample's scale.
CYCLES, RANGE, PEAK = range(3)
# The same blocks under one sample's law have two more: the effective range to the power of each stage's exponent.
LOWER_POWER, UPPER_POWER = range(3, 5)
# The rows of a path, which has a column for each point. SLOWING is the change in `ln(dN / d ln a)` since the last one.
AGE, DEPTH, HALF_LENGTH, SLOWING = range(4)


class Method(NamedTuple):
    """How the growth is followed, and how closely."""

    is_ordered: bool
    """Whether the blocks are applied in order, with retardation. Otherwise they are finely mixed."""
    tolerance: float
    """The error of one step of the integral, before its correction, as a share of the cycles so far."""
    longest_step: float
    """Of the integral, in the logarithm of the size."""
    stride: float
    """Within a block, the greatest growth in one step, as a share of the size and of the way to the zone's edge."""
    fewest_repeats: float
    """A life of fewer repeats of an ordered load is followed through every one."""

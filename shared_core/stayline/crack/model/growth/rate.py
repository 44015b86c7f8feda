"""The law of growth: `da/dN = C dK^m` above the threshold, in one stage or two, with `dK = k s` for a range `s`."""

import math
from typing import NamedTuple

from stayline.crack.model.growth.records import CYCLES, LOWER_POWER, PEAK, RANGE, UPPER_POWER, Record
from stayline.numerics.compiled import compiled
from stayline.numerics.hazard import Floats


class Front(NamedTuple):
    """The law at one point of the crack's front, in terms of the load's stresses."""

    threshold_range: float
    """Only greater ranges make the crack grow."""
    transition_range: float
    """Smaller ranges are in the lower stage."""
    lower_factor: float
    """`C k^m`, which multiplies `s^m`."""
    upper_factor: float
    zone_factor: float
    """It multiplies the square of a peak, to give the plastic zone `r = (K_max / yield)^2 / (2 pi)`."""


@compiled
def front_of(sample: Record, intensity: float) -> Front:
    k = intensity * sample.scale
    if k <= 0:
        return Front(math.inf, math.inf, 0.0, 0.0, 0.0)
    lower = sample.coefficient * k**sample.exponent
    upper = sample.upper_coefficient * k**sample.upper_exponent if sample.transition < math.inf else 0.0
    zone = (k / sample.yield_strength) ** 2 / (2 * math.pi)
    return Front(sample.threshold / k, sample.transition / k, lower, upper, zone)


@compiled
def fill_blocks(sample: Record, load: Floats, blocks: Floats) -> None:
    """Give each block its peak and its effective range under this sample.

    Walker (1970): `dK_eff = dK ((1 - R_reference) / (1 - R))^(1 - gamma)`, where `1 - R = range / peak`.
    """
    for block in range(load.shape[1]):
        stress = load[RANGE, block]
        peak = max(load[PEAK, block] * sample.peak_factor + sample.permanent_stress / sample.scale, 0.0)
        if sample.walker_exponent != 1:
            stress *= ((1 - sample.reference_ratio) * peak / stress) ** (1 - sample.walker_exponent)
        blocks[CYCLES, block] = load[CYCLES, block]
        blocks[RANGE, block] = stress
        blocks[PEAK, block] = peak
        blocks[LOWER_POWER, block] = stress**sample.exponent
        blocks[UPPER_POWER, block] = stress**sample.upper_exponent if sample.upper_exponent else 0.0


@compiled
def mixed_growth(front: Front, blocks: Floats) -> float:
    """The growth in one repeat of the load, with every cycle acting on a crack of the same size."""
    lower = 0.0
    upper = 0.0
    for block in range(blocks.shape[1]):
        stress = blocks[RANGE, block]
        if stress > front.threshold_range:
            if stress < front.transition_range:
                lower += blocks[CYCLES, block] * blocks[LOWER_POWER, block]
            else:
                upper += blocks[CYCLES, block] * blocks[UPPER_POWER, block]
    return front.lower_factor * lower + front.upper_factor * upper

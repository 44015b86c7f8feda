"""The life as an integral over the crack's size, whose cost does not grow with the cycles.

With `x = ln a + ln c` and the speed `v = dx/dN`, the life is the integral of `dx / v`. The depth `a` takes its own
share of each step, and the half length `c` the rest; a crack with one direction has only a depth. Under Paris's law
with a constant geometry factor `ln v` is linear in `x`, and a step is exact. Its bend, measured at the midpoint,
corrects the step and sets its length. So steps shorten by themselves where a block wakes, or changes its stage.
"""

import math

from stayline.crack.model.growth.intensity import intensities, row_above
from stayline.crack.model.growth.ordered import COST_OF_THE_FRONTS, steady_growth
from stayline.crack.model.growth.path import extend, usage
from stayline.crack.model.growth.rate import front_of, mixed_growth
from stayline.crack.model.growth.records import Method, Record
from stayline.numerics.compiled import compiled
from stayline.numerics.hazard import Floats

_SHORTEST_STEP = 1e-10
"""A step this short is taken whatever its error. It places an arrest, or a leap in the speed."""
_SHORTEST_TURN = 1 / 64
"""Of the longest step. Along a threshold a surface crack zigzags, and shorter steps would only cost time."""
_TURN_TOLERANCE = 5
"""Times the tolerance: the change in the depth's share over half a step, times the step."""
_END_TOLERANCE = 0.01
"""Times the tolerance: how near to the end, in its logarithm, counts as being there."""


@compiled
def _motion(
    sample: Record, table: Floats, blocks: Floats, method: Method, first: int, tip: Record, a: float, c: float
) -> tuple[float, float, float]:
    """At the sizes `a` and `c`: the speed for each repeat of the load, the depth's share of it, and `ln usage`."""
    k_deep, k_side = intensities(sample, table, a, c)
    deep = front_of(sample, k_deep)
    side = front_of(sample, k_side)
    tip.work += COST_OF_THE_FRONTS
    if method.is_ordered:
        deepening = steady_growth(sample, deep, blocks, method.stride, first, tip) / a
        lengthening = steady_growth(sample, side, blocks, method.stride, first, tip) / c
    else:
        deepening = mixed_growth(deep, blocks) / a
        lengthening = mixed_growth(side, blocks) / c if k_side else 0.0
        tip.work += blocks.shape[1] * (2 if k_side else 1)
    speed = deepening + lengthening
    share = deepening / speed if lengthening else 1.0
    return speed, share, math.log(usage(sample, a, c, max(k_deep, k_side), sample.greatest_peak))


@compiled
def integrate(
    sample: Record, table: Floats, blocks: Floats, method: Method, tip: Record, path: Floats, first: int, repeat: float
) -> bool:
    """Grow the crack under a load that repeats every `repeat` cycles. Return whether it fails, and does not arrest."""
    reach = _END_TOLERANCE * method.tolerance
    speed, share, excess = _motion(sample, table, blocks, method, first, tip, tip.depth, tip.half_length)
    step = method.longest_step
    while excess < -reach:
        if not speed > 0:
            return False
        # A step ends at each row of a table, where a dip in the geometry factor could arrest the crack.
        row = row_above(table, tip.depth * (1 + _SHORTEST_STEP))
        stop = min(table[0, row], sample.final_depth) if row < table.shape[1] else sample.final_depth
        step = min(step, method.longest_step, math.log(stop / tip.depth) / share)

        a = tip.depth * math.exp(share * step / 2)
        c = tip.half_length * math.exp((1 - share) * step / 2)
        middle_speed, middle_share, _ = _motion(sample, table, blocks, method, first, tip, a, c)
        a = tip.depth * math.exp(middle_share * step)
        c = tip.half_length * math.exp((1 - middle_share) * step)
        end_speed, end_share, end_excess = _motion(sample, table, blocks, method, first, tip, a, c)

        is_shortest = step <= _SHORTEST_STEP
        if not (middle_speed > 0 and end_speed > 0):
            if is_shortest:
                return False
            step /= 2
            continue
        if end_excess > reach and not is_shortest:
            step *= excess / (excess - end_excess)
            continue
        slowing = math.log(speed / end_speed)
        bend = math.log(middle_speed / speed) + slowing / 2
        straight = repeat * step / speed * (math.expm1(slowing) / slowing if slowing else 1.0)
        error = abs(bend) * repeat * step / min(speed, middle_speed, end_speed)
        allowed = method.tolerance * (tip.cycles + repeat * step / min(speed, end_speed))
        turn = abs(middle_share - share) * step
        is_turning = turn > _TURN_TOLERANCE * method.tolerance and step > _SHORTEST_TURN * method.longest_step
        if (error > allowed or is_turning) and not is_shortest:
            step /= 2
            continue

        # A parabola's mean is two thirds of its height above the chord.
        tip.cycles += straight * math.exp(-2 / 3 * bend)
        tip.depth = a
        tip.half_length = c
        extend(path, tip, slowing)
        speed = end_speed
        share = end_share
        excess = end_excess
        if 4 * error < allowed and 4 * turn < _TURN_TOLERANCE * method.tolerance:
            step *= 2
    return True

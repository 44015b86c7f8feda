"""Growth under cycles in their order, with Wheeler's (1972) retardation.

A cycle's rate is multiplied by `(r / (edge - a))^p` while its plastic zone `r` ends short of `edge`, the furthest
`a + r` so far. Each direction of a surface crack has its own edge. Single cycles are applied one at a time. Within a
longer block the rate changes smoothly, so many cycles are taken at once, by the midpoint rule.
"""

import math

import numpy as np

from stayline.crack.model.growth.intensity import intensities
from stayline.crack.model.growth.path import extend, usage
from stayline.crack.model.growth.rate import Front, front_of
from stayline.crack.model.growth.records import (
    CYCLES,
    DEPTH,
    HALF_LENGTH,
    LOWER_POWER,
    PEAK,
    RANGE,
    UPPER_POWER,
    Method,
    Record,
)
from stayline.numerics.compiled import compiled
from stayline.numerics.hazard import Floats

_RECORDED_GROWTH = 1.002
"""The path gains a point whenever a size has grown by this factor, which bounds the error of sizes read from it."""
_COST_OF_A_STEP = 40
"""Roughly, in nanoseconds."""
COST_OF_THE_FRONTS = 150
"""Of the geometry factors and their powers."""

Block = tuple[float, float, float, float]
"""A block's effective range, its two powers, and its peak."""


@compiled
def _retarded_rate(front: Front, block: Block, gap: float, exponent: float) -> float:
    """The growth in one cycle, when the edge is `gap` ahead of the crack."""
    stress, lower_power, upper_power, peak = block
    if stress <= front.threshold_range:
        return 0.0
    rate = front.lower_factor * lower_power if stress < front.transition_range else front.upper_factor * upper_power
    zone = front.zone_factor * peak**2
    return rate * (zone / gap) ** exponent if zone < gap else rate


@compiled
def _room(front: Front, block: Block, gap: float, size: float) -> float:
    """The length over which the rate changes much: the gap while the cycle is retarded, and otherwise the size."""
    return min(gap, size) if front.zone_factor * block[3] ** 2 < gap else size


@compiled
def _cycles_at_once(left: float, smooth: float) -> float:
    """How many of a block's remaining cycles to take. The last goes alone, and leaves the edge where it belongs."""
    return min(left - 1, max(smooth, 1.0)) if left > 2 else min(left, 1.0)


@compiled
def follow(
    sample: Record,
    table: Floats,
    blocks: Floats,
    method: Method,
    tip: Record,
    path: Floats,
    first: int | np.int64,
    count: int,
) -> bool:
    """Apply `count` blocks from the `first` on, going round. Return whether the crack has then failed."""
    exponent = sample.wheeler_exponent
    # The geometry factors are worked out again only when the crack has grown enough to change them.
    renewal = 1 + method.tolerance
    stale_depth = 0.0
    stale_length = 0.0
    intensity = 0.0
    deep = side = front_of(sample, 0.0)
    for position in range(first, first + count):
        index = position if position < blocks.shape[1] else position - blocks.shape[1]
        block = (blocks[RANGE, index], blocks[LOWER_POWER, index], blocks[UPPER_POWER, index], blocks[PEAK, index])
        peak = block[3]
        left = blocks[CYCLES, index]
        while left > 0:
            if tip.depth > stale_depth or tip.half_length > stale_length:
                k_deep, k_side = intensities(sample, table, tip.depth, tip.half_length)
                deep = front_of(sample, k_deep)
                side = front_of(sample, k_side)
                intensity = max(k_deep, k_side)
                stale_depth = tip.depth * renewal
                stale_length = tip.half_length * renewal
                tip.work += COST_OF_THE_FRONTS
                last = tip.points - 1
                if max(tip.depth / path[DEPTH, last], tip.half_length / path[HALF_LENGTH, last]) > _RECORDED_GROWTH:
                    extend(path, tip, 0.0)
            if intensity * peak * sample.scale >= sample.toughness:
                return True
            depth_gap = tip.depth_edge - tip.depth
            length_gap = tip.length_edge - tip.half_length
            depth_rate = _retarded_rate(deep, block, depth_gap, exponent)
            length_rate = _retarded_rate(side, block, length_gap, exponent)
            tip.depth_edge = max(tip.depth_edge, tip.depth + deep.zone_factor * peak**2)
            tip.length_edge = max(tip.length_edge, tip.half_length + side.zone_factor * peak**2)

            cycles = min(left, 1.0)
            if left > 2:
                # Shorter steps near the end keep the crack from passing it.
                nearness = 1 - usage(sample, tip.depth, tip.half_length, intensity, peak * sample.scale)
                depth_cycles = _room(deep, block, depth_gap, tip.depth) / depth_rate
                length_cycles = _room(side, block, length_gap, tip.half_length) / length_rate
                stride = min(method.stride, max(nearness / 2, method.tolerance))
                cycles = _cycles_at_once(left, stride * min(depth_cycles, length_cycles))
                depth = tip.depth + depth_rate * (cycles - 1) / 2
                half_length = tip.half_length + length_rate * (cycles - 1) / 2
                if depth > stale_depth or half_length > stale_length:
                    k_deep, k_side = intensities(sample, table, depth, half_length)
                    deep = front_of(sample, k_deep)
                    side = front_of(sample, k_side)
                    # These are the midpoint's, and must not serve for the next step.
                    stale_depth = 0.0
                    tip.work += COST_OF_THE_FRONTS
                depth_rate = _retarded_rate(deep, block, tip.depth_edge - depth, exponent)
                length_rate = _retarded_rate(side, block, tip.length_edge - half_length, exponent)
                if stale_depth == 0 and depth_rate + length_rate == 0:
                    # The crack falls below the threshold within this step, and rests for what is left of the block.
                    tip.depth = depth
                    tip.half_length = half_length
            tip.depth += depth_rate * cycles
            tip.half_length += length_rate * cycles
            tip.cycles += cycles
            tip.work += _COST_OF_A_STEP
            left -= cycles
            if not (tip.depth < sample.final_depth and tip.half_length < sample.final_half_length):
                return True
    return False


@compiled
def steady_growth(sample: Record, front: Front, blocks: Floats, stride: float, first: int, tip: Record) -> float:
    """The growth in one repeat from its greatest peak, the `first` block, with the stress intensity held fixed.

    That peak's zone passes every earlier edge, so the repeats before it do not matter.
    """
    growth = 0.0
    edge = 0.0
    if front.lower_factor + front.upper_factor == 0:
        return growth
    for position in range(first, first + blocks.shape[1]):
        index = position if position < blocks.shape[1] else position - blocks.shape[1]
        block = (blocks[RANGE, index], blocks[LOWER_POWER, index], blocks[UPPER_POWER, index], blocks[PEAK, index])
        left = blocks[CYCLES, index]
        while left > 0:
            rate = _retarded_rate(front, block, edge - growth, sample.wheeler_exponent)
            cycles = min(left, 1.0)
            room = _room(front, block, edge - growth, math.inf)
            edge = max(edge, growth + front.zone_factor * block[3] ** 2)
            if left > 2:
                cycles = _cycles_at_once(left, stride * room / rate)
                midpoint = growth + rate * (cycles - 1) / 2
                rate = _retarded_rate(front, block, edge - midpoint, sample.wheeler_exponent)
            growth += rate * cycles
            tip.work += _COST_OF_A_STEP
            left -= cycles
    return growth

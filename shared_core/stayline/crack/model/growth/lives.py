"""The life of each of many cracks, and their sizes on the way."""

import math
from typing import NamedTuple

import numpy as np

from stayline.crack.model.growth.integral import integrate
from stayline.crack.model.growth.intensity import intensities
from stayline.crack.model.growth.ordered import follow
from stayline.crack.model.growth.path import MOST_POINTS, extend, size_at
from stayline.crack.model.growth.rate import fill_blocks
from stayline.crack.model.growth.records import PEAK, RANGE, TIP, Ending, Method, Record
from stayline.numerics.compiled import compiled
from stayline.numerics.hazard import Floats

_COST_OF_A_BLOCK = 40
"""Of its powers; roughly, in nanoseconds."""
_COST_OF_A_SIZE = 80
"""Of reading one from the path."""
_NEVER = 1e300
"""Cycles. A longer life is taken as endless."""


class Grown(NamedTuple):
    """What became of each crack, with a row for each. Ages are in the samples' unit of time."""

    life: Floats
    """Infinite for a crack that arrests."""
    ending: Floats
    """An `Ending`."""
    end_depth: Floats
    end_half_length: Floats
    shortfall: Floats
    """For a crack that arrests, the threshold over its greatest `dK`."""
    work: Floats
    """Roughly, in nanoseconds."""
    depths: Floats
    """At each of the ages that were asked for. After its end, a crack keeps its last size."""
    half_lengths: Floats
    history: Floats
    """The depth at the ages `min(life, until) (1 - v^2)`, for `v` in equal steps from 0 to 1."""
    half_length_history: Floats


def grow(
    samples: Floats,
    table: Floats,
    load: Floats,
    repeat: float,
    method: Method,
    *,
    is_load_shared: bool,
    ages: Floats,
    until: float = 0.0,
    history_points: int = 0,
) -> Grown:
    """Grow each crack to its end.

    Args:
        samples: A `SAMPLE` for each crack.
        table: Rising sizes, and under them their geometry factors.
        load: The rows `CYCLES`, `RANGE` and `PEAK`.
        repeat: The cycles in one repeat of the load, counting any that have no range.
        method: How the growth is followed.
        is_load_shared: Whether the blocks' effective ranges, peaks and powers are the same under every sample.
        ages: The ages at which the sizes are wanted.
        until: The last age of the histories.
        history_points: The number of sizes in each history.
    """
    count = len(samples)
    wide = (np.empty((count, columns)) for columns in (len(ages), len(ages), history_points, history_points))
    grown = Grown(*np.zeros((6, count)), *wide)
    blocks = np.empty((5, load.shape[1]))
    path = np.empty((4, MOST_POINTS))
    first = int(load[PEAK].argmax())
    tips: Record = np.zeros(2, TIP)
    _grow_each(
        samples,
        table,
        load,
        float(repeat),
        method,
        is_load_shared,
        ages,
        float(until),
        first,
        blocks,
        path,
        tips,
        grown,
    )
    return grown


@compiled
def _grow_each(
    samples: Floats,
    table: Floats,
    load: Floats,
    repeat: float,
    method: Method,
    is_load_shared: bool,
    ages: Floats,
    until: float,
    first: int,
    blocks: Floats,
    path: Floats,
    tips: Floats,
    grown: Grown,
) -> None:
    tip: Record = tips[0]
    for row in range(len(samples)):
        sample: Record = samples[row]
        tip.work = _COST_OF_A_SIZE * (len(ages) + grown.history.shape[1])
        if row == 0 or not is_load_shared:
            fill_blocks(sample, load, blocks)
            tip.work += _COST_OF_A_BLOCK * load.shape[1]
        tip.depth = tip.depth_edge = sample.initial_depth
        tip.half_length = tip.length_edge = sample.initial_half_length
        tip.cycles = 0.0
        tip.points = 0
        extend(path, tip, 0.0)
        if method.is_ordered and tip.depth < sample.final_depth and tip.half_length < sample.final_half_length:
            has_failed = _grow_in_order(sample, table, blocks, method, tip, tips[1], path, first, repeat)
        else:
            has_failed = integrate(sample, table, blocks, method, tip, path, first, repeat)
        has_failed = has_failed and tip.cycles < _NEVER

        k_deep, k_side = intensities(sample, table, tip.depth, tip.half_length)
        intensity = max(k_deep, k_side)
        depth_usage = tip.depth / sample.final_depth
        length_usage = tip.half_length / sample.final_half_length
        if not has_failed:
            greatest = 0.0
            for block in range(blocks.shape[1]):
                greatest = max(greatest, blocks[RANGE, block])
            grown.shortfall[row] = sample.threshold / (intensity * sample.scale * greatest)
            grown.ending[row] = Ending.ARREST.value
        elif max(depth_usage, length_usage) < min(intensity * sample.greatest_peak / sample.toughness, 1.0):
            grown.ending[row] = Ending.FRACTURE.value
        else:
            grown.ending[row] = Ending.FINAL_SIZE.value if depth_usage >= length_usage else Ending.GEOMETRY_LIMIT.value
        life = tip.cycles / sample.cycles_per_unit if has_failed else math.inf
        grown.life[row] = life
        grown.end_depth[row] = tip.depth
        grown.end_half_length[row] = tip.half_length
        grown.work[row] = tip.work
        for column in range(len(ages)):
            depth, half_length = size_at(path, tip, ages[column] * sample.cycles_per_unit)
            grown.depths[row, column] = depth
            grown.half_lengths[row, column] = half_length
        for column in range(grown.history.shape[1]):
            age = min(life, until) * (1 - (column / (grown.history.shape[1] - 1)) ** 2)
            depth, half_length = size_at(path, tip, age * sample.cycles_per_unit)
            grown.history[row, column] = depth
            grown.half_length_history[row, column] = half_length


@compiled
def _grow_in_order(
    sample: Record,
    table: Floats,
    blocks: Floats,
    method: Method,
    tip: Record,
    trial: Record,
    path: Floats,
    first: int,
    repeat: float,
) -> bool:
    """Follow the load repeat by repeat. If there will be many, integrate their steady growth instead.

    The integral does not know where in its last repeat the crack fails, so it is used only where that hardly matters.
    """
    # Up to the greatest peak, after which every repeat begins with it. A plain 0 would have `follow` compiled twice.
    has_failed = follow(sample, table, blocks, method, tip, path, np.int64(0), first)
    repeats = 0.0
    next_trial = 0.0
    while not has_failed:
        depth = tip.depth
        half_length = tip.half_length
        has_failed = follow(sample, table, blocks, method, tip, path, first, blocks.shape[1])
        repeats += 1
        growth = tip.depth / depth + tip.half_length / half_length - 2
        if has_failed or repeats < next_trial or growth * method.fewest_repeats > 1:
            continue
        extend(path, tip, 0.0)
        trial.depth = tip.depth
        trial.half_length = tip.half_length
        trial.cycles = tip.cycles
        trial.points = tip.points
        trial.work = 0.0
        would_fail = integrate(sample, table, blocks, method, trial, path, first, repeat)
        tip.work += trial.work
        if not would_fail or trial.cycles >= method.fewest_repeats * repeat or next_trial:
            tip.depth = trial.depth
            tip.half_length = trial.half_length
            tip.cycles = trial.cycles
            tip.points = trial.points
            return would_fail
        next_trial = repeats + 2 * method.fewest_repeats
    extend(path, tip, 0.0)
    return True

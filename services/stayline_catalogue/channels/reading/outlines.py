"""Thinning a period's samples for a plot, so that no peak is lost."""

from collections.abc import Iterable
from itertools import pairwise

import numpy as np
import pyarrow as pa

from stayline.load.model.live.timeline import Grid
from stayline.numerics.hazard import Floats

SAMPLES_SCHEMA = pa.schema({"time": pa.timestamp("ns", "UTC"), "value": pa.float64(), "is_counted": pa.bool_()})

Sample = tuple[int, float, bool]
"""Its position, its value, and whether it is counted."""


def outline(runs: Iterable[tuple[int, Floats, Floats]], grid: Grid, first: int, width: int) -> pa.Table:
    """The least and the greatest sample in each interval, of those that are counted and of those that are not.

    A row with no value stands for each stretch of intervals that have none.

    Args:
        runs: Consecutive samples, in order: the position of the first, their raw values, and their corrected ones.
        grid: The channel's.
        first: The position at which the first interval begins.
        width: The samples in an interval.
    """
    kept: dict[int, list[Sample]] = {}
    for start, raw, corrected in runs:
        is_counted = ~np.isnan(corrected)
        is_left_out = ~(is_counted | np.isnan(raw))
        inner_edges = range(width - (start - first) % width, len(raw), width)
        for low, high in pairwise([0, *inner_edges, len(raw)]):
            interval = (start + low - first) // width
            for mask in (is_counted, is_left_out):
                rows = low + np.flatnonzero(mask[low:high])
                if len(rows):
                    peaks = (rows[raw[rows].argmin()], rows[raw[rows].argmax()])
                    found = [(start + int(row), float(raw[row]), bool(is_counted[row])) for row in peaks]
                    kept[interval] = _extremes([*kept.get(interval, []), *found])

    samples: list[Sample] = []
    for interval, extremes in sorted(kept.items()):
        if samples and interval - 1 not in kept:
            samples.append((first + (interval - 1) * width, np.nan, False))
        samples.extend(extremes)
    times = grid.times_ns(np.array([position for position, _, _ in samples], dtype=np.int64))
    values = pa.array([value for _, value, _ in samples], pa.float64(), from_pandas=True)
    return pa.table([times, values, [counts for _, _, counts in samples]], schema=SAMPLES_SCHEMA)


def _extremes(samples: list[Sample]) -> list[Sample]:
    """An interval may span several batches, each of which offers its own."""
    found: set[Sample] = set()
    for is_counted in (True, False):
        alike = sorted((sample for sample in samples if sample[2] == is_counted), key=lambda sample: sample[1])
        found.update(alike[:1], alike[-1:])
    return sorted(found)

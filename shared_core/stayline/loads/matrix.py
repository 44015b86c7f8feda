"""The range-mean matrix, in bins that widen as the signal does, so that it needs only one pass."""

import math
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from stayline.hazard import Floats
from stayline.loads.rainflow import Cycles


@dataclass(frozen=True)
class Matrix:
    """Cell `(i, j)` has ranges in `((i - 1) width, i width]`, and likewise means. Widths differ by powers of two."""

    width: float
    cells: NDArray[np.int64]
    cycles: Floats

    @classmethod
    def of(cls, cycles: Cycles, width: float) -> "Matrix":
        return cls._summed(width, np.ceil(np.array([cycles.range, cycles.mean]) / width).astype(np.int64), cycles.count)

    @classmethod
    def total(cls, parts: Iterable["Matrix"]) -> "Matrix":
        parts = list(parts)
        width = max(part.width for part in parts)
        cells = [np.ceil(part.cells * (part.width / width)).astype(np.int64) for part in parts]
        return cls._summed(width, np.concatenate(cells, axis=1), np.concatenate([part.cycles for part in parts]))

    @classmethod
    def _summed(cls, width: float, cells: NDArray[np.int64], cycles: Floats) -> "Matrix":
        if not len(cycles):
            return cls(width, cells, cycles)
        corner = cells.min(axis=1, keepdims=True)
        columns = int(np.ptp(cells[1])) + 1
        sums = np.bincount((cells[0] - corner[0]) * columns + cells[1] - corner[1], cycles)
        occupied = np.flatnonzero(sums)
        return cls(width, corner + np.divmod(occupied, columns), sums[occupied].astype(float))


def bin_width(span: float, asked: float | None) -> float:
    """The least power of two that covers a signal's span in 64 bins; or `asked`, doubled until 1,024 will do."""
    doublings = math.ceil(math.log2(max(span, 1e-200) / (1024 * asked if asked else 64)))
    return asked * 2.0 ** max(doublings, 0) if asked else 2.0**doublings

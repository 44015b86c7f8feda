"""A spectrum of any number of cycles, in narrow logarithmic bins of range that merge by addition."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import reduce

import numpy as np
from numpy.typing import NDArray

from stayline.numerics.compiled import compiled
from stayline.numerics.condense import two_points
from stayline.numerics.hazard import Floats

FINE = 10
"""The base-2 logarithm of the bins to a doubling of the range: a fine bin is under 0.1% wide."""
COARSE = 7
"""Bins under 0.8% wide, in an eighth of the space, for the spectrum of each day of a live channel."""
_MANTISSA_BITS = 52
"""Of a float64. A range's bin is its exponent and the first `resolution` of these bits, so no logarithm is taken."""
_LEAST_VARIANCE = 1e-9
"""In bin widths squared. Any less is rounding, and the bin is taken to hold a single range."""


@dataclass(frozen=True)
class RangeBins:
    """Each occupied bin keeps its cycles and three moments of their place within it.

    That gives back the ranges themselves where a bin holds one or two, and otherwise two that stand for them in any
    cubic. Only a cut-off that falls inside a bin can tell the difference.
    """

    bins: NDArray[np.int64]
    sums: Floats
    """A row a bin: `sum n x^k` for `k` from 0 to 3, where `x` runs from 0 to 1 across the bin."""
    resolution: int = FINE

    @classmethod
    def empty(cls, resolution: int = FINE) -> "RangeBins":
        return cls(np.empty(0, np.int64), np.empty((0, 4)), resolution)

    @classmethod
    def of(cls, ranges: Floats, counts: Floats, resolution: int = FINE) -> "RangeBins":
        """Bin `counts` cycles at each of `ranges`, which must be positive."""
        if not len(ranges):
            return cls.empty(resolution)
        bits = np.ascontiguousarray(ranges).view(np.int64)
        shift = _MANTISSA_BITS - resolution
        first = int(bits.min() >> shift)
        sums = np.zeros((int(bits.max() >> shift) - first + 1, 4))
        _add(bits, counts, shift, first, sums)
        occupied = np.flatnonzero(sums[:, 0] != 0)
        return cls(occupied + first, sums.take(occupied, axis=0), resolution)

    @classmethod
    def total(cls, parts: Iterable["RangeBins"]) -> "RangeBins":
        return reduce(cls.plus, parts)

    def plus(self, other: "RangeBins") -> "RangeBins":
        return self._merged(other, 1.0) if len(self.bins) else other

    def minus(self, other: "RangeBins") -> "RangeBins":
        """Take out cycles that were added before. Counts are whole or half, so a bin that empties does so exactly."""
        return self._merged(other, -1.0)

    def _merged(self, other: "RangeBins", sign: float) -> "RangeBins":
        if not len(other.bins):
            return self
        return RangeBins(*_merge(self.bins, self.sums, other.bins, other.sums, sign), self.resolution)

    def blocks(self) -> tuple[Floats, Floats]:
        """Rising ranges, and the cycles at each: the two-point Gauss rule of each bin's moments."""
        cycles = self.sums[:, 0]
        mean, mean_square, mean_cube = (self.sums[:, 1:] / self.sums[:, :1]).T
        variance = mean_square - mean**2
        third_moment = mean_cube - 3 * mean * variance - mean**3
        places, counts = two_points(cycles, mean, variance, third_moment, variance > _LEAST_VARIANCE)
        shift = _MANTISSA_BITS - self.resolution
        low, high = (((self.bins + edge) << shift).view(float)[:, None] for edge in (0, 1))
        ranges = low + np.clip(places, 0, 1) * (high - low)
        return ranges[counts > 0], counts[counts > 0]

    def to_bytes(self) -> bytes:
        """The stored form, in little-endian float64: the resolution, and then each bin's number and four sums."""
        numbers = np.empty(1 + 5 * len(self.bins), "<f8")
        numbers[0] = self.resolution
        rows = numbers[1:].reshape(-1, 5)
        rows[:, 0] = self.bins
        rows[:, 1:] = self.sums
        return numbers.tobytes()

    @classmethod
    def from_bytes(cls, content: bytes) -> "RangeBins":
        numbers = np.frombuffer(content, "<f8")
        rows = numbers[1:].reshape(-1, 5)
        return cls(rows[:, 0].astype(np.int64), rows[:, 1:].copy(), int(numbers[0]))


@compiled
def _add(bits: NDArray[np.int64], counts: Floats, shift: int, first: int, sums: Floats) -> None:
    """Add each cycle to the four sums of its bin. `first` is the bin of the first row of `sums`."""
    for i in range(len(bits)):
        bin_number = bits[i] >> shift
        place = (bits[i] - (bin_number << shift)) / (1 << shift)
        weight = counts[i]
        for power in range(4):
            sums[bin_number - first, power] += weight
            weight *= place


@compiled
def _merge(
    bins: NDArray[np.int64], sums: Floats, other_bins: NDArray[np.int64], other_sums: Floats, sign: float
) -> tuple[NDArray[np.int64], Floats]:
    """Add `sign` times the other sums, bin by bin, and leave out the bins that are left with no cycles."""
    merged_bins = np.empty(len(bins) + len(other_bins), np.int64)
    merged = np.empty((len(merged_bins), 4))
    i = j = filled = 0
    while i < len(bins) or j < len(other_bins):
        takes_own = j == len(other_bins) or (i < len(bins) and bins[i] <= other_bins[j])
        takes_other = i == len(bins) or (j < len(other_bins) and other_bins[j] <= bins[i])
        merged_bins[filled] = bins[i] if takes_own else other_bins[j]
        for power in range(4):
            own = sums[i, power] if takes_own else 0.0
            merged[filled, power] = own + sign * other_sums[j, power] if takes_other else own
        filled += merged[filled, 0] != 0
        i += takes_own
        j += takes_other
    return merged_bins[:filled], merged[:filled]

"""The load on a crack: blocks of cycles that repeat until it fails."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from stayline.core.errors import InputError
from stayline.load.model.loading import Loading
from stayline.numerics.hazard import Floats

_MOST_RANGES = 64
"""Of a spectrum that is sampled. More follow the waking of small ranges more finely, and each costs as much again."""
_MEAN_CLASSES = 8
"""Where mean stresses matter, the cycles are parted into so many classes of mean before they are condensed."""
_RANGES_A_CLASS = 24


@dataclass(frozen=True)
class Load:
    """One repeat of the load, in MPa. A constant range is one cycle of 1 MPa, which the range then multiplies."""

    ranges: Floats
    cycles: Floats
    peaks: Floats
    """Each block's greatest stress: from its own mean if it has one, and otherwise its range, as if from zero."""
    has_means: bool
    greatest_peak: float
    repeat: float
    """All the cycles of one repeat, counting those of no range, which the blocks leave out."""
    is_ordered: bool = True
    """Whether the blocks are in the order in which they are applied."""

    @classmethod
    def constant(cls) -> Self:
        return cls.of(np.ones(1), np.ones(1))

    @classmethod
    def of(cls, ranges: Floats, cycles: Floats, means: Floats | None = None, is_ordered: bool = True) -> Self:
        loaded = (ranges > 0) & (cycles > 0)
        if not loaded.any():
            raise InputError("has no cycles with a stress range above zero")
        peaks = (ranges if means is None else means + ranges / 2)[loaded]
        has_means = means is not None
        return cls(
            ranges[loaded], cycles[loaded], peaks, has_means, float(peaks.max()), float(cycles.sum()), is_ordered
        )

    def condensed(self, do_means_matter: bool) -> Self:
        """Fewer blocks that do the same, with no order. The greatest range stays, since it decides if a crack grows."""
        is_by_class = self.has_means and do_means_matter
        most = _RANGES_A_CLASS if is_by_class else _MOST_RANGES
        if len(self.ranges) <= most * (_MEAN_CLASSES if is_by_class else 1):
            return self
        means = self.peaks - self.ranges / 2
        classes = np.zeros(len(means), int)
        if is_by_class:
            classes = np.searchsorted(np.linspace(means.min(), means.max(), _MEAN_CLASSES + 1)[1:-1], means)
        classes[self.ranges.argmax()] = -1
        parts = []
        for members in (classes == number for number in np.unique(classes)):
            cycles = self.cycles[members]
            bands = Loading.spectrum(self.ranges[members], cycles).condensed(most)
            # Each cycle's mean counts as its damage does, under an exponent of 3.
            mean = np.average(means[members], weights=cycles * self.ranges[members] ** 3)
            peaks = mean + bands.stresses / 2 if self.has_means else bands.stresses
            parts.append([bands.stresses, bands.shares * cycles.sum(), peaks])
        ranges, cycles, peaks = np.concatenate(parts, axis=1)
        return replace(self, ranges=ranges, cycles=cycles, peaks=peaks, is_ordered=False)

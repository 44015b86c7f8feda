"""A long record's yearly maxima and independent peaks."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from stayline.damage.blocks import SECONDS_A_YEAR
from stayline.errors import TooLargeError
from stayline.hazard import Floats

DAY = 86400.0
_MOST_YEARS = 100_000


class Years(NamedTuple):
    """Those with any reading."""

    label: NDArray[np.int64]
    maximum: Floats
    coverage: Floats


@dataclass(frozen=True)
class Series:
    """Readings in order of time, with the missing ones left out."""

    seconds: Floats
    values: Floats
    is_dated: bool
    """The seconds count from 1970 in UTC, and not from some unknown moment."""

    @cached_property
    def step(self) -> float:
        """The usual time between readings."""
        steps = np.diff(self.seconds)
        return float(np.median(steps[steps > 0])) if steps.any() else 0.0

    @cached_property
    def _watched(self) -> Floats:
        """The time that each reading stands for: until the next, unless a gap comes first.

        A day between readings is never a gap, so that a record whose rate changed is still whole.
        """
        steps = np.diff(self.seconds, append=np.inf)
        return np.where(steps <= max(DAY, 1.5 * self.step), steps, self.step)

    @property
    def years_watched(self) -> float:
        return float(self._watched.sum() / SECONDS_A_YEAR)

    def in_years(self, positions: NDArray[np.intp]) -> Floats:
        """The times of some readings, on the scale of the years' labels."""
        origin, first = (0, 1970) if self.is_dated else (self.seconds[0], 1)
        return first + (self.seconds[positions] - origin) / SECONDS_A_YEAR

    def by_year(self, first_month: int) -> Years:
        """Dated years are labelled by the one in which they begin, and others from 1."""
        if self.seconds[-1] - self.seconds[0] > _MOST_YEARS * SECONDS_A_YEAR:
            raise TooLargeError(f"the record spans more than {_MOST_YEARS:,} years; are its times in seconds?")
        if self.is_dated:
            months = self.seconds.astype("datetime64[s]").astype("datetime64[M]").astype(np.int64)
            labels = 1970 + (months - (first_month - 1)) // 12
        else:
            labels = 1 + ((self.seconds - self.seconds[0]) // SECONDS_A_YEAR).astype(np.int64)
        label, starts = np.unique(labels, return_index=True)
        coverage = np.minimum(np.add.reduceat(self._watched, starts) / SECONDS_A_YEAR, 1)
        return Years(label, np.maximum.reduceat(self.values, starts), coverage)

    def peaks(self, threshold: float, separation: float) -> NDArray[np.intp]:
        """The position of each storm's highest reading.

        A storm ends when no reading passes the threshold for `separation` seconds, and for more than one step.
        """
        above = np.flatnonzero(self.values > threshold)
        storm = np.cumsum(np.diff(self.seconds[above], prepend=-np.inf) > max(separation, 1.5 * self.step))
        highest_first = np.lexsort((-self.values[above], storm))
        return above[highest_first[np.unique(storm, return_index=True)[1]]]

"""A live channel's samples, numbered along a grid in time, and the cycles that they have closed."""

import math
from dataclasses import dataclass, field
from datetime import UTC, datetime, timedelta

import numpy as np

from stayline.load.model.rainflow import Cycles, Positions
from stayline.load.model.range_bins import COARSE, FINE, RangeBins

EPOCH = datetime(1970, 1, 1, tzinfo=UTC)
_REACH_MICROSECONDS = 10**16
"""About 317 years from 1970."""
_SECONDS_A_DAY = 86400
_NUDGE = 1e-3
"""Of a sample's step, so that rounding does not put a sample taken at a given moment just before it."""


def nanoseconds(moment: datetime) -> int:
    return (moment - EPOCH) // timedelta(microseconds=1) * 1000


@dataclass(frozen=True)
class Grid:
    """Evenly spaced times: the sample at position `k` is taken `k / rate_hz` seconds after the origin."""

    origin_ns: int
    """The time of position 0: the first to arrive. Earlier ones are negative."""
    rate_hz: float

    def exact_position(self, time_ns: int) -> float:
        return (time_ns - self.origin_ns) * self.rate_hz / 1e9

    def first_from(self, moment: datetime) -> int:
        """The first position at or after a moment."""
        return math.ceil(self.exact_position(nanoseconds(moment)) - _NUDGE)

    def time(self, position: int) -> datetime:
        """The time of a position, kept within the years that a date can have."""
        microseconds = self.origin_ns // 1000 + round(position * 1e6 / self.rate_hz)
        return EPOCH + timedelta(microseconds=min(max(microseconds, -_REACH_MICROSECONDS), _REACH_MICROSECONDS))

    def times_ns(self, positions: Positions) -> Positions:
        return self.origin_ns + np.rint(positions * (1e9 / self.rate_hz)).astype(np.int64)

    def days(self, positions: Positions) -> Positions:
        """The day of each position, counted from 1970 in UTC."""
        return np.floor((self.origin_ns / 1e9 + (positions + _NUDGE) / self.rate_hz) / _SECONDS_A_DAY).astype(np.int64)


@dataclass
class Harvest:
    """Samples and closed cycles, in all and by day. A cycle belongs to the day of its second reversal."""

    grid: Grid
    total: RangeBins = field(default_factory=lambda: RangeBins.empty(FINE))
    days: dict[int, RangeBins] = field(default_factory=dict)
    samples_by_day: dict[int, int] = field(default_factory=dict)

    def add_samples(self, first: int, end: int) -> None:
        first_day, last_day = self.grid.days(np.array([first, end - 1])).tolist()
        counts = {first_day: end - first}
        if last_day > first_day:
            days, sizes = np.unique(self.grid.days(np.arange(first, end)), return_counts=True)
            counts = dict(zip(days.tolist(), sizes.tolist(), strict=True))
        for day, count in counts.items():
            self.samples_by_day[day] = self.samples_by_day.get(day, 0) + count

    def add_cycles(self, cycles: Cycles) -> None:
        if not len(cycles):
            return
        self.total = self.total.plus(RangeBins.of(cycles.range, cycles.count))
        first_day, last_day = self.grid.days(np.array([cycles.end.min(), cycles.end.max()])).tolist()
        if first_day == last_day:
            self._add_to_day(first_day, cycles)
            return
        days = self.grid.days(cycles.end)
        order = np.argsort(days, kind="stable")
        for of_day in np.split(order, np.flatnonzero(np.diff(days[order])) + 1):
            self._add_to_day(int(days[of_day[0]]), cycles[of_day])

    def _add_to_day(self, day: int, cycles: Cycles) -> None:
        self.days[day] = self.of_day(day).plus(RangeBins.of(cycles.range, cycles.count, COARSE))

    def of_day(self, day: int) -> RangeBins:
        return self.days.get(day) or RangeBins.empty(COARSE)

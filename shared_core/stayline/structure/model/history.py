"""What a member's events amount to: its age, its breaks, its inspections and the loads that it has borne."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import datetime, timedelta
from typing import NamedTuple

from stayline.core.units import SECONDS_A_YEAR
from stayline.crack.model.inspections import Inspection
from stayline.structure.model.events import AnyEvent, Inspected, LoadChange, Renewal, WireBreak

YEAR = timedelta(seconds=SECONDS_A_YEAR)
_FIRST_AGE = 1e-6
"""In years. The models take nothing to happen at the very moment of installation."""


class Era(NamedTuple):
    """Past years under one load. The factors are relative to today's load."""

    years: float
    stress_factor: float
    rate_factor: float


@dataclass(frozen=True)
class History:
    """A member's life since it was last new. Ages are in years from then.

    Attributes:
        is_renewed: Whether it has been repaired or replaced, so that what its register says of its past is void.
        events: Those that bear on it, in order. Changes of load from before it was new are among them.
    """

    now: datetime
    age: float
    is_renewed: bool
    events: Sequence[AnyEvent]

    @classmethod
    def of(cls, now: datetime, age: float, events: Sequence[AnyEvent], *, is_tendon: bool) -> "History":
        """`age` is that since it was first installed."""
        # A crack that is found and repaired on one day is found first.
        ordered = sorted(events, key=lambda event: (event.at, isinstance(event, Renewal)))
        kept: list[AnyEvent] = []
        is_renewed = False
        for event in ordered:
            if not isinstance(event, Renewal):
                kept.append(event)
            elif event.type == "replacement" or not is_tendon:
                is_renewed = True
                age = max((now - event.at) / YEAR, 0.0)
                kept = [*(earlier for earlier in kept if isinstance(earlier, LoadChange)), event]
        return cls(now, age, is_renewed, kept)

    def age_at(self, moment: datetime) -> float:
        return min(max(self.age - (self.now - moment) / YEAR, _FIRST_AGE), self.age)

    @property
    def break_years(self) -> list[float]:
        breaks = [event for event in self.events if isinstance(event, WireBreak)]
        return [self.age_at(event.at) for event in breaks for _ in range(event.wires)]

    @property
    def inspected(self) -> list[Inspected]:
        return [event for event in self.events if isinstance(event, Inspected)]

    @property
    def inspections(self) -> list[Inspection]:
        return [event.at_age(max(self.age_at(event.at), _FIRST_AGE)) for event in self.inspected]

    @property
    def _changes(self) -> list[LoadChange]:
        return [event for event in self.events if isinstance(event, LoadChange)]

    @property
    def stress_factor(self) -> float:
        """Of today's load over the register's."""
        return math.prod(change.stress_factor for change in self._changes)

    @property
    def rate_factor(self) -> float:
        return math.prod(change.rate_factor for change in self._changes)

    def eras(self, growth: float) -> Iterator[Era]:
        """The years up to the last change of load. Each era has the mean of a rate that grows by `growth` a year."""
        start = 0.0
        stress_factor = 1 / self.stress_factor
        rate_factor = 1 / self.rate_factor
        for change in self._changes:
            end = self.age_at(change.at)
            if end - start > _FIRST_AGE:
                mean_growth = _mean_of_growth(growth, start - self.age, end - self.age)
                yield Era(end - start, stress_factor, rate_factor * mean_growth)
                start = end
            stress_factor *= change.stress_factor
            rate_factor *= change.rate_factor


def _mean_of_growth(growth: float, start: float, end: float) -> float:
    """The mean of `(1 + growth)^t` from `start` to `end`."""
    k = math.log1p(growth)
    return math.exp(k * start) * math.expm1(k * (end - start)) / (k * (end - start)) if k else 1.0

"""The time that weigh-in-motion records cover."""

from collections.abc import Iterator

import numpy as np
import pyarrow as pa

from stayline.core.notices import Notice
from stayline.core.schema import Model
from stayline.core.units import SECONDS_A_YEAR
from stayline.core.warning_codes import Code

_DAY = 86400
_SURE_OUTAGE = 20.0
"""Days without a vehicle are an outage, and not chance, if at least so many were to be expected in them."""


class Period(Model):
    """What is kept of the vehicles' times, which may come in any order. All are in whole seconds since 1970."""

    rows: int = 0
    first: int = 2**62
    last: int = -(2**62)
    days: frozenset[int] = frozenset()
    has_clock: bool = False
    """Whether any has a time of day."""

    @classmethod
    def of(cls, times: pa.Array) -> "Period":
        seconds = times.drop_null().cast(pa.int64()).to_numpy() // 10**9
        if not len(seconds):
            return cls()
        days = seconds // _DAY
        seen = np.flatnonzero(np.bincount(days - days.min())) + days.min()
        has_clock = bool(((seconds - seconds[0]) % 3600).any()) or len(np.unique(seconds % _DAY)) > 2
        return cls(rows=len(days), first=seconds.min(), last=seconds.max(), days=seen.tolist(), has_clock=has_clock)

    def __add__(self, other: "Period") -> "Period":
        return Period(
            rows=self.rows + other.rows,
            first=min(self.first, other.first),
            last=max(self.last, other.last),
            days=self.days | other.days,
            has_clock=self.has_clock or other.has_clock,
        )

    @property
    def outage_days(self) -> int:
        """The days without a vehicle, if the traffic is too dense for that to be chance."""
        if len(self.days) < 2:
            return 0
        steps = np.diff(sorted(self.days))
        per_day = self.rows / len(self.days)
        if per_day < _SURE_OUTAGE:
            # So thin a traffic need not come daily. The median is not moved by an outage, or by one false date.
            per_day /= np.median(steps)
        empty_days = steps - 1
        return int(empty_days[empty_days * per_day >= _SURE_OUTAGE].sum())

    @property
    def years(self) -> float | None:
        """`n` vehicles span `n - 1` headways, so one is added; or a day is, if there are only dates."""
        if not self.rows:
            return None
        span = self.last - self.first
        watched = span - self.outage_days * _DAY
        seconds = watched * self.rows / max(self.rows - 1, 1) if self.has_clock else watched + _DAY
        return seconds / SECONDS_A_YEAR or None

    def doubts(self) -> Iterator[Notice]:
        if self.outage_days:
            all_days = max(self.days) - min(self.days) + 1
            message = (
                f"The records have no vehicle on {self.outage_days:,} of their {all_days:,} days. Those are left out "
                "of the duration as outages. Check the dates; if there was no traffic, give duration_years."
            )
            yield Notice(code=Code.IRREGULAR_TIME, message=message)

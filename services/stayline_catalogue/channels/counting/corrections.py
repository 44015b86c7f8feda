"""What is counted of a channel's samples. The samples themselves are never changed, so all of it can be undone."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from sqlalchemy import Connection, bindparam, select

from stayline.load.model.live.timeline import Grid
from stayline.numerics.hazard import Floats
from stayline_catalogue.channels.counting.segments import LONGEST, Applied, Segment
from stayline_catalogue.channels.records import FIRST_PERIOD, Channel, ExclusionRow
from stayline_catalogue.channels.settings import ChannelSettings

_EXCLUSIONS = select(ExclusionRow.start, ExclusionRow.end).where(
    ExclusionRow.channel == bindparam("number"),
    ExclusionRow.end >= bindparam("start"),
    ExclusionRow.start <= bindparam("end"),
)


@dataclass(frozen=True)
class Corrections:
    """A channel's corrections as of one revision, over some part of its record."""

    revision: int
    grid: Grid
    settings: ChannelSettings
    periods: list[tuple[int, int]]
    """The first position and the name of each calibration's period, in order."""
    exclusions: list[tuple[int, int]]

    @classmethod
    def over(cls, connection: Connection, channel: Channel, first: int, end: int) -> "Corrections":
        """Those that bear on any segment that overlaps `first` to `end`."""
        grid = channel.grid
        settings = ChannelSettings.model_validate(channel.settings)
        periods = [(grid.first_from(later.start), later.period) for later in settings.calibrations]
        reach = {"start": grid.time(first - LONGEST), "end": grid.time(end + LONGEST)}
        rows = connection.execute(_EXCLUSIONS, {"number": channel.number, **reach})
        exclusions = sorted((grid.first_from(row.start), grid.first_from(row.end)) for row in rows)
        return cls(channel.corrections_revision, grid, settings, periods, exclusions)

    def parts(self, segment: Segment) -> Iterator[Segment]:
        """Cut a segment where the calibration changes, since no cycle spans that."""
        cuts = {first for first, _ in self.periods if segment.first < first < segment.end}
        for first, end in pairwise([segment.first, *sorted(cuts), segment.end]):
            yield segment.part(first, end)

    def applied(self, segment: Segment, extremes: tuple[float, float] | None) -> Applied:
        valid = self.settings.valid_range
        is_cut = valid and extremes and (extremes[0] < valid[0] or extremes[1] > valid[1])
        spans = ((max(first, segment.first), min(end, segment.end)) for first, end in self.exclusions)
        return Applied(
            period=max((name for first, name in self.periods if first <= segment.first), default=FIRST_PERIOD),
            valid_range=valid if is_cut else None,
            excluded=tuple((first, end) for first, end in spans if first < end),
        )

    def is_current(self, segment: Segment) -> bool:
        """Whether counting the segment again would change nothing."""
        survey = segment.survey
        if survey is None or len(list(self.parts(segment))) > 1:
            return False
        if survey.plateaus and survey.stuck_after_seconds != self.settings.stuck_after_seconds:
            return False
        return survey.applied == self.applied(segment, survey.extremes)


def corrected(raw: Floats, first: int, applied: Applied) -> tuple[Floats, int, int]:
    """Return the samples with NaN for each that is not counted, and how many are excluded, and out of range."""
    if not (applied.excluded or applied.valid_range):
        return raw, 0, 0
    values = raw.copy()
    for start, end in applied.excluded:
        values[start - first : end - first] = np.nan
    excluded = int(np.isnan(values).sum() - np.isnan(raw).sum())
    low, high = applied.valid_range or (-np.inf, np.inf)
    is_outside = (values < low) | (values > high)
    values[is_outside] = np.nan
    return values, excluded, int(is_outside.sum())

"""A channel's record is a row of segments, each of consecutive samples from one stored column."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, fields, replace
from typing import Any, NamedTuple

from sqlalchemy import ColumnElement, Connection, Row, bindparam, delete, func, insert, select

from stayline.core.schema import Model
from stayline.load.model.live.stamps import slack
from stayline_catalogue.channels.records import SegmentRow

LONGEST = 2**18
"""The most samples in a segment. It is the least that a correction recounts, and bounds the search for overlaps."""
PLACES_A_SAMPLE = 4
"""A segment's place is this many times its first position, and its samples take the places from there on.

Under a fast clock, a batch's last samples are dated after the first of the next. Their places are still before them.
"""


class Applied(Model):
    """The corrections as far as they bear on one segment. If they are the same, so is its count."""

    period: int
    valid_range: tuple[float, float] | None = None
    excluded: tuple[tuple[int, int], ...] = ()


class Plateau(NamedTuple):
    first: int
    end: int
    samples: int
    value: float
    opens: bool
    """Whether it begins its segment, and so may continue one of the segment before."""
    closes: bool
    is_stuck: bool = False


class FoundSpike(NamedTuple):
    position: int
    value: float
    height: float
    cycles: tuple[tuple[float, float], ...]
    """The range and the count of each cycle within the segment that turns at it."""


class Survey(Model):
    """What was found when a segment was counted."""

    applied: Applied
    extremes: tuple[float, float] | None
    """Of the samples as they came."""
    missing: int
    out_of_range: int
    changes: int
    """How often the value changes."""
    plateaus: tuple[Plateau, ...]
    stuck_after_seconds: float | None
    """The setting under which they were judged."""
    spike_count: int
    spikes: tuple[FoundSpike, ...]
    """The highest of them."""


@dataclass(frozen=True)
class Segment:
    place: int
    """Its rank in the record. See `PLACES_A_SAMPLE`."""
    first: int
    end: int
    key: str
    column: str
    row: int
    dataset_id: str | None
    batch_first: float
    """The position, not rounded, at which the batch that it came in began."""
    batch_end: float
    gap: int = 0
    """The number of samples that are lacking before it."""
    usable: int = 0
    """The number of samples that are counted: not missing, not excluded, and within the valid range."""
    excluded: int = 0
    stuck: int = 0
    spike: float = 0.0
    """The height of its highest spike."""
    survey: Survey | None = None
    """None until it is counted."""

    @property
    def samples(self) -> int:
        return self.end - self.first

    def part(self, first: int, end: int) -> "Segment":
        skipped = first - self.first
        return replace(self, place=self.place + skipped, first=first, end=end, row=self.row + skipped)

    @property
    def slack(self) -> float:
        return slack(self.batch_end - self.batch_first)

    def gap_to(self, later: "Segment") -> int:
        """The number of samples that are lacking between the two. What a drifting clock explains is none."""
        lacking = later.first - self.end
        is_drift = lacking <= self.slack + 1 and abs(later.batch_first - self.batch_end) <= self.slack
        return 0 if is_drift else max(lacking, 0)

    @property
    def version(self) -> tuple[Any, ...]:
        """What must not have changed for work that was done on it to stand."""
        return self.place, self.end, self.key, self.column, self.row, self.survey and self.survey.applied


def overlaps(first: Any, end: Any) -> tuple[ColumnElement[bool], ...]:
    """The conditions on a segment that overlaps these positions. Bounds on both sides of its end let an index serve."""
    return SegmentRow.end > first, SegmentRow.end < end + LONGEST, SegmentRow.first < end


# A logger's file runs these for each of its channels, so they are built once.
_NAMES = [field.name for field in fields(Segment)]
_IS_ITS = SegmentRow.channel == bindparam("number")
OF_CHANNEL = select(*(getattr(SegmentRow, name) for name in _NAMES)).where(_IS_ITS)
_OVERLAPPING = OF_CHANNEL.where(*overlaps(bindparam("first"), bindparam("end")))
_BEFORE = OF_CHANNEL.where(SegmentRow.place < bindparam("place")).order_by(SegmentRow.place.desc())
_AFTER = OF_CHANNEL.where(SegmentRow.place > bindparam("place")).order_by(SegmentRow.place)
_PREVIOUS = select(func.max(SegmentRow.place)).where(_IS_ITS, SegmentRow.place < bindparam("low")).correlate(None)
_NEXT = select(func.min(SegmentRow.place)).where(_IS_ITS, SegmentRow.place > bindparam("high")).correlate(None)
_AROUND = OF_CHANNEL.where(
    SegmentRow.place >= func.coalesce(_PREVIOUS.scalar_subquery(), bindparam("low")),
    SegmentRow.place <= func.coalesce(_NEXT.scalar_subquery(), bindparam("high")),
).order_by(SegmentRow.place)
_DELETE = delete(SegmentRow).where(_IS_ITS, SegmentRow.place == bindparam("old_place"))
_INSERT = insert(SegmentRow)


def from_rows(rows: Iterable[Row[Any]]) -> list[Segment]:
    return list(map(_from_row, rows))


def _from_row(row: Row[Any]) -> Segment:
    values = list(row)
    values[-1] = row.survey and Survey.model_validate_json(row.survey)
    return Segment(*values)


def overlapping(connection: Connection, channel: int, first: int, end: int) -> list[Segment]:
    found = from_rows(connection.execute(_OVERLAPPING, {"number": channel, "first": first, "end": end}))
    return sorted(found, key=lambda segment: segment.place)


def around(connection: Connection, channel: int, low: int, high: int) -> list[Segment]:
    """The segments with places from `low` to `high`, and one more on each side."""
    return from_rows(connection.execute(_AROUND, {"number": channel, "low": low, "high": high}))


def before(connection: Connection, channel: int, place: int, most: int) -> list[Segment]:
    return from_rows(connection.execute(_BEFORE.limit(most), {"number": channel, "place": place}))[::-1]


def after(connection: Connection, channel: int, place: int, most: int) -> list[Segment]:
    return from_rows(connection.execute(_AFTER.limit(most), {"number": channel, "place": place}))


def exchange(connection: Connection, channel: int, old: Sequence[Segment], new: Sequence[Segment]) -> None:
    if old:
        connection.execute(_DELETE, [{"number": channel, "old_place": segment.place} for segment in old])
    if new:
        connection.execute(_INSERT, [_as_row(channel, segment) for segment in new])


def _as_row(channel: int, segment: Segment) -> dict[str, Any]:
    return vars(segment) | {"channel": channel, "survey": segment.survey and segment.survey.model_dump_json()}

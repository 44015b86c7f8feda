"""Entering a counted edit in a channel's records. This is done under the channel's lock, and reads no samples."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

from sqlalchemy import Connection

from stayline_catalogue.channels.counting import segments, stuck, tallies
from stayline_catalogue.channels.counting.edits import Edit
from stayline_catalogue.channels.counting.segments import Segment
from stayline_catalogue.channels.records import Channel
from stayline_catalogue.channels.silence import horizon
from stayline_catalogue.errors import ConflictError


class RacedError(Exception):
    """The channel changed in a way that matters while an edit was being counted."""


@dataclass(frozen=True)
class Basis:
    """What an edit was worked out from: a channel, and its segments that overlap `first` to `end`."""

    channel: Channel
    first: int
    end: int
    segments: list[Segment]

    @classmethod
    def read(cls, connection: Connection, channel: Channel, first: int, end: int) -> "Basis":
        return cls(channel, first, end, segments.overlapping(connection, channel.number, first, end))

    def require_unchanged(self, connection: Connection, locked: Channel) -> None:
        if _identity(locked) != _identity(self.channel):
            raise RacedError
        present = segments.overlapping(connection, locked.number, self.first, self.end)
        if [segment.version for segment in present] != [segment.version for segment in self.segments]:
            raise RacedError


def _identity(channel: Channel) -> tuple[object, ...]:
    return channel.number, channel.created_at, channel.grid, channel.corrections_revision


def enter(connection: Connection, channel: Channel, edit: Edit) -> None:
    """Apply an edit to a locked channel, whose `Basis` is unchanged."""
    old, new = _revised_segments(connection, channel, edit)
    segments.exchange(connection, channel.number, old, new)
    for period, changes in edit.periods.items():
        tallies.apply(connection, channel.number, period, changes)

    for name, total in _sums(new).items():
        setattr(channel, name, getattr(channel, name) + total)
    for name, total in _sums(old).items():
        setattr(channel, name, getattr(channel, name) - total)
    channel.missing += edit.missing
    channel.usual_step = edit.usual_step
    ends = [segment.end for segment in edit.added]
    channel.end = max(ends if channel.end is None else [channel.end, *ends])

    grid = channel.grid
    future = grid.first_from(horizon())
    if past := [position for position in edit.usable_ends if position < future]:
        latest = grid.time(max(past))
        channel.last_sample_at = max(latest, channel.last_sample_at or latest)


def _revised_segments(connection: Connection, channel: Channel, edit: Edit) -> tuple[list[Segment], list[Segment]]:
    """The stored segments that change, and what they become. An edit also moves its neighbours' gaps and verdicts."""
    places = [segment.place for segment in edit.added]
    stored = segments.around(connection, channel.number, min(places), max(places))
    removed = {segment.place for segment in edit.removed}
    kept = [segment for segment in stored if segment.place not in removed]
    revised = _with_gaps(sorted([*kept, *edit.added], key=lambda segment: segment.place), min(places))

    settings = edit.corrections.settings
    if stuck.may_be_stuck([*stored, *edit.added], settings):
        earlier = segments.before(connection, channel.number, revised[0].place, stuck.CONTEXT)
        later = segments.after(connection, channel.number, revised[-1].place, stuck.CONTEXT)
        everything = stuck.judged([*earlier, *revised, *later], settings)
        too_early = max(len(earlier) - stuck.REJUDGED, 0)
        stored = [*earlier[too_early:], *stored, *later[: stuck.REJUDGED]]
        revised = everything[too_early : len(earlier) + len(revised) + stuck.REJUDGED]

    untouched = {id(segment) for segment in stored} & {id(segment) for segment in revised}
    old = [segment for segment in stored if id(segment) not in untouched]
    new = [segment for segment in revised if id(segment) not in untouched]
    return old, new


def _with_gaps(ordered: list[Segment], first_added: int) -> list[Segment]:
    result = [replace(ordered[0], gap=0) if ordered[0].place == first_added else ordered[0]]
    for earlier, later in pairwise(ordered):
        if later.place < earlier.place + earlier.samples:
            raise ConflictError("the batch overlaps an earlier one, and it is not clear which of the two came first")
        gap = earlier.gap_to(later)
        result.append(later if gap == later.gap else replace(later, gap=gap))
    return result


def _sums(some: Sequence[Segment]) -> dict[str, int]:
    surveys = [segment.survey for segment in some if segment.survey]
    return {
        "samples": sum(segment.samples for segment in some),
        "excluded": sum(segment.excluded for segment in some),
        "stuck": sum(segment.stuck for segment in some),
        "out_of_range": sum(survey.out_of_range for survey in surveys),
        "spikes": sum(survey.spike_count for survey in surveys),
    }

"""Adding a batch to its channels, at a cost that does not depend on how much they already hold.

The batch is read, compared with any samples that it overlaps, and counted, all outside any transaction. Then it is
entered under the channels' locks; if another batch got into the same place meanwhile, it all starts again.
"""

from collections.abc import Iterator, Sequence
from contextlib import closing
from dataclasses import replace
from datetime import datetime
from itertools import pairwise
from math import ceil

import numpy as np
from sqlalchemy import Connection
from sqlalchemy.orm import Session

from stayline.core.notices import Notice
from stayline.core.quantities import IN_MPA, Heading
from stayline.core.warning_codes import Code
from stayline.numerics.hazard import Floats
from stayline_catalogue.channels.changes import Author, note_change
from stayline_catalogue.channels.counting import ledger
from stayline_catalogue.channels.counting.corrections import Corrections
from stayline_catalogue.channels.counting.edits import Edit
from stayline_catalogue.channels.counting.feeds import Feed, Layout, layout_of
from stayline_catalogue.channels.counting.ledger import Basis
from stayline_catalogue.channels.counting.samples import COLUMN, Samples
from stayline_catalogue.channels.counting.segments import LONGEST, PLACES_A_SAMPLE, Segment
from stayline_catalogue.channels.counting.units import heading_with
from stayline_catalogue.channels.records import Channel, find_channels, lock_channels
from stayline_catalogue.channels.silence import horizon, note_arrival
from stayline_catalogue.database.connection import Database
from stayline_catalogue.errors import ConflictError
from stayline_catalogue.stores.base import Store

_MOST_OVERLAP = 0.25
"""Of the later batch. One that overlaps by more is a resend or a correction, and not the work of a fast clock."""


class Intake:
    """The feeds of one job, read and counted on construction. `commit` then enters them, all or none."""

    def __init__(self, database: Database, store: Store, feeds: Sequence[Feed]) -> None:
        with database.read() as session:
            channels = find_channels(session, [feed.channel for feed in feeds])
        with closing(Samples(database, store)) as samples:
            layouts = _layouts(samples, feeds, channels)
            if any(channel.origin_ns is None for channel in channels.values()):
                channels = _with_origins(database, feeds, layouts, channels)
            with database.read() as session:
                self.arrivals = [
                    Arrival(session.connection(), feed, channels[feed.channel], layout)
                    for feed, layout in zip(feeds, layouts, strict=True)
                ]
            for arrival in self.arrivals:
                arrival.count(samples)

    @property
    def changed(self) -> list[str]:
        return [arrival.feed.channel for arrival in self.arrivals if arrival.edit.added]

    def commit(self, session: Session) -> None:
        channels = lock_channels(session, self.changed)
        for arrival in self.arrivals:
            if arrival.edit.added:
                arrival.enter(session, channels[arrival.feed.channel])


def _layouts(samples: Samples, feeds: Sequence[Feed], channels: dict[str, Channel]) -> list[Layout]:
    """The layout of each feed. The columns of one table share it."""
    wanted = [(feed.key, feed.start, channels[feed.channel].grid.rate_hz) for feed in feeds]
    found = {(key, start, rate): layout_of(samples.table(key), start, rate) for key, start, rate in set(wanted)}
    return [found[each] for each in wanted]


def _with_origins(
    database: Database, feeds: Sequence[Feed], layouts: list[Layout], seen: dict[str, Channel]
) -> dict[str, Channel]:
    """Let the first batch of a channel fix its grid."""
    with database.write() as session:
        channels = find_channels(session, seen, to_change=True)
        for feed, layout in zip(feeds, layouts, strict=True):
            channel = channels[feed.channel]
            if channel.grid.rate_hz != seen[feed.channel].grid.rate_hz:
                raise ledger.RacedError
            if channel.origin_ns is None and layout.stretches[0].samples:
                channel.origin_ns = layout.start_ns
    return channels


class Arrival:
    """One feed, and what becomes of its samples."""

    def __init__(self, connection: Connection, feed: Feed, channel: Channel, layout: Layout) -> None:
        self.feed = feed
        self._grid = channel.grid
        self._pieces = _pieces(feed, layout, self._grid.exact_position(layout.start_ns))
        first = min((piece.first for piece in self._pieces), default=0)
        end = max((piece.end for piece in self._pieces), default=0)
        self._basis = Basis.read(connection, channel, first, end)
        self.edit = Edit(Corrections.over(connection, channel, first, end), channel.usual_step)
        self._heading = Heading()
        self._inherited: list[Notice] = []
        self._differences: list[int] = []
        """The position of the first and of the last sample that differs from a stored one, in each segment."""
        self.counts = {"samples": sum(piece.samples for piece in self._pieces)}
        self.counts |= dict.fromkeys(("new_samples", "filled", "replaced", "kept"), 0)

    def count(self, samples: Samples) -> None:
        table = samples.table(self.feed.key)
        column = self.feed.column
        self._inherited = list(table.warnings)
        if self.feed.dataset_id:
            self._heading = IN_MPA if column in table.scaled else Heading(name=column, unit=table.units.get(column))

        firsts = np.array([piece.first for piece in self._pieces])
        ends = np.array([piece.end for piece in self._pieces])
        held: list[list[Segment]] = [[] for _ in self._pieces]
        for stored in self._basis.segments:
            touched = np.flatnonzero((firsts < stored.end) & (ends > stored.first)).tolist()
            if touched and self._reconcile(samples, stored, [self._pieces[number] for number in touched]):
                for number in touched:
                    held[number].append(stored)
        for piece, known in zip(self._pieces, held, strict=True):
            for part in _without(piece, known):
                self.edit.add(part, samples.of(part))
                self.counts["new_samples"] += part.samples

    def _reconcile(self, samples: Samples, stored: Segment, pieces: list[Segment]) -> bool:
        """Compare a stored segment with the pieces that overlap it. False if they only follow or precede it."""
        old = samples.of(stored)
        new = old.copy()
        for piece in pieces:
            common = piece.part(max(piece.first, stored.first), min(piece.end, stored.end))
            new[common.first - stored.first : common.end - stored.first] = samples.of(common)
        if np.array_equal(old, new, equal_nan=True):
            return True
        if _follows(stored, pieces[0]) or _follows(pieces[0], stored):
            return False

        # A missing value says nothing, so it neither contradicts nor replaces a stored one.
        fills = np.isnan(old) & ~np.isnan(new)
        differs = (old < new) | (old > new)
        if differs.any():
            self._note_conflict(stored, old, new, np.flatnonzero(differs))
        taken = fills | differs if self.feed.on_conflict == "replace" else fills
        if taken.any():
            self.counts["filled"] += int(fills.sum())
            merged = np.where(taken, new, old)
            is_whole = pieces[0].first <= stored.first and stored.end <= pieces[0].end
            if is_whole and np.array_equal(merged, new, equal_nan=True):
                source = pieces[0].part(stored.first, stored.end)
                where = {"key": source.key, "column": source.column, "row": source.row, "dataset_id": source.dataset_id}
            else:
                # Only one dataset can be named, and a warning must not be lost.
                dataset_id = self.feed.dataset_id if self._inherited else stored.dataset_id
                where = {"key": samples.keep(merged), "column": COLUMN, "row": 0, "dataset_id": dataset_id}
            self.edit.remove(stored, old)
            self.edit.add(replace(stored, **where), merged)  # type: ignore[arg-type]
        return True

    def _note_conflict(self, stored: Segment, old: Floats, new: Floats, where: np.ndarray) -> None:
        if self.feed.on_conflict == "refuse":
            at = int(where[0])
            raise ConflictError(
                f"the batch overlaps an earlier one of {self.feed.channel!r} with different values: at "
                f"{self._grid.time(stored.first + at).isoformat()} it has {new[at]}, not {old[at]}. "
                "Give on_conflict 'keep' or 'replace' to say which holds"
            )
        self.counts["kept" if self.feed.on_conflict == "keep" else "replaced"] += len(where)
        self._differences += [stored.first + int(where[0]), stored.first + int(where[-1])]

    def _differing_times(self) -> tuple[datetime, datetime]:
        return self._grid.time(min(self._differences)), self._grid.time(max(self._differences) + 1)

    def warnings(self) -> Iterator[Notice]:
        yield from self._inherited
        name = self.feed.channel
        if kept := self.counts["kept"]:
            start, end = (moment.isoformat() for moment in self._differing_times())
            message = f"{kept:,} samples for {name!r}, from {start} to {end}, differ from stored ones, which are kept."
            yield Notice(code=Code.SAMPLES_NOT_USED, message=message)
        if self._pieces and (last := self._grid.time(self._basis.end - 1)) >= horizon():
            message = f"The batch is dated in the future, up to {last.isoformat()}. Is the logger's clock right?"
            yield Notice(code=Code.FUTURE_DATES, message=message)

    def enter(self, session: Session, channel: Channel) -> None:
        connection = session.connection()
        self._basis.require_unchanged(connection, channel)
        settings = self.edit.corrections.settings if channel.settings == self._basis.channel.settings else None
        channel.heading = heading_with(channel, self._heading, self.edit.span, settings).model_dump()
        ledger.enter(connection, channel, self.edit)
        if self.counts["new_samples"] and self.edit.usable_ends:
            note_arrival(channel, self.counts["samples"] / self._grid.rate_hz)
        if replaced := self.counts["replaced"]:
            start, end = (moment.isoformat() for moment in self._differing_times())
            details = {"start": start, "end": end, "samples": replaced, "dataset": self.feed.dataset_id}
            note_change(session, channel, "replace", details, Author(self.feed.reason, self.feed.key_id))


def _pieces(feed: Feed, layout: Layout, start: float) -> list[Segment]:
    """The batch as segments, before any are compared with those that are stored. `start` is its exact position."""
    last = layout.stretches[-1]
    source = (feed.key, feed.column)
    batch = (start + layout.stretches[0].start, start + last.start + last.samples)
    pieces = []
    for stretch in layout.stretches:
        count = ceil(stretch.samples / LONGEST)
        cuts = [stretch.samples * number // max(count, 1) for number in range(count + 1)]
        for begin, stop in pairwise(cuts):
            first = round(start + stretch.start) + begin
            span = (PLACES_A_SAMPLE * first, first, first + stop - begin)
            pieces.append(Segment(*span, *source, stretch.row + begin, feed.dataset_id, *batch))
    return pieces


def _follows(earlier: Segment, later: Segment) -> bool:
    """Whether the later one's batch begins as near to the end of the earlier one's as a drifting clock explains."""
    overlap = earlier.batch_end - later.batch_first
    return abs(overlap) <= earlier.slack and overlap <= _MOST_OVERLAP * (later.batch_end - later.batch_first)


def _without(piece: Segment, known: list[Segment]) -> Iterator[Segment]:
    """The parts of a piece that none of these segments holds."""
    done = piece.first
    for first, end in [*sorted((stored.first, stored.end) for stored in known), (piece.end, piece.end)]:
        if first > done:
            yield replace(piece.part(done, first), place=PLACES_A_SAMPLE * done)
        done = max(done, end)

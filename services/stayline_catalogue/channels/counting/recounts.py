"""Counting stored samples again after a correction.

A correction leaves a `RecountRow` in its own transaction, so it cannot be forgotten. The work goes in short steps, each
of which leaves the channel consistent, so a kill loses one step. Only segments whose count would change are read.
"""

from contextlib import closing, suppress
from datetime import timedelta

from sqlalchemy import delete, exists, func, or_, select
from sqlalchemy.orm import Session

from stayline_catalogue.channels.counting import ledger, segments
from stayline_catalogue.channels.counting.corrections import Corrections
from stayline_catalogue.channels.counting.edits import Edit
from stayline_catalogue.channels.counting.ledger import Basis, RacedError
from stayline_catalogue.channels.counting.samples import Samples
from stayline_catalogue.channels.counting.segments import Segment
from stayline_catalogue.channels.records import (
    CARRIED_OVER,
    Channel,
    DayRow,
    RecountRow,
    SegmentRow,
    TallyRow,
    find_channel,
    lock_channel,
)
from stayline_catalogue.database.connection import Database
from stayline_catalogue.database.records import UNFINISHED, Job, JobState, now
from stayline_catalogue.stores.base import Store

RECOUNT_KIND = "channel.recount"
_SEGMENTS_A_STEP = 200
_SAMPLES_A_STEP = 2**22
"""Longer steps have less overhead, and lose more to a kill or to a batch that gets in between."""
_JOBS_AT_ONCE = 20
_RETRY_AFTER = timedelta(minutes=10)


def request(session: Session, channel: Channel, span: tuple[int, int] | None = None) -> None:
    """Note that the corrections of a locked channel have changed, within a span of positions or anywhere."""
    channel.corrections_revision += 1
    places = select(func.min(SegmentRow.place), func.max(SegmentRow.place)).filter_by(channel=channel.number)
    if span:
        places = places.where(*segments.overlaps(*span))
    first, last = session.execute(places).one()
    if first is not None:
        # The last segment may be cut, and each part takes a place of its own.
        session.add(RecountRow(channel=channel.number, next_place=first, last_place=last + segments.LONGEST))


def unattended(session: Session, name: str | None = None) -> list[str]:
    """Channels with a recount that no job is at work on. After a job that failed, the next waits a while.

    Unless one is named, only a few are at work at a time, so that an upgrade does not fill the queue.
    """
    has_just_failed = (Job.state == JobState.FAILED) & (Job.finished_at > now() - _RETRY_AFTER)
    is_attended = exists().where(Job.id == RecountRow.job_id, or_(Job.state.in_(UNFINISHED), has_just_failed))
    names = select(Channel.name).join(RecountRow).where(~is_attended).distinct()
    if name:
        return list(session.scalars(names.where(Channel.name == name)))
    at_work = select(func.count(Job.id.distinct())).where(Job.id == RecountRow.job_id, Job.state.in_(UNFINISHED))
    return list(session.scalars(names.limit(max(_JOBS_AT_ONCE - (session.scalar(at_work) or 0), 0))))


class Recount:
    def __init__(self, database: Database, store: Store, name: str) -> None:
        self._database = database
        self._store = store
        self._name = name
        self.samples = 0
        """The number that have been counted again."""

    def run(self) -> None:
        """Go on until the channel's count is that of its present corrections."""
        with closing(Samples(self._database, self._store)) as samples:
            is_done = False
            while not is_done:
                with suppress(RacedError):
                    is_done = not self.step(samples)

    def step(self, samples: Samples) -> bool:
        """Recount some segments. Return False if there are none left."""
        with self._database.read() as session:
            channel = find_channel(session, self._name)
            task = session.scalar(select(RecountRow).filter_by(channel=channel.number).order_by(RecountRow.number))
            if task is None:
                return False
            connection = session.connection()
            page = segments.after(connection, channel.number, task.next_place - 1, _SEGMENTS_A_STEP)
            page = [segment for segment in page if segment.place <= task.last_place]
            first = min((segment.first for segment in page), default=0)
            end = max((segment.end for segment in page), default=0)
            corrections = Corrections.over(connection, channel, first, end)
            stale, seen = _stale(page, corrections)
            basis = Basis.read(connection, channel, first, end) if stale else None

        edit = Edit(corrections, channel.usual_step)
        for segment in stale:
            raw = samples.of(segment)
            edit.remove(segment, raw)
            edit.add(segment, raw)

        with self._database.write() as session:
            locked = lock_channel(session, self._name)
            if basis:
                basis.require_unchanged(session.connection(), locked)
                ledger.enter(session.connection(), locked, edit)
            if (current := session.get(RecountRow, task.number)) and current.next_place == task.next_place:
                _advance(session, locked, current, seen)
        self.samples += sum(segment.samples for segment in stale)
        return True


def _stale(page: list[Segment], corrections: Corrections) -> tuple[list[Segment], list[Segment]]:
    """The segments to recount in one step, and all those that the step has dealt with."""
    stale = []
    samples = 0
    for number, segment in enumerate(page):
        if not corrections.is_current(segment):
            stale.append(segment)
            samples += segment.samples
        if samples >= _SAMPLES_A_STEP:
            return stale, page[: number + 1]
    return stale, page


def _advance(session: Session, channel: Channel, task: RecountRow, seen: list[Segment]) -> None:
    if seen:
        task.next_place = seen[-1].place + seen[-1].samples
        return
    session.delete(task)
    # The migration's task is the first, and takes in every segment.
    if channel.is_carried_over:
        channel.is_carried_over = False
        for table in (TallyRow, DayRow):
            session.execute(delete(table).filter_by(channel=channel.number, period=CARRIED_OVER))

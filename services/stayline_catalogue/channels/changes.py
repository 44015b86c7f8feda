"""Exclusions, and the record of all that was changed in a channel."""

from datetime import datetime
from typing import Any, NamedTuple

from sqlalchemy import func, select
from sqlalchemy.orm import Session

from stayline.core.errors import InputError, TooLargeError
from stayline_catalogue.channels.counting import recounts
from stayline_catalogue.channels.records import ChangeRow, Channel, ExclusionRow, find_channel, lock_channel
from stayline_catalogue.database.connection import Database
from stayline_catalogue.database.records import new_id
from stayline_catalogue.errors import NotFoundError

MOST_EXCLUSIONS = 10_000


class Author(NamedTuple):
    """Why a change is made, and with which API key."""

    reason: str | None = None
    key_id: str | None = None


def note_change(session: Session, channel: Channel, action: str, details: dict[str, Any], author: Author) -> None:
    session.add(ChangeRow(channel=channel.number, action=action, details=details, **author._asdict()))


class Changes:
    def __init__(self, database: Database) -> None:
        self._database = database

    def exclude(self, name: str, start: datetime, end: datetime, author: Author) -> ExclusionRow:
        """Leave out the samples from `start` up to `end`, stored or still to come. A repeat gives the first again."""
        if start >= end:
            raise InputError("must be after start", field="end")
        with self._database.write() as session:
            channel = lock_channel(session, name)
            its = select(ExclusionRow).filter_by(channel=channel.number)
            if same := session.scalar(its.filter_by(start=start, end=end, reason=author.reason)):
                return same
            if (session.scalar(select(func.count()).select_from(its.subquery())) or 0) >= MOST_EXCLUSIONS:
                raise TooLargeError(f"a channel may have {MOST_EXCLUSIONS:,} exclusions; valid_range may serve better")
            exclusion = ExclusionRow(id=new_id("ex"), channel=channel.number, start=start, end=end, **author._asdict())
            session.add(exclusion)
            _note_exclusion(session, channel, "exclude", exclusion, author)
        return exclusion

    def include(self, name: str, exclusion_id: str, author: Author) -> None:
        """Withdraw an exclusion."""
        with self._database.write() as session:
            channel = lock_channel(session, name)
            exclusion = session.scalar(select(ExclusionRow).filter_by(channel=channel.number, id=exclusion_id))
            if exclusion is None:
                raise NotFoundError(f"channel {name!r} has no exclusion {exclusion_id[:200]!r}")
            session.delete(exclusion)
            _note_exclusion(session, channel, "include", exclusion, author)

    def exclusions(self, name: str, cursor: str | None, limit: int) -> tuple[list[ExclusionRow], str | None]:
        query = select(ExclusionRow).filter_by(channel=self._number(name))
        return self._database.page(query, ExclusionRow.number, cursor, limit)

    def page(self, name: str, cursor: str | None, limit: int) -> tuple[list[ChangeRow], str | None]:
        return self._database.page(
            select(ChangeRow).filter_by(channel=self._number(name)), ChangeRow.number, cursor, limit
        )

    def _number(self, name: str) -> int:
        with self._database.read() as session:
            return find_channel(session, name).number


def _note_exclusion(session: Session, channel: Channel, action: str, exclusion: ExclusionRow, author: Author) -> None:
    details = {"id": exclusion.id, "start": exclusion.start.isoformat(), "end": exclusion.end.isoformat()}
    note_change(session, channel, action, details, author)
    grid = channel.grid
    recounts.request(session, channel, (grid.first_from(exclusion.start), grid.first_from(exclusion.end)))

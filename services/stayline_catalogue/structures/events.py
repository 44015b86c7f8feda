"""A structure's events: appended, repeated without harm, and withdrawn."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from pydantic import TypeAdapter
from sqlalchemy import func, select
from sqlalchemy.orm import Session

from stayline.core.errors import TooLargeError
from stayline.core.notices import Notice
from stayline.core.provenance import digest
from stayline.core.warning_codes import Code
from stayline.engine.references import ChannelRef
from stayline.structure.analyses.assess.params import MOST_EVENTS
from stayline.structure.analyses.members import Member
from stayline.structure.model.events import AnyEvent, Event, Inspected, LoadChange
from stayline_catalogue.channels.changes import Author
from stayline_catalogue.database.connection import Database
from stayline_catalogue.database.records import new_id, now
from stayline_catalogue.errors import ConflictError, NotFoundError
from stayline_catalogue.structures.records import EventRow, Structure, find_structure
from stayline_catalogue.structures.registers import StoredRegister

EVENT: TypeAdapter[AnyEvent] = TypeAdapter(Event)


class Entered(NamedTuple):
    row: EventRow
    is_new: bool
    warnings: list[Notice]


def standing_events(session: Session, structure: Structure) -> Sequence[EventRow]:
    standing = select(EventRow).filter_by(structure=structure.number, withdrawn_at=None)
    return session.scalars(standing.order_by(EventRow.number)).all()


class Events:
    def __init__(self, database: Database) -> None:
        self._database = database

    def add(self, name: str, event: AnyEvent, event_id: str | None, key_id: str | None) -> Entered:
        """An id that is known gives its event again, even if that is withdrawn. With no id, an equal event does."""
        document = event.model_dump(mode="json", exclude_none=True)
        sha256 = digest(document)
        with self._database.write() as session:
            structure = find_structure(session, name, to_change=True)
            its = select(EventRow).filter_by(structure=structure.number)
            same = its.filter_by(id=event_id) if event_id else its.filter_by(sha256=sha256, withdrawn_at=None)
            if known := session.scalar(same.limit(1)):
                if known.sha256 != sha256:
                    raise ConflictError(f"the id {event_id!r} is that of another event", field="id")
                return Entered(known, False, [] if event_id else [_REPEATED])
            if (session.scalar(select(func.count()).select_from(its.subquery())) or 0) >= MOST_EVENTS:
                raise TooLargeError(f"a structure has at most {MOST_EVENTS:,} events")
            register = _as_far_as(structure, event.member)
            register.check_event(event, now())
            row = EventRow(structure=structure.number, member=event.member, event=document, sha256=sha256)
            row.id = event_id or new_id("event")
            row.key_id = key_id
            session.add(row)
            structure.call_for_assessment(_in_words(event))
        return Entered(row, True, list(_doubts(event, register.members)))

    def withdraw(self, name: str, event_id: str, author: Author) -> None:
        with self._database.write() as session:
            structure = find_structure(session, name, to_change=True)
            row = session.scalar(select(EventRow).filter_by(structure=structure.number, id=event_id))
            if row is None:
                raise NotFoundError(f"structure {name!r} has no event {event_id[:200]!r}")
            if row.withdrawn_at is None:
                row.withdrawn_at = now()
                row.withdrawal = author._asdict()
                structure.call_for_assessment(f"Withdrawn: {_in_words(EVENT.validate_python(row.event))}")

    def page(self, name: str, member: str | None, cursor: str | None, limit: int) -> tuple[list[EventRow], str | None]:
        """A member's events include those of all members."""
        with self._database.read() as session:
            query = select(EventRow).filter_by(structure=find_structure(session, name).number)
        if member:
            query = query.where((EventRow.member == member) | EventRow.member.is_(None))
        return self._database.page(query, EventRow.number, cursor, limit)


_REPEATED = Notice(
    code=Code.EVENT_NOT_USED,
    message="An equal event is already recorded, so this is taken for a repeat. If it is not, give it an id.",
)


def _as_far_as(structure: Structure, member: str | None) -> StoredRegister:
    """The register with that member alone, if it has it. Checking thousands would hold the lock."""
    members = structure.register["members"]
    wanted = {member: members[member]} if member in members else members
    return StoredRegister.model_validate(structure.register | {"members": wanted})


def _in_words(event: AnyEvent) -> str:
    return f"{event.type.replace('_', ' ').capitalize()}, {event.member or 'all members'}, {event.at:%Y-%m-%d}"


def _doubts(event: AnyEvent, members: dict[str, Member]) -> Iterator[Notice]:
    """`members` are those that it is about."""
    member = next(iter(members.values()))
    if isinstance(event, LoadChange):
        if any(isinstance(each.spectrum, ChannelRef) for each in members.values()):
            message = "A live channel measures a change of load itself, so a member that has one gets the change twice."
            yield Notice(code=Code.TWO_CLOCKS, message=message)
    elif isinstance(event, Inspected) and not (member.crack or event.found):
        message = "It is recorded, but changes no figure: only a member with a crack gains from finding nothing."
        yield Notice(code=Code.EVENT_NOT_USED, message=message)
    elif event.type == "repair" and member.tendon:
        message = "It is recorded, but changes no figure: only a replacement makes a tendon's wires new."
        yield Notice(code=Code.EVENT_NOT_USED, message=message)

"""A structure is all in SQL. Its assessments are ordinary jobs, whose results are in the store."""

from datetime import datetime
from typing import Any

from sqlalchemy import ForeignKey, Index, UniqueConstraint, select
from sqlalchemy.orm import Mapped, Session, mapped_column

from stayline_catalogue.database.records import Record, now
from stayline_catalogue.errors import NotFoundError

PENDING = "pending"
"""The state of an assessment until its job's ending has been taken in. Then it has the job's."""
_CAUSES_KEPT = 20


class Structure(Record):
    __tablename__ = "structures"

    number: Mapped[int] = mapped_column(primary_key=True)
    name: Mapped[str] = mapped_column(unique=True)
    register: Mapped[dict[str, Any]] = mapped_column(deferred=True)
    version: Mapped[str]
    """A hash of the register, which an editor must quote."""
    description: Mapped[str]
    members: Mapped[int]
    every_days: Mapped[float]
    webhook: Mapped[str | None]
    revision: Mapped[int] = mapped_column(default=0)
    """It rises with each cause for a new assessment."""
    causes: Mapped[list[str]] = mapped_column(default=list)
    """The latest of those that no assessment has yet taken up."""
    due_at: Mapped[datetime] = mapped_column(default=now, index=True)
    """When the next assessment is to start."""
    looked_at: Mapped[datetime] = mapped_column(default=now)
    """When an assessment last read its channels."""
    latest: Mapped[int | None]
    """The number of its latest assessment that succeeded."""
    error: Mapped[str | None]
    """Why the last attempt to assess it failed."""
    created_at: Mapped[datetime] = mapped_column(default=now)
    updated_at: Mapped[datetime] = mapped_column(default=now)

    def call_for_assessment(self, cause: str) -> None:
        self.revision += 1
        self.causes = [*(other for other in self.causes if other != cause), cause][-_CAUSES_KEPT:]
        self.due_at = self.updated_at = now()


def _of_structure() -> Mapped[int]:
    return mapped_column(ForeignKey("structures.number"))


class UseRow(Record):
    """A dataset, a job or a channel that a register names, and that therefore cannot be deleted."""

    __tablename__ = "structure_uses"
    __table_args__ = (Index(None, "structure"),)

    number: Mapped[int] = mapped_column(primary_key=True)
    structure: Mapped[int] = _of_structure()
    dataset_id: Mapped[str | None] = mapped_column(ForeignKey("datasets.id"), index=True)
    job_id: Mapped[str | None] = mapped_column(ForeignKey("jobs.id"), index=True)
    channel: Mapped[int | None] = mapped_column(ForeignKey("channels.number"), index=True)


class EventRow(Record):
    """Events are only ever added. One that is withdrawn stays, and says so."""

    __tablename__ = "structure_events"
    __table_args__ = (UniqueConstraint("structure", "id"), Index(None, "structure", "sha256"))

    number: Mapped[int] = mapped_column(primary_key=True)
    structure: Mapped[int] = _of_structure()
    id: Mapped[str]
    member: Mapped[str | None]
    event: Mapped[dict[str, Any]]
    sha256: Mapped[str]
    key_id: Mapped[str | None]
    created_at: Mapped[datetime] = mapped_column(default=now)
    withdrawn_at: Mapped[datetime | None]
    withdrawal: Mapped[dict[str, Any] | None]
    """Its `reason` and `key_id`."""


class AssessmentRow(Record):
    __tablename__ = "structure_assessments"
    __table_args__ = (Index(None, "structure", "number"),)

    number: Mapped[int] = mapped_column(primary_key=True)
    structure: Mapped[int] = _of_structure()
    job_id: Mapped[str] = mapped_column(ForeignKey("jobs.id"), index=True)
    revision: Mapped[int]
    causes: Mapped[list[str]]
    date: Mapped[datetime]
    state: Mapped[str] = mapped_column(default=PENDING, index=True)
    findings: Mapped[dict[str, Any] | None]
    """See `Findings`."""
    members: Mapped[dict[str, Any] | None] = mapped_column(deferred=True)
    """The chief figures of each member, for its history."""


OF_A_STRUCTURE = (UseRow, EventRow, AssessmentRow)


def find_structure(session: Session, name: str, *, to_change: bool = False) -> Structure:
    query = select(Structure).filter_by(name=name)
    if to_change:
        query = query.with_for_update(key_share=True)
    if (structure := session.scalar(query)) is None:
        raise NotFoundError(f"there is no structure {name[:200]!r}; create it with PUT /v1/structures/NAME")
    return structure

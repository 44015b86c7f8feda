"""The SQL tables. A change here needs a migration; a test fails until it has one."""

import secrets
from collections.abc import Iterable
from datetime import UTC, datetime
from enum import StrEnum
from typing import Any

from sqlalchemy import (
    JSON,
    BigInteger,
    Boolean,
    ColumnElement,
    DateTime,
    Dialect,
    Double,
    ForeignKey,
    Index,
    Integer,
    MetaData,
    TypeDecorator,
    UniqueConstraint,
    case,
    cast,
    column,
    literal_column,
)
from sqlalchemy.ext.hybrid import hybrid_property
from sqlalchemy.orm import DeclarativeBase, InstrumentedAttribute, Mapped, mapped_column, relationship


def now() -> datetime:
    return datetime.now(UTC)


def new_id(prefix: str) -> str:
    return f"{prefix}_{secrets.token_hex(10)}"


def is_one_of(state: InstrumentedAttribute[str], states: Iterable[StrEnum]) -> ColumnElement[bool]:
    """Write the states into the SQL, so that a prepared statement's plan knows how few records are in them."""
    return state.in_([literal_column(f"'{one}'") for one in states])


class UtcTime(TypeDecorator[datetime]):
    """SQLite keeps no time zone, so every database holds plain UTC."""

    impl = DateTime
    cache_ok = True

    def process_bind_param(self, value: datetime | None, dialect: Dialect) -> datetime | None:
        return value and value.astimezone(UTC).replace(tzinfo=None)

    def process_result_value(self, value: datetime | None, dialect: Dialect) -> datetime | None:
        return value and value.replace(tzinfo=UTC)


class Record(DeclarativeBase):
    # SQLite can only alter a constraint that has a name.
    metadata = MetaData(
        naming_convention={
            "pk": "pk_%(table_name)s",
            "fk": "fk_%(table_name)s_%(column_0_name)s",
            "uq": "uq_%(table_name)s_%(column_0_N_name)s",
            "ix": "ix_%(table_name)s_%(column_0_N_name)s",
        }
    )
    type_annotation_map = {
        # SQLite's INTEGER has 64 bits, and is the only type that it numbers by itself.
        int: BigInteger().with_variant(Integer, "sqlite"),
        datetime: UtcTime,
        dict[str, Any]: JSON(none_as_null=True),
        list[str]: JSON,
        list[dict[str, str]]: JSON,
    }


class Dataset(Record):
    __tablename__ = "datasets"
    __table_args__ = (UniqueConstraint("name", "version"),)

    number: Mapped[int] = mapped_column(primary_key=True)
    id: Mapped[str] = mapped_column(unique=True)
    name: Mapped[str]
    version: Mapped[int]
    kind: Mapped[str]
    rows: Mapped[int] = mapped_column(BigInteger)
    columns: Mapped[dict[str, Any]]
    notes: Mapped[list[str]]
    warnings: Mapped[list[dict[str, str]]] = mapped_column(default=list)
    sha256: Mapped[str] = mapped_column(index=True)
    content_sha256: Mapped[str] = mapped_column(index=True)
    recipe: Mapped[dict[str, Any] | None]
    """A `Recipe` for making the table again from the original. Earlier releases kept none."""
    description: Mapped[str] = mapped_column(default="")
    properties: Mapped[dict[str, Any]] = mapped_column(default=dict)
    """Its free `metadata`, a name that SQLAlchemy keeps for itself."""
    created_at: Mapped[datetime] = mapped_column(default=now)
    tag_rows: Mapped[list["DatasetTag"]] = relationship(lazy="selectin", cascade="all, delete-orphan")

    @property
    def tags(self) -> list[str]:
        return sorted(row.tag for row in self.tag_rows)

    @tags.setter
    def tags(self, tags: list[str]) -> None:
        kept = {row.tag: row for row in self.tag_rows}
        self.tag_rows = [kept.get(tag) or DatasetTag(tag=tag) for tag in set(tags)]


class DatasetTag(Record):
    __tablename__ = "dataset_tags"

    dataset_id: Mapped[str] = mapped_column(ForeignKey("datasets.id"), primary_key=True)
    tag: Mapped[str] = mapped_column(primary_key=True, index=True)


class Hold(Record):
    __tablename__ = "holds"

    key: Mapped[str] = mapped_column(primary_key=True)
    holder: Mapped[str] = mapped_column(primary_key=True)
    ends_at: Mapped[datetime] = mapped_column(index=True)


class Identity(Record):
    __tablename__ = "identity"

    id: Mapped[str] = mapped_column(primary_key=True)


class JobState(StrEnum):
    WAITING = "waiting"
    QUEUED = "queued"
    RUNNING = "running"
    SUCCEEDED = "succeeded"
    FAILED = "failed"
    CANCELLED = "cancelled"


UNFINISHED = (JobState.WAITING, JobState.QUEUED, JobState.RUNNING)
_UNCOUNTED = ~column("is_counted", Boolean)


class Job(Record):
    __tablename__ = "jobs"
    __table_args__ = (
        Index(None, "kind", "number"),
        Index("ix_jobs_uncounted", "number", sqlite_where=_UNCOUNTED, postgresql_where=_UNCOUNTED),
    )

    number: Mapped[int] = mapped_column(primary_key=True)
    id: Mapped[str] = mapped_column(unique=True)
    kind: Mapped[str]
    params: Mapped[dict[str, Any]] = mapped_column(deferred=True, deferred_raiseload=True)
    labels: Mapped[dict[str, Any]]
    state: Mapped[str] = mapped_column(index=True)
    shards: Mapped[int] = mapped_column(default=0)
    shards_done: Mapped[int] = mapped_column(default=0)
    work_seconds: Mapped[float] = mapped_column(default=0.0)
    """The time that workers have spent on its finished shards."""
    webhook: Mapped[str | None]
    is_counted: Mapped[bool] = mapped_column(default=False)
    """Whether its ending has been added to the running totals."""
    error: Mapped[dict[str, Any] | None]
    idempotency_key: Mapped[str | None] = mapped_column(unique=True)
    request_sha256: Mapped[str | None]
    provenance: Mapped[dict[str, Any] | None]
    """The provenance without `params`, which can be large."""
    fingerprint: Mapped[str | None] = mapped_column(index=True)
    samples_key: Mapped[str | None]
    """The stored samples of a batch that was sent inline to a channel."""
    result_key: Mapped[str | None] = mapped_column(index=True)
    result_sha256: Mapped[str | None]
    created_at: Mapped[datetime] = mapped_column(default=now)
    started_at: Mapped[datetime | None]
    finished_at: Mapped[datetime | None] = mapped_column(index=True)

    @property
    def whole_provenance(self) -> dict[str, Any]:
        """The provenance with `params`. The job must have been loaded with its parameters."""
        return {**(self.provenance or {}), "params": self.params}

    @hybrid_property
    def progress(self) -> float:
        """The share of its tasks that is done: the shards, and the merge."""
        return 1.0 if self.state == JobState.SUCCEEDED else self.shards_done / (self.shards + 1)

    @progress.inplace.expression
    @classmethod
    def _progress_in_sql(cls) -> ColumnElement[float]:
        return case((cls.state == JobState.SUCCEEDED, 1.0), else_=cast(cls.shards_done, Double) / (cls.shards + 1))


class JobInput(Record):
    __tablename__ = "job_inputs"

    job_id: Mapped[str] = mapped_column(ForeignKey("jobs.id"), primary_key=True)
    parameter: Mapped[str] = mapped_column(primary_key=True)
    dataset_id: Mapped[str | None] = mapped_column(ForeignKey("datasets.id"), index=True)
    source_job_id: Mapped[str | None] = mapped_column(ForeignKey("jobs.id"), index=True)


class Batch(Record):
    __tablename__ = "batches"

    id: Mapped[str] = mapped_column(primary_key=True)
    idempotency_key: Mapped[str | None] = mapped_column(unique=True)
    request_sha256: Mapped[str | None]
    created_at: Mapped[datetime] = mapped_column(default=now)


class BatchJob(Record):
    __tablename__ = "batch_jobs"

    batch_id: Mapped[str] = mapped_column(ForeignKey("batches.id"), primary_key=True)
    position: Mapped[int] = mapped_column(primary_key=True)
    job_id: Mapped[str] = mapped_column(ForeignKey("jobs.id"), index=True)


class Stage(StrEnum):
    START = "start"
    FEED = "feed"
    """The one task of a batch for channels, for which each worker keeps a process free."""
    SHARD = "shard"
    MERGE = "merge"


class TaskState(StrEnum):
    HELD = "held"
    READY = "ready"
    RUNNING = "running"
    DONE = "done"


class Task(Record):
    """One piece of a job for one worker. Tasks are scaffolding, and are removed once their job has ended."""

    __tablename__ = "tasks"
    __table_args__ = (Index(None, "job_id", "state", "shard"), Index(None, "state", "published_at"))

    id: Mapped[str] = mapped_column(primary_key=True, default=lambda: new_id("task"))
    job_id: Mapped[str] = mapped_column(ForeignKey("jobs.id"))
    stage: Mapped[str]
    shard: Mapped[int] = mapped_column(default=0)
    state: Mapped[str] = mapped_column(default=TaskState.READY)
    attempt: Mapped[int] = mapped_column(default=0)
    crashes: Mapped[int] = mapped_column(default=0)
    published_at: Mapped[datetime | None]
    lease_ends_at: Mapped[datetime | None]
    part_key: Mapped[str | None]

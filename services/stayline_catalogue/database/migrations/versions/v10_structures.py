"""Structures, with their events and assessments."""

from typing import Any

import sqlalchemy as sa
from alembic import op

revision = "10"
down_revision = "9"

_WHOLE = sa.BigInteger().with_variant(sa.Integer, "sqlite")


def _required(name: str, kind: Any, *more: Any) -> sa.Column[Any]:
    return sa.Column(name, kind, *more, nullable=False)


def _table(name: str, *columns: Any) -> None:
    op.create_table(name, sa.Column("number", _WHOLE, primary_key=True), *columns)


def _of_structure() -> sa.Column[Any]:
    return _required("structure", _WHOLE, sa.ForeignKey("structures.number"))


def _index(table: str, *columns: str) -> None:
    op.create_index(f"ix_{table}_{'_'.join(columns)}", table, list(columns))


def upgrade() -> None:
    _table(
        "structures",
        *(_required(name, sa.String) for name in ("name", "version", "description")),
        *(_required(name, sa.JSON) for name in ("register", "causes")),
        *(_required(name, _WHOLE) for name in ("members", "revision")),
        *(_required(name, sa.DateTime) for name in ("due_at", "looked_at", "created_at", "updated_at")),
        _required("every_days", sa.Double),
        sa.Column("webhook", sa.String),
        sa.Column("latest", _WHOLE),
        sa.Column("error", sa.String),
        sa.UniqueConstraint("name"),
    )
    _index("structures", "due_at")
    _table(
        "structure_uses",
        _of_structure(),
        sa.Column("dataset_id", sa.String, sa.ForeignKey("datasets.id")),
        sa.Column("job_id", sa.String, sa.ForeignKey("jobs.id")),
        sa.Column("channel", _WHOLE, sa.ForeignKey("channels.number")),
    )
    for column in ("structure", "dataset_id", "job_id", "channel"):
        _index("structure_uses", column)
    _table(
        "structure_events",
        _of_structure(),
        _required("id", sa.String),
        sa.Column("member", sa.String),
        _required("event", sa.JSON),
        _required("sha256", sa.String),
        sa.Column("key_id", sa.String),
        _required("created_at", sa.DateTime),
        sa.Column("withdrawn_at", sa.DateTime),
        sa.Column("withdrawal", sa.JSON),
        sa.UniqueConstraint("structure", "id"),
    )
    _index("structure_events", "structure", "sha256")
    _table(
        "structure_assessments",
        _of_structure(),
        _required("job_id", sa.String, sa.ForeignKey("jobs.id")),
        _required("revision", _WHOLE),
        _required("causes", sa.JSON),
        _required("date", sa.DateTime),
        _required("state", sa.String),
        sa.Column("findings", sa.JSON),
        sa.Column("members", sa.JSON),
    )
    _index("structure_assessments", "structure", "number")
    _index("structure_assessments", "job_id")
    _index("structure_assessments", "state")

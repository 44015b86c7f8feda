"""Channels that can be corrected, and their health.

A channel's count so far is carried over as it is. A job then counts its segments one by one, and takes its place.
"""

from collections.abc import Iterator
from typing import Any

import sqlalchemy as sa
from alembic import op

revision = "7"
down_revision = "6"

_CARRIED_OVER = -(2**62) - 1
_LONGEST = 2**18
_PLACES_A_SAMPLE = 4


def _of_channel(**options: Any) -> sa.Column[int]:
    return sa.Column("channel", sa.Integer, sa.ForeignKey("channels.number"), nullable=False, **options)


def _required(name: str, kind: Any = sa.BigInteger, **options: Any) -> sa.Column[Any]:
    return sa.Column(name, kind, nullable=False, **options)


def _key(name: str, kind: Any = sa.BigInteger) -> sa.Column[Any]:
    return sa.Column(name, kind, primary_key=True)


def upgrade() -> None:
    _add_columns()
    _create_counts()
    _create_corrections()
    connection = op.get_bind()
    tables = sa.MetaData()
    tables.reflect(connection)
    channels = tables.tables["channels"]
    for number in connection.scalars(sa.select(channels.c.number).where(channels.c.samples > 0)).all():
        _carry_over(connection, tables.tables, number)
    for table in ("channel_segments", "channel_runs", "channel_days"):
        op.drop_table(table)
    op.drop_column("channels", "bins")


def _where(condition: str) -> dict[str, Any]:
    return {"sqlite_where": sa.text(condition), "postgresql_where": sa.text(condition)}


def _add_columns() -> None:
    sums = ("corrections_revision", "excluded", "out_of_range", "stuck", "spikes")
    for column in (
        *(_required(name, server_default="0") for name in sums),
        _required("is_carried_over", sa.Boolean, server_default=sa.false()),
        sa.Column("end", sa.BigInteger),
        sa.Column("usual_step", sa.Double),
        sa.Column("last_sample_at", sa.DateTime),
        _required("arrivals", sa.JSON, server_default="[]"),
        _required("health_state", sa.String, server_default="ok"),
        _required("health_reasons", sa.JSON, server_default="[]"),
        sa.Column("health_since", sa.DateTime),
        sa.Column("review_at", sa.DateTime),
    ):
        op.add_column("channels", column)
    op.create_index("ix_channels_review_at", "channels", ["review_at"])
    op.create_table(
        "channel_tags", _of_channel(primary_key=True), sa.Column("tag", sa.String, primary_key=True, index=True)
    )


def _create_counts() -> None:
    op.create_table(
        "segments",
        _of_channel(primary_key=True),
        _key("place"),
        *map(_required, ("first", "end", "row", "gap")),
        _required("key", sa.String, index=True),
        _required("column", sa.String),
        sa.Column("dataset_id", sa.String, sa.ForeignKey("datasets.id"), index=True),
        *(_required(name, sa.Double) for name in ("batch_first", "batch_end", "spike")),
        *(_required(name, sa.Integer) for name in ("usable", "excluded", "stuck")),
        sa.Column("survey", sa.String),
    )
    op.create_index("ix_segments_channel_end", "segments", ["channel", "end"])
    op.create_index("ix_segments_gaps", "segments", ["channel", "place", "gap"], **_where("gap > 0"))
    op.create_index("ix_segments_stuck", "segments", ["channel", "place"], **_where("stuck > 0"))
    op.create_index("ix_segments_spikes", "segments", ["channel", "spike"], **_where("spike > 0"))
    for table, columns in {
        "channel_tallies": [_required("residue", sa.LargeBinary), _required("bins", sa.LargeBinary)],
        "channel_nodes": [_key("name"), _required("reversals", sa.LargeBinary)],
        "channel_dates": [_key("day", sa.Integer), _required("samples"), _required("bins", sa.LargeBinary)],
    }.items():
        op.create_table(table, _of_channel(primary_key=True), _key("period"), *columns)


def _create_corrections() -> None:
    op.create_table(
        "channel_exclusions",
        _key("number", sa.Integer),
        _required("id", sa.String, unique=True),
        _of_channel(),
        *(_required(name, sa.DateTime) for name in ("start", "end", "created_at")),
        _required("reason", sa.String),
        sa.Column("key_id", sa.String),
    )
    op.create_index("ix_channel_exclusions_channel_end", "channel_exclusions", ["channel", "end"])
    op.create_table(
        "channel_changes",
        _key("number", sa.Integer),
        _of_channel(),
        _required("action", sa.String),
        _required("details", sa.JSON),
        sa.Column("reason", sa.String),
        sa.Column("key_id", sa.String),
        _required("created_at", sa.DateTime),
    )
    op.create_index("ix_channel_changes_channel_number", "channel_changes", ["channel", "number"])
    op.create_table(
        "channel_recounts",
        _key("number", sa.Integer),
        _of_channel(index=True),
        _required("next_place"),
        _required("last_place"),
        sa.Column("job_id", sa.String),
    )


def _carry_over(connection: sa.Connection, tables: Any, number: int) -> None:
    channels, runs, days, old = (
        tables[name] for name in ("channels", "channel_runs", "channel_days", "channel_segments")
    )
    segments = list(_segments(connection.execute(sa.select(old).filter_by(channel=number).order_by(old.c.first)).all()))
    connection.execute(sa.insert(tables["segments"]), segments)

    # A residue is its values and then its positions, so those of several runs join half by half.
    residues = connection.scalars(sa.select(runs.c.residue).filter_by(channel=number).order_by(runs.c.first)).all()
    values = b"".join(residue[: len(residue) // 2] for residue in residues)
    positions = b"".join(residue[len(residue) // 2 :] for residue in residues)
    bins = connection.scalar(sa.select(channels.c.bins).filter_by(number=number))
    tally = {"channel": number, "period": _CARRIED_OVER, "residue": values + positions, "bins": bins}
    connection.execute(sa.insert(tables["channel_tallies"]), tally)
    period = sa.literal(_CARRIED_OVER, sa.BigInteger)
    its_days = sa.select(days.c.channel, period, days.c.day, days.c.samples, days.c.bins).where(
        days.c.channel == number
    )
    columns = ["channel", "period", "day", "samples", "bins"]
    connection.execute(sa.insert(tables["channel_dates"]).from_select(columns, its_days))

    everything = {"next_place": segments[0]["place"], "last_place": segments[-1]["place"] + _LONGEST}
    connection.execute(sa.insert(tables["channel_recounts"]), {"channel": number, **everything})
    carried = {"is_carried_over": True, "end": segments[-1]["end"]}
    connection.execute(sa.update(channels).filter_by(number=number).values(carried))


def _segments(rows: Any) -> Iterator[dict[str, Any]]:
    end = rows[0].first
    for row in rows:
        for first in range(row.first, row.end, _LONGEST):
            stop = min(first + _LONGEST, row.end)
            yield row._asdict() | {
                "place": _PLACES_A_SAMPLE * first,
                "first": first,
                "end": stop,
                "row": row.row + first - row.first,
                "batch_first": row.first,
                "batch_end": row.end,
                "gap": first - end,
                "usable": stop - first,
                "excluded": 0,
                "stuck": 0,
                "spike": 0,
            }
            end = stop

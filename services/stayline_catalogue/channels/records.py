"""A channel's state is all in SQL, so that a batch is counted and its job ended in one transaction."""

import sys
from collections.abc import Collection
from datetime import datetime
from typing import Any

from sqlalchemy import JSON, BigInteger, ForeignKey, Index, select, text
from sqlalchemy.orm import Mapped, Session, mapped_column, relationship

from stayline.core.quantities import Heading
from stayline.load.model.live.timeline import Grid
from stayline_catalogue.database.records import Record, now
from stayline_catalogue.errors import NotFoundError

FIRST_PERIOD = -(2**62)
"""A calibration's period is named by its start, in microseconds from 1970. This is the one before any."""
CARRIED_OVER = FIRST_PERIOD - 1
"""The count of a channel that was stored without surveys. It stands in until every segment has been counted again."""
NEVER = sys.float_info.max
"""The `remaining_years` of a life that has no end."""
HAS_GAP = text("gap > 0")
IS_STUCK = text("stuck > 0")
HAS_SPIKES = text("spike > 0")


class Channel(Record):
    __tablename__ = "channels"

    number: Mapped[int] = mapped_column(primary_key=True)
    name: Mapped[str] = mapped_column(unique=True)
    settings: Mapped[dict[str, Any]]
    posterior: Mapped[dict[str, Any] | None] = mapped_column(deferred=True)
    """A `KeptPosterior` if the field is an ensemble fit, of which `settings` has only the likeliest field."""
    revision: Mapped[int] = mapped_column(BigInteger, default=0)
    corrections_revision: Mapped[int] = mapped_column(BigInteger, default=0)
    """It rises when what is counted of a sample may change."""
    is_carried_over: Mapped[bool] = mapped_column(default=False)
    """See `CARRIED_OVER`."""
    origin_ns: Mapped[int | None] = mapped_column(BigInteger)
    heading: Mapped[dict[str, Any] | None]
    """What the samples measure: the name and the unit of the first column that said. Null until there are samples."""

    # Sums over the segments.
    samples: Mapped[int] = mapped_column(BigInteger, default=0)
    missing: Mapped[int] = mapped_column(BigInteger, default=0)
    excluded: Mapped[int] = mapped_column(BigInteger, default=0)
    out_of_range: Mapped[int] = mapped_column(BigInteger, default=0)
    stuck: Mapped[int] = mapped_column(BigInteger, default=0)
    spikes: Mapped[int] = mapped_column(BigInteger, default=0)

    end: Mapped[int | None] = mapped_column(BigInteger)
    """The position after the latest sample."""
    usual_step: Mapped[float | None]
    """That of the last segment that was long enough to tell, by which shorter ones are searched for spikes."""
    last_sample_at: Mapped[datetime | None]
    arrivals: Mapped[list[float]] = mapped_column(JSON, default=list)
    """When the latest batches came, in seconds from 1970."""

    reviewed_revision: Mapped[int] = mapped_column(BigInteger, default=-1)
    """The revision for which the rest was computed."""
    failure_probability: Mapped[float | None]
    failure_probability_bound: Mapped[float | None]
    predictive: Mapped[float | None]
    remaining_years: Mapped[float | None]
    life_probability: Mapped[float | None]
    is_in_alarm: Mapped[bool] = mapped_column(default=False)
    health_state: Mapped[str] = mapped_column(default="ok")
    health_reasons: Mapped[list[dict[str, str]]] = mapped_column(default=list)
    health_since: Mapped[datetime | None]
    review_at: Mapped[datetime | None] = mapped_column(index=True)
    """When it falls silent, unless a batch comes first."""

    created_at: Mapped[datetime] = mapped_column(default=now)
    updated_at: Mapped[datetime] = mapped_column(default=now)
    tag_rows: Mapped[list["ChannelTag"]] = relationship(cascade="all, delete-orphan")

    @property
    def samples_heading(self) -> Heading | None:
        return None if self.heading is None else Heading(**self.heading)

    @property
    def grid(self) -> Grid:
        return Grid(self.origin_ns or 0, self.settings["sample_rate_hz"])

    @property
    def covered(self) -> int:
        """The samples that stand for measured time."""
        uncounted = 0 if self.is_carried_over else self.excluded + self.out_of_range + self.stuck
        return self.samples - self.missing - uncounted

    @property
    def remaining_life(self) -> dict[str, float | None] | None:
        if self.remaining_years is None:
            return None
        years = None if self.remaining_years == NEVER else self.remaining_years
        return {"years": years, "probability": self.life_probability}

    @property
    def health(self) -> dict[str, Any]:
        return {"state": self.health_state, "reasons": self.health_reasons, "since": self.health_since}


def _of_channel(**options: Any) -> Mapped[int]:
    return mapped_column(ForeignKey("channels.number"), **options)


class ChannelTag(Record):
    __tablename__ = "channel_tags"

    channel: Mapped[int] = _of_channel(primary_key=True)
    tag: Mapped[str] = mapped_column(primary_key=True, index=True)


class SegmentRow(Record):
    """Where some consecutive samples are stored, and what was found in them. See `Segment`."""

    __tablename__ = "segments"
    __table_args__ = (
        Index(None, "channel", "end"),
        Index("ix_segments_gaps", "channel", "place", "gap", sqlite_where=HAS_GAP, postgresql_where=HAS_GAP),
        Index("ix_segments_stuck", "channel", "place", sqlite_where=IS_STUCK, postgresql_where=IS_STUCK),
        Index("ix_segments_spikes", "channel", "spike", sqlite_where=HAS_SPIKES, postgresql_where=HAS_SPIKES),
    )

    channel: Mapped[int] = _of_channel(primary_key=True)
    place: Mapped[int] = mapped_column(BigInteger, primary_key=True)
    first: Mapped[int] = mapped_column(BigInteger)
    end: Mapped[int] = mapped_column(BigInteger)
    key: Mapped[str] = mapped_column(index=True)
    column: Mapped[str]
    row: Mapped[int] = mapped_column(BigInteger)
    dataset_id: Mapped[str | None] = mapped_column(ForeignKey("datasets.id"), index=True)
    batch_first: Mapped[float]
    batch_end: Mapped[float]
    gap: Mapped[int] = mapped_column(BigInteger)
    usable: Mapped[int]
    excluded: Mapped[int]
    stuck: Mapped[int]
    spike: Mapped[float]
    survey: Mapped[str | None]


class TallyRow(Record):
    """The cycles of one calibration's period, in the signal's own unit, so that scale and field can change freely."""

    __tablename__ = "channel_tallies"

    channel: Mapped[int] = _of_channel(primary_key=True)
    period: Mapped[int] = mapped_column(BigInteger, primary_key=True)
    residue: Mapped[bytes]
    bins: Mapped[bytes]
    """The closed cycles."""


class NodeRow(Record):
    """A node of the tree in which a period's residues are joined."""

    __tablename__ = "channel_nodes"

    channel: Mapped[int] = _of_channel(primary_key=True)
    period: Mapped[int] = mapped_column(BigInteger, primary_key=True)
    name: Mapped[int] = mapped_column(BigInteger, primary_key=True)
    reversals: Mapped[bytes]


class DayRow(Record):
    """The samples and the closed cycles of one day in UTC, within one period."""

    __tablename__ = "channel_dates"

    channel: Mapped[int] = _of_channel(primary_key=True)
    period: Mapped[int] = mapped_column(BigInteger, primary_key=True)
    day: Mapped[int] = mapped_column(primary_key=True)
    samples: Mapped[int] = mapped_column(BigInteger)
    bins: Mapped[bytes]


class ExclusionRow(Record):
    __tablename__ = "channel_exclusions"
    __table_args__ = (Index(None, "channel", "end"),)

    number: Mapped[int] = mapped_column(primary_key=True)
    id: Mapped[str] = mapped_column(unique=True)
    channel: Mapped[int] = _of_channel()
    start: Mapped[datetime]
    end: Mapped[datetime]
    reason: Mapped[str]
    key_id: Mapped[str | None]
    created_at: Mapped[datetime] = mapped_column(default=now)


class ChangeRow(Record):
    """The record of what was changed, when, why and with which key. It is only ever added to."""

    __tablename__ = "channel_changes"
    __table_args__ = (Index(None, "channel", "number"),)

    number: Mapped[int] = mapped_column(primary_key=True)
    channel: Mapped[int] = _of_channel()
    action: Mapped[str]
    details: Mapped[dict[str, Any]]
    reason: Mapped[str | None]
    key_id: Mapped[str | None]
    created_at: Mapped[datetime] = mapped_column(default=now)


class RecountRow(Record):
    """Segments that may have been counted under other corrections than the present ones."""

    __tablename__ = "channel_recounts"

    number: Mapped[int] = mapped_column(primary_key=True)
    channel: Mapped[int] = _of_channel(index=True)
    next_place: Mapped[int] = mapped_column(BigInteger)
    last_place: Mapped[int] = mapped_column(BigInteger)
    job_id: Mapped[str | None]


OF_A_CHANNEL = (SegmentRow, TallyRow, NodeRow, DayRow, ExclusionRow, ChangeRow, RecountRow)


def find_channels(session: Session, names: Collection[str], *, to_change: bool = False) -> dict[str, Channel]:
    """Find channels by name. `to_change` locks them, in one order everywhere so that no two wait for each other."""
    query = select(Channel).where(Channel.name.in_(names)).order_by(Channel.number)
    if to_change:
        query = query.with_for_update(key_share=True).execution_options(populate_existing=True)
    found = {channel.name: channel for channel in session.scalars(query)}
    for name in names:
        if name not in found:
            raise NotFoundError(f"there is no channel {name[:200]!r}; create it with PUT /v1/channels/NAME")
    return found


def find_channel(session: Session, name: str) -> Channel:
    return find_channels(session, [name])[name]


def lock_channels(session: Session, names: Collection[str]) -> dict[str, Channel]:
    """Lock channels for a change, which readers will see as a new revision."""
    channels = find_channels(session, names, to_change=True)
    for channel in channels.values():
        channel.revision += 1
        channel.updated_at = now()
    return channels


def lock_channel(session: Session, name: str) -> Channel:
    return lock_channels(session, [name])[name]

"""A batch on its way to a channel, and the times of its samples."""

from datetime import datetime
from typing import Literal, NamedTuple, TypeAlias

import numpy as np
import pyarrow as pa

from stayline.core.dates import EARLIEST, LATEST
from stayline.core.errors import InputError
from stayline.core.schema import Model
from stayline.load.model.live.stamps import Stretch, Stretches
from stayline.load.model.live.timeline import nanoseconds
from stayline.tables.sources import Source
from stayline.tables.timing import Timing

OnConflict: TypeAlias = Literal["refuse", "keep", "replace"]

_RATE_TOLERANCE = 0.01
"""The share by which a record's sample rate may differ from the channel's."""
_LONGEST_RECORD_SECONDS = 1e9
"""About 30 years. A time column that spans more is not in seconds."""


class Feed(Model):
    """One column of a stored table, bound for one channel."""

    channel: str
    key: str
    column: str
    start: datetime | None
    """The time of the first row, unless the table has its own dates."""
    dataset_id: str | None = None
    on_conflict: OnConflict = "refuse"
    reason: str | None = None
    key_id: str | None = None


class Layout(NamedTuple):
    """When a table's samples were taken."""

    start_ns: int
    stretches: list[Stretch]


def layout_of(table: Source, start: datetime | None, rate_hz: float) -> Layout:
    first_date = None
    stretches = [Stretch(0, table.rows or 0, 0.0)]
    if "time" in table.names and table.rows:
        first_date, stretches = _from_stamps(table, rate_hz)
    start_ns = nanoseconds(start) if start else first_date
    assert start_ns is not None
    end_ns = start_ns + (stretches[-1].start + stretches[-1].samples) * 1e9 / rate_hz
    if start_ns < nanoseconds(EARLIEST) or end_ns > nanoseconds(LATEST):
        raise InputError(f"the samples must be dated between the years {EARLIEST.year} and {LATEST.year}")
    return Layout(start_ns, stretches)


def _from_stamps(table: Source, rate_hz: float) -> tuple[int | None, list[Stretch]]:
    """Return the first stamp in nanoseconds, if the stamps are dates, and the stretches."""
    timing = Timing()
    stretches = Stretches(rate_hz)
    first = None
    is_dated = False
    for batch in filter(len, table.batches(["time"])):
        timing = timing.then(Timing.of(batch[0]))
        _check(timing, rate_hz)
        is_dated = pa.types.is_timestamp(batch[0].type)
        stamps = (batch[0].cast(pa.int64()) if is_dated else batch[0]).to_numpy()
        first = stamps[0] if first is None else first
        stretches.add(np.asarray((stamps - first) * (rate_hz / 1e9 if is_dated else rate_hz)))
    return (int(first) if is_dated and first is not None else None), stretches.all()


def _check(timing: Timing, rate_hz: float) -> None:
    timing.require_forward()
    if timing.last - timing.first > _LONGEST_RECORD_SECONDS:
        raise InputError("the time column spans more than 30 years; it must be in seconds, or hold sound dates")
    # Stamps that are rounded make single steps uneven, so either the usual step or the mean one may agree.
    steps = np.array([timing.step, (timing.last - timing.first) / max(timing.rows - 1, 1)])
    if timing.step and np.abs(steps * rate_hz - 1).min() > _RATE_TOLERANCE:
        raise InputError(f"the record is sampled at {1 / timing.step:.6g} Hz, and the channel at {rate_hz:g} Hz")

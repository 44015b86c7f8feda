"""The samples themselves, which stay in the store as they came. A key holds its table's SHA-256, which reads check."""

import hashlib
import io
from bisect import bisect_right
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from typing import NamedTuple

import numpy as np
import pyarrow as pa
from sqlalchemy import func, select

from stayline.numerics.hazard import Floats
from stayline.tables.sources import ParquetSource, Source
from stayline_catalogue.channels.counting.segments import Segment
from stayline_catalogue.channels.records import Channel, SegmentRow
from stayline_catalogue.database.connection import Database
from stayline_catalogue.errors import LostError
from stayline_catalogue.stores.base import Store
from stayline_catalogue.stores.formats import read_parquet, write_parquet
from stayline_catalogue.stores.holds import hold

COLUMN = "value"
_TABLES_KEPT_OPEN = 4


class _OpenTable(NamedTuple):
    source: ParquetSource
    groups: list[Source]
    closing: ExitStack


class Samples:
    """Reads and writes samples for one piece of work. It keeps the tables that it last read open until it is closed."""

    def __init__(self, database: Database, store: Store) -> None:
        self._database = database
        self._store = store
        self._tables: dict[str, _OpenTable] = {}
        self._last_group: tuple[tuple[str, str, int], Floats] | None = None

    def close(self) -> None:
        while self._tables:
            self._tables.popitem()[1].closing.close()

    def keep(self, values: Floats) -> str:
        """Store samples as a table of one `COLUMN`, and return its key."""
        batch = pa.record_batch({COLUMN: pa.array(values, from_pandas=True)})
        parquet = io.BytesIO()
        write_parquet(parquet, batch.schema, [batch])
        key = f"samples/{hashlib.sha256(parquet.getvalue()).hexdigest()}.parquet"
        hold(self._database, [key])
        self._store.put(key, parquet.getvalue())
        return key

    def table(self, key: str) -> ParquetSource:
        return self._open(key).source

    def of(self, segment: Segment) -> Floats:
        """A segment's samples as they came. NaN is a missing one."""
        groups = self._open(segment.key).groups
        end = segment.row + segment.samples
        parts = []
        for group in groups[bisect_right(groups, segment.row, key=lambda group: group.rows_before) - 1 :]:
            if group.rows_before >= end:
                break
            values = self._column(segment.key, segment.column, group)
            parts.append(values[max(segment.row - group.rows_before, 0) : end - group.rows_before])
        return parts[0] if len(parts) == 1 else np.concatenate(parts)

    def _open(self, key: str) -> _OpenTable:
        table = self._tables.pop(key, None)
        if table is None:
            if len(self._tables) >= _TABLES_KEPT_OPEN:
                self._tables.pop(next(iter(self._tables))).closing.close()
            with self._explaining_loss(key), ExitStack() as closing:
                source = read_parquet(closing.enter_context(self._store.open(key)))
                table = _OpenTable(source, source.sections(1), closing.pop_all())
        self._tables[key] = table
        return table

    def _column(self, key: str, column: str, group: Source) -> Floats:
        """One column of a row group. The last is kept, since a batch with many gaps has many segments in each."""
        name = (key, column, group.rows_before)
        if self._last_group is None or self._last_group[0] != name:
            with self._explaining_loss(key):
                parts = [batch[0].to_numpy(zero_copy_only=False) for batch in group.batches([column])]
            values = parts[0] if len(parts) == 1 else np.concatenate([np.empty(0), *parts])
            self._last_group = (name, values.astype(float, copy=False))
        return self._last_group[1]

    @contextmanager
    def _explaining_loss(self, key: str) -> Iterator[None]:
        try:
            yield
        except LostError as error:
            raise LostError(f"samples are lost: {error}; {remedy_for(self._database, key)}") from None


def remedy_for(database: Database, key: str) -> str:
    """What brings back a lost table of samples. Where a channel has counted it, this says which batch it was."""
    if not key.startswith("samples/"):
        return "`stayline verify --repair` may rebuild their dataset from its original"
    spans = select(Channel, func.min(SegmentRow.first), func.max(SegmentRow.end)).join(SegmentRow)
    with database.read() as session:
        found = session.execute(spans.where(SegmentRow.key == key).group_by(Channel.number).limit(1)).first()
    if found is None:
        return "send the batch again"
    channel, first, end = found
    period = f"from {channel.grid.time(first).isoformat()} to {channel.grid.time(end).isoformat()}"
    return f"send {channel.name!r} its batch {period} again, or run `stayline verify --backup FOLDER`"

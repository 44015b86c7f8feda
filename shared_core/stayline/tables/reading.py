"""Giving a source's columns their meaning, with a note of everything that was not as given."""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field

import pyarrow as pa

from stayline.errors import InputError, TooLargeError, unknown
from stayline.tables.kinds import SN_TESTS, Kind
from stayline.tables.sources import Source, check_names

_LARGEST_WHOLE_TABLE = 2**28


@dataclass(frozen=True)
class Options:
    columns: dict[str, str] = field(default_factory=dict)
    """The header to read for each role."""
    scales: dict[str, float] = field(default_factory=dict)
    runout_at: float | None = None


class Reading(ABC):
    """`notes` is complete once the batches have been read."""

    def __init__(self, source: Source, kind: Kind, options: Options) -> None:
        self.source, self._kind, self._options = source, kind, options
        self.notes = list(source.notes)
        self.units = {role.name: role.unit for role in kind.roles}
        for name, header in options.columns.items():
            if header not in source.names:
                raise unknown("column", header, map(repr, source.names), field="column")
            self.notes.append(f"{name} is read from {header!r}.")
        self.headers = self._match()
        """The source's column for each of the table's."""
        self.unread = [name for name in source.names if name not in self.headers.values()]
        self._check_options()
        self._check_size(source.rows or 0)
        if self.unread:
            self.notes.append(f"Not read: {', '.join(map(repr, self.unread))}.")

    def _match(self) -> dict[str, str]:
        """Without roles, `column` gives a column another name."""
        new_names = {header: name for name, header in self._options.columns.items()}
        renamed = check_names([new_names.get(header, header) for header in self.source.names])
        return dict(zip(renamed, self.source.names, strict=True))

    @abstractmethod
    def batches(self) -> Iterator[pa.RecordBatch]:
        """At least one, which may be empty."""

    def table(self) -> pa.Table:
        return gather(self.batches())

    def _check_options(self) -> None:
        for name in self._options.columns.keys() - self.headers.keys():
            raise unknown(f"{self._kind.name} role", name, self.units or self.headers, field="column")
        scalable = [name for name in self.headers if name != "runout"]
        for name, factor in self._options.scales.items():
            if name not in scalable:
                raise unknown("column to scale named", name, scalable, field="scale")
            self.notes.append(f"{name} is multiplied by {factor:g}.")
        if self._options.runout_at is not None and (self._kind is not SN_TESTS or "runout" in self.headers):
            raise InputError("applies only to sn_tests that have no runout column", field="runout_at")

    def _check_size(self, rows: int) -> None:
        if rows > self._kind.most_rows:
            raise TooLargeError(f"a dataset of kind {self._kind.name} has at most {self._kind.most_rows:,} rows")

    def _raw_batches(self, source: Source, headers: list[str]) -> Iterator[tuple[int, pa.RecordBatch]]:
        """Each with the number of rows before it."""
        rows = source.rows_before
        for batch in filter(len, source.batches(headers)):
            self._check_size(rows + len(batch))
            yield rows, batch
            rows += len(batch)
        if rows == source.rows_before:
            if not self._kind.may_be_empty:
                raise InputError("the table has no rows")
            yield rows, pa.record_batch({header: pa.array([], pa.string()) for header in headers})


def gather(batches: Iterable[pa.RecordBatch]) -> pa.Table:
    gathered, size = [], 0
    for batch in batches:
        gathered.append(batch)
        if (size := size + batch.nbytes) > _LARGEST_WHOLE_TABLE:
            raise TooLargeError(f"the table unpacks to more than {_LARGEST_WHOLE_TABLE >> 20} MiB")
    return pa.Table.from_batches(gathered)

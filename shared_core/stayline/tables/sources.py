"""Rows as a file holds them, a batch at a time and before any meaning is given to them."""

import csv
from abc import ABC, abstractmethod
from collections import Counter
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import IO, Any

import pyarrow as pa
import pyarrow.csv
import pyarrow.parquet as pq

from stayline.errors import InputError, TooLargeError

MOST_COLUMNS = 1000
LONGEST_NAME = 200
_CELLS_AT_ONCE = 2**20
_LARGEST_ROW_GROUP = 2**31
_HEAD_BYTES = 2**20


class Source(ABC):
    names: list[str]
    rows: int | None = None
    """Where it is known without reading."""

    @abstractmethod
    def batches(self, names: list[str]) -> Iterator[pa.RecordBatch]: ...


def check_names(names: list[str]) -> list[str]:
    if len(names) > MOST_COLUMNS:
        raise TooLargeError(f"the table has {len(names):,} columns, and the limit is {MOST_COLUMNS:,}")
    if any(len(name) > LONGEST_NAME or not name.isprintable() for name in names):
        raise InputError(f"a column's name must be printable and at most {LONGEST_NAME} characters long")
    if repeated := [name for name, count in Counter(names).items() if count > 1]:
        raise InputError(f"more than one column is named {repeated[0]!r}")
    return names


class MemorySource(Source):
    def __init__(self, table: pa.Table) -> None:
        self._table, self.rows = table, table.num_rows
        self.names = check_names(table.column_names)

    @classmethod
    def from_columns(cls, columns: Mapping[str, list[Any]]) -> "MemorySource":
        return cls(pa.table({name: _array(cells) for name, cells in columns.items()}))

    def batches(self, names: list[str]) -> Iterator[pa.RecordBatch]:
        yield from self._table.select(names).to_batches(_CELLS_AT_ONCE // len(names))


def _array(cells: list[Any]) -> pa.Array:
    if all(cell is None or type(cell) in (int, float) for cell in cells):
        return pa.array([None if cell is None else float(cell) for cell in cells], pa.float64())
    return pa.array([None if cell is None else str(cell).encode(errors="replace") for cell in cells], pa.string())


class ParquetSource(Source):
    def __init__(self, file: Path | IO[bytes]) -> None:
        with _unreadable("Parquet"):
            self._file = pq.ParquetFile(file, buffer_size=2**20, pre_buffer=False)
        metadata = self._file.metadata
        self.rows, self.metadata = metadata.num_rows, metadata.metadata or {}
        self.names = check_names(self._file.schema_arrow.names)
        if any(metadata.row_group(i).total_byte_size > _LARGEST_ROW_GROUP for i in range(metadata.num_row_groups)):
            raise TooLargeError("a Parquet row group unpacks to more than 2 GiB; write the file in smaller groups")

    def batches(self, names: list[str]) -> Iterator[pa.RecordBatch]:
        with _unreadable("Parquet"):
            for batch in self._file.iter_batches(_CELLS_AT_ONCE // len(names), columns=names, use_threads=False):
                yield batch.select(names)


class CsvSource(Source):
    """UTF-8 text with a header row and commas. Cells stay text, so that a bad one can be pointed at."""

    def __init__(self, path: Path, head: bytes) -> None:
        self._path = path
        if b"\0" in head:
            raise InputError("the file is neither UTF-8 CSV nor Parquet")
        with _unreadable("UTF-8 CSV"):
            header = head.splitlines()[0].decode("utf-8-sig")
            names = [name.strip() for name in next(csv.reader([header]), [])]
        if not names or (len(names) == 1 and any(mark in header for mark in ";\t|")):
            raise InputError("the first line must name the columns, separated by commas")
        self.names = check_names(names)

    def batches(self, names: list[str]) -> Iterator[pa.RecordBatch]:
        reading = pa.csv.ReadOptions(column_names=self.names, skip_rows=1, use_threads=False)
        # In a table of one column, an empty line is a missing value.
        parsing = pa.csv.ParseOptions(newlines_in_values=True, ignore_empty_lines=len(self.names) > 1)
        converting = pa.csv.ConvertOptions(column_types=dict.fromkeys(names, pa.string()), include_columns=names)
        with _unreadable("UTF-8 CSV"), pa.OSFile(str(self._path)) as file:
            yield from pa.csv.open_csv(file, reading, parsing, converting)


@contextmanager
def _unreadable(form: str) -> Iterator[None]:
    try:
        yield
    except (pa.ArrowInvalid, pa.ArrowNotImplementedError, UnicodeDecodeError, csv.Error, OSError) as error:
        # Arrow reports damaged content as a bare OSError; a failing disk or store raises a more exact one.
        if isinstance(error, OSError) and (error.errno or type(error) is not OSError):
            raise
        raise InputError(f"the file cannot be read as {form}: {str(error)[:300]}") from None


def open_file(path: Path) -> Source:
    """Recognise a file by its content."""
    with path.open("rb") as file:
        head = file.read(_HEAD_BYTES)
    if not head.strip():
        raise InputError("the file is empty")
    return ParquetSource(path) if head.startswith(b"PAR1") else CsvSource(path, head)

"""The Python objects that can stand for a table: paths, DataFrames, Arrow tables, arrays and dicts of arrays."""

import hashlib
import sys
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from os import PathLike
from pathlib import Path
from typing import Any, Protocol, TypeAlias

import numpy as np
import pyarrow as pa

from stayline.core.errors import InputError
from stayline.core.schema import parse
from stayline.tables.files import open_file
from stayline.tables.options import Options
from stayline.tables.sources import UNNAMED_INDEX, MemorySource, Source

_SINGLE_COLUMN = "value"


@dataclass(frozen=True)
class Dataset:
    """A table as `stayline.read` understood it. It can be given to an analysis, which inherits its warnings."""

    kind: str
    """`sn_tests`, `spectrum`, `signal`, `vehicles`, `members` or `table`."""
    table: pa.Table = field(repr=False)
    """The rows, as an Arrow table. `to_pandas()` makes a DataFrame of it."""
    units: dict[str, str | None]
    """Of each column, where it is known."""
    notes: list[str]
    """Everything that was inferred, converted or left unread."""
    warnings: list[dict[str, str]]
    """What could change an answer, each a dict with a `code` and a `message`."""
    file: Path | None = None
    """From which it was read."""


class _ArrowStream(Protocol):
    def __arrow_c_stream__(self, requested_schema: Any = None) -> Any: ...


class _Array(Protocol):
    def __array__(self) -> Any: ...


TableLike: TypeAlias = (
    str | PathLike[str] | Dataset | _ArrowStream | _Array | Mapping[str, Any] | Sequence[float | None]
)


@dataclass(frozen=True)
class LocalTable:
    """A table in this process: a file with the options for reading it, or rows in memory."""

    content: Path | pa.Table
    options: Options = field(default_factory=Options)
    file: Path | None = None
    kind: str | None = None
    """If it has been read as one already."""

    @classmethod
    def of(cls, given: Any) -> "LocalTable | None":
        """None if the value is no such table, but perhaps a reference to one or an inline one."""
        if isinstance(given, Dataset):
            return cls(given.table, file=given.file, kind=given.kind)
        if isinstance(given, str | PathLike):
            return cls(Path(given), file=Path(given))
        if isinstance(given, Mapping) and isinstance(given.get("file"), str | PathLike):
            options = parse(Options, {key: item for key, item in given.items() if key != "file"})
            return cls(Path(given["file"]), options, Path(given["file"]))
        try:
            table = _as_arrow(given)
        except (pa.ArrowException, TypeError, ValueError, OverflowError) as error:
            raise InputError(f"cannot be made a table: {str(error)[:200]}") from None
        return None if table is None else cls(table)

    def open(self) -> Source:
        if isinstance(self.content, Path):
            try:
                return open_file(self.content, self.options)
            except OSError as error:
                raise self._unreadable(error) from None
        source = MemorySource(self.content)
        source.options = self.options
        return source

    def sha256(self) -> str:
        if isinstance(self.content, Path):
            try:
                with self.content.open("rb") as file:
                    return hashlib.file_digest(file, "sha256").hexdigest()
            except OSError as error:
                raise self._unreadable(error) from None
        hashed = hashlib.sha256(self.content.schema.serialize())
        for batch in self.content.to_batches(2**20):
            hashed.update(batch.serialize())
        return hashed.hexdigest()

    def _unreadable(self, error: OSError) -> InputError:
        return InputError(f"cannot read {self.content}: {error.strerror}")


def _as_arrow(given: Any) -> pa.Table | None:
    # Nothing can be a pandas object unless pandas is loaded, and loading it takes half a second.
    pandas = sys.modules.get("pandas")
    if pandas and isinstance(given, pandas.Series):
        given = given.to_frame(_SINGLE_COLUMN if given.name is None else given.name)
    if pandas and isinstance(given, pandas.DataFrame):
        frame = _with_time(given, pandas)
        has_text_names = all(isinstance(name, str) for name in frame.columns)
        table = pa.table(frame if has_text_names else frame.rename(columns=str))
        return table.drop_columns([name for name in table.column_names if name.startswith(UNNAMED_INDEX)])
    if hasattr(given, "columns") and hasattr(given, "__arrow_c_stream__"):
        return pa.table(given)
    if isinstance(given, Mapping):
        is_of_arrays = given and all(map(_is_array, given.values()))
        return pa.table({str(name): _column(cells) for name, cells in given.items()}) if is_of_arrays else None
    if fields := getattr(getattr(given, "dtype", None), "names", None):
        return pa.table({name: _column(given[name]) for name in fields})
    return pa.table({_SINGLE_COLUMN: _column(given)}) if _is_array(given) else None


def _with_time(frame: Any, pandas: Any) -> Any:
    """An index of dates or durations is the frame's time, unless it has a column of that name."""
    index = frame.index
    if "time" in frame.columns or not isinstance(index, pandas.DatetimeIndex | pandas.TimedeltaIndex):
        return frame
    if isinstance(index, pandas.TimedeltaIndex):
        index = index.total_seconds()
    elif index.tz is None:
        index = index.tz_localize("UTC")
    return frame.set_axis(index.rename("time")).reset_index()


def _is_array(given: Any) -> bool:
    return isinstance(given, list | tuple | range) or (hasattr(given, "__array__") and np.ndim(given) > 0)


def _column(cells: Any) -> pa.Array | pa.ChunkedArray:
    if isinstance(cells, pa.Array | pa.ChunkedArray):
        return cells
    if np.ndim(cells) != 1:
        raise ValueError(f"an array must have one dimension, and this has {np.ndim(cells)}; give a dict of columns")
    return pa.array(cells if isinstance(cells, list | np.ndarray) or hasattr(cells, "index") else np.asarray(cells))

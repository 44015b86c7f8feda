"""Probabilistic fatigue and structural reliability, from wire tests to a tendon's probability of failure.

Each analysis is a function of its subject, such as `stayline.sn.fit` and `stayline.tendon.life`. Stresses are ranges in
MPa, lengths are in metres, and probabilities are of failure.
"""

# Written by `make generate` from the parameter and summary models. Do not edit.

from collections.abc import Mapping, Sequence
from typing import Any, Literal

from numpy.typing import NDArray

from stayline import crack as crack
from stayline import damage as damage
from stayline import examples as examples
from stayline import extremes as extremes
from stayline import fem as fem
from stayline import length as length
from stayline import load as load
from stayline import markov as markov
from stayline import sn as sn
from stayline import structure as structure
from stayline import system as system
from stayline import tendon as tendon
from stayline.core.errors import FitError as FitError
from stayline.core.errors import InputError as InputError
from stayline.core.errors import StaylineError as StaylineError
from stayline.core.errors import TooLargeError as TooLargeError
from stayline.engine.local_tables import Dataset as Dataset
from stayline.engine.local_tables import TableLike
from stayline.engine.result import Result as Result
from stayline.engine.running import use as use
from stayline.load.model.rainflow import count_cycles as count_cycles
from stayline.registry import run as run

__all__ = [
    "Dataset",
    "FitError",
    "InputError",
    "Result",
    "StaylineError",
    "TooLargeError",
    "__version__",
    "count_cycles",
    "crack",
    "damage",
    "examples",
    "extremes",
    "fem",
    "length",
    "load",
    "markov",
    "read",
    "run",
    "sn",
    "structure",
    "system",
    "tendon",
    "use",
]

__version__: str

def read(
    table: TableLike,
    kind: str = "table",
    *,
    runout_at: float | None = None,
    runout_value: str | None = None,
    sheet: str | None = None,
    header_row: int | None = None,
    separator: Literal["comma", "semicolon", "tab", "space", "pipe", "none"] | None = None,
    decimal: Literal["point", "comma"] | None = None,
    encoding: str | None = None,
    date_order: Literal["dmy", "mdy", "ymd"] | None = None,
    timezone: str | None = None,
    missing: Sequence[str] = [],
    ignore_column: Sequence[str] = [],
    ignore_line: Sequence[float] | NDArray[Any] = [],
    cumulative: bool | None = None,
    bin_value: Literal["upper", "middle"] | None = None,
    time_format: Literal["excel", "matlab", "julian", "unix_s", "unix_ms", "unix_us", "unix_ns", "digits"]
    | None = None,
    repeated_times: Literal["spread", "keep"] | None = None,
    sensor_column: str | None = None,
    sensor: str | None = None,
    ignore_formatting: bool | None = None,
    columns: Mapping[str, str] = {},
    scales: Mapping[str, float] = {},
) -> Dataset:
    """Read a file or a table as an upload would, to see how it is understood before it is used.

    The whole table is held in memory, up to 256 MiB. Give an analysis the path of a longer record, which it streams.

    Args:
        table: A path, a DataFrame, an Arrow table, a dict of arrays or one array.
        kind: `sn_tests`, `spectrum`, `signal`, `vehicles`, `members`, or `table` for any columns.
        runout_at: Specimens whose life, after any scaling, is at least this many cycles are read as run-outs.
        runout_value: This value marks a run-out in the outcome column, and every other value marks a failure.
        sheet: The worksheet, group, variable or member of an archive to read, by its name or by its position from
            1.
        header_row: The number of the line that names the columns, counted from 1, or 0 if no line names them.
        separator: The character that separates the columns of a text file, or `none` if the file has a single
            column.
        decimal: The decimal mark of the file's numbers. The other of the two marks is then taken to group
            thousands.
        encoding: The character encoding of a text file, such as utf-8, utf-16 or cp1252.
        date_order: Whether a date such as 03/04/24 gives the day first (`dmy`), the month (`mdy`) or the year
            (`ymd`).
        timezone: The zone of times that name none, such as Europe/Madrid. By default it is the header's zone, or
            else UTC.
        missing: The values that stand for a missing sample, such as -9999. Give `none` if such a value is a real
            reading.
        ignore_column: The headers of columns that do not matter. They are left out, and nothing in them is warned
            of.
        ignore_line: The numbers of lines that do not matter, such as a title or a row of averages. They are left
            out likewise.
        cumulative: Whether a spectrum's counts are cumulative, each including the cycles of other ranges.
        bin_value: The range that stands for a bin of a spectrum. By default it is the upper edge, which is on the
            safe side.
        time_format: How a signal's numbers stand for dates: as day numbers, as a count since 1970, or as `digits`
            (20240313).
        repeated_times: Whether a signal's samples that share one time stamp are spread evenly up to the next stamp,
            or keep it.
        sensor_column: The header of the column that names the sensor, in a signal that has one row for each
            reading.
        sensor: The one sensor to read from a signal that has one row for each reading. By default all are read.
        ignore_formatting: Whether a workbook's hidden rows, struck-through cells, comments and number formats do
            not matter.
        columns: The header to read for each role, as in `{"cycles": "Nf"}`. In a signal or a table, the key is a
            new name.
        scales: The factor for each role or column, as in `{"stress_range": 2}`. It replaces any that the header
            implies.
    """

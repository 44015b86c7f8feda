"""What a user can say about a file, where its content does not settle how to read it."""

import codecs
from typing import Annotated, ClassVar, Literal, TypeAlias
from zoneinfo import ZoneInfo

from pydantic import AfterValidator, Field

from stayline.core.errors import InputError
from stayline.core.schema import Model

Text: TypeAlias = Annotated[str, Field(min_length=1, max_length=200)]
TimeFormat: TypeAlias = Literal["excel", "matlab", "julian", "unix_s", "unix_ms", "unix_us", "unix_ns", "digits"]
_ONLY_FOR_SIGNALS = ("time_format", "repeated_times", "sensor_column", "sensor")
_ENCODINGS = ("utf-8", "utf-16", "utf-32", "cp", "iso", "mac", "ascii", "gb", "big5", "shift_jis", "euc_", "koi8")
"""How the names of character encodings begin. Python's other codecs, such as `idna`, are not for files."""


def _not_zero(factor: float) -> float:
    if factor == 0:
        raise ValueError("must be a finite number other than zero")
    return factor


def _known_encoding(name: str) -> str:
    try:
        "".encode(name)
        canonical = codecs.lookup(name).name
        if canonical.startswith(_ENCODINGS):
            return canonical
    except (LookupError, ValueError):
        pass
    raise ValueError("must be an encoding such as utf-8, utf-16 or cp1252")


def _known_zone(name: str) -> str:
    try:
        ZoneInfo(name)
    except (KeyError, ValueError, OSError):
        raise ValueError("must be a zone such as Europe/Madrid, or Etc/GMT-1 for a clock fixed at UTC+1") from None
    return name


class Hints(Model):
    """What a user can say about a file, where its content leaves open how to read it. Every hint is optional."""

    runout_at: Annotated[float, Field(gt=0)] | None = None
    """Specimens whose life, after any scaling, is at least this many cycles are read as run-outs."""
    runout_value: Text | None = None
    """This value marks a run-out in the outcome column, and every other value marks a failure."""
    sheet: Text | None = None
    """The worksheet, group, variable or member of an archive to read, by its name or by its position from 1."""
    header_row: Annotated[int, Field(ge=0, le=1000)] | None = None
    """The number of the line that names the columns, counted from 1, or 0 if no line names them."""
    separator: Literal["comma", "semicolon", "tab", "space", "pipe", "none"] | None = None
    """The character that separates the columns of a text file, or `none` if the file has a single column."""
    decimal: Literal["point", "comma"] | None = None
    """The decimal mark of the file's numbers. The other of the two marks is then taken to group thousands."""
    encoding: Annotated[Text, AfterValidator(_known_encoding)] | None = None
    """The character encoding of a text file, such as utf-8, utf-16 or cp1252."""
    date_order: Literal["dmy", "mdy", "ymd"] | None = None
    """Whether a date such as 03/04/24 gives the day first (`dmy`), the month (`mdy`) or the year (`ymd`)."""
    timezone: Annotated[Text, AfterValidator(_known_zone)] | None = None
    """The zone of times that name none, such as Europe/Madrid. By default it is the header's zone, or else UTC."""
    missing: Annotated[list[Text], Field(max_length=20)] = []
    """The values that stand for a missing sample, such as -9999. Give `none` if such a value is a real reading."""
    ignore_column: Annotated[list[Text], Field(max_length=1000)] = []
    """The headers of columns that do not matter. They are left out, and nothing in them is warned of."""
    ignore_line: Annotated[list[Annotated[int, Field(ge=1, le=10**12)]], Field(max_length=1000)] = []
    """The numbers of lines that do not matter, such as a title or a row of averages. They are left out likewise."""
    cumulative: bool | None = None
    """Whether a spectrum's counts are cumulative, each including the cycles of other ranges."""
    bin_value: Literal["upper", "middle"] | None = None
    """The range that stands for a bin of a spectrum. By default it is the upper edge, which is on the safe side."""
    time_format: TimeFormat | None = None
    """How a signal's numbers stand for dates: as day numbers, as a count since 1970, or as `digits` (20240313)."""
    repeated_times: Literal["spread", "keep"] | None = None
    """Whether a signal's samples that share one time stamp are spread evenly up to the next stamp, or keep it."""
    sensor_column: Text | None = None
    """The header of the column that names the sensor, in a signal that has one row for each reading."""
    sensor: Text | None = None
    """The one sensor to read from a signal that has one row for each reading. By default all are read."""
    ignore_formatting: bool | None = None
    """Whether a workbook's hidden rows, struck-through cells, comments and number formats do not matter."""


class Options(Hints):
    """The hints, together with the choice of columns and their scale factors."""

    columns: Annotated[dict[Text, Text], Field(max_length=20_000)] = {}
    """The header to read for each role, as in `{"cycles": "Nf"}`. In a signal or a table, the key is a new name."""
    scales: Annotated[dict[Text, Annotated[float, AfterValidator(_not_zero)]], Field(max_length=20_000)] = {}
    """The factor for each role or column, as in `{"stress_range": 2}`. It replaces any that the header implies."""

    is_list: ClassVar[bool] = False

    def refuse_those_for_signals(self) -> None:
        """Refuse the options that no other kind of dataset has a use for."""
        for name in _ONLY_FOR_SIGNALS:
            if getattr(self, name) is not None:
                raise InputError("applies only to a signal", field=name)


class ListOptions(Options):
    """For a list of named things, in which every line below the header is a row, with or without a number in it."""

    is_list: ClassVar[bool] = True

"""The way in: a file's format by its content, and a source's meaning by its kind."""

from pathlib import Path

from stayline.errors import InputError
from stayline.tables.delimited import DelimitedSource
from stayline.tables.kinds import SIGNAL, Kind
from stayline.tables.plain import PlainReading
from stayline.tables.reading import Options, Reading
from stayline.tables.roles import RoleReading
from stayline.tables.signals import SignalReading
from stayline.tables.sources import ParquetSource, Source

_HEAD_BYTES = 2**20


def open_file(path: Path) -> Source:
    with path.open("rb") as file:
        head = file.read(_HEAD_BYTES)
    if not head.strip():
        raise InputError("the file is empty")
    return ParquetSource(path) if head.startswith(b"PAR1") else DelimitedSource(path, head)


def read(source: Source, kind: Kind, options: Options | None = None) -> Reading:
    reading = RoleReading if kind.roles else SignalReading if kind is SIGNAL else PlainReading
    return reading(source, kind, options or Options())

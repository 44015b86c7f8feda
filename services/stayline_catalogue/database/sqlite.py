"""SQLite: the database of one machine, in one file."""

import sqlite3
from pathlib import Path
from typing import Any

from sqlalchemy import URL, Engine, create_engine, event

from stayline.core.errors import StaylineError

OLDEST = (3, 35)
"""The first release with `RETURNING`, on which every change of a job's state rests."""
BEGIN_READING = "BEGIN"
# A reader that turns writer fails at once if another got there first; one that starts as a writer waits.
BEGIN_WRITING = "BEGIN IMMEDIATE"


def open_engine(url: URL, **options: Any) -> Engine:
    """Return an engine whose connections begin no transaction by themselves."""
    if sqlite3.sqlite_version_info < OLDEST:
        raise StaylineError(
            f"this Python has SQLite {sqlite3.sqlite_version}, and Stayline needs {OLDEST[0]}.{OLDEST[1]} or later; "
            "use a newer Python, such as conda-forge's, or name a PostgreSQL database in STAYLINE_DATABASE_URL"
        )
    engine = create_engine(url, **options)
    event.listen(engine, "connect", _configure)
    return engine


def url_of(file: Path) -> URL:
    return URL.create("sqlite", database=str(file.resolve()))


def _configure(connection: sqlite3.Connection, _: Any) -> None:
    connection.isolation_level = None
    for pragma in ("busy_timeout=30000", "journal_mode=WAL", "foreign_keys=ON"):
        connection.execute(f"PRAGMA {pragma}")

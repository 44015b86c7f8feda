"""Connections, transactions and migrations."""

import zlib
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any, TypeVar

from alembic import command
from alembic.config import Config
from alembic.util import CommandError
from sqlalchemy import (
    ColumnElement,
    Connection,
    Engine,
    Executable,
    Row,
    Select,
    event,
    exc,
    exists,
    false,
    func,
    make_url,
    select,
)
from sqlalchemy.orm import InstrumentedAttribute, Session

from stayline.core.errors import InputError
from stayline_catalogue.database import postgres, sqlite
from stayline_catalogue.errors import FormatError, UnavailableError
from stayline_catalogue.settings import Settings

RecordT = TypeVar("RecordT")

SQLITE_FILE = "catalogue.sqlite"
_POOL = {"pool_size": 10, "max_overflow": 10, "pool_timeout": 20, "pool_use_lifo": True}
_READ_ONLY = "the database is read-only at the moment, as a standby is"


class Database:
    """Building a statement costs several times as much as running it, so the busiest are built only once."""

    def __init__(self, settings: Settings) -> None:
        if settings.database_url:
            url = make_url(settings.database_url.get_secret_value())
        else:
            settings.data_dir.mkdir(parents=True, exist_ok=True)
            url = sqlite.url_of(settings.data_dir / SQLITE_FILE)
        self._is_sqlite = url.get_backend_name() == "sqlite"
        if self._is_sqlite:
            self.engine = sqlite.open_engine(url, hide_parameters=True, **_POOL)
            reading, writing = sqlite.BEGIN_READING, sqlite.BEGIN_WRITING
        else:
            self.engine = postgres.open_engine(url, hide_parameters=True, **_POOL)
            reading, writing = postgres.beginnings(settings.lease_seconds)
        self._reader = self._beginning_with(reading)
        self._writer = self._beginning_with(writing)

    def _beginning_with(self, sql: str) -> Engine:
        engine = self.engine.execution_options()
        event.listen(engine, "begin", lambda connection: connection.exec_driver_sql(sql))
        return engine

    @contextmanager
    def read(self) -> Iterator[Session]:
        """A transaction that sees one moment throughout."""
        with self._reachable(), Session(self._reader) as session:
            yield session
            if session.in_transaction() and not self._is_sqlite:
                # It has changed nothing, and a rollback would make psycopg drop its prepared statements.
                session.connection().exec_driver_sql("COMMIT")

    @contextmanager
    def write(self) -> Iterator[Session]:
        with self._reachable(), Session(self._writer, expire_on_commit=False) as session, session.begin():
            yield session

    def rows(self, query: Executable, values: Mapping[str, Any] | None = None) -> Sequence[Row[*tuple[Any, ...]]]:
        """Run one statement without a transaction, which takes a third of the round trips."""
        with self._reachable(), self.engine.connect() as connection:
            return connection.execute(query, values).all()

    def record(self, query: Select[RecordT], values: Mapping[str, Any] | None = None) -> RecordT | None:
        """Find one record, likewise without a transaction."""
        with self._reachable(), Session(self.engine) as session:
            return session.scalar(query, values)

    def has_any(self, *conditions: ColumnElement[bool]) -> bool:
        return bool(self.rows(select(exists().where(*conditions)))[0][0])

    def require_writable(self) -> None:
        """Raise `UnavailableError` unless the database answers and would take a write."""
        if self.rows(select(false()) if self._is_sqlite else postgres.IS_READ_ONLY)[0][0]:
            raise self._read_only()

    def _read_only(self) -> UnavailableError:
        # After a failover the same address leads to the new primary, but only for new connections.
        self.engine.dispose()
        return UnavailableError(_READ_ONLY)

    @contextmanager
    def _reachable(self) -> Iterator[None]:
        try:
            yield
        except exc.SQLAlchemyError as error:
            if postgres.is_refusal_to_write(error):
                raise self._read_only() from error
            is_cut_off = isinstance(error, exc.DBAPIError) and error.connection_invalidated
            if is_cut_off or isinstance(error, exc.OperationalError | exc.InterfaceError | exc.TimeoutError):
                raise UnavailableError("the database cannot be used at the moment") from error
            raise

    def close(self) -> None:
        self.engine.dispose()

    def migrate(self) -> None:
        with self.write() as session:
            lock(session, "migrating")
            try:
                command.upgrade(alembic_config(session.connection()), "head")
            except CommandError as error:
                raise FormatError(f"the database seems to be from a later release: {error}") from None

    def page(
        self, query: Select[RecordT], number: InstrumentedAttribute[int], cursor: str | None, limit: int
    ) -> tuple[list[RecordT], str | None]:
        """Return a page of records, newest first, and the cursor of the next page if there is one."""
        if cursor is not None:
            query = query.where(number < cursor_number(cursor))
        with self.read() as session:
            found = list(session.scalars(query.order_by(number.desc()).limit(limit + 1)))
        return found[:limit], str(getattr(found[limit - 1], number.key)) if len(found) > limit else None


def cursor_number(cursor: str) -> int:
    if not (cursor.isascii() and cursor.isdigit() and len(cursor) < 20 and int(cursor) < 2**63):
        raise InputError("must be the next_cursor of an earlier page", field="cursor")
    return int(cursor)


def lock(session: Session, name: str, *, shared: bool = False) -> None:
    """Take a named lock until the writing transaction ends. SQLite has one writer at a time, and needs none."""
    if session.get_bind().dialect.name == "postgresql":
        take = func.pg_advisory_xact_lock_shared if shared else func.pg_advisory_xact_lock
        session.execute(select(take(zlib.crc32(name.encode()))))


def alembic_config(connection: Connection) -> Config:
    config = Config(attributes={"connection": connection})
    config.set_main_option("script_location", str(Path(__file__).with_name("migrations")).replace("%", "%%"))
    return config

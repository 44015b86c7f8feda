"""PostgreSQL, reached directly or through a pooler such as PgBouncer.

A pooler may give each transaction another server connection, so no setting or lock here outlasts its transaction.
"""

from typing import TYPE_CHECKING, Any

from sqlalchemy import URL, Engine, create_engine, event, exc, text

if TYPE_CHECKING:
    import psycopg

IS_READ_ONLY = text("SELECT current_setting('transaction_read_only') = 'on'")
_READ_ONLY_TRANSACTION = "25006"
"""The SQLSTATE with which a standby refuses a write."""
# So that a server that has vanished gives an error, and not a wait without end.
_NETWORK = {"connect_timeout": 3, "keepalives_idle": 10, "keepalives_interval": 3, "tcp_user_timeout": 20_000}


def open_engine(url: URL, **options: Any) -> Engine:
    """Return an engine whose connections begin no transaction by themselves."""
    arguments = {"autocommit": True, "client_encoding": "utf8", "prepare_threshold": None, **_NETWORK}
    engine = create_engine(url.set(drivername="postgresql+psycopg"), connect_args=arguments, **options)
    event.listen(engine, "connect", _prepare_unless_pooled)
    event.listen(engine, "checkout", _discard_if_closed)
    return engine


def beginnings(lease_seconds: float) -> tuple[str, str]:
    """Return the SQL that begins a reading transaction, and a writing one, each in one round trip."""
    # Without it, a process that is frozen within a transaction would hold its locks for good.
    limit = f"SET LOCAL idle_in_transaction_session_timeout = {round(1000 * max(lease_seconds, 10))}"
    return f"BEGIN ISOLATION LEVEL REPEATABLE READ READ ONLY; {limit}", f"BEGIN; {limit}"


def is_refusal_to_write(error: exc.SQLAlchemyError) -> bool:
    return isinstance(error, exc.DBAPIError) and getattr(error.orig, "sqlstate", None) == _READ_ONLY_TRANSACTION


def _prepare_unless_pooled(connection: "psycopg.Connection[Any]", _: Any) -> None:
    """Prepared statements save most of the server's work, but belong to one server connection.

    A pooler gives itself away by greeting its clients with a process id of its own making.
    """
    if connection.execute("SELECT pg_backend_pid()").fetchone() == (connection.info.backend_pid,):
        connection.prepare_threshold = 2


def _discard_if_closed(connection: "psycopg.Connection[Any]", *_: Any) -> None:
    """Have the pool replace a connection that the server has closed, without the round trip of a ping."""
    try:
        # Neither waits. The first takes the server's parting message, and the second finds the end of the stream.
        connection.pgconn.consume_input()
        connection.pgconn.consume_input()
    except connection.OperationalError as error:
        raise exc.DisconnectionError from error

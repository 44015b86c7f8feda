"""A database and its store carry the same random mark. With the wrong database, every object would seem an orphan."""

from contextlib import suppress

from sqlalchemy import select

from stayline_catalogue.database.connection import Database, lock
from stayline_catalogue.database.records import Identity, new_id
from stayline_catalogue.errors import FormatError, UnreadableError
from stayline_catalogue.stores.base import Store

_KEY = "catalogue-id"


def mark_store(database: Database, store: Store) -> None:
    """Write the database's mark into the store, unless the store already has a whole one."""
    with database.write() as session:
        lock(session, "marking the store")
        if (mark := session.scalar(select(Identity.id))) is None:
            mark = new_id("catalogue")
            session.add(Identity(id=mark))
    # A mark that cannot be read may be another database's. It stays, and stops nothing but the collecting of objects.
    with suppress(UnreadableError):
        found = _mark_of(store)
        lacks_checksum = found == mark and store.sha256_of(_KEY) is None
        if found is None or lacks_checksum:
            store.put(_KEY, mark.encode())


def is_own_store(database: Database, store: Store) -> bool:
    with database.read() as session:
        return session.scalar(select(Identity.id)) == (_mark_of(store) or "")


def _mark_of(store: Store) -> str | None:
    try:
        return store.get(_KEY).decode(errors="replace")
    except FormatError:
        return None

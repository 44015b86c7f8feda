"""Objects that no record points to: left by deletions, by crashes, and by attempts that came too late."""

import re
from collections.abc import Iterable, Iterator

from sqlalchemy import ColumnElement, exists, or_, select
from sqlalchemy.orm import Session

from stayline_catalogue.catalogue import Catalogue
from stayline_catalogue.channels.records import SegmentRow
from stayline_catalogue.database.connection import lock
from stayline_catalogue.database.identity import is_own_store
from stayline_catalogue.database.records import UNFINISHED, Dataset, Hold, Job
from stayline_catalogue.errors import ConflictError
from stayline_catalogue.stores.backend import Stored
from stayline_catalogue.stores.base import CHECKSUMS
from stayline_catalogue.stores.holds import COLLECTING, EVERYTHING, drop_forgotten

FOLDERS = ("originals", "datasets", "results", "samples", "parts", CHECKSUMS)
"""Checksums go with their object. They come last here, for those whose object has gone in another way."""


def collect(catalogue: Catalogue, folders: Iterable[str] = FOLDERS, *, dry_run: bool = False) -> Iterator[Stored]:
    """Remove and yield each object that nothing needs.

    This is safe while the service runs: each object is judged again, and removed, under a lock that writers respect.
    """
    database = catalogue.database
    if not is_own_store(database, catalogue.store):
        raise ConflictError("this store belongs to another database, so nothing is removed; check the settings")
    drop_forgotten(database)
    for folder in folders:
        for item in catalogue.store.under(folder):
            key = item.key.removeprefix(f"{CHECKSUMS}/")
            with database.read() as session:
                if is_needed(session, key):
                    continue
            with database.write() as session:
                lock(session, COLLECTING)
                if is_needed(session, key):
                    continue
                if not dry_run:
                    catalogue.store.delete(key)
            if key == item.key:
                yield item


def is_needed(session: Session, key: str) -> bool:
    """Whether a record or a hold needs the object.

    It asks in one statement, so that an object whose hold passes to a record meanwhile is seen under one or the other.
    """
    reasons = _reasons_to_keep(key)
    return reasons is None or bool(
        session.scalar(select(or_(exists().where(Hold.key.in_([key, EVERYTHING])), *reasons)))
    )


def _reasons_to_keep(key: str) -> list[ColumnElement[bool]] | None:
    """Return the conditions under which a record needs the object, or None if Stayline did not make the key."""
    if found := re.fullmatch(r"originals/(\w{64})", key):
        return [exists().where(Dataset.sha256 == found[1])]
    if found := re.fullmatch(r"datasets/(\w{64})\.parquet", key):
        return [exists().where(Dataset.content_sha256 == found[1])]
    if re.fullmatch(r"samples/\w{64}\.parquet", key):
        return [
            exists().where(SegmentRow.key == key),
            exists().where(Job.state.in_(UNFINISHED), Job.samples_key == key),
        ]
    if found := re.match(r"(?:results|parts)/(job_\w+)/[^/]+", key):
        unfinished = exists().where(Job.id == found[1], Job.state.in_(UNFINISHED))
        return [unfinished, exists().where(Job.result_key == found[0])]
    return None

"""The objects that the records need, and what each must be. Shards' parts are left out: a merge makes them again."""

import os
import shutil
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import IO, Any

from sqlalchemy import Row, Select, func, select
from sqlalchemy.orm import InstrumentedAttribute

from stayline_catalogue.channels.records import Channel, SegmentRow
from stayline_catalogue.database.connection import Database
from stayline_catalogue.database.records import UNFINISHED, Dataset, Job
from stayline_catalogue.errors import DamagedError
from stayline_catalogue.jobs.results import DOCUMENT, checked_document, listed_in, parsed
from stayline_catalogue.stores.base import Store, sha256_in
from stayline_catalogue.stores.checksums import PIECE_BYTES, Checksums

_AT_ONCE = 1000
"""The records that are read at a time, so that no transaction stays open while objects are read."""


@dataclass(frozen=True)
class Needed:
    """An object. Each method raises `LostError` on meeting anything else in its place."""

    key: str
    sha256: str | None
    """None for a figure that an earlier release stored."""
    role: str
    """What it is to a user."""

    def __str__(self) -> str:
        return f"{self.role} ({self.key})"

    def verify(self, store: Store) -> bool:
        """Read the object whole. Return False if there was no checksum to compare it with."""
        if self.sha256 is None:
            parsed(self.key, store.get(self.key))
        return store.verify(self.key, self.sha256)

    def checksums_of(self, file: Path) -> Checksums:
        checksums = Checksums.of(file)
        if self.sha256 is None:
            parsed(self.key, file.read_bytes())
        elif checksums.sha256 != self.sha256:
            raise DamagedError(self.key)
        return checksums

    def download(self, store: Store, file: Path) -> None:
        """Copy the object into a file, whole and durably or not at all."""
        try:
            with file.open("wb") as copy:
                self._copy(store, copy)
                copy.flush()
                os.fsync(copy.fileno())
        except BaseException:
            file.unlink(missing_ok=True)
            raise

    def _copy(self, store: Store, copy: IO[bytes]) -> None:
        if self.sha256 is None:
            parsed(self.key, store.get(self.key))
        with store.open(self.key, self.sha256) as stored:
            shutil.copyfileobj(stored, copy, PIECE_BYTES)

    def upload(self, file: Path, store: Store) -> None:
        checksums = self.checksums_of(file)
        store.put(self.key, file, checksums if self.sha256 else None)


@dataclass(frozen=True)
class NeededDocument(Needed):
    """A `result.json`, whose `sha256` is that of its meaning and not of its bytes."""

    listed: dict[str, str | None] = field(default_factory=dict, compare=False)
    """The result's tables and figures, known once any method has met the document whole."""

    def verify(self, store: Store) -> bool:
        self._checked(store.backend.get(self.key))
        return True

    def checksums_of(self, file: Path) -> Checksums:
        return Checksums.of(self._checked(file.read_bytes()))

    def _copy(self, store: Store, copy: IO[bytes]) -> None:
        copy.write(self._checked(store.backend.get(self.key)))

    def _checked(self, content: bytes) -> bytes:
        self.listed.update(listed_in(checked_document(self.key, content, self.sha256)))
        return content


def inventory(database: Database) -> Iterator[Needed]:
    """Yield each object once, and before whatever could be made from it.

    Only its document lists a result's tables and figures, so they follow if the caller has read or mended that.
    """
    dataset = func.min(Dataset.id)
    for sha256, dataset_id in _each(database, Dataset.sha256, select(Dataset.sha256, dataset)):
        yield Needed(f"originals/{sha256}", sha256, f"the original of {dataset_id}")
    for sha256, dataset_id in _each(database, Dataset.content_sha256, select(Dataset.content_sha256, dataset)):
        yield Needed(f"datasets/{sha256}.parquet", sha256, f"the table of {dataset_id}")

    # Samples that came as a dataset are that dataset's table.
    counted = select(SegmentRow.key, func.min(Channel.name)).join(Channel).where(~SegmentRow.key.like("datasets/%"))
    # Those that wait come first, or a batch that was counted meanwhile would be in neither list.
    waiting = select(Job.samples_key, func.min(Job.id)).where(Job.state.in_(UNFINISHED))
    owners = dict(map(tuple, _each(database, Job.samples_key, waiting)))
    for key, job_id in owners.items():
        yield Needed(key, sha256_in(key), f"the samples of {job_id}")
    for key, channel in _each(database, SegmentRow.key, counted):
        if key not in owners:
            yield Needed(key, sha256_in(key), f"samples of the channel {channel!r}")

    results = select(Job.result_key, func.min(Job.result_sha256), func.min(Job.id))
    for result_key, result_sha256, job_id in _each(database, Job.result_key, results):
        document = NeededDocument(f"{result_key}/{DOCUMENT}", result_sha256, f"the result of {job_id}")
        yield document
        for path, sha256 in document.listed.items():
            what = "a table" if path.startswith("tables/") else "a figure"
            yield Needed(f"{result_key}/{path}", sha256, f"{what} of {job_id}")


def _each(
    database: Database, key: InstrumentedAttribute[Any], query: Select[*tuple[Any, ...]]
) -> Iterator[Row[*tuple[Any, ...]]]:
    """A row for each value of `key`, which is the query's first column."""
    last = ""
    while rows := database.rows(query.where(key > last).group_by(key).order_by(key).limit(_AT_ONCE)):
        yield from rows
        last = rows[-1][0]

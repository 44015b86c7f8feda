"""Copying a whole catalogue. A backup is a one-machine data folder and a manifest, so migrations apply to it too."""

import json
import shutil
from collections.abc import Collection
from contextlib import closing
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import NamedTuple

from sqlalchemy import delete, func, insert, select, update
from sqlalchemy.orm import Session

from stayline.core.errors import InputError
from stayline_catalogue.catalogue import Catalogue
from stayline_catalogue.database.connection import SQLITE_FILE, Database
from stayline_catalogue.database.records import Hold, Identity, Job, JobState, Record, Stage, Task
from stayline_catalogue.errors import ConflictError, FormatError, LostError, MissingError, UnreadableError
from stayline_catalogue.maintenance.inventory import Needed, inventory
from stayline_catalogue.observability.counters import Counter
from stayline_catalogue.settings import Settings
from stayline_catalogue.stores.backend import checked
from stayline_catalogue.stores.base import Store
from stayline_catalogue.stores.checksums import Checksums
from stayline_catalogue.stores.formats import FORMAT_VERSION, require_known
from stayline_catalogue.stores.holds import EVERYTHING, holding

_MANIFEST = "backup.json"
_TABLES = [
    table
    for table in Record.metadata.sorted_tables
    if table.name not in (Task.__tablename__, Hold.__tablename__, Identity.__tablename__, Counter.__tablename__)
]
_COPY_ROWS = 200
"""The records that are copied at a time. They are few, because a job's parameters can be large."""


class Copied(NamedTuple):
    objects: int
    lost: list[Needed]
    """What the records need and was left out, because it was damaged, missing or unreadable."""


def back_up(catalogue: Catalogue, folder: Path) -> Copied:
    """Copy the catalogue as of one moment, while the service runs. A lost object does not stop the rest."""
    if folder.exists() and any(folder.iterdir()):
        raise InputError(f"{folder} is not empty")
    hashes = {}
    lost = []
    with holding(catalogue.database, [EVERYTHING]), closing(_database_in(folder)) as copy:
        with catalogue.database.read() as source, copy.write() as target:
            _copy_records(source, target)
        for item in inventory(copy):
            try:
                hashes[item.key] = _save(item, catalogue.store, file_in(folder, item.key))
            except (LostError, UnreadableError):
                lost.append(item)
    # Last, so that a backup that was cut short is not taken for a whole one.
    records = Checksums.of(folder / SQLITE_FILE).sha256
    manifest = {"format_version": FORMAT_VERSION, "records": records, "objects": hashes}
    (folder / _MANIFEST).write_text(json.dumps(manifest, indent=1))
    return Copied(len(hashes), lost)


def _save(item: Needed, store: Store, file: Path) -> str:
    """Copy an object, read the copy back, and return its SHA-256."""
    file.parent.mkdir(parents=True, exist_ok=True)
    item.download(store, file)
    try:
        return item.checksums_of(file).sha256
    except LostError:
        raise FormatError(f"{file} does not read back as it was written; the backup's disk is at fault") from None


def restore(catalogue: Catalogue, folder: Path, *, skip_damaged: bool = False) -> Copied:
    """Restore a backup into an empty catalogue of any kind.

    Each object is compared with the manifest, and with the records too: an earlier release backed up whatever it found.
    """
    records, hashes = read_manifest(folder)
    if not _has(folder / SQLITE_FILE, records):
        raise FormatError(f"the backup is damaged: {folder / SQLITE_FILE} is missing or has changed")
    changed = {key for key, sha256 in hashes.items() if not _has(file_in(folder, key), sha256)}
    if changed and not skip_damaged:
        raise FormatError(
            f"the backup is damaged: {file_in(folder, min(changed))} is missing or has changed "
            f"({len(changed):,} in all); --skip-damaged restores the rest"
        )
    with catalogue.database.read() as session:
        if any(session.scalar(select(func.count()).select_from(table)) for table in _TABLES):
            raise ConflictError("the catalogue is not empty, and restoring would mix two; restore into a new one")
    with TemporaryDirectory() as scratch:
        shutil.copyfile(folder / SQLITE_FILE, Path(scratch, SQLITE_FILE))
        with closing(_database_in(Path(scratch))) as saved:
            copied = _restore_objects(saved, folder, hashes.keys() - changed, catalogue.store)
            with saved.read() as source, catalogue.database.write() as target:
                _copy_records(source, target)
    return copied


def _restore_objects(saved: Database, folder: Path, unchanged: Collection[str], store: Store) -> Copied:
    objects = 0
    lost = []
    for item in inventory(saved):
        try:
            if item.key not in unchanged:
                raise MissingError(item.key)
            item.upload(file_in(folder, item.key), store)
        except LostError:
            lost.append(item)
            continue
        try:
            item.verify(store)
        except LostError:
            raise FormatError(f"{item.key} does not read back as it was written; the store is at fault") from None
        objects += 1
    return Copied(objects, lost)


def read_manifest(folder: Path) -> tuple[str, dict[str, str]]:
    """Return the SHA-256 of a backup's records, and that of each of its objects."""
    if not (folder / _MANIFEST).is_file():
        raise InputError(f"{folder} is not a whole backup: it has no {_MANIFEST}")
    try:
        manifest = json.loads((folder / _MANIFEST).read_bytes())
        require_known(manifest["format_version"], "the backup")
        return manifest["records"], {checked(key): sha256 for key, sha256 in manifest["objects"].items()}
    except (ValueError, KeyError, TypeError, AttributeError):
        raise FormatError(f"the backup is damaged: {folder / _MANIFEST} cannot be read") from None


def file_in(backup: Path, key: str) -> Path:
    return backup / "objects" / checked(key)


def _has(file: Path, sha256: str) -> bool:
    return file.is_file() and Checksums.of(file).sha256 == sha256


def _database_in(folder: Path) -> Database:
    database = Database(Settings(data_dir=folder, database_url=None))
    database.migrate()
    return database


def _copy_records(source: Session, target: Session) -> None:
    for table in _TABLES:
        for rows in source.execute(select(table).execution_options(yield_per=_COPY_ROWS)).mappings().partitions():
            target.execute(insert(table), list(map(dict, rows)))
        number = table.autoincrement_column
        if target.get_bind().dialect.name == "postgresql" and number is not None:
            sequence = func.pg_get_serial_sequence(table.name, number.name)
            target.execute(select(func.setval(sequence, func.coalesce(func.max(number), 0) + 1, False)))
    # Shards' parts are not copied, so jobs that were under way start again.
    active = Job.state.in_([JobState.QUEUED, JobState.RUNNING])
    target.execute(delete(Task))
    target.execute(update(Job).where(active).values(state=JobState.QUEUED, shards=0, shards_done=0, provenance=None))
    target.add_all([Task(job_id=job_id, stage=Stage.START) for job_id in target.scalars(select(Job.id).where(active))])

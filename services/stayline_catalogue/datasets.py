"""Uploaded tables: immutable, and stored by the hash of their content."""

import hashlib
import io
import re
from collections.abc import Iterator
from itertools import chain
from pathlib import Path
from typing import IO, Any

import pyarrow as pa
import pyarrow.compute as pc
from sqlalchemy import exc, func, select
from sqlalchemy.orm import Session

from stayline.errors import InputError
from stayline.tables.export import json_cells
from stayline.tables.files import open_file, read
from stayline.tables.kinds import Kind
from stayline.tables.reading import Options
from stayline_catalogue.database import Database
from stayline_catalogue.errors import ConflictError, NotFoundError
from stayline_catalogue.formats import write_parquet
from stayline_catalogue.records import Dataset, new_id
from stayline_catalogue.stores.base import Store

_ID = re.compile(r"ds_[0-9a-f]{20}")
_VERSION_RACES = 20


class Datasets:
    def __init__(self, database: Database, store: Store) -> None:
        self._database, self._store = database, store

    def add(self, file: Path, kind: Kind, name: str | None, options: Options) -> Dataset:
        """Read, check and store a file. Its Parquet form is drafted beside it."""
        if name and _ID.fullmatch(name):
            raise InputError("must not look like a dataset's id", field="name")
        reading, statistics, parquet = read(open_file(file), kind, options), _Statistics(), file.with_suffix(".out")
        batches = statistics.watch(reading.batches())
        first = next(batches)
        write_parquet(parquet, first.schema, chain([first], batches))
        values = {
            "kind": kind.name,
            "rows": statistics.rows,
            "columns": {name: {"unit": reading.units.get(name), **statistics.of(name)} for name in first.schema.names},
            "notes": reading.notes,
            "sha256": _sha256(file),
            "content_sha256": _sha256(parquet),
        }
        self._store.put(f"originals/{values['sha256']}", file)
        self._store.put(f"datasets/{values['content_sha256']}.parquet", parquet)
        return self._insert(name or f"{kind.name}-{str(values['sha256'])[:8]}", values)

    def add_table(self, table: pa.Table, kind: Kind, name: str) -> Dataset:
        """A table of Stayline's own making. It becomes a new version only if it has changed."""
        statistics, parquet = _Statistics(), io.BytesIO()
        write_parquet(parquet, table.schema, statistics.watch(iter([pa.record_batch(table.to_pydict(), table.schema)])))
        sha256 = hashlib.sha256(parquet.getvalue()).hexdigest()
        with self._database.read() as session:
            if same := session.scalar(select(Dataset).filter_by(name=name, content_sha256=sha256).limit(1)):
                return same
        for key in (f"originals/{sha256}", f"datasets/{sha256}.parquet"):
            self._store.put(key, parquet.getvalue())
        units = {role.name: role.unit for role in kind.roles}
        columns = {column: {"unit": units[column], **statistics.of(column)} for column in table.column_names}
        values = {"kind": kind.name, "rows": len(table), "columns": columns, "notes": []}
        return self._insert(name, values | {"sha256": sha256, "content_sha256": sha256})

    def _insert(self, name: str, values: dict[str, Any]) -> Dataset:
        for _ in range(_VERSION_RACES):
            try:
                with self._database.write() as session:
                    latest = session.scalar(select(func.max(Dataset.version)).where(Dataset.name == name))
                    session.add(dataset := Dataset(id=new_id("ds"), name=name, version=(latest or 0) + 1, **values))
                return dataset
            except exc.IntegrityError:
                continue
        raise ConflictError("too many uploads under this name at once; try again", field="name")

    def get(self, id_or_name: str) -> Dataset:
        with self._database.read() as session:
            return find_dataset(session, id_or_name)

    def page(
        self, name: str | None, kind: str | None, cursor: str | None, limit: int
    ) -> tuple[list[Dataset], str | None]:
        filters = {key: value for key, value in {"name": name, "kind": kind}.items() if value is not None}
        return self._database.page(select(Dataset).filter_by(**filters), Dataset.number, cursor, limit)

    def open_table(self, dataset: Dataset) -> IO[bytes]:
        return self._store.open(table_key(dataset))

    def open_original(self, dataset: Dataset) -> IO[bytes]:
        return self._store.open(f"originals/{dataset.sha256}")


def table_key(dataset: Dataset) -> str:
    return f"datasets/{dataset.content_sha256}.parquet"


def find_dataset(session: Session, id_or_name: str) -> Dataset:
    column = Dataset.id if _ID.fullmatch(id_or_name) else Dataset.name
    dataset = session.scalar(select(Dataset).where(column == id_or_name).order_by(Dataset.version.desc()).limit(1))
    if dataset is None:
        raise NotFoundError(f"there is no dataset {id_or_name[:200]!r}")
    return dataset


def _sha256(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


class _Statistics:
    """Of batches as they pass."""

    def __init__(self) -> None:
        self.rows = 0
        self._missing: dict[str, int] = {}
        self._extremes: dict[str, pa.Array] = {}

    def watch(self, batches: Iterator[pa.RecordBatch]) -> Iterator[pa.RecordBatch]:
        for batch in batches:
            self.rows += len(batch)
            for name, column in zip(batch.schema.names, batch.columns, strict=True):
                self._missing[name] = self._missing.get(name, 0) + column.null_count
                if not pa.types.is_string(column.type):
                    both = pc.min_max(pa.chunked_array([self._extremes.get(name, column[:0]), column]))
                    self._extremes[name] = pa.array([both["min"], both["max"]], column.type)
            yield batch

    def of(self, name: str) -> dict[str, Any]:
        least, most = json_cells(self._extremes[name]) if name in self._extremes else (None, None)
        return {"min": least, "max": most, "missing": self._missing[name]}

"""Uploaded tables: immutable, and stored by the hash of their content. Only what is said about one can change."""

import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import IO, Any

import pyarrow as pa
from sqlalchemy import func, or_, select
from sqlalchemy.orm import Session

from stayline.core.errors import InputError
from stayline.tables.kinds import Kind
from stayline_catalogue.database.connection import Database, lock
from stayline_catalogue.database.records import Dataset, DatasetTag, new_id
from stayline_catalogue.datasets.uploads import Upload
from stayline_catalogue.errors import LostError, NotFoundError, UnreadableError
from stayline_catalogue.stores.base import Store
from stayline_catalogue.stores.holds import holding

_ID = re.compile(r"ds_[0-9a-f]{20}")


class Datasets:
    def __init__(self, database: Database, store: Store) -> None:
        self._database = database
        self._store = store

    def add(self, upload: Upload, name: str | None, **remarks: Any) -> Dataset:
        """Store an upload as the next version of `name`. `remarks` are `tags`, `description` and `properties`."""
        if name and _ID.fullmatch(name):
            raise InputError("must not look like a dataset's id", field="name")
        name = name or f"{upload.facts['kind']}-{upload.facts['sha256'][:8]}"
        dataset = Dataset(id=new_id("ds"), name=name, **upload.facts, **{"tags": []} | remarks)
        with holding(self._database, [original_key(dataset), table_key(dataset)]):
            self._put(dataset, upload)
            with self._database.write() as session:
                lock(session, f"dataset {name}")
                latest = session.scalar(select(func.max(Dataset.version)).where(Dataset.name == name))
                dataset.version = (latest or 0) + 1
                session.add(dataset)
        return dataset

    def _put(self, dataset: Dataset, upload: Upload) -> None:
        for key, file in ((original_key(dataset), upload.original), (table_key(dataset), upload.parquet)):
            self._store.put(key, file, upload.checksums[file])

    def add_table(self, table: pa.Table, kind: Kind, name: str) -> Dataset:
        """Store a table that Stayline made. It becomes a new version only if it has changed."""
        with TemporaryDirectory() as folder:
            upload = Upload.of_table(table, kind, Path(folder))
            with self._database.read() as session:
                same = select(Dataset).filter_by(name=name, content_sha256=upload.facts["content_sha256"])
                found = session.scalar(same.limit(1))
            if found is None:
                return self.add(upload, name)
            try:
                self._store.verify(table_key(found))
            except (LostError, UnreadableError):
                self._put(found, upload)
            return found

    def get(self, id_or_name: str) -> Dataset:
        with self._database.read() as session:
            return find_dataset(session, id_or_name)

    def describe(self, id_or_name: str, **remarks: Any) -> Dataset:
        with self._database.write() as session:
            dataset_id = find_dataset(session, id_or_name).id
            dataset = find_dataset(session, dataset_id, to="change")
            for name, value in remarks.items():
                setattr(dataset, name, value)
        return dataset

    def page(
        self, name: str | None, kind: str | None, tags: Sequence[str], words: str, cursor: str | None, limit: int
    ) -> tuple[list[Dataset], str | None]:
        """Each of the `words` must be in the name, the description or a tag."""
        filters = {key: value for key, value in {"name": name, "kind": kind}.items() if value is not None}
        query = select(Dataset).filter_by(**filters).where(*(Dataset.tag_rows.any(tag=tag) for tag in tags))
        for word in words.split():
            in_tag = Dataset.tag_rows.any(DatasetTag.tag.icontains(word, autoescape=True))
            texts = (Dataset.id, Dataset.name, Dataset.description)
            query = query.where(or_(in_tag, *(text.icontains(word, autoescape=True) for text in texts)))
        return self._database.page(query, Dataset.number, cursor, limit)

    def open_table(self, dataset: Dataset) -> IO[bytes]:
        with _as_loss_of(f"the table of {dataset.id}", "`stayline verify --repair` may rebuild it from its original"):
            return self._store.open(table_key(dataset))

    def open_original(self, dataset: Dataset) -> IO[bytes]:
        with _as_loss_of(f"the original of {dataset.id}", "uploading the file again restores it"):
            return self._store.open(original_key(dataset))


@contextmanager
def _as_loss_of(what: str, remedy: str) -> Iterator[None]:
    try:
        yield
    except LostError as error:
        raise LostError(f"{what} is lost: {error}; {remedy}") from None


def table_key(dataset: Dataset) -> str:
    return f"datasets/{dataset.content_sha256}.parquet"


def original_key(dataset: Dataset) -> str:
    return f"originals/{dataset.sha256}"


def find_dataset(session: Session, id_or_name: str, *, to: str = "read") -> Dataset:
    """Find a dataset by its id, or the latest version of a name.

    Until the transaction ends, `to="use"` keeps it from being deleted, and `to="change"` locks it against all others.
    """
    column = Dataset.id if _ID.fullmatch(id_or_name) else Dataset.name
    query = select(Dataset).where(column == id_or_name).order_by(Dataset.version.desc()).limit(1)
    if to != "read":
        query = query.with_for_update(read=to == "use").execution_options(populate_existing=True)
    if (dataset := session.scalar(query)) is None:
        raise NotFoundError(f"there is no dataset {id_or_name[:200]!r}")
    return dataset

"""Results, and the parts that shards leave for the merge, as stored objects."""

import io
import json
from collections.abc import Callable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import contextmanager
from typing import IO, Any

import numpy as np

from stayline.core.provenance import digest
from stayline.engine.analysis import Part
from stayline.engine.result import Result
from stayline_catalogue.database.records import Job
from stayline_catalogue.errors import ConflictError, DamagedError, LostError, NotFoundError
from stayline_catalogue.stores.base import Store
from stayline_catalogue.stores.checksums import Checksums
from stayline_catalogue.stores.formats import FORMAT_VERSION, require_known, write_parquet

DOCUMENT = "result.json"
_ROWS_A_GROUP = 2**20
"""The most rows in one Parquet row group of a result's table."""
_WRITES_AT_ONCE = 4
"""Small objects take most of their time in waiting for the store. More at once costs connections to it."""
_FIGURE_BYTES_WITHIN = 12 * 2**10
"""The room for figures in `result.json`. Each saves writing an object, but is read whenever the result is."""


class Results:
    """A result is a folder: `result.json`, which lists the rest, `tables/NAME.parquet` and `figures/NAME.json`.

    The job's record has the hash of `result.json`, and that has the hashes of the rest. Small figures are within it.
    """

    def __init__(self, store: Store) -> None:
        self._store = store

    def save(self, job_id: str, attempt: str, result: Result) -> dict[str, str]:
        """Return the job's `result_key` and `result_sha256`."""
        key = f"results/{job_id}/{attempt}"
        writes: list[Future[None]] = []
        # The order does not matter, since nobody looks for a result until its job's record names it.
        with ThreadPoolExecutor(_WRITES_AT_ONCE) as pool:

            def begin_writing(path: str, content: bytes) -> str:
                checksums = Checksums.of(content)
                writes.append(pool.submit(self._store.put, f"{key}/{path}", content, checksums))
                return checksums.sha256

            document = _json(_document_of(result, begin_writing))
            self._store.backend.put(f"{key}/{DOCUMENT}", document)
        for write in writes:
            write.result()
        return {"result_key": key, "result_sha256": digest(json.loads(document))}

    def document(self, job: Job) -> dict[str, Any]:
        if job.result_key is None:
            reason = f" ({job.error['message']})" if job.error else ""
            raise ConflictError(f"{job.id} has no result: its state is {job.state}{reason}")
        with _as_loss_of(job):
            document = read_document(self._store, f"{job.result_key}/{DOCUMENT}", job.result_sha256)
        # Format 1 has no notes.
        return {"notes": []} | document

    def open_table(self, job: Job, name: str) -> IO[bytes]:
        key, sha256 = _find(job, self.document(job), "table", name)
        with _as_loss_of(job):
            return self._store.open(key, sha256)

    def figure(self, job: Job, name: str) -> dict[str, Any]:
        document = self.document(job)
        if name in _figures_within(document):
            return _figures_within(document)[name]
        key, sha256 = _find(job, document, "figure", name)
        with _as_loss_of(job):
            return parsed(key, self._store.get(key, sha256))

    def require_whole(self, result_key: str, result_sha256: str) -> None:
        """Read all of a result, and raise `LostError` if any of it is missing or damaged."""
        document = read_document(self._store, f"{result_key}/{DOCUMENT}", result_sha256)
        for path, sha256 in listed_in(document).items():
            self._store.verify(f"{result_key}/{path}", sha256)

    def save_part(self, job_id: str, attempt: str, part: Part) -> str:
        content = io.BytesIO()
        np.savez_compressed(content, allow_pickle=False, **part)
        checksums = Checksums.of(content.getvalue())
        key = f"parts/{job_id}/{attempt}.{checksums.sha256}.npz"
        self._store.put(key, content.getvalue(), checksums)
        return key

    def part(self, key: str) -> Part:
        with np.load(io.BytesIO(self._store.get(key)), allow_pickle=False) as arrays:
            return dict(arrays)

    def delete_parts(self, job_id: str) -> None:
        self._store.delete_under(f"parts/{job_id}")


def _find(job: Job, document: dict[str, Any], what: str, name: str) -> tuple[str, str | None]:
    """The key and the SHA-256 of a table or a figure that is an object of its own."""
    names = document[f"{what}s"]
    if name not in names:
        raise NotFoundError(f"there is no {what} {name[:80]!r}; there are: {', '.join(names) or 'none'}")
    path = f"tables/{name}.parquet" if what == "table" else f"figures/{name}.json"
    return f"{job.result_key}/{path}", listed_in(document)[path]


def _document_of(result: Result, put: Callable[[str, bytes], str]) -> dict[str, Any]:
    """Return `result.json`. `put` takes each of the other objects, by its path, and returns its SHA-256."""
    tables = {}
    for name, table in result.tables.items():
        parquet = io.BytesIO()
        write_parquet(parquet, table.schema, table.to_batches(_ROWS_A_GROUP))
        sha256 = put(f"tables/{name}.parquet", parquet.getvalue())
        tables[name] = {"rows": len(table), "columns": table.column_names, "sha256": sha256}
    within = {}
    hashes = {}
    room = _FIGURE_BYTES_WITHIN
    for name, spec in result.figures.items():
        content = _json(spec)
        if len(content) <= room:
            within[name] = spec
            room -= len(content)
        else:
            hashes[name] = put(f"figures/{name}.json", content)
    return {
        "format_version": FORMAT_VERSION,
        "kind": result.kind,
        "answer": result.answer,
        "summary": result.summary,
        "warnings": result.warnings,
        "notes": result.notes,
        "tables": tables,
        "figures": list(result.figures),
        "figure_sha256": hashes,
        "figures_within": within,
    }


def read_document(store: Store, key: str, result_sha256: str | None) -> dict[str, Any]:
    """Read a `result.json`. Its hash is that of its meaning and not of its bytes, so the store cannot check it."""
    return checked_document(key, store.backend.get(key), result_sha256)


def checked_document(key: str, content: bytes, result_sha256: str | None) -> dict[str, Any]:
    document = parsed(key, content)
    if digest(document) != result_sha256:
        raise DamagedError(key)
    require_known(document["format_version"], "the result")
    return document


def listed_in(document: dict[str, Any]) -> dict[str, str | None]:
    """The other objects of a result, by their paths in its folder, each with its SHA-256.

    Earlier releases kept none for figures.
    """
    tables = {f"tables/{name}.parquet": table["sha256"] for name, table in document["tables"].items()}
    hashes = document.get("figure_sha256", {})
    apart = [name for name in document["figures"] if name not in _figures_within(document)]
    return tables | {f"figures/{name}.json": hashes.get(name) for name in apart}


def _figures_within(document: dict[str, Any]) -> dict[str, dict[str, Any]]:
    return document.get("figures_within", {})


def parsed(key: str, content: bytes) -> Any:
    try:
        return json.loads(content)
    except ValueError:
        raise DamagedError(key) from None


@contextmanager
def _as_loss_of(job: Job) -> Iterator[None]:
    try:
        yield
    except LostError as error:
        raise LostError(f"the result of {job.id} is lost: {error}; submit its request again to compute it") from None


def _json(document: Any) -> bytes:
    return json.dumps(document, allow_nan=False, separators=(",", ":")).encode()

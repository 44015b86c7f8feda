"""Stored tables and files as streamed answers, in the format that the caller asks for."""

from collections.abc import Iterator, Mapping
from tempfile import TemporaryFile
from typing import IO, Any, Literal, TypeVar

import pyarrow as pa
from fastapi import Request
from fastapi.responses import StreamingResponse

from stayline.core.schema import Model
from stayline.tables.export import as_csv, as_json
from stayline.tables.selection import Selection
from stayline.tables.sources import Source
from stayline_catalogue.stores.formats import read_parquet, write_parquet

FormT = TypeVar("FormT", bound=str)
TableForm = Literal["json", "csv", "parquet"]

_TABLE_TYPES: dict[TableForm, str] = {
    "json": "application/json",
    "csv": "text/csv",
    "parquet": "application/vnd.apache.parquet",
}
TABLE_RESPONSES: dict[int | str, dict[str, Any]] = {200: {"content": {media: {} for media in _TABLE_TYPES.values()}}}
_CHUNK_BYTES = 2**20
"""The bytes of a file that are sent at a time."""


class TableQuery(Model):
    format: TableForm | None = None
    """By default the `Accept` header decides, or else JSON."""


def accepted(request: Request, media_types: Mapping[FormT, str]) -> FormT:
    """The first of the types that the caller accepts, or the first of all."""
    accept = request.headers.get("accept", "")
    return next((form for form, media in media_types.items() if media in accept), next(iter(media_types)))


def table_response(
    request: Request, file: IO[bytes], query: TableQuery, stem: str, part: Selection | None = None
) -> StreamingResponse:
    """Stream a stored table, or a `part` of it. `stem` goes into a header, so it must not be users' text."""
    form = query.format or accepted(request, _TABLE_TYPES)
    source = part or read_parquet(file)
    if form == "parquet" and part is None:
        return file_response(file, f"{stem}.parquet", _TABLE_TYPES[form])
    if form == "parquet" and part:
        chunks = _as_parquet(part, part.schema)
    elif form == "csv":
        chunks = as_csv(source)
    else:
        chunks = as_json(source)
    headers = None if form == "json" else _attachment(f"{stem}.{form}")
    return StreamingResponse(_then_close(chunks, file), headers=headers, media_type=_TABLE_TYPES[form])


def rows_response(request: Request, rows: Source, schema: pa.Schema, query: TableQuery, stem: str) -> StreamingResponse:
    """Stream a table that is not stored as one."""
    form = query.format or accepted(request, _TABLE_TYPES)
    chunks = {"parquet": _as_parquet(rows, schema), "csv": as_csv(rows), "json": as_json(rows)}[form]
    headers = None if form == "json" else _attachment(f"{stem}.{form}")
    return StreamingResponse(chunks, headers=headers, media_type=_TABLE_TYPES[form])


def _as_parquet(part: Source, schema: pa.Schema) -> Iterator[bytes]:
    with TemporaryFile() as spool:
        write_parquet(spool, schema, part.batches(part.names))
        spool.seek(0)
        yield from iter(lambda: spool.read(_CHUNK_BYTES), b"")


def file_response(file: IO[bytes], name: str, media_type: str = "application/octet-stream") -> StreamingResponse:
    headers = {**_attachment(name), "Content-Length": str(file.seek(0, 2))}
    file.seek(0)
    return StreamingResponse(_then_close(iter(lambda: file.read(_CHUNK_BYTES), b""), file), 200, headers, media_type)


def _attachment(name: str) -> dict[str, str]:
    return {"Content-Disposition": f'attachment; filename="{name}"', "X-Content-Type-Options": "nosniff"}


def _then_close(chunks: Iterator[bytes], file: IO[bytes]) -> Iterator[bytes]:
    with file:
        yield from chunks

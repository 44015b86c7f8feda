"""Stored tables and files as streamed answers, in the format that the caller asks for."""

import io
from collections.abc import Iterator, Mapping
from contextlib import ExitStack
from tempfile import TemporaryFile
from typing import IO, Any, Literal, TypeVar

import pyarrow as pa
from fastapi import Request
from fastapi.responses import StreamingResponse

from stayline.core.schema import Model
from stayline.tables import xlsx
from stayline.tables.export import as_csv, as_json
from stayline.tables.selection import Selection
from stayline.tables.sources import MemorySource, Source
from stayline_catalogue.stores.formats import read_parquet, write_parquet

FormT = TypeVar("FormT", bound=str)
TableForm = Literal["json", "csv", "parquet"]

_TABLE_TYPES: dict[TableForm, str] = {
    "json": "application/json",
    "csv": "text/csv",
    "parquet": "application/vnd.apache.parquet",
}
TABLE_RESPONSES: dict[int | str, dict[str, Any]] = {200: {"content": {media: {} for media in _TABLE_TYPES.values()}}}
SMALL_TABLE_RESPONSES: dict[int | str, dict[str, Any]] = {
    200: {"content": {media: {} for media in (*_TABLE_TYPES.values(), xlsx.MEDIA_TYPE)}}
}
_CHUNK_BYTES = 2**20
"""The bytes of a file that are sent at a time."""


class TableQuery(Model):
    format: TableForm | None = None
    """By default the `Accept` header decides, or else JSON."""


class SmallTableQuery(Model):
    format: TableForm | Literal["xlsx"] | None = None
    """By default the `Accept` header decides, or else JSON. A workbook takes at most 100,000 rows."""


def accepted(request: Request, media_types: Mapping[FormT, str]) -> FormT:
    """The first of the types that the caller accepts, or the first of all."""
    accept = request.headers.get("accept", "")
    return next((form for form, media in media_types.items() if media in accept), next(iter(media_types)))


def table_response(
    request: Request, file: IO[bytes], query: TableQuery, stem: str, part: Selection | None = None
) -> StreamingResponse:
    """Stream a stored table, or a `part` of it. `stem` goes into a header, so it must not be users' text."""
    form = query.format or accepted(request, _TABLE_TYPES)
    with ExitStack() as unless_sent:
        unless_sent.enter_context(file)
        source = part or read_parquet(file)
        if form == "parquet" and part:
            return _parquet_response(part, part.schema, stem)
        if form == "parquet":
            response = file_response(file, f"{stem}.parquet", _TABLE_TYPES[form])
        else:
            response = _text_response(_then_close(_as_text(source, form), file), form, stem)
        unless_sent.pop_all()
        return response


def rows_response(request: Request, rows: Source, schema: pa.Schema, query: TableQuery, stem: str) -> StreamingResponse:
    """Stream a table that is not stored as one."""
    form = query.format or accepted(request, _TABLE_TYPES)
    if form == "parquet":
        return _parquet_response(rows, schema, stem)
    return _text_response(_as_text(rows, form), form, stem)


def small_table_response(request: Request, table: pa.Table, query: SmallTableQuery, stem: str) -> StreamingResponse:
    """Send a table that people also keep in Excel."""
    form = query.format
    if form == "xlsx" or (form is None and xlsx.MEDIA_TYPE in request.headers.get("accept", "")):
        return file_response(io.BytesIO(xlsx.as_xlsx(MemorySource(table), stem)), f"{stem}.xlsx", xlsx.MEDIA_TYPE)
    return rows_response(request, MemorySource(table), table.schema, TableQuery(format=form), stem)


def _parquet_response(source: Source, schema: pa.Schema, stem: str) -> StreamingResponse:
    with ExitStack() as unless_written:
        spool = unless_written.enter_context(TemporaryFile())
        write_parquet(spool, schema, source.batches(source.names))
        unless_written.pop_all()
    return file_response(spool, f"{stem}.parquet", _TABLE_TYPES["parquet"])


def _as_text(source: Source, form: TableForm) -> Iterator[bytes]:
    """Read the table through before any of it is sent.

    Text has no stated length, so through some proxies an answer that damage cut short would look whole.
    """
    for _ in source.batches(source.names):
        pass
    return as_csv(source) if form == "csv" else as_json(source)


def _text_response(chunks: Iterator[bytes], form: TableForm, stem: str) -> StreamingResponse:
    headers = None if form == "json" else _attachment(f"{stem}.{form}")
    return StreamingResponse(chunks, headers=headers, media_type=_TABLE_TYPES[form])


def file_response(file: IO[bytes], name: str, media_type: str = "application/octet-stream") -> StreamingResponse:
    """Stream a file. Damage that is met on the way ends the answer short of its length, before any wrong byte."""
    headers = {**_attachment(name), "Content-Length": str(file.seek(0, 2))}
    file.seek(0)
    return StreamingResponse(_then_close(iter(lambda: file.read(_CHUNK_BYTES), b""), file), 200, headers, media_type)


def _attachment(name: str) -> dict[str, str]:
    return {"Content-Disposition": f'attachment; filename="{name}"', "X-Content-Type-Options": "nosniff"}


def _then_close(chunks: Iterator[bytes], file: IO[bytes]) -> Iterator[bytes]:
    with file:
        yield from chunks

"""The stamp on every stored object. A release that changes a format raises the number and still reads the old."""

from collections.abc import Callable, Iterable
from itertools import chain, islice
from pathlib import Path
from typing import IO

import pyarrow as pa
import pyarrow.parquet as pq

from stayline.tables.sources import ParquetSource
from stayline_catalogue.errors import FormatError

FORMAT_VERSION = 2
_STAMP = b"stayline.format_version"
_LARGE_BATCH_BYTES = 2**18
"""A table whose first batch has this size is written for speed."""
_COMPACT = {"compression": "zstd"}
_FAST = {"compression": "lz4", "write_statistics": ["time"]}
"""On measured signals this takes half the time of `_COMPACT` to write and to read, and up to 40% more space."""


def require_known(version: int, what: str) -> None:
    if version > FORMAT_VERSION:
        raise FormatError(f"{what} has format {version}, from a later release; this one reads up to {FORMAT_VERSION}")


def write_parquet(
    target: Path | IO[bytes],
    schema: pa.Schema,
    batches: Iterable[pa.RecordBatch],
    last_marks: Callable[[], dict[bytes, str]] = dict,
    *,
    as_format: int | None = None,
) -> None:
    """`last_marks` gives the metadata that is known only once every batch has passed.

    `as_format` writes the very bytes that the first release of that format did, given the same PyArrow.
    """
    stamped = schema.with_metadata({**(schema.metadata or {}), _STAMP: str(as_format or FORMAT_VERSION)})
    texts = [column.name for column in schema if pa.types.is_string(column.type)]
    batches = iter(batches)
    first = list(islice(batches, 1))
    is_large = not as_format and any(batch.nbytes >= _LARGE_BATCH_BYTES for batch in first)
    with pq.ParquetWriter(target, stamped, use_dictionary=texts, **(_FAST if is_large else _COMPACT)) as writer:
        for batch in chain(first, batches):
            writer.write_batch(batch)
        writer.add_key_value_metadata(last_marks())


def read_parquet(file: IO[bytes]) -> ParquetSource:
    source = ParquetSource(file)
    require_known(int(source.metadata[_STAMP]), "the table")
    return source

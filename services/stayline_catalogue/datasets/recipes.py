"""What it takes to make a dataset's table again from its original, and to know that it is the same table."""

import json
from collections.abc import Iterable, Iterator
from typing import Any, TypedDict

import numpy as np
import pyarrow as pa
from xxhash import xxh3_128

from stayline.tables.sources import SCALED_KEY, UNITS_KEY


class Recipe(TypedDict):
    options: dict[str, Any]
    """The `Options` of the upload."""
    values: str
    """The table's `ValuesHash`. Its `content_sha256` would not do: each version of PyArrow writes other bytes."""


class ValuesHash:
    """A hash of a table's names, types, units and cells, however it is cut into batches or encoded."""

    def __init__(self, schema: pa.Schema) -> None:
        marks = [(schema.metadata or {}).get(key, b"").decode() for key in (UNITS_KEY, SCALED_KEY)]
        self._heading = json.dumps([schema.names, list(map(str, schema.types)), marks]).encode()
        self._values = [xxh3_128() for _ in schema]
        self._empty_rows = [xxh3_128() for _ in schema]
        self._rows = 0

    def watch(self, batches: Iterable[pa.RecordBatch]) -> Iterator[pa.RecordBatch]:
        """Yield the batches unchanged, and add each to the hash."""
        for batch in batches:
            for column, values, empty_rows in zip(batch.columns, self._values, self._empty_rows, strict=True):
                if column.null_count:
                    rows = np.flatnonzero(column.is_null().to_numpy(zero_copy_only=False))
                    empty_rows.update((self._rows + rows).astype(np.int64).tobytes())
                values.update(_bytes_of(column.drop_null() if column.null_count else column))
            self._rows += len(batch)
            yield batch

    def hexdigest(self) -> str:
        return xxh3_128(self._heading + b"".join(part.digest() for part in self._values + self._empty_rows)).hexdigest()


def _bytes_of(column: pa.Array) -> bytes | memoryview:
    cells = column.to_numpy(zero_copy_only=False)
    if cells.dtype == object:
        return "".join([f"{len(text)}:{text}" for text in map(str, cells)]).encode()
    return cells.view(np.uint8).data

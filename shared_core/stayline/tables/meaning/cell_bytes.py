"""A column of text as one run of bytes, which is searched and rewritten far faster than cell by cell."""

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray


def bytes_of(text: pa.Array) -> bytes:
    """The UTF-8 of the cells, end to end. A column of another type has none."""
    if not (pa.types.is_string(text.type) and len(text)) or text.buffers()[2] is None:
        return b""
    bounds = _bounds(text)
    return text.buffers()[2][int(bounds[0]) : int(bounds[-1])].to_pybytes()


def has_only(text: pa.Array, characters: bytes) -> bool:
    return pa.types.is_string(text.type) and not bytes_of(text).translate(None, characters)


def translated(text: pa.Array, table: bytes) -> pa.Array:
    """The cells with ASCII characters exchanged, by a table from `bytes.maketrans`."""
    if not len(text):
        return text
    bounds = _bounds(text)
    validity = text.is_valid().buffers()[1] if text.null_count else None
    content = bytes_of(text).translate(table)
    return pa.Array.from_buffers(
        pa.string(), len(text), [validity, pa.py_buffer(bounds - bounds[0]), pa.py_buffer(content)]
    )


def _bounds(text: pa.Array) -> NDArray[np.int32]:
    """Where each cell starts in the buffer, and where the last one ends."""
    return np.frombuffer(text.buffers()[1], np.int32, len(text) + 1, 4 * text.offset)

"""The checksums of an object: a SHA-256 of the whole, and a fast hash of each block so that a range can be checked.

Parquet's own page checksums would not do: they leave out the footer and the pages' headers, where a flipped bit
changes a unit, a count or an encoding.
"""

import hashlib
import io
import struct
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from xxhash import xxh3_64_digest

from stayline_catalogue.errors import DamagedError
from stayline_catalogue.stores.backend import Ranges

BLOCK_BYTES = 2**15
"""A range is widened to whole blocks. Smaller blocks waste less of that, and make a longer list."""
PIECE_BYTES = 2**20
"""The bytes that are hashed at a time: a whole number of blocks, and few enough to stay in the processor's cache."""
_HASH_BYTES = 8
_STAMP = b"stayline checksums 1\n"
_HEADER = struct.Struct(f"<{len(_STAMP)}s32sQ")


@dataclass(frozen=True)
class Checksums:
    sha256: str
    size: int
    blocks: bytes
    """The 64-bit XXH3 of each block, one after another."""

    @classmethod
    def of(cls, content: bytes | Path) -> "Checksums":
        if isinstance(content, bytes):
            return cls.of_pieces([content])
        with content.open("rb") as file:
            return cls.of_pieces(iter(lambda: file.read(PIECE_BYTES), b""))

    @classmethod
    def of_pieces(cls, pieces: Iterable[bytes]) -> "Checksums":
        """Every piece but the last must be a whole number of blocks."""
        whole = hashlib.sha256()
        blocks = []
        size = 0
        for piece in pieces:
            whole.update(piece)
            blocks.append(_block_hashes(piece))
            size += len(piece)
        return cls(whole.hexdigest(), size, b"".join(blocks))

    def to_bytes(self) -> bytes:
        body = _HEADER.pack(_STAMP, bytes.fromhex(self.sha256), self.size) + self.blocks
        return body + xxh3_64_digest(body)

    @classmethod
    def from_bytes(cls, stored: bytes) -> "Checksums | None":
        """Return None if the checksums are themselves damaged."""
        body = stored[:-_HASH_BYTES]
        if not body.startswith(_STAMP) or xxh3_64_digest(body) != stored[-_HASH_BYTES:]:
            return None
        _, sha256, size = _HEADER.unpack_from(body)
        return cls(sha256.hex(), size, body[_HEADER.size :])

    def agree_with(self, start: int, content: bytes) -> bool:
        """Whether these are the object's bytes from `start`, which is the beginning of a block."""
        return self.blocks.startswith(_block_hashes(content), start // BLOCK_BYTES * _HASH_BYTES)


def _block_hashes(content: bytes) -> bytes:
    view = memoryview(content)
    return b"".join([xxh3_64_digest(view[start : start + BLOCK_BYTES]) for start in range(0, len(view), BLOCK_BYTES)])


class VerifiedFile(io.RawIOBase):
    """A large object as a file. It fetches only the blocks that are read, and gives no byte that it has not checked."""

    def __init__(self, key: str, ranges: Ranges, checksums: Checksums, read_ahead: int) -> None:
        self._key = key
        self._ranges = ranges
        self._checksums = checksums
        self._read_ahead = read_ahead
        self._position = 0
        self._held = b""
        self._held_from = 0

    def readable(self) -> bool:
        return True

    def seekable(self) -> bool:
        return True

    def seek(self, offset: int, whence: int = io.SEEK_SET) -> int:
        origins = {io.SEEK_SET: 0, io.SEEK_CUR: self._position, io.SEEK_END: self._checksums.size}
        if origins[whence] + offset < 0:
            raise ValueError("a position before the start of the object")
        self._position = origins[whence] + offset
        return self._position

    def read(self, size: int | None = -1) -> bytes:
        start = self._position
        end = self._checksums.size if size is None or size < 0 else min(start + size, self._checksums.size)
        if end <= start:
            return b""
        if start < self._held_from or end > self._held_from + len(self._held):
            self._fetch(start, end)
        self._position = end
        return self._held[start - self._held_from : end - self._held_from]

    def readall(self) -> bytes:
        return self.read()

    def readinto(self, buffer: Any) -> int:
        content = self.read(len(buffer))
        buffer[: len(content)] = content
        return len(content)

    def close(self) -> None:
        self._ranges.close()
        super().close()

    def _fetch(self, start: int, end: int) -> None:
        goes_straight_on = self._held_from < start <= self._held_from + len(self._held)
        if goes_straight_on:
            end = max(end, start + self._read_ahead)
        start -= start % BLOCK_BYTES
        end = min(end + -end % BLOCK_BYTES, self._checksums.size)
        content = self._ranges.read(start, end - start)
        if len(content) != end - start or not self._checksums.agree_with(start, content):
            raise DamagedError(self._key)
        self._held = content
        self._held_from = start

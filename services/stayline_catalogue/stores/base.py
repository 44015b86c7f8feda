"""The store: it gives back the bytes that were put, or raises `LostError`.

What an object should be is known by its SHA-256. Where that is in the object's name, as in `samples/SHA256.parquet`,
the key is enough. Otherwise the caller may keep it and pass it. A small object is then checked whole. A large one also
has `checksums/KEY`, by which a range is checked. So has any object whose SHA-256 nobody else keeps.
"""

import hashlib
import io
import re
import time
from collections.abc import Iterator
from contextlib import ExitStack, closing, suppress
from pathlib import Path
from typing import IO, cast

from stayline_catalogue.errors import DamagedError, LostError, RefusedError, UnavailableError, UnreadableError
from stayline_catalogue.stores.backend import Backend, Ranges, Stored
from stayline_catalogue.stores.checksums import PIECE_BYTES, Checksums, VerifiedFile

CHECKSUMS = "checksums"
_SMALL_BYTES = 2**20
"""An object up to this size is read and checked whole, which is cheaper than keeping a second object for it."""
_NAMED_BY_CONTENT = re.compile(r"[/.]([0-9a-f]{64})(\.\w+)?$")
_PROBE_KEY = "probe"
_PROBE_SECONDS = 60
"""How long a write that worked is taken to show that the next will."""


class Store:
    """Any method raises `UnavailableError` if the store is away or full, and `RefusedError` if it says no."""

    def __init__(self, backend: Backend) -> None:
        self.backend = backend
        self._next_probe = 0.0

    def prepare(self) -> None:
        """Create the folder or bucket if need be."""
        self.backend.prepare()

    def require_usable(self) -> None:
        """Raise unless the store answers, and lets this process write and read."""
        self.prepare()
        if time.monotonic() >= self._next_probe:
            self.backend.put(_PROBE_KEY, b"")
            with suppress(LostError):
                self.backend.get(_PROBE_KEY)
            self._next_probe = time.monotonic() + _PROBE_SECONDS

    def put(self, key: str, content: bytes | Path, kept: Checksums | None = None) -> None:
        """Write an object whole or not at all. It is durable on return.

        A caller that will pass the SHA-256 to `open`, or that has hashed the content anyway, gives `kept`.
        """
        checksums = kept or Checksums.of(content)
        named = sha256_in(key)
        if named and named != checksums.sha256:
            raise ValueError(f"{key} is not named by the SHA-256 of its content")
        try:
            self.backend.put(key, content)
        except RefusedError:
            self._next_probe = 0.0
            raise
        if checksums.size > _SMALL_BYTES or not (named or kept):
            self._keep(key, checksums)

    def open(self, key: str, sha256: str | None = None) -> IO[bytes]:
        """A seekable file, which the caller closes. Opening it, and any read from it, may raise `LostError`."""
        sha256 = sha256 or sha256_in(key)
        with ExitStack() as unless_handed_over:
            ranges = unless_handed_over.enter_context(closing(self.backend.open(key)))
            if ranges.size <= _SMALL_BYTES:
                content = ranges.read(0, ranges.size)
                if (expected := sha256 or self.sha256_of(key)) and hashlib.sha256(content).hexdigest() != expected:
                    raise DamagedError(key)
                return io.BytesIO(content)
            checksums = self._checksums(key, sha256)
            if checksums is None:
                # An earlier release wrote the object, or its checksums are lost. This once it is read whole.
                checksums = _hashed(key, ranges, sha256)
                with suppress(UnavailableError):
                    self._keep(key, checksums)
            if checksums.size != ranges.size:
                raise DamagedError(key)
            unless_handed_over.pop_all()
            return cast(IO[bytes], VerifiedFile(key, ranges, checksums, self.backend.read_ahead))

    def get(self, key: str, sha256: str | None = None) -> bytes:
        with self.open(key, sha256) as file:
            return file.read()

    def verify(self, key: str, sha256: str | None = None) -> bool:
        """Read an object whole, and raise `LostError` if it has changed. Checksums that it lacks are written.

        Return False if nothing says what the object should be. It is then taken as it is from now on.
        """
        sha256 = sha256 or sha256_in(key)
        expected = sha256 or self.sha256_of(key)
        with closing(self.backend.open(key)) as ranges:
            checksums = _hashed(key, ranges, expected)
        if not expected or (checksums.size > _SMALL_BYTES and self._checksums(key, sha256) != checksums):
            # Whoever may only read can still verify.
            with suppress(RefusedError):
                self._keep(key, checksums)
        return expected is not None

    def sha256_of(self, key: str) -> str | None:
        """The SHA-256 that the store itself keeps for an object, if it does."""
        checksums = self._checksums(key, None)
        return checksums.sha256 if checksums else None

    def under(self, prefix: str) -> Iterator[Stored]:
        """Every object whose key begins with `prefix/`."""
        return self.backend.under(prefix)

    def delete(self, key: str) -> None:
        """Remove an object, which need not exist."""
        self.backend.delete(f"{CHECKSUMS}/{key}")
        self.backend.delete(key)

    def delete_under(self, prefix: str) -> None:
        for folder in (f"{CHECKSUMS}/{prefix}", prefix):
            for item in self.under(folder):
                self.backend.delete(item.key)

    def _keep(self, key: str, checksums: Checksums) -> None:
        self.backend.put(f"{CHECKSUMS}/{key}", checksums.to_bytes())

    def _checksums(self, key: str, sha256: str | None) -> Checksums | None:
        """The stored checksums, unless they are lost or are those of other content than `sha256`."""
        try:
            checksums = Checksums.from_bytes(self.backend.get(f"{CHECKSUMS}/{key}"))
        except LostError:
            return None
        except UnreadableError:
            # They can be made again only if something else says what the object should be.
            if sha256:
                return None
            raise
        return checksums if checksums and sha256 in (None, checksums.sha256) else None


def sha256_in(key: str) -> str | None:
    found = _NAMED_BY_CONTENT.search(key)
    return found[1] if found else None


def _hashed(key: str, ranges: Ranges, expected: str | None) -> Checksums:
    starts = range(0, ranges.size, PIECE_BYTES)
    checksums = Checksums.of_pieces(ranges.read(start, min(PIECE_BYTES, ranges.size - start)) for start in starts)
    if expected and checksums.sha256 != expected:
        raise DamagedError(key)
    return checksums

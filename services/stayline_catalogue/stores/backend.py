"""What a folder or a bucket must do to hold a store, and the form of its keys. Nothing here checks what it reads."""

import re
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator
from contextlib import closing
from pathlib import Path
from typing import NamedTuple

_KEY = re.compile(r"\w[\w.-]*(/\w[\w.-]*)*", re.ASCII)


class Stored(NamedTuple):
    key: str
    size: int


class Ranges(NamedTuple):
    """An open object."""

    size: int
    read: Callable[[int, int], bytes]
    """Takes the position of the first byte and the number of bytes."""
    close: Callable[[], None]


class Backend(ABC):
    """Any method raises `UnavailableError` if the store is away or full, and `RefusedError` if it says no."""

    read_ahead = 0
    """The least bytes to fetch for a reader that goes straight on. More costs bandwidth and saves requests."""

    @abstractmethod
    def prepare(self) -> None:
        """Create the folder or bucket if need be, which also shows that the store answers."""

    @abstractmethod
    def put(self, key: str, content: bytes | Path) -> None:
        """Write an object whole or not at all. It is durable on return."""

    @abstractmethod
    def open(self, key: str) -> Ranges:
        """Raises `MissingError` if there is no such object."""

    @abstractmethod
    def under(self, prefix: str) -> Iterator[Stored]:
        """Every object whose key begins with `prefix/`."""

    @abstractmethod
    def delete(self, key: str) -> None:
        """Remove an object, which need not exist."""

    def get(self, key: str) -> bytes:
        with closing(self.open(key)) as ranges:
            return ranges.read(0, ranges.size)


def checked(key: str) -> str:
    if not _KEY.fullmatch(key):
        raise ValueError(f"not an object key: {key!r}")
    return key

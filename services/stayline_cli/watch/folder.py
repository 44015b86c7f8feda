"""The files in a logger's folder, and whether each is finished."""

import codecs
import os
import re
import stat
import sys
import time
from collections.abc import Callable, Sequence
from contextlib import suppress
from fnmatch import fnmatch
from pathlib import Path
from typing import NamedTuple

import psutil

_TEMPORARY = re.compile(r"^[.~]|(~|\.(tmp|temp|part|partial|filepart|crdownload|lock|swp))$", re.IGNORECASE)
_COMPANIONS = re.compile(r"^(thumbs\.db|desktop\.ini)$|\.tdms_index$", re.IGNORECASE)
_NOT_IN_TEXT = re.compile(r"[\x00-\x08\x0e-\x19]")
_BYTES_EXAMINED = 1024
_PATIENCE_IN_MID_LINE = 60
"""Text that stops in mid-line must be still for so many times as long: a writer's buffer can take minutes to fill."""


class File(NamedTuple):
    """A file at one moment. Once it is written to, it is another."""

    name: str
    """Its path within the folder."""
    size: int
    modified_ns: int


class Folder:
    def __init__(self, path: Path, patterns: Sequence[str], settle_seconds: float, tell: Callable[[str], None]) -> None:
        self.path = path.resolve()
        self._patterns = patterns
        self._settle_seconds = settle_seconds
        self._tell = tell
        self._first_seen: dict[File, float] = {}
        self.unreadable: set[str] = set()
        """The folders and links that could not be examined at the last look."""

    def look(self) -> list[File]:
        """The files that are there now, oldest first. Raises `OSError` if the folder itself cannot be read."""
        told = self.unreadable
        self.unreadable = set()

        def note(error: OSError) -> None:
            if Path(error.filename) == self.path:
                raise error
            self.unreadable.add(error.filename)
            if error.filename not in told:
                self._tell(f"{error.filename} cannot be read: {error.strerror}")

        files = []
        for parent, folders, names in os.walk(self.path, onerror=note):
            folders[:] = [name for name in folders if not _TEMPORARY.search(name)]
            for name in filter(self._is_wanted, names):
                try:
                    files += self._as_it_is(Path(parent, name))
                except OSError as error:
                    note(error)
        now = time.monotonic()
        self._first_seen = {file: self._first_seen.get(file, now) for file in files}
        return sorted(files, key=lambda file: (file.modified_ns, file.name))

    def _is_wanted(self, name: str) -> bool:
        if _TEMPORARY.search(name) or _COMPANIONS.search(name):
            return False
        return not self._patterns or any(fnmatch(name.lower(), pattern.lower()) for pattern in self._patterns)

    def _as_it_is(self, path: Path) -> list[File]:
        """The file, or nothing if it has just gone, or is a pipe or the like."""
        with suppress(FileNotFoundError):
            found = path.stat()
            if stat.S_ISREG(found.st_mode):
                return [File(path.relative_to(self.path).as_posix(), found.st_size, found.st_mtime_ns)]
        return []

    def is_unchanged(self, file: File) -> bool:
        return self._as_it_is(self.path / file.name) == [file]

    def seconds_to_settle(self, file: File) -> float:
        """How much longer it must be seen to be still. Its date is no proof: a copy keeps it, and clocks differ."""
        return max(self._first_seen[file] + self._settle_seconds - time.monotonic(), 0)

    def why_unfinished(self, file: File, being_written: set[str]) -> str | None:
        """Why a file that has settled must wait all the same."""
        path = self.path / file.name
        if not file.size:
            return "it is empty"
        if str(path.resolve()) in being_written:
            return "a program has it open for writing"
        still_for = max(time.monotonic() - self._first_seen[file], time.time() - file.modified_ns / 1e9)
        patience = _PATIENCE_IN_MID_LINE * self._settle_seconds
        if still_for < patience and ends_in_mid_line(path):
            return f"its last line is not ended, so it must be still for {patience:g} s (--settle 0 sends it now)"
        return None


def ends_in_mid_line(path: Path) -> bool:
    """Whether it is text whose last number may be cut short, which no reader could tell."""
    with path.open("rb") as content:
        head = content.read(_BYTES_EXAMINED)
        content.seek(max(content.seek(0, os.SEEK_END) - 2, 0))
        tail = content.read()
    encoding = {codecs.BOM_UTF16_LE: "utf-16-le", codecs.BOM_UTF16_BE: "utf-16-be"}.get(head[:2], "latin-1")
    # A copy in progress may be padded with zeros to its full size.
    if _NOT_IN_TEXT.search(head.decode(encoding, "replace").rstrip("\0")):
        return False
    # JSON ends in a bracket, and DOS ended its text with 1A.
    return not tail.decode(encoding, "replace").endswith(("\n", "\r", "}", "]", "\x1a"))


def open_for_writing() -> set[str]:
    """The files that this machine's programs are writing, as far as this user may know. Only Linux tells."""
    if sys.platform != "linux":
        return set()
    processes = psutil.process_iter(["open_files"])
    return {file.path for process in processes for file in process.info["open_files"] or () if file.mode != "r"}

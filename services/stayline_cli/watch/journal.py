"""What has been sent from a folder: one line of JSON for each file.

The journal only spares work. If it is lost, the service finds the datasets that it already has, and a batch that is
fed again changes nothing.
"""

import hashlib
import json
import os
import sys
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from stayline import InputError
from stayline_cli.watch.folder import File

_HEADING = b'{"stayline_watch_journal": 1}\n'


class Entry(NamedTuple):
    name: str
    size: int
    modified_ns: int
    sha256: str
    start: str | None
    """The time that the file's name gave it."""
    dataset: str

    @property
    def file(self) -> File:
        return File(self.name, self.size, self.modified_ns)


def usual_path(folder: Path, url: str) -> Path:
    """One for each folder and service. It is not in the folder, which may be read-only or a mirror of another."""
    home = os.environ.get("XDG_STATE_HOME") or os.environ.get("LOCALAPPDATA") or Path.home() / ".local" / "state"
    identity = hashlib.sha256(os.fsencode(f"{folder}\n{url.rstrip('/')}")).hexdigest()[:16]
    return Path(home, "stayline", f"watch-{identity}.jsonl")


class Journal:
    def __init__(self, path: Path) -> None:
        path.parent.mkdir(parents=True, exist_ok=True)
        self.path = path.resolve()
        self._file = path.open("a+b")
        try:
            self._lock()
            self._entries = self._read()
        except InputError:
            self.close()
            raise
        self._index()

    def close(self) -> None:
        self._file.close()

    def _lock(self) -> None:
        if sys.platform != "win32":
            import fcntl

            try:
                fcntl.flock(self._file, fcntl.LOCK_EX | fcntl.LOCK_NB)
            except BlockingIOError:
                raise InputError(f"another `stayline watch` is using the journal {self.path}") from None

    def _read(self) -> list[Entry]:
        self._file.seek(0)
        content = self._file.read()
        if _HEADING.startswith(content):
            self._write(_HEADING[len(content) :])
            return []
        if not content.startswith(_HEADING):
            raise InputError(f"{self.path} is not a journal of `stayline watch`", field="--journal")
        # A power cut may have left half a line. That file is then sent again.
        if not content.endswith(b"\n"):
            self._write(b"\n")
        entries = []
        for line in content.splitlines()[1:]:
            with suppress(ValueError, TypeError):
                entries.append(Entry(**json.loads(line)))
        return entries

    def _index(self) -> None:
        self._by_name = {entry.name: entry for entry in self._entries}
        self._by_content = {(entry.sha256, entry.start): entry for entry in self._entries}

    def _write(self, content: bytes) -> None:
        self._file.write(content)
        self._file.flush()
        os.fsync(self._file.fileno())

    def has(self, file: File) -> bool:
        return self.has_name(file.name) and self._by_name[file.name].file == file

    def has_name(self, name: str) -> bool:
        return name in self._by_name

    def same_content(self, sha256: str, start: str | None) -> Entry | None:
        return self._by_content.get((sha256, start))

    def add(self, entry: Entry) -> None:
        self._write(_line(entry))
        self._entries.append(entry)
        self._by_name[entry.name] = entry
        self._by_content[entry.sha256, entry.start] = entry

    def forget_lost(self, is_stored: Callable[[str], bool]) -> int:
        """Forget the latest datasets, back to one that the service still has. Return how many there were."""
        lost = set()
        for dataset in reversed(dict.fromkeys(entry.dataset for entry in self._entries)):
            if is_stored(dataset):
                break
            lost.add(dataset)
        if lost:
            self._keep([entry for entry in self._entries if entry.dataset not in lost])
        return len(lost)

    def forget_all(self) -> None:
        self._keep([])

    def _keep(self, entries: list[Entry]) -> None:
        self._entries = entries
        self._file.truncate(len(_HEADING))
        self._write(b"".join(map(_line, entries)))
        self._index()


def _line(entry: Entry) -> bytes:
    return json.dumps(entry._asdict()).encode() + b"\n"

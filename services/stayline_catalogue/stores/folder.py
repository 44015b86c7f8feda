"""An object store in a local folder."""

import errno
import os
import secrets
import shutil
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from stayline_catalogue.errors import DamagedError, MissingError, RefusedError, UnavailableError
from stayline_catalogue.stores.backend import Backend, Ranges, Stored, checked

_ABANDONED_SECONDS = 86_400
"""A draft this old was left by a process that died, and is removed."""
_REFUSALS = (errno.EACCES, errno.EPERM, errno.EROFS)


class FolderBackend(Backend):
    def __init__(self, root: Path) -> None:
        self._root = root.resolve()

    def prepare(self) -> None:
        with _disk():
            self._root.mkdir(parents=True, exist_ok=True)

    def put(self, key: str, content: bytes | Path) -> None:
        target = self._root / checked(key)
        draft = target.with_name(f".{secrets.token_hex(8)}.draft")
        with _disk():
            target.parent.mkdir(parents=True, exist_ok=True)
            try:
                _write_durably(content, draft)
                draft.replace(target)
            finally:
                draft.unlink(missing_ok=True)
            for folder in target.parents[: key.count("/") + 1]:
                _sync(folder)

    def open(self, key: str) -> Ranges:
        with _disk():
            try:
                file = (self._root / checked(key)).open("rb")
            except (FileNotFoundError, IsADirectoryError):
                raise MissingError(key) from None

        def read(start: int, count: int) -> bytes:
            try:
                file.seek(start)
                return file.read(count)
            except OSError as error:
                # This is how a bad sector shows, and a file system's own checksum that fails.
                raise (DamagedError(key) if error.errno == errno.EIO else _unusable(error)) from error

        return Ranges(os.fstat(file.fileno()).st_size, read, file.close)

    def under(self, prefix: str) -> Iterator[Stored]:
        for folder, _, names in os.walk(self._root / checked(prefix)):
            for file in (Path(folder, name) for name in names):
                with _disk(), suppress(FileNotFoundError):
                    if not file.name.startswith("."):
                        yield Stored(file.relative_to(self._root).as_posix(), file.stat().st_size)
                    elif file.suffix == ".draft" and file.stat().st_mtime < time.time() - _ABANDONED_SECONDS:
                        file.unlink()

    def delete(self, key: str) -> None:
        with _disk():
            file = self._root / checked(key)
            file.unlink(missing_ok=True)
        # Emptied folders go too, except the topmost, into which others may be writing.
        with suppress(OSError):
            for folder in file.parents[: key.count("/") - 1]:
                folder.rmdir()


def _write_durably(content: bytes | Path, path: Path) -> None:
    if isinstance(content, Path):
        shutil.copyfile(content, path)
    with path.open("ab") as file:
        if isinstance(content, bytes):
            file.write(content)
            file.flush()
        os.fsync(file.fileno())


def _sync(folder: Path) -> None:
    """A new name survives a power cut only once its folder is flushed."""
    if os.name == "posix":
        descriptor = os.open(folder, os.O_RDONLY)
        try:
            os.fsync(descriptor)
        finally:
            os.close(descriptor)


@contextmanager
def _disk() -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise _unusable(error) from error


def _unusable(error: OSError) -> UnavailableError:
    if error.errno in _REFUSALS:
        return RefusedError(f"the object store refuses: {error.strerror}")
    return UnavailableError(f"the object store cannot be used: {error.strerror}")

import io
import os
import secrets
import shutil
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import IO

from stayline_catalogue.errors import UnavailableError
from stayline_catalogue.stores.base import Store, checked, missing


class FolderStore(Store):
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
                with content.open("rb") if isinstance(content, Path) else io.BytesIO(content) as source:
                    _write_durably(source, draft)
                draft.replace(target)
            finally:
                draft.unlink(missing_ok=True)
            for folder in target.parents[: key.count("/") + 1]:
                _sync(folder)

    def open(self, key: str) -> IO[bytes]:
        with _disk():
            try:
                return (self._root / checked(key)).open("rb")
            except (FileNotFoundError, IsADirectoryError):
                raise missing(key) from None

    def delete_under(self, prefix: str) -> None:
        with _disk(), suppress(FileNotFoundError):
            shutil.rmtree(self._root / checked(prefix))


def _write_durably(source: IO[bytes], path: Path) -> None:
    with path.open("wb") as file:
        shutil.copyfileobj(source, file)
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
        raise UnavailableError(f"the object store cannot be used: {error.strerror}") from error

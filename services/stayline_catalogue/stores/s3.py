"""An object store in an S3 bucket."""

import io
from collections.abc import Iterator
from itertools import chain, islice
from pathlib import Path

from minio import Minio
from minio.datatypes import Object
from minio.error import S3Error
from urllib3.exceptions import ProtocolError

from stayline_catalogue.errors import MissingError, UnavailableError, UnreadableError
from stayline_catalogue.settings import Settings
from stayline_catalogue.stores.backend import Backend, Ranges, Stored, checked
from stayline_catalogue.stores.s3_client import S3Client

_FIRST_BYTES = 2**16
"""Opening an object fetches this much of it, so that most objects take a single request."""


class S3Backend(Backend):
    read_ahead = 2**20

    def __init__(self, settings: Settings) -> None:
        self._bucket = settings.s3_bucket
        self._client = S3Client(settings)

    def prepare(self) -> None:
        def exists(sdk: Minio) -> bool:
            # A listing, because the answer to HEAD has no body to say why it is refused.
            try:
                next(sdk.list_objects(self._bucket, "nothing/"), None)
            except S3Error as error:
                if error.code == "NoSuchBucket":
                    return False
                raise
            return True

        def create_if_absent(sdk: Minio) -> None:
            if not exists(sdk):
                try:
                    sdk.make_bucket(self._bucket)
                except S3Error:
                    # Another process that is starting may have made it first.
                    if not exists(sdk):
                        raise

        self._client.call(create_if_absent)

    def put(self, key: str, content: bytes | Path) -> None:
        checked(key)
        if isinstance(content, Path):
            self._client.call(lambda sdk: sdk.fput_object(self._bucket, key, str(content)))
        else:
            self._client.call(lambda sdk: sdk.put_object(self._bucket, key, io.BytesIO(content), len(content)))

    def open(self, key: str) -> Ranges:
        first, size = self._read(checked(key), 0, _FIRST_BYTES)

        def read(start: int, count: int) -> bytes:
            return first[start : start + count] if start + count <= len(first) else self._read(key, start, count)[0]

        return Ranges(size, read, close=lambda: None)

    def get(self, key: str) -> bytes:
        return self._read(checked(key), 0, 0)[0]

    def _read(self, key: str, start: int, count: int) -> tuple[bytes, int]:
        """Return `count` bytes from `start`, or all of them if `count` is 0, and the size of the object."""

        def read(sdk: Minio) -> tuple[bytes, int]:
            try:
                response = sdk.get_object(self._bucket, key, start, count)
            except S3Error as error:
                if error.code == "NoSuchKey":
                    raise MissingError(key) from None
                if error.code == "InvalidRange":
                    return b"", 0
                raise
            try:
                content = response.read()
            finally:
                response.close()
                response.release_conn()
            return content, int(response.headers.get("Content-Range", "").partition("/")[2] or len(content))

        try:
            return self._client.call(read)
        except UnavailableError as error:
            if _failed_within(error.__cause__):
                raise UnreadableError(key) from error
            raise

    def under(self, prefix: str) -> Iterator[Stored]:
        def begin(sdk: Minio) -> Iterator[Object]:
            items = sdk.list_objects(self._bucket, f"{checked(prefix)}/", recursive=True)
            # The first page is fetched here, where a wrong region or an old session is put right.
            return chain(list(islice(items, 1)), items)

        with self._client.explaining():
            for item in self._client.call(begin):
                if not item.is_dir:
                    yield Stored(str(item.object_name), item.size or 0)

    def delete(self, key: str) -> None:
        self._client.call(lambda sdk: sdk.remove_object(self._bucket, checked(key)))


def _failed_within(cause: BaseException | None) -> bool:
    """Whether the server took the request and then failed. SeaweedFS breaks off its answer if a checksum is wrong."""
    return isinstance(cause, ProtocolError) or (isinstance(cause, S3Error) and cause.response.status == 500)

"""How the client's requests are sent, repeated and paged, and how refusals become errors."""

import json
import os
import time
import uuid
from collections.abc import Iterator, Mapping
from datetime import date, datetime
from typing import TYPE_CHECKING, Any, Self, TypeAlias
from urllib.parse import quote, urlsplit

import httpx

from stayline_client.errors import ServiceError

if TYPE_CHECKING:
    import pyarrow as pa

Document: TypeAlias = dict[str, Any]
Moment: TypeAlias = datetime | str | float | None

DEFAULT_URL = "http://127.0.0.1:8000"
_RETRY_DELAYS = (0.2, 1.0, 2.0)


class Connection:
    def __init__(self, url: str | None = None, *, api_key: str | None = None, timeout: float = 120.0) -> None:
        """By default from `STAYLINE_URL` and `STAYLINE_API_KEY`."""
        key = api_key or os.environ.get("STAYLINE_API_KEY")
        headers = {"Authorization": f"Bearer {key.strip()}"} if key else {}
        self.url = url or os.environ.get("STAYLINE_URL", DEFAULT_URL)
        is_local = urlsplit(self.url).hostname in ("localhost", "127.0.0.1", "::1")
        # A proxy from the environment cannot reach this machine's loopback.
        self._http = httpx.Client(base_url=self.url, headers=headers, timeout=timeout, trust_env=not is_local)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        """Close the connections."""
        self._http.close()

    def _table(self, path: str, **query: Any) -> "pa.Table":
        import pyarrow as pa
        import pyarrow.parquet as pq

        return pq.ParquetFile(pa.BufferReader(self._get(path, format="parquet", **query).content)).read()

    def _pages(self, path: str, **query: Any) -> Iterator[Document]:
        while True:
            page = self._get(path, **query).json()
            yield from page["items"]
            if page["next_cursor"] is None:
                return
            query["cursor"] = page["next_cursor"]

    def _write(self, method: str, path: str, body: Any, idempotency_key: str | None = None, **query: Any) -> Document:
        headers = {"Idempotency-Key": idempotency_key or uuid.uuid4().hex, "Content-Type": "application/json"}
        return self._repeat(method, path, query, content=as_json(body), headers=headers).json()

    def _get(self, path: str, **query: Any) -> httpx.Response:
        return self._repeat("GET", path, query)

    def _repeat(self, method: str, path: str, query: Document | None = None, **options: Any) -> httpx.Response:
        for delay in _RETRY_DELAYS:
            try:
                return self._send(method, path, query, **options)
            except ServiceError as error:
                if error.status not in (None, 429, 502, 503, 504):
                    raise
            time.sleep(delay)
        return self._send(method, path, query, **options)

    def _send(self, method: str, path: str, query: Document | None = None, **options: Any) -> httpx.Response:
        given = {key: value for key, value in (query or {}).items() if value is not None}
        try:
            response = self._http.request(method, path, params=given, **options)
        except httpx.TransportError as error:
            raise ServiceError(f"no answer from {self.url} ({error}); is `stayline up` running?") from error
        if response.is_success:
            return response
        if response.headers.get("content-type") != "application/problem+json":
            raise ServiceError(f"{self.url} answered {response.status_code}", response.status_code, "unexpected_answer")
        problem = response.json()
        raise ServiceError(problem["detail"], response.status_code, problem["code"], problem["field"])


def route(*segments: str) -> str:
    return "/v1/" + "/".join(quote(segment, safe="") for segment in segments)


def as_pairs(mapping: Mapping[str, Any] | None) -> list[str]:
    return [f"{key}:{value}" for key, value in (mapping or {}).items()]


def as_json(document: Any) -> bytes:
    def plain(value: Any) -> Any:
        if isinstance(value, date):
            return value.isoformat()
        if hasattr(value, "model_dump"):
            return value.model_dump(mode="json")
        if not hasattr(value, "tolist"):
            raise TypeError(f"a {type(value).__name__} cannot be sent as JSON")
        return value.tolist()

    return json.dumps(document, default=plain).encode()

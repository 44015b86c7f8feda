"""The client, with one method for each route."""

import json
import os
import time
import uuid
from collections.abc import Callable, Iterator, Mapping, Sequence
from datetime import datetime
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal, Self, TypeAlias
from urllib.parse import quote, urlsplit

import httpx

from stayline_client.errors import JobFailedError, ServiceError

if TYPE_CHECKING:
    import pyarrow as pa

    from stayline import Result

Document: TypeAlias = dict[str, Any]
Moment: TypeAlias = datetime | str | float | None

DEFAULT_URL = "http://127.0.0.1:8000"
_RETRY_DELAYS = (0.2, 1.0, 2.0)


class Client:
    """One method a route. Answers are the service's JSON, and refusals raise `ServiceError`.

    Requests that are safe to repeat, submissions among them, are tried again if the service is briefly away or busy.
    """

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

    def upload(
        self,
        file: str | Path | bytes,
        kind: str,
        *,
        name: str | None = None,
        columns: Mapping[str, str] | None = None,
        scales: Mapping[str, float | str] | None = None,
        tags: Sequence[str] = (),
        metadata: Mapping[str, str] | None = None,
        **options: Any,
    ) -> Document:
        """Upload a path, whose stem is the default name, or the content itself. `options` are the route's.

        Read the answer's `warnings`: an option such as `ignore_column=["R"]` or `ignore_line=[1]` settles each.
        """
        query = {"kind": kind, "column": _pairs(columns), "scale": _pairs(scales), "tag": list(tags), **options}
        query["metadata"] = _pairs(metadata)
        if isinstance(file, bytes):
            return self._send("POST", "/v1/datasets", {**query, "name": name}, content=file).json()
        with Path(file).open("rb") as content:
            return self._send(
                "POST", "/v1/datasets", {**query, "name": name or Path(file).stem}, content=content
            ).json()

    def datasets(
        self, *, name: str | None = None, kind: str | None = None, tags: Sequence[str] = (), q: str | None = None
    ) -> Iterator[Document]:
        """The datasets, newest first. `q` is words to find in their names, descriptions and tags."""
        return self._pages("/v1/datasets", name=name, kind=kind, tag=list(tags), q=q)

    def dataset(self, id_or_name: str) -> Document:
        """A dataset's record, with its columns, notes and warnings."""
        return self._get(_path("datasets", id_or_name)).json()

    def describe_dataset(self, id_or_name: str, **changes: Any) -> Document:
        """Replace a dataset's `tags`, `description` or `metadata`."""
        return self._write("PATCH", _path("datasets", id_or_name), changes)

    def delete_dataset(self, id_or_name: str) -> None:
        """Delete a dataset that nothing uses."""
        self._send("DELETE", _path("datasets", id_or_name))

    def dataset_lineage(self, id_or_name: str) -> Document:
        """The jobs and channels that were made from a dataset."""
        return self._get(_path("datasets", id_or_name, "lineage")).json()

    def preview(self, id_or_name: str, *, rows: int | None = None) -> Document:
        """A dataset's first rows."""
        return self._get(_path("datasets", id_or_name, "preview"), rows=rows).json()

    def outline(self, id_or_name: str, column: str, *, points: int | None = None) -> Document:
        """One column, thinned for plotting so that its peaks survive."""
        return self._get(_path("datasets", id_or_name, "outline"), column=column, points=points).json()

    def data(
        self, id_or_name: str, *, columns: Sequence[str] = (), start: Moment = None, end: Moment = None
    ) -> "pa.Table":
        """A dataset's rows as an Arrow table, optionally of some columns and a span of time."""
        return self._table(_path("datasets", id_or_name, "data"), column=list(columns), start=start, end=end)

    def original(self, id_or_name: str) -> bytes:
        """A dataset's file, as it was uploaded."""
        return self._get(_path("datasets", id_or_name, "original")).content

    def analyses(self) -> list[Document]:
        """The kinds of analysis."""
        return list(self._pages("/v1/analyses"))

    def analysis(self, kind: str) -> Document:
        """One kind's schemas and its example."""
        return self._get(_path("analyses", kind)).json()

    def curves(self, standard: str | None = None) -> list[Document]:
        """The design standards' S-N curves, or those of one standard."""
        return list(self._pages("/v1/curves", **({"standard": standard} if standard else {})))

    def submit(
        self,
        kind: str,
        params: Mapping[str, Any],
        *,
        labels: Mapping[str, str] | None = None,
        webhook: str | None = None,
        idempotency_key: str | None = None,
    ) -> Document:
        """Submit a job, and return it at once."""
        job = {"kind": kind, "params": params, "labels": labels or {}, "webhook": webhook}
        return self._write("POST", "/v1/jobs", job, idempotency_key)

    def submit_batch(self, jobs: Sequence[Mapping[str, Any]], *, idempotency_key: str | None = None) -> Document:
        """Submit several jobs, each `{"kind", "params"}`. All are accepted, or none."""
        return self._write("POST", "/v1/batches", {"jobs": jobs}, idempotency_key)

    def batch(self, batch_id: str, *, wait: float = 0) -> Document:
        """A batch's state, after waiting up to `wait` seconds for it to end."""
        return self._get(_path("batches", batch_id), wait=wait).json()

    def cancel_batch(self, batch_id: str) -> Document:
        """Cancel a batch's unfinished jobs."""
        return self._repeat("POST", _path("batches", batch_id, "cancel")).json()

    def jobs(
        self, *, kind: str | None = None, state: str | None = None, labels: Mapping[str, str] | None = None
    ) -> Iterator[Document]:
        """The jobs, newest first."""
        return self._pages("/v1/jobs", kind=kind, state=state, label=_pairs(labels))

    def job(self, job_id: str, *, wait: float = 0) -> Document:
        """A job's state, after waiting up to `wait` seconds for it to end."""
        return self._get(_path("jobs", job_id), wait=wait).json()

    def wait(
        self, job_id: str, *, timeout: float | None = None, on_progress: Callable[[Document], None] | None = None
    ) -> Document:
        """The job, once it has succeeded. Raises `JobFailedError`, or `TimeoutError` and leaves the job running."""
        deadline = time.monotonic() + (float("inf") if timeout is None else timeout)
        while True:
            job = self.job(job_id, wait=max(min(0.25 if on_progress else 20, deadline - time.monotonic()), 0))
            if on_progress:
                on_progress(job)
            if job["state"] == "succeeded":
                return job
            if job["finished_at"]:
                raise JobFailedError(job)
            if time.monotonic() >= deadline:
                raise TimeoutError(f"{job_id} is still {job['state']}")

    def cancel(self, job_id: str) -> Document:
        """Cancel a job."""
        return self._repeat("POST", _path("jobs", job_id, "cancel")).json()

    def delete_job(self, job_id: str) -> None:
        """Delete a job that nothing uses."""
        self._send("DELETE", _path("jobs", job_id))

    def job_request(self, job_id: str) -> Document:
        """What a job was asked, with its defaults and seed filled in."""
        return self._get(_path("jobs", job_id, "request")).json()

    def job_lineage(self, job_id: str) -> Document:
        """What a job was made from, and what was made from it."""
        return self._get(_path("jobs", job_id, "lineage")).json()

    def result(self, job_id: str) -> Document:
        """A job's result, as JSON."""
        return self._get(_path("jobs", job_id, "result")).json()

    def run(self, kind: str, params: Mapping[str, Any], *, timeout: float | None = None) -> Document:
        """Submit a job, wait for it, and return its result as JSON."""
        return self.result(self.wait(self.submit(kind, params)["id"], timeout=timeout)["id"])

    def compute(
        self, kind: str, params: Mapping[str, Any], *, on_progress: Callable[[float], None] | None = None
    ) -> "Result":
        """`stayline.run` on this service: upload any files and tables, run the job, and return the same object.

        `stayline.use(client)` sends every typed call this way.
        """
        from stayline_client.library import request_for

        def report_share(job: Document) -> None:
            if on_progress:
                on_progress(job["progress"])

        job = self.submit(kind, request_for(self, kind, params))
        self.wait(job["id"], on_progress=report_share if on_progress else None)
        return self.fetch(job["id"])

    def fetch(self, job_id: str) -> "Result":
        """A finished job's result as the library's object, with its typed attributes, tables and figures."""
        from stayline_client.library import result_of

        return result_of(self, job_id)

    def table(self, job_id: str, name: str) -> "pa.Table":
        """One table of a job's result, as an Arrow table."""
        return self._table(_path("jobs", job_id, "tables", name))

    def figure(self, job_id: str, name: str, format: Literal["svg", "png", "json"] = "svg") -> bytes:
        """One figure of a job's result, as an image or as Vega-Lite."""
        return self._get(_path("jobs", job_id, "figures", name), format=format).content

    def report(self, job_id: str) -> str:
        """A job's report, as one self-contained HTML page."""
        return self._get(_path("jobs", job_id, "report")).text

    def put_channel(self, name: str, **settings: Any) -> Document:
        """Create a live channel, or replace its settings."""
        return self._write("PUT", _path("channels", name), settings)

    def channel(self, name: str) -> Document:
        """A channel's damage, probability of failure and projected life."""
        return self._get(_path("channels", name)).json()

    def delete_channel(self, name: str) -> None:
        """Delete a channel, with its counted cycles."""
        self._send("DELETE", _path("channels", name))

    def channels(self, *, order: Literal["newest", "risk"] = "newest") -> Iterator[Document]:
        """The channels, newest first or by risk."""
        return self._pages("/v1/channels", order=order)

    def feed(self, name: str, **batch: Any) -> Document:
        """Send `start` and `values`, in which NaN is a missing sample, or `dataset` and `column`. Gives the job."""
        if "values" in batch:
            batch["values"] = [None if value != value else value for value in batch["values"]]
        return self._write("POST", _path("channels", name, "batches"), batch)

    def feed_all(self, dataset: str, **options: Any) -> Document:
        """Feed every channel of a logger file, optionally with `start` and `channels`. Gives the job."""
        return self._write("POST", "/v1/channels/batches", {"dataset": dataset, **options})

    def deliveries(self, *, state: str | None = None, subject: str | None = None) -> Iterator[Document]:
        """The webhooks that were due, and what became of them."""
        return self._pages("/v1/deliveries", state=state, subject=subject)

    def is_ready(self) -> bool:
        """Whether the service could run a job now."""
        try:
            return self._send("GET", "/readyz").is_success
        except ServiceError:
            return False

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

    def _write(self, method: str, path: str, body: Any, idempotency_key: str | None = None) -> Document:
        headers = {"Idempotency-Key": idempotency_key or uuid.uuid4().hex, "Content-Type": "application/json"}
        return self._repeat(method, path, content=_json(body), headers=headers).json()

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


def _path(*segments: str) -> str:
    return "/v1/" + "/".join(quote(segment, safe="") for segment in segments)


def _pairs(mapping: Mapping[str, Any] | None) -> list[str]:
    return [f"{key}:{value}" for key, value in (mapping or {}).items()]


def _json(document: Any) -> bytes:
    def plain(value: Any) -> Any:
        if isinstance(value, datetime):
            return value.isoformat()
        if not hasattr(value, "tolist"):
            raise TypeError(f"a {type(value).__name__} cannot be sent as JSON")
        return value.tolist()

    return json.dumps(document, default=plain).encode()

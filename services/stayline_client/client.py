"""The client, with one method for each route."""

import time
from collections.abc import Callable, Iterator, Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal

from stayline_client.channels import ChannelCalls
from stayline_client.connection import DEFAULT_URL as DEFAULT_URL
from stayline_client.connection import Connection, Document, Moment, as_pairs, route
from stayline_client.errors import JobFailedError, ServiceError
from stayline_client.structures import StructureCalls

if TYPE_CHECKING:
    import pyarrow as pa

    from stayline import Result

_POLL_SECONDS = 20
"""How long one request waits for a job to end."""


class Client(ChannelCalls, StructureCalls):
    """One method a route. Answers are the service's JSON, and refusals raise `ServiceError`.

    Requests that are safe to repeat, submissions among them, are tried again if the service is briefly away or busy.
    """

    # The first release had these in the class itself, where a program that lists its methods looks for them.
    close = Connection.close
    put_channel = ChannelCalls.put_channel
    channel = ChannelCalls.channel
    channels = ChannelCalls.channels
    delete_channel = ChannelCalls.delete_channel
    feed = ChannelCalls.feed
    feed_all = ChannelCalls.feed_all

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
        query = {"kind": kind, "column": as_pairs(columns), "scale": as_pairs(scales), "tag": list(tags), **options}
        query["metadata"] = as_pairs(metadata)
        if isinstance(file, bytes):
            return self._send("POST", "/v1/datasets", {**query, "name": name}, content=file).json()
        with Path(file).open("rb") as content:
            return self._send(
                "POST", "/v1/datasets", {**query, "name": name or Path(file).stem}, content=content
            ).json()

    def detect(self, file: str | Path | bytes, **hints: Any) -> Document:
        """Tell a file's `kind`, with the `reason` and its `headers`. An upload of the kind `auto` does the same."""
        if isinstance(file, bytes):
            return self._send("POST", "/v1/datasets/detect", hints, content=file).json()
        with Path(file).open("rb") as content:
            return self._send("POST", "/v1/datasets/detect", hints, content=content).json()

    def datasets(
        self, *, name: str | None = None, kind: str | None = None, tags: Sequence[str] = (), q: str | None = None
    ) -> Iterator[Document]:
        """The datasets, newest first. `q` is words to find in their names, descriptions and tags."""
        return self._pages("/v1/datasets", name=name, kind=kind, tag=list(tags), q=q)

    def dataset(self, id_or_name: str) -> Document:
        """A dataset's record, with its columns, notes and warnings."""
        return self._get(route("datasets", id_or_name)).json()

    def describe_dataset(self, id_or_name: str, **changes: Any) -> Document:
        """Replace a dataset's `tags`, `description` or `metadata`."""
        return self._write("PATCH", route("datasets", id_or_name), changes)

    def delete_dataset(self, id_or_name: str) -> None:
        """Delete a dataset that nothing uses."""
        self._send("DELETE", route("datasets", id_or_name))

    def dataset_lineage(self, id_or_name: str) -> Document:
        """The jobs and channels that were made from a dataset."""
        return self._get(route("datasets", id_or_name, "lineage")).json()

    def preview(self, id_or_name: str, *, rows: int | None = None) -> Document:
        """A dataset's first rows."""
        return self._get(route("datasets", id_or_name, "preview"), rows=rows).json()

    def outline(self, id_or_name: str, column: str, *, points: int | None = None) -> Document:
        """One column, thinned for plotting so that its peaks survive."""
        return self._get(route("datasets", id_or_name, "outline"), column=column, points=points).json()

    def data(
        self, id_or_name: str, *, columns: Sequence[str] = (), start: Moment = None, end: Moment = None
    ) -> "pa.Table":
        """A dataset's rows as an Arrow table, optionally of some columns and a span of time."""
        return self._table(route("datasets", id_or_name, "data"), column=list(columns), start=start, end=end)

    def original(self, id_or_name: str) -> bytes:
        """A dataset's file, as it was uploaded."""
        return self._get(route("datasets", id_or_name, "original")).content

    def analyses(self) -> list[Document]:
        """The kinds of analysis."""
        return list(self._pages("/v1/analyses"))

    def analysis(self, kind: str) -> Document:
        """One kind's schemas and its example."""
        return self._get(route("analyses", kind)).json()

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
        return self._get(route("batches", batch_id), wait=wait).json()

    def cancel_batch(self, batch_id: str) -> Document:
        """Cancel a batch's unfinished jobs."""
        return self._repeat("POST", route("batches", batch_id, "cancel")).json()

    def jobs(
        self,
        *,
        kind: str | None = None,
        state: str | None = None,
        labels: Mapping[str, str] | None = None,
        id_prefix: str | None = None,
    ) -> Iterator[Document]:
        """The jobs, newest first."""
        return self._pages("/v1/jobs", kind=kind, state=state, label=as_pairs(labels), id_prefix=id_prefix)

    def briefs(self, job_ids: Sequence[str]) -> list[Document]:
        """The inputs and the answers of up to 50 jobs, in short words."""
        return self._repeat("GET", "/v1/briefs", {"job": list(job_ids)}).json()["items"]

    def job(self, job_id: str, *, wait: float = 0) -> Document:
        """A job's state, after waiting up to `wait` seconds for it to end."""
        return self._get(route("jobs", job_id), wait=wait).json()

    def wait(
        self, job_id: str, *, timeout: float | None = None, on_progress: Callable[[Document], None] | None = None
    ) -> Document:
        """The job, once it has succeeded. Raises `JobFailedError`, or `TimeoutError` and leaves the job running."""
        deadline = time.monotonic() + (float("inf") if timeout is None else timeout)
        while True:
            remaining = deadline - time.monotonic()
            job = self.job(job_id, wait=max(min(0.25 if on_progress else _POLL_SECONDS, remaining), 0))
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
        return self._repeat("POST", route("jobs", job_id, "cancel")).json()

    def delete_job(self, job_id: str) -> None:
        """Delete a job that nothing uses."""
        self._send("DELETE", route("jobs", job_id))

    def job_request(self, job_id: str) -> Document:
        """What a job was asked, with its defaults and seed filled in."""
        return self._get(route("jobs", job_id, "request")).json()

    def job_lineage(self, job_id: str) -> Document:
        """What a job was made from, and what was made from it."""
        return self._get(route("jobs", job_id, "lineage")).json()

    def result(self, job_id: str) -> Document:
        """A job's result, as JSON."""
        return self._get(route("jobs", job_id, "result")).json()

    def run(self, kind: str, params: Mapping[str, Any], *, timeout: float | None = None) -> Document:
        """Submit a job, wait for it, and return its result as JSON."""
        job_id = self.submit(kind, params)["id"]
        seconds = float("inf") if timeout is None else max(timeout, 0)
        deadline = time.monotonic() + seconds
        try:
            return self._get(route("jobs", job_id, "result"), wait=min(_POLL_SECONDS, seconds)).json()
        except ServiceError as error:
            if error.status != 409:
                raise
        # It has failed, or needs longer.
        self.wait(job_id, timeout=deadline - time.monotonic())
        return self.result(job_id)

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
        return self._table(route("jobs", job_id, "tables", name))

    def figure(self, job_id: str, name: str, format: Literal["svg", "png", "json"] = "svg") -> bytes:
        """One figure of a job's result, as an image or as Vega-Lite."""
        return self._get(route("jobs", job_id, "figures", name), format=format).content

    def report(
        self, job_id: str, *, project: str | None = None, author: str | None = None, checked_by: str | None = None
    ) -> str:
        """A job's report, as one self-contained HTML page. The keywords fill in its heading."""
        return self._get(route("jobs", job_id, "report"), project=project, author=author, checked_by=checked_by).text

    def workbook(
        self, job_id: str, *, project: str | None = None, author: str | None = None, checked_by: str | None = None
    ) -> bytes:
        """A job's report, summary and tables, as the content of one Excel workbook."""
        path = route("jobs", job_id, "workbook")
        return self._get(path, project=project, author=author, checked_by=checked_by).content

    def deliveries(self, *, state: str | None = None, subject: str | None = None) -> Iterator[Document]:
        """The webhooks that were due, and what became of them."""
        return self._pages("/v1/deliveries", state=state, subject=subject)

    def is_ready(self) -> bool:
        """Whether the service could run a job now."""
        try:
            return self._send("GET", "/readyz").is_success
        except ServiceError:
            return False

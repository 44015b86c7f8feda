"""Jobs as their users see them: submitted, listed, cancelled."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import reduce
from typing import Any

from sqlalchemy import exc, select, update
from sqlalchemy.orm import Session, undefer

from stayline.analyses.references import DatasetRef, references
from stayline.analyses.registry import analysis_of
from stayline.errors import InputError, at
from stayline.provenance import digest
from stayline_catalogue.database import Database
from stayline_catalogue.datasets import find_dataset
from stayline_catalogue.errors import ConflictError, NotFoundError
from stayline_catalogue.records import UNFINISHED, Job, JobInput, JobState, Stage, Task, new_id, now


@dataclass(frozen=True)
class Submission:
    kind: str
    params: dict[str, Any]
    labels: dict[str, str] = field(default_factory=dict)


class Jobs:
    def __init__(self, database: Database) -> None:
        self._database = database

    def submit(self, submission: Submission, idempotency_key: str | None = None) -> Job:
        """Validate and record a job. The same key with the same request gives the first job again."""
        request_sha256 = digest(vars(submission)) if idempotency_key else None
        draft = Draft(submission)
        try:
            with self._database.write() as session:
                return draft.add(session, idempotency_key=idempotency_key, request_sha256=request_sha256)
        except exc.IntegrityError:
            with self._database.read() as session:
                first = session.scalar(select(Job).where(Job.idempotency_key == (idempotency_key or "")))
            if first is None:
                raise
        if first.request_sha256 != request_sha256:
            raise ConflictError(f"this Idempotency-Key was used for a different request, job {first.id}")
        return first

    def get(self, job_id: str, *, with_params: bool = False) -> Job:
        with self._database.read() as session:
            return find_job(session, job_id, with_params=with_params)

    def page(
        self, kind: str | None, state: str | None, labels: Sequence[tuple[str, str]], cursor: str | None, limit: int
    ) -> tuple[list[Job], str | None]:
        filters = {key: value for key, value in {"kind": kind, "state": state}.items() if value is not None}
        query = select(Job).filter_by(**filters).where(*(Job.labels[key].as_string() == text for key, text in labels))
        return self._database.page(query, Job.number, cursor, limit)

    def cancel(self, job_id: str) -> Job:
        with self._database.write() as session:
            end_job(session, job_id, JobState.CANCELLED)
            job = find_job(session, job_id)
        if job.state != JobState.CANCELLED:
            raise ConflictError(f"job {job_id} has already {job.state}")
        return job


class Draft:
    """A submission that has been validated, which is slow enough to keep outside a transaction."""

    def __init__(self, submission: Submission) -> None:
        self._submission, analysis = submission, analysis_of(submission.kind)
        with at("params"):
            parsed = analysis.parse(submission.params)
        self._params, self._references = parsed.model_dump(mode="json"), list(references(parsed))

    def add(self, session: Session, **columns: Any) -> Job:
        job_id, inputs, waits = new_id("job"), [], False
        for path, reference in self._references:
            inputs.append(link := JobInput(job_id=job_id, parameter=path))
            try:
                if isinstance(reference, DatasetRef):
                    # A name could mean a later version by the time that the job runs.
                    link.dataset_id = find_dataset(session, reference.dataset).id
                    reduce(_child, path.split("."), self._params)["dataset"] = link.dataset_id
                else:
                    source = find_job(session, reference.job)
                    reference.check_kind(source.kind, f"params.{path}")
                    link.source_job_id, waits = source.id, waits or source.state != JobState.SUCCEEDED
            except NotFoundError as error:
                raise InputError(error.reason, field=f"params.{path}") from None

        state, given = JobState.WAITING if waits else JobState.QUEUED, self._submission
        job = Job(id=job_id, kind=given.kind, params=self._params, labels=given.labels, state=state, **columns)
        session.add(job)
        session.flush()
        session.add_all(inputs if waits else [*inputs, Task(job_id=job_id, stage=Stage.START)])
        return job


def _child(document: Any, key: str) -> Any:
    return document[int(key)] if isinstance(document, list) else document[key]


def find_job(session: Session, job_id: str, *, with_params: bool = False) -> Job:
    job = session.scalar(select(Job).where(Job.id == job_id).options(*[undefer(Job.params)] * with_params))
    if job is None:
        raise NotFoundError(f"there is no job {job_id[:200]!r}")
    return job


def change_job(session: Session, job_id: str, states: Sequence[JobState], **values: Any) -> bool:
    """Update a job if it is in one of `states`. This also locks its row, which is always taken before its tasks'."""
    change = update(Job).where(Job.id == job_id, Job.state.in_(states)).values({"state": Job.state, **values})
    return session.scalar(change.returning(Job.id)) is not None


def end_job(session: Session, job_id: str, state: JobState, **values: Any) -> bool:
    return change_job(session, job_id, UNFINISHED, state=state, finished_at=now(), **values)


def error_record(code: str, message: str, field: str | None = None) -> dict[str, str | None]:
    return {"code": code, "message": message, "field": field}

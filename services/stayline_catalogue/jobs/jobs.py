"""Jobs as their users see them: found, listed, cancelled."""

from collections.abc import Sequence
from functools import cache
from typing import Any

from sqlalchemy import Row, Update, bindparam, select, update
from sqlalchemy.orm import Session, undefer

from stayline_catalogue.database.connection import Database
from stayline_catalogue.database.records import UNFINISHED, BatchJob, Job, JobState, is_one_of, now
from stayline_catalogue.errors import ConflictError, NotFoundError
from stayline_catalogue.webhooks.outbox import announce

_STATUS = "id kind state progress shards error labels created_at started_at finished_at"
_STATUSES = select(*(getattr(Job, name).label(name) for name in _STATUS.split()))
_STATUS_OF_ONE = _STATUSES.where(Job.id == bindparam("id"))
_STATUS_OF_SEVERAL = _STATUSES.where(Job.id.in_(bindparam("ids", expanding=True)))
_WITHOUT_PARAMS = select(Job).where(Job.id == bindparam("id"))
_WITH_PARAMS = _WITHOUT_PARAMS.options(undefer(Job.params))


class Jobs:
    def __init__(self, database: Database) -> None:
        self._database = database

    def get(self, job_id: str, *, with_params: bool = False) -> Job:
        job = self._database.record(_WITH_PARAMS if with_params else _WITHOUT_PARAMS, {"id": job_id})
        if job is None:
            raise no_such_job(job_id)
        return job

    def several(self, job_ids: Sequence[str]) -> dict[str, Row[Any]]:
        """Return the status of each job that exists, as a plain row, because polls are the most frequent request."""
        if len(job_ids) == 1:
            found = self._database.rows(_STATUS_OF_ONE, {"id": job_ids[0]})
        else:
            found = self._database.rows(_STATUS_OF_SEVERAL, {"ids": job_ids})
        return {job.id: job for job in found}

    def page(
        self,
        kinds: Sequence[str],
        state: str | None,
        labels: Sequence[tuple[str, str]],
        cursor: str | None,
        limit: int,
        id_prefix: str | None = None,
    ) -> tuple[list[Job], str | None]:
        query = select(Job).where(*(Job.labels[key].as_string() == text for key, text in labels))
        if id_prefix:
            # As a range, which the index serves. Ids end in hexadecimal digits, and those all come before "g".
            query = query.where(Job.id >= id_prefix, Job.id < f"{id_prefix}g")
        if kinds:
            query = query.where(Job.kind.in_(kinds))
        if state:
            query = query.where(Job.state == state)
        return self._database.page(query, Job.number, cursor, limit)

    def cancel(self, job_id: str) -> Job:
        with self._database.write() as session:
            end_job(session, job_id, JobState.CANCELLED)
            job = find_job(session, job_id)
        if job.state != JobState.CANCELLED:
            raise ConflictError(f"job {job_id} has already {job.state}")
        return job

    def of_batch(self, batch_id: str) -> list[Job]:
        with self._database.read() as session:
            members = select(Job).join(BatchJob).where(BatchJob.batch_id == batch_id).order_by(BatchJob.position)
            jobs = list(session.scalars(members))
            if not jobs:
                raise NotFoundError(f"there is no batch {batch_id[:200]!r}")
            return jobs

    def cancel_batch(self, batch_id: str) -> None:
        jobs = self.of_batch(batch_id)
        with self._database.write() as session:
            for job in sorted(jobs, key=lambda job: job.number):
                end_job(session, job.id, JobState.CANCELLED)


def find_job(session: Session, job_id: str, *, with_params: bool = False, to: str = "read") -> Job:
    """Find a job by its id.

    Until the transaction ends, `to="use"` keeps it from being deleted, and `to="change"` locks it against all others.
    """
    query = _WITH_PARAMS if with_params else _WITHOUT_PARAMS
    if to != "read":
        query = query.with_for_update(read=to == "use", key_share=to == "use")
    if (job := session.scalar(query, {"id": job_id})) is None:
        raise no_such_job(job_id)
    return job


def no_such_job(job_id: str) -> NotFoundError:
    return NotFoundError(f"there is no job {job_id[:200]!r}")


@cache
def _change_if_in(*states: JobState) -> Update:
    """It sets whichever columns it is given values for."""
    change = update(Job).where(Job.id == bindparam("job"), is_one_of(Job.state, states))
    return change.returning(Job.webhook, Job.kind, Job.labels, Job.error)


@cache
def _lock_if_in(*states: JobState) -> Update:
    return _change_if_in(*states).values(state=Job.state)


def change_job(session: Session, job_id: str, states: Sequence[JobState], **values: Any) -> bool:
    """Update a job if it is in one of `states`. This also locks its row, which is always taken before its tasks'."""
    change = _change_if_in(*states) if values else _lock_if_in(*states)
    return session.connection().execute(change, {"job": job_id, **values}).first() is not None


def end_job(session: Session, job_id: str, state: JobState, **values: Any) -> bool:
    """End a job and record its webhook in the same transaction. Return False if it had already ended."""
    ending = {"job": job_id, "state": state, "finished_at": now(), "error": None, **values}
    job = session.connection().execute(_change_if_in(*UNFINISHED), ending).first()
    if job and job.webhook:
        data = {"id": job_id, "kind": job.kind, "state": state, "labels": job.labels, "error": job.error}
        announce(session, job.webhook, f"job.{state}", job_id, data)
    return job is not None


def error_record(code: str, message: str, field: str | None = None) -> dict[str, str | None]:
    return {"code": code, "message": message, "field": field}

"""Jobs as their users see them: found, listed, cancelled."""

from collections.abc import Sequence
from typing import Any

from sqlalchemy import select, update
from sqlalchemy.orm import Session, undefer

from stayline_catalogue.database import Database
from stayline_catalogue.errors import ConflictError, NotFoundError
from stayline_catalogue.records import UNFINISHED, BatchJob, Job, JobState, now


class Jobs:
    def __init__(self, database: Database) -> None:
        self._database = database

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

    def of_batch(self, batch_id: str) -> list[Job]:
        with self._database.read() as session:
            members = select(Job).join(BatchJob).where(BatchJob.batch_id == batch_id).order_by(BatchJob.position)
            if not (jobs := list(session.scalars(members))):
                raise NotFoundError(f"there is no batch {batch_id[:200]!r}")
            return jobs

    def cancel_batch(self, batch_id: str) -> None:
        jobs = self.of_batch(batch_id)
        with self._database.write() as session:
            for job in jobs:
                end_job(session, job.id, JobState.CANCELLED)


def find_job(session: Session, job_id: str, *, with_params: bool = False, to: str = "read") -> Job:
    """To `use` it keeps it from being deleted until the transaction ends; to `change` it keeps everyone else off."""
    query = select(Job).where(Job.id == job_id).options(*[undefer(Job.params)] * with_params)
    if to != "read":
        query = query.with_for_update(read=to == "use", key_share=to == "use")
    if (job := session.scalar(query)) is None:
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

"""Tasks as workers see them: claimed under a lease, and then completed by that attempt or not at all."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from datetime import timedelta
from typing import Any

from sqlalchemy import bindparam, func, select, update
from sqlalchemy.orm import Session

from stayline_catalogue.database.connection import Database
from stayline_catalogue.database.records import Job, JobState, Stage, Task, TaskState, UtcTime, is_one_of, now
from stayline_catalogue.jobs.jobs import change_job, end_job, error_record

# Each claim of a shard lets the next one go. So any number of workers is kept busy, while a job never has more
# than this in the queue, and long jobs take turns.
_SHARDS_IN_QUEUE = 4
_ACTIVE = (JobState.QUEUED, JobState.RUNNING)

_IS_READY = (Task.id == bindparam("task"), Task.state == TaskState.READY)
_IS_MINE = (Task.id == bindparam("task"), Task.attempt == bindparam("own_attempt"), Task.state == TaskState.RUNNING)
_START_JOB = (
    update(Job)
    .where(Job.id == select(Task.job_id).where(*_IS_READY).scalar_subquery(), is_one_of(Job.state, _ACTIVE))
    .values(state=JobState.RUNNING, started_at=func.coalesce(Job.started_at, bindparam("now", type_=UtcTime)))
    .returning(Job.id, Job.work_seconds)
)
_TAKE_TASK = (
    update(Task)
    .where(*_IS_READY)
    .values(state=TaskState.RUNNING, attempt=Task.attempt + 1, lease_ends_at=bindparam("until"))
    .returning(Task.stage, Task.shard, Task.attempt)
)
_NEXT_HELD = select(Task.id).filter_by(job_id=bindparam("job"), state=TaskState.HELD).order_by(Task.shard).limit(1)
_RELEASE_NEXT_SHARD = update(Task).where(Task.id.in_(_NEXT_HELD)).values(state=TaskState.READY)
_CHANGE_MINE = update(Task).where(*_IS_MINE).returning(Task.id)
_FIND_MINE = select(Task.id).join(Job).where(*_IS_MINE, is_one_of(Job.state, _ACTIVE))
_COUNT_SHARD = (
    update(Job)
    .where(Job.id == bindparam("job"))
    .values(shards_done=Job.shards_done + 1, work_seconds=Job.work_seconds + bindparam("seconds"), error=None)
    .returning(Job.shards_done == Job.shards)
)


class StaleClaimError(Exception):
    """The job has ended, or the task has passed to a later attempt."""


@dataclass(frozen=True)
class Claim:
    task_id: str
    job_id: str
    stage: str
    shard: int
    attempt: int
    spent_seconds: float
    """The time that workers had spent on the job before this task."""

    @property
    def name(self) -> str:
        """A name that is unique to the attempt, so that what a stale attempt stores replaces nothing."""
        return f"{self.stage}-{self.shard}-{self.attempt}"


class Tasks:
    def __init__(self, database: Database, lease_seconds: float) -> None:
        self._database = database
        self._lease = timedelta(seconds=lease_seconds)

    def claim(self, task_id: str) -> Claim | None:
        """Take a task under a lease. Return None if the message is a repeat or the job has ended."""
        with self._database.write() as session:
            connection = session.connection()
            job = connection.execute(_START_JOB, {"task": task_id, "now": now()}).first()
            if job is None:
                return None
            task = connection.execute(_TAKE_TASK, {"task": task_id, "until": now() + self._lease}).first()
            if task is None:
                return None
            if task.stage == Stage.SHARD and task.attempt == 1:
                connection.execute(_RELEASE_NEXT_SHARD, {"job": job.id})
            return Claim(task_id, job.id, task.stage, task.shard, task.attempt, job.work_seconds)

    @contextmanager
    def as_holder(self, claim: Claim, **task_values: Any) -> Iterator[Session]:
        """A transaction that takes place only if this attempt still holds its task."""
        with self._database.write() as session:
            if not (change_job(session, claim.job_id, _ACTIVE) and _change_task(session, claim, **task_values)):
                raise StaleClaimError(claim)
            yield session

    def is_held(self, claim: Claim) -> bool:
        return bool(self._database.rows(_FIND_MINE, {"task": claim.task_id, "own_attempt": claim.attempt}))

    def renew(self, claim: Claim) -> None:
        with self.as_holder(claim, lease_ends_at=now() + self._lease):
            pass

    def give_back(self, claim: Claim) -> None:
        """Release a task for the sweeper to publish again, without counting a crash."""
        with self.as_holder(claim, state=TaskState.READY, published_at=now()):
            pass

    def split(self, claim: Claim, shards: int, **job_values: Any) -> None:
        with self.as_holder(claim, state=TaskState.DONE) as session:
            change_job(session, claim.job_id, _ACTIVE, shards=shards, error=None, **job_values)
            for index in range(shards):
                state = TaskState.READY if index < _SHARDS_IN_QUEUE else TaskState.HELD
                session.add(Task(job_id=claim.job_id, stage=Stage.SHARD, shard=index, state=state))

    def complete_shard(self, claim: Claim, part_key: str, seconds: float) -> None:
        with self.as_holder(claim, state=TaskState.DONE, part_key=part_key) as session:
            is_last = session.connection().scalar(_COUNT_SHARD, {"job": claim.job_id, "seconds": seconds})
            if is_last:
                session.add(Task(job_id=claim.job_id, stage=Stage.MERGE))

    def part_keys(self, job_id: str) -> list[str]:
        with self._database.read() as session:
            keys = select(Task.part_key).filter_by(job_id=job_id, stage=Stage.SHARD).order_by(Task.shard)
            return [str(key) for key in session.scalars(keys)]

    def reuse_result(self, claim: Claim, fingerprint: str, provenance: dict[str, Any]) -> bool:
        """End the job with the result of an identical earlier one, if there is one."""
        is_twin = (Job.fingerprint == fingerprint, Job.state == JobState.SUCCEEDED)
        twins = select(Job).where(*is_twin).order_by(Job.number).limit(1)
        with self.as_holder(claim, state=TaskState.RUNNING) as session:
            # Locked, so that it cannot be deleted and its objects collected before they have a new owner.
            if twin := session.scalar(twins.with_for_update(read=True, key_share=True)):
                values = {
                    "result_key": twin.result_key,
                    "result_sha256": twin.result_sha256,
                    "fingerprint": fingerprint,
                }
                end_job(
                    session,
                    claim.job_id,
                    JobState.SUCCEEDED,
                    provenance=provenance | {"reused_from": twin.id},
                    **values,
                )
                session.execute(update(Task).filter_by(id=claim.task_id).values(state=TaskState.DONE))
            return twin is not None

    def end_job(self, claim: Claim, state: JobState, **job_values: Any) -> None:
        with self._database.write() as session:
            has_ended = end_job(session, claim.job_id, state, **job_values)
            if not (has_ended and _change_task(session, claim, state=TaskState.DONE)):
                # This takes the ending back, and its webhook.
                raise StaleClaimError(claim)

    def fail_job(self, claim: Claim, code: str, message: str, field: str | None = None) -> None:
        self.end_job(claim, JobState.FAILED, error=error_record(code, message, field))


def _change_task(session: Session, claim: Claim, **values: Any) -> bool:
    """Update a task if the claim still holds it."""
    mine = {"task": claim.task_id, "own_attempt": claim.attempt}
    return session.connection().scalar(_CHANGE_MINE, mine | values) is not None

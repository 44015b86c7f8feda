"""Bringing the broker into line with the records. Any process may do so at any time, and any step may be repeated."""

import logging
from datetime import timedelta

from sqlalchemy import ColumnElement, delete, exists, select, update
from sqlalchemy.orm import aliased

from stayline_catalogue.broker import LONG_LANE, SHORT_LANE, Broker
from stayline_catalogue.database import Database
from stayline_catalogue.errors import UnavailableError
from stayline_catalogue.jobs import change_job, end_job, error_record
from stayline_catalogue.records import UNFINISHED, Hold, Job, JobInput, JobState, Stage, Task, TaskState, now
from stayline_catalogue.results import Results

log = logging.getLogger(__name__)

CRASHES_ALLOWED = 3
_AT_ONCE = 500
# A message may have been lost although its lane has never been seen empty.
_SURELY_LOST = timedelta(minutes=10)
_READY_AGAIN = {"state": TaskState.READY, "published_at": None}


class Dispatcher:
    def __init__(self, database: Database, broker: Broker, results: Results, sweep_seconds: float) -> None:
        self._database, self._broker, self._results = database, broker, results
        self._grace = timedelta(seconds=2 * sweep_seconds)

    def advance(self) -> None:
        """Call after a commit that may have made work ready. If it cannot be published now, a sweep will."""
        try:
            while self._settle_waiting():
                pass
            self._publish()
        except UnavailableError as error:
            log.warning("work is recorded but not yet published: %s", error)

    def sweep(self) -> None:
        self._expire_leases()
        self.advance()
        self._clear_ended()
        if self._any(Hold.ends_at < now()):
            with self._database.write() as session:
                session.execute(delete(Hold).where(Hold.ends_at < now()))
        self._forget_lost_messages()
        self.advance()

    def reclaim_all(self) -> None:
        """When it is certain that no worker is running, there is no need to wait for leases to end."""
        unfinished = Task.state.in_([TaskState.READY, TaskState.RUNNING])
        with self._database.write() as session:
            session.execute(update(Task).where(unfinished).values(_READY_AGAIN))

    def _settle_waiting(self) -> bool:
        """Queue the jobs whose inputs are ready and fail those whose inputs never will be. True if any failed."""
        source = aliased(Job)
        inputs = select(JobInput.job_id).join(source, source.id == JobInput.source_job_id)
        waiting = Job.state == JobState.WAITING
        with self._database.read() as session:
            pending = inputs.where(JobInput.job_id == Job.id, source.state != JobState.SUCCEEDED)
            ready = session.scalars(select(Job.id).where(waiting, ~exists(pending)).order_by(Job.number)).all()
            doomed = session.execute(
                inputs.add_columns(JobInput.parameter, source.id, source.state, source.error)
                .join(Job, Job.id == JobInput.job_id)
                .where(waiting, source.state.in_([JobState.FAILED, JobState.CANCELLED]))
            ).all()
        for job_id in ready:
            with self._database.write() as session:
                if change_job(session, job_id, [JobState.WAITING], state=JobState.QUEUED):
                    session.add(Task(job_id=job_id, stage=Stage.START))
        for job_id, parameter, source_id, state, error in doomed:
            outcome = f"failed: {error['message'][-1000:]}" if state == JobState.FAILED else "was cancelled"
            reason = error_record("input_failed", f"params.{parameter}: {source_id} {outcome}", f"params.{parameter}")
            with self._database.write() as session:
                end_job(session, job_id, JobState.FAILED, error=reason)
        return bool(doomed)

    def _publish(self) -> None:
        unsent = (Task.state == TaskState.READY, Task.published_at.is_(None))
        with self._database.read() as session:
            in_order = select(Task.id, Task.stage).join(Job).where(*unsent).order_by(Job.number, Task.shard)
            stages = dict(session.execute(in_order.limit(_AT_ONCE)).all())
        if not stages:
            return
        # Marked first, so that two processes do not both send. If sending fails, the message counts as lost.
        with self._database.write() as session:
            mark = update(Task).where(Task.id.in_(stages), *unsent).values(published_at=now())
            mine = set(session.scalars(mark.returning(Task.id)))
        for task_id, stage in stages.items():
            if task_id in mine:
                self._broker.publish(task_id, LONG_LANE if stage == Stage.SHARD else SHORT_LANE)

    def _expire_leases(self) -> None:
        expired = (Task.state == TaskState.RUNNING, Task.lease_ends_at < now())
        with self._database.read() as session:
            stalled = session.execute(select(Task.id, Task.job_id).where(*expired)).all()
        for task_id, job_id in stalled:
            again = update(Task).where(Task.id == task_id, *expired).values(crashes=Task.crashes + 1, **_READY_AGAIN)
            with self._database.write() as session:
                if not change_job(session, job_id, UNFINISHED):
                    continue
                crashes = session.scalar(again.returning(Task.crashes)) or 0
                log.warning("the lease on %s of %s ran out", task_id, job_id)
                if crashes >= CRASHES_ALLOWED:
                    message = f"workers died or stalled {crashes} times on the same task; they may be short of memory"
                    end_job(session, job_id, JobState.FAILED, error=error_record("worker_lost", message))

    def _forget_lost_messages(self) -> None:
        lanes = {SHORT_LANE: Task.stage != Stage.SHARD, LONG_LANE: Task.stage == Stage.SHARD}
        for lane, in_lane in lanes.items():
            age = self._grace if self._broker.is_empty(lane) else _SURELY_LOST
            lost = (in_lane, Task.state == TaskState.READY, Task.published_at < now() - age)
            if self._any(*lost):
                with self._database.write() as session:
                    session.execute(update(Task).where(*lost).values(_READY_AGAIN))

    def _any(self, *conditions: ColumnElement[bool]) -> bool:
        with self._database.read() as session:
            return bool(session.scalar(select(exists().where(*conditions))))

    def _clear_ended(self) -> None:
        """Remove the tasks and parts of ended jobs, once no worker can still be writing one."""
        busy = select(Task.job_id).where(Task.state == TaskState.RUNNING, Task.lease_ends_at >= now())
        ended = (Job.id.in_(select(Task.job_id)), Job.state.not_in(UNFINISHED), Job.id.not_in(busy))
        with self._database.read() as session:
            jobs = session.execute(select(Job.id, Job.shards).where(*ended).limit(_AT_ONCE)).all()
        for job_id, shards in jobs:
            if shards:
                self._results.delete_parts(job_id)
        if jobs:
            with self._database.write() as session:
                session.execute(delete(Task).where(Task.job_id.in_([job_id for job_id, _ in jobs])))

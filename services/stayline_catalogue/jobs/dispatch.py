"""Bringing the broker into line with the records. Any process may do so at any time, and any step may be repeated."""

import logging

from sqlalchemy import exists, select, update
from sqlalchemy.orm import aliased

from stayline_catalogue.database.connection import Database
from stayline_catalogue.database.records import Job, JobInput, JobState, Stage, Task, TaskState, is_one_of, now
from stayline_catalogue.errors import UnavailableError
from stayline_catalogue.jobs.broker import LANE_OF, Broker
from stayline_catalogue.jobs.jobs import change_job, end_job, error_record

log = logging.getLogger(__name__)

_AT_ONCE = 1000
"""The most tasks that one call publishes. The rest wait for the next."""
_IS_UNSENT = (is_one_of(Task.state, [TaskState.READY]), Task.published_at.is_(None))
_WORK_TO_DO = select(exists().where(is_one_of(Job.state, [JobState.WAITING])), exists().where(*_IS_UNSENT))
_UNSENT = select(Task.id, Task.stage).join(Job).where(*_IS_UNSENT).order_by(Job.number, Task.shard).limit(_AT_ONCE)


class Dispatcher:
    def __init__(self, database: Database, broker: Broker) -> None:
        self._database = database
        self._broker = broker

    def advance(self) -> None:
        """Call after a commit that may have made work ready. If it cannot be published now, a sweep will."""
        try:
            ((any_waiting, any_unsent),) = self._database.rows(_WORK_TO_DO)
            while any_waiting and self._settle_waiting():
                pass
            if any_waiting or any_unsent:
                self._publish()
        except UnavailableError as error:
            log.warning("work is recorded but not yet published: %s", error)

    def send(self, task_id: str, stage: Stage) -> None:
        """Publish a new job's first task, which is already recorded as published, without a query."""
        try:
            self._broker.publish(task_id, LANE_OF[stage])
        except UnavailableError as error:
            log.warning("work is recorded but not yet published: %s", error)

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
        stages = {task.id: task.stage for task in self._database.rows(_UNSENT)}
        if not stages:
            return
        # Marked first, so that two processes do not both send. If sending fails, the message counts as lost.
        unlocked = select(Task.id).where(Task.id.in_(stages), *_IS_UNSENT).with_for_update(skip_locked=True)
        with self._database.write() as session:
            mark = update(Task).where(Task.id.in_(unlocked)).values(published_at=now())
            mine = set(session.scalars(mark.returning(Task.id)))
        for task_id, stage in stages.items():
            if task_id in mine:
                self._broker.publish(task_id, LANE_OF[stage])

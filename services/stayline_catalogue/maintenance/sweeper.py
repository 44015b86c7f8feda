"""Finding the work that a crash, a stall or a lost message has left behind. Every gateway does this."""

import logging
import time
from datetime import timedelta

from sqlalchemy import delete, select, update

from stayline_catalogue.catalogue import Catalogue
from stayline_catalogue.channels.reading import reviews
from stayline_catalogue.database.records import UNFINISHED, Job, JobState, Task, TaskState, now
from stayline_catalogue.errors import UnavailableError
from stayline_catalogue.jobs.broker import LANE_OF, LANES
from stayline_catalogue.jobs.jobs import change_job, end_job, error_record
from stayline_catalogue.observability import counters
from stayline_catalogue.observability.logs import logging_with
from stayline_catalogue.stores import holds

log = logging.getLogger(__name__)

CRASHES_ALLOWED = 3
_AT_ONCE = 2000
"""The most ended jobs whose tasks one sweep clears."""
# A message may have been lost although its lane has never been seen empty.
_SURELY_LOST = timedelta(minutes=10)
_READY_AGAIN = {"state": TaskState.READY, "published_at": None}


class Sweeper:
    def __init__(self, catalogue: Catalogue) -> None:
        self._catalogue = catalogue
        self._database = catalogue.database
        self._grace = timedelta(seconds=2 * catalogue.settings.sweep_seconds)
        self._leases_count_from = 0.0

    def sweep(self) -> None:
        """Run every step. An outage of the database, the store or the broker holds up only the steps that need it."""
        advance = self._catalogue.dispatcher.advance
        outages = set()
        for step in (self._expire_leases, self._forget_lost_messages, advance, self._tidy, self._clear_ended):
            try:
                step()
            except UnavailableError as error:
                outages.add(str(error))
        if outages:
            raise UnavailableError("; ".join(sorted(outages)))

    def reclaim_all(self) -> None:
        """Make every unfinished task ready without waiting for its lease. Call it only when no worker is running."""
        unfinished = Task.state.in_([TaskState.READY, TaskState.RUNNING])
        with self._database.write() as session:
            session.execute(update(Task).where(unfinished).values(_READY_AGAIN))

    def _expire_leases(self) -> None:
        expired = (Task.state == TaskState.RUNNING, Task.lease_ends_at < now())
        running = select(Task.id, Task.job_id).join(Job).where(*expired, Job.state.in_(UNFINISHED))
        try:
            self._database.require_writable()
            stalled = self._database.rows(running)
        except UnavailableError:
            # Nobody can renew a lease now, and that is no crash.
            self._leases_count_from = time.monotonic() + self._catalogue.settings.lease_seconds
            raise
        if time.monotonic() <= self._leases_count_from:
            return
        for task_id, job_id in stalled:
            again = update(Task).where(Task.id == task_id, *expired).values(crashes=Task.crashes + 1, **_READY_AGAIN)
            with logging_with(job_id=job_id), self._database.write() as session:
                if not change_job(session, job_id, UNFINISHED):
                    continue
                crashes = session.scalar(again.returning(Task.crashes))
                if crashes:
                    log.warning("the lease on %s ran out", task_id)
                    counters.add(session, {("expired", "", ""): 1})
                    if crashes >= CRASHES_ALLOWED:
                        message = f"workers died or stalled {crashes} times on one task; they may be short of memory"
                        end_job(session, job_id, JobState.FAILED, error=error_record("worker_lost", message))

    def _forget_lost_messages(self) -> None:
        for lane in LANES:
            in_lane = Task.stage.in_([stage for stage in LANE_OF if LANE_OF[stage] == lane])
            age = self._grace if self._catalogue.broker.is_empty(lane) else _SURELY_LOST
            lost = (in_lane, Task.state == TaskState.READY, Task.published_at < now() - age)
            if self._database.has_any(*lost):
                with self._database.write() as session:
                    unlocked = select(Task.id).where(*lost).with_for_update(skip_locked=True)
                    session.execute(update(Task).where(Task.id.in_(unlocked)).values(_READY_AGAIN))

    def _tidy(self) -> None:
        counters.count_ended_jobs(self._database)
        reviews.review_overdue(self._database, now() - self._grace)
        self._catalogue.submit.recounts()
        holds.drop_forgotten(self._database)

    def _clear_ended(self) -> None:
        """Remove the tasks and parts of ended jobs, once no worker can still be writing one."""
        busy = select(Task.job_id).where(Task.state == TaskState.RUNNING, Task.lease_ends_at >= now())
        ended = (Job.id.in_(select(Task.job_id)), Job.state.not_in(UNFINISHED), Job.id.not_in(busy))
        with self._database.read() as session:
            jobs = session.execute(select(Job.id, Job.shards).where(*ended).limit(_AT_ONCE)).all()
        for job_id, shards in jobs:
            if shards:
                self._catalogue.results.delete_parts(job_id)
        if jobs:
            with self._database.write() as session:
                session.execute(delete(Task).where(Task.job_id.in_([job_id for job_id, _ in jobs])))

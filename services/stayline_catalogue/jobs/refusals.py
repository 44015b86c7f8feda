"""Jobs that the store refuses, or whose input it fails to read. They say so, and wait for the operator to mend it."""

import logging
from datetime import datetime, timedelta

from sqlalchemy import select

from stayline_catalogue.channels.channels import FEED_KIND
from stayline_catalogue.database.connection import Database
from stayline_catalogue.database.records import Job, JobState, TaskState, now
from stayline_catalogue.errors import RefusedError, UnreadableError
from stayline_catalogue.jobs.jobs import end_job, error_record, find_job
from stayline_catalogue.jobs.tasks import Claim, Tasks

log = logging.getLogger(__name__)

_PATIENCE = timedelta(minutes=10)
"""How long an analysis waits before it fails. A batch of samples waits on, since its sender may have no copy."""


def report_refusal(tasks: Tasks, claim: Claim, refusal: RefusedError | UnreadableError) -> None:
    """Show the refusal as the job's error, and release its task. The job's next step that works clears the error."""
    log.error("%s", refusal)
    error = error_record(refusal.code, str(refusal))
    with tasks.as_holder(claim, state=TaskState.READY, published_at=now()) as session:
        job = find_job(session, claim.job_id)
        since = datetime.fromisoformat(job.error["since"]) if job.error else now()
        if now() - since > _PATIENCE and job.kind != FEED_KIND:
            end_job(session, job.id, JobState.FAILED, error=error)
        else:
            job.error = error | {"since": since.isoformat()}


def standing_refusal(database: Database) -> str | None:
    """The refusal that holds up a job, if any does. An unreadable object is left out: other jobs still run."""
    is_refused = Job.error["code"].as_string() == RefusedError.code
    held_up = select(Job.id, Job.error).where(Job.state == JobState.RUNNING, is_refused).limit(1)
    return next((f"{error['message']}, which holds up {job_id}" for job_id, error in database.rows(held_up)), None)

"""Turning requests into job records: one, or a batch of them that is accepted whole or not at all."""

import logging
import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import cache
from typing import Any, TypeVar

from sqlalchemy import bindparam, exc, func, insert, select, update
from sqlalchemy.orm import Session

from stayline.core.errors import InputError, TooLargeError, at
from stayline.core.provenance import digest
from stayline.engine.references import ChannelRef, DatasetRef, JobRef, references, within
from stayline.registry import analysis_of
from stayline_catalogue.channels.channels import FEED_KIND, Channels
from stayline_catalogue.channels.counting import recounts
from stayline_catalogue.channels.counting.feeds import Feed
from stayline_catalogue.channels.records import RecountRow, find_channels
from stayline_catalogue.database.connection import Database
from stayline_catalogue.database.records import (
    UNFINISHED,
    Batch,
    BatchJob,
    Job,
    JobInput,
    JobState,
    Stage,
    Task,
    is_one_of,
    new_id,
    now,
)
from stayline_catalogue.datasets.datasets import find_dataset
from stayline_catalogue.errors import ConflictError, QueueFullError, as_input
from stayline_catalogue.jobs.dispatch import Dispatcher
from stayline_catalogue.jobs.jobs import find_job
from stayline_catalogue.observability.logs import logging_with
from stayline_catalogue.settings import Settings
from stayline_catalogue.webhooks.outbox import allowed_url

log = logging.getLogger(__name__)

_UNFINISHED_JOBS = select(func.count()).where(is_one_of(Job.state, UNFINISHED))
_ID_BY_KEY = {table: select(table.id).filter_by(idempotency_key=bindparam("key")) for table in (Job, Batch)}
_ADD_TASK = insert(Task)
RecordT = TypeVar("RecordT", Job, Batch)


@dataclass(frozen=True)
class Submission:
    kind: str
    params: dict[str, Any]
    labels: dict[str, str] = field(default_factory=dict)
    webhook: str | None = None


class Submitter:
    """Records new jobs. The same idempotency key with the same request gives the first answer again."""

    def __init__(self, database: Database, channels: Channels, dispatcher: Dispatcher, settings: Settings) -> None:
        self._database = database
        self._channels = channels
        self._dispatcher = dispatcher
        self._settings = settings

    def job(self, submission: Submission, key: str | None = None) -> Job:
        def record(**identity: Any) -> Job:
            draft = _Draft(submission, self._channels, self._settings)
            return self._start(lambda session: draft.add(session, [], **identity))

        return self._once(Job, key, vars(submission), record)

    def job_with(self, submission: Submission, also: Callable[[Session, Job], None]) -> Job:
        """Record a job, and in the same transaction whatever must not exist without it."""
        draft = _Draft(submission, self._channels, self._settings)

        def add(session: Session) -> Job:
            job = draft.add(session, [])
            also(session, job)
            return job

        return self._start(add)

    def _start(self, add: Callable[[Session], Job], stage: Stage = Stage.START) -> Job:
        """Commit, then publish. If that fails, the sweeper finds the message lost."""
        with self._database.write() as session:
            self._require_room(session, 1)
            job = add(session)
            task_id = new_id("task")
            if job.state == JobState.QUEUED:
                task = {"id": task_id, "job_id": job.id, "stage": stage, "published_at": now()}
                session.connection().execute(_ADD_TASK, task)
        if job.state == JobState.QUEUED:
            self._dispatcher.send(task_id, stage)
        else:
            self._dispatcher.advance()
        _log_accepted(job.id)
        return job

    def _require_room(self, session: Session, jobs: int) -> None:
        limit = self._settings.max_queued_jobs
        if jobs > limit:
            raise TooLargeError(f"the queue holds at most {limit:,} jobs", field="jobs")
        if (session.connection().scalar(_UNFINISHED_JOBS) or 0) + jobs > limit:
            raise QueueFullError(f"the queue holds at most {limit:,} unfinished jobs; try again when some have ended")

    def batch(self, submissions: Sequence[Submission], key: str | None = None) -> Batch:
        def record(**identity: Any) -> Batch:
            drafts = []
            ids: list[str] = []
            for position, submission in enumerate(submissions):
                with at(f"jobs.{position}"):
                    drafts.append(_Draft(submission, self._channels, self._settings))
            with self._database.write() as session:
                self._require_room(session, len(drafts))
                batch = Batch(id=new_id("batch"), **identity)
                session.add(batch)
                for position, draft in enumerate(drafts):
                    with at(f"jobs.{position}"):
                        job = draft.add(session, ids)
                    ids.append(job.id)
                    session.add(BatchJob(batch_id=batch.id, position=position, job_id=job.id))
                    if job.state == JobState.QUEUED:
                        session.add(Task(job_id=job.id, stage=Stage.START))
            self._dispatcher.advance()
            for job_id in ids:
                _log_accepted(job_id)
            return batch

        return self._once(Batch, key, list(map(vars, submissions)), record)

    def feeds(self, feeds: Sequence[Feed], skipped: Sequence[str] = ()) -> Job:
        """Queue a job that feeds channels. It needs no idempotency key, because a repeated batch changes nothing."""
        labels = {"channel": feeds[0].channel} if len(feeds) == 1 else {}
        params = {"feeds": [feed.model_dump(mode="json") for feed in feeds], "skipped": list(skipped)}

        def add(session: Session) -> Job:
            job = Job(id=new_id("job"), kind=FEED_KIND, params=params, labels=labels, state=JobState.QUEUED)
            job.samples_key = None if feeds[0].dataset_id else feeds[0].key
            session.add(job)
            session.flush()
            if dataset_id := feeds[0].dataset_id:
                find_dataset(session, dataset_id, to="use")
                session.add(JobInput(job_id=job.id, parameter="dataset", dataset_id=dataset_id))
            return job

        return self._start(add, Stage.FEED)

    def recounts(self, name: str | None = None) -> None:
        """Queue a job for each recount that has none: those of one channel, or a few of any. It is never refused."""
        with self._database.read() as session:
            names = recounts.unattended(session, name)
        if not names:
            return
        with self._database.write() as session:
            for channel in find_channels(session, recounts.unattended(session, name), to_change=True).values():
                about = {"channel": channel.name}
                job = Job(
                    id=new_id("job"), kind=recounts.RECOUNT_KIND, params=about, labels=about, state=JobState.QUEUED
                )
                session.add(job)
                session.flush()
                session.add(Task(job_id=job.id, stage=Stage.START))
                session.execute(update(RecountRow).filter_by(channel=channel.number).values(job_id=job.id))
        self._dispatcher.advance()

    def _once(self, table: type[RecordT], key: str | None, request: Any, record: Callable[..., RecordT]) -> RecordT:
        """Call `record`, unless the idempotency key already has a record, which is then returned."""
        if key is None:
            return record()
        request_sha256 = digest(request)

        def earlier() -> RecordT | None:
            # Nearly every key is new, which a plain query tells in half the time.
            if not self._database.rows(_ID_BY_KEY[table], {"key": key}):
                return None
            return self._database.record(select(table).filter_by(idempotency_key=key))

        try:
            found = earlier() or record(idempotency_key=key, request_sha256=request_sha256)
        except (exc.IntegrityError, QueueFullError):
            if (winner := earlier()) is None:
                raise
            found = winner
        if found.request_sha256 != request_sha256:
            raise ConflictError(f"this Idempotency-Key was used for a different request, {found.id}")
        return found


class _Draft:
    """A submission that has been validated, which is slow enough to keep outside a transaction."""

    def __init__(self, submission: Submission, channels: Channels, settings: Settings) -> None:
        self._submission = submission
        analysis = analysis_of(submission.kind)
        if submission.webhook:
            allowed_url(submission.webhook, settings)
        with at("params"):
            parsed = analysis.parse(submission.params)
        self._params = parsed.model_dump(mode="json")
        self._references: dict[str, DatasetRef | JobRef] = {}
        # One sensor may stand for hundreds of a structure's members.
        snapshot = cache(channels.snapshot)
        for path, reference in references(parsed):
            if isinstance(reference, ChannelRef):
                with as_input(f"params.{path}"):
                    reference = DatasetRef(dataset=snapshot(reference).id)
                self._at(path).clear()
            self._references[path] = reference

    def _at(self, path: str) -> dict[str, Any]:
        return within(self._params, path)

    def add(self, session: Session, earlier_ids: list[str], **columns: Any) -> Job:
        job_id = new_id("job")
        inputs = []
        waits = False
        dataset_named = cache(lambda name: find_dataset(session, name, to="use"))
        job_named = cache(lambda name: find_job(session, name, to="use"))
        for path, reference in self._references.items():
            link = JobInput(job_id=job_id, parameter=path)
            inputs.append(link)
            with as_input(f"params.{path}"):
                # Ids replace names, which could mean something else by the time that the job runs.
                if isinstance(reference, DatasetRef):
                    link.dataset_id = self._at(path)["dataset"] = dataset_named(reference.dataset).id
                else:
                    source = job_named(_job_id(reference.job, earlier_ids, f"params.{path}"))
                    reference.check_kind(source.kind, f"params.{path}")
                    link.source_job_id = self._at(path)["job"] = source.id
                    waits = waits or source.state != JobState.SUCCEEDED

        state = JobState.WAITING if waits else JobState.QUEUED
        given = self._submission
        job = Job(id=job_id, kind=given.kind, params=self._params, labels=given.labels, state=state, **columns)
        job.webhook = given.webhook
        session.add(job)
        session.flush()
        session.add_all(inputs)
        return job


def _log_accepted(job_id: str) -> None:
    with logging_with(job_id=job_id):
        log.info("accepted")


def _job_id(given: str, earlier_ids: list[str], parameter: str) -> str:
    if not re.fullmatch(r"#[0-9]{1,6}", given):
        return given
    if int(given[1:]) >= len(earlier_ids):
        raise InputError(f"{given} must be the position, from 0, of an earlier job in the same batch", field=parameter)
    return earlier_ids[int(given[1:])]

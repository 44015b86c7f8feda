"""Carrying out one task."""

import logging
import time
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import partial
from typing import Any, TypeVar

from stayline.core.errors import StaylineError, at
from stayline.core.provenance import code_sha256, fingerprint
from stayline.engine.analysis import Analysis, Part
from stayline.registry import analysis_of
from stayline_catalogue.catalogue import Catalogue
from stayline_catalogue.database.records import JobState, Stage
from stayline_catalogue.errors import ConflictError, RefusedError, UnavailableError, UnreadableError, is_lack_of_space
from stayline_catalogue.jobs.inputs import StoredInputs, Work, provenance_of, work_of
from stayline_catalogue.jobs.losses import has_whole_twin, parts_of
from stayline_catalogue.jobs.refusals import report_refusal
from stayline_catalogue.jobs.tasks import Claim, StaleClaimError
from stayline_catalogue.observability.logs import logging_with
from stayline_worker.feeding import CHANNEL_JOBS
from stayline_worker.watchdog import Watchdog

log = logging.getLogger(__name__)

T = TypeVar("T")

_JOBS_KEPT_PREPARED = 4
"""The jobs whose prepared analysis a process keeps. More costs memory and saves reading inputs again."""


class Runner:
    def __init__(self, catalogue: Catalogue) -> None:
        self._catalogue = catalogue
        self._tasks = catalogue.tasks
        self._prepared: dict[str, Analysis[Any]] = {}
        self._changed_channels: list[str] = []

    def look_at(self, task_id: str) -> None:
        claim = self._retry_while_unavailable(lambda: self._tasks.claim(task_id))
        if claim is None:
            return
        with logging_with(job_id=claim.job_id, task=claim.name):
            self._watchdog = Watchdog(self._tasks, claim, self._catalogue.settings)
            with self._watchdog.watching(), suppress(StaleClaimError):
                self._attempt(claim)
            self._catalogue.broker.announce_ending(claim.job_id)
            log.info("worked for %.3f s", self._watchdog.seconds)
            self._catalogue.dispatcher.advance()
            changed, self._changed_channels = self._changed_channels, []
            # The sweeper reviews any that are missed.
            with suppress(StaylineError):
                self._catalogue.channels.review(*changed)

    def _retry_while_unavailable(self, action: Callable[[], T]) -> T:
        """Repeat an action until the database answers. Without the database no other task could be done either."""
        while True:
            try:
                return action()
            except UnavailableError as error:
                log.warning("%s; waiting for it", error)
                time.sleep(self._catalogue.settings.sweep_seconds)

    def _attempt(self, claim: Claim) -> None:
        stages = {Stage.START: self._start, Stage.FEED: self._start, Stage.SHARD: self._shard, Stage.MERGE: self._merge}
        try:
            self._watchdog.check_limits()
            stages[Stage(claim.stage)](claim)
        except StaleClaimError:
            self._forget(claim.job_id)
            raise
        except Exception as error:
            self._forget(claim.job_id)
            if isinstance(error, RefusedError | UnreadableError):
                self._retry_while_unavailable(partial(report_refusal, self._tasks, claim, error))
            elif isinstance(error, UnavailableError) or is_lack_of_space(error):
                log.warning("must be tried again: %s", error)
                self._retry_while_unavailable(lambda: self._tasks.give_back(claim))
            else:
                failure = _explained(error)
                self._retry_while_unavailable(lambda: self._tasks.fail_job(claim, *failure))

    def _start(self, claim: Claim) -> None:
        job = work_of(self._catalogue, claim.job_id)
        provenance = provenance_of(self._catalogue, job)
        record = provenance.model_dump(mode="json", exclude={"params"})
        if change_channels := CHANNEL_JOBS.get(provenance.kind):
            self._changed_channels = change_channels(self._catalogue, claim, provenance.params, provenance=record)
            return
        identity = fingerprint(provenance)
        values = {"provenance": record, "fingerprint": identity}
        if has_whole_twin(self._catalogue, identity) and self._tasks.reuse_result(claim, identity, record):
            return
        shards = self._analysis(claim, job).shards
        if shards > 1:
            self._tasks.split(claim, shards, **values)
        else:
            self._conclude(claim, None, **values)

    def _shard(self, claim: Claim) -> None:
        # Claiming this shard has released the next.
        self._catalogue.dispatcher.advance()
        analysis = self._analysis(claim)
        with at("params"):
            part = analysis.shard(claim.shard)
        key = self._catalogue.results.save_part(claim.job_id, claim.name, part)
        self._tasks.complete_shard(claim, key, self._watchdog.seconds)

    def _merge(self, claim: Claim) -> None:
        self._conclude(claim, parts_of(self._catalogue, claim.job_id, self._analysis(claim)))

    def _conclude(self, claim: Claim, parts: Iterator[Part] | None, **job_values: Any) -> None:
        analysis = self._analysis(claim)
        with at("params"):
            result = analysis.result(parts)
        self._forget(claim.job_id)
        stored = self._catalogue.results.save(claim.job_id, claim.name, result)
        self._tasks.end_job(claim, JobState.SUCCEEDED, **job_values, **stored)

    def _analysis(self, claim: Claim, job: Work | None = None) -> Analysis[Any]:
        """Return the job's analysis, prepared once for all the shards that this process takes."""
        if claim.job_id not in self._prepared:
            job = job or work_of(self._catalogue, claim.job_id)
            if job.provenance and job.provenance["code_sha256"] != code_sha256():
                raise ConflictError(
                    "Stayline was changed while the job ran, and its shards cannot mix; submit it again"
                )
            analysis = analysis_of(job.kind)
            inputs = StoredInputs(self._catalogue)
            with at("params"):
                self._prepared[claim.job_id] = analysis(analysis.parse(job.params), inputs)
            for job_id in list(self._prepared)[:-_JOBS_KEPT_PREPARED]:
                self._forget(job_id)
        return self._prepared[claim.job_id]

    def _forget(self, job_id: str) -> None:
        if analysis := self._prepared.pop(job_id, None):
            analysis.inputs.close()


def _explained(error: Exception) -> tuple[str, str, str | None]:
    """A job's error: its code, its message and the parameter at fault."""
    if isinstance(error, StaylineError):
        log.info("failed: %s", error)
        return error.code, str(error), error.field
    log.error("failed", exc_info=error)
    if isinstance(error, MemoryError):
        return "memory_limit", "the worker's machine has too little memory for this job", None
    return "internal_error", f"a fault in Stayline ({type(error).__name__}); the worker's log has the details", None

"""Carrying out one task."""

import logging
from collections.abc import Iterator
from contextlib import suppress
from typing import Any

from stayline.analyses.base import Analysis, Part
from stayline.analyses.registry import analysis_of
from stayline.errors import StaylineError, at
from stayline.provenance import code_sha256, fingerprint
from stayline_catalogue.catalogue import Catalogue
from stayline_catalogue.channels.channels import FEED_KIND
from stayline_catalogue.errors import ConflictError, UnavailableError
from stayline_catalogue.job_inputs import StoredInputs, provenance_of
from stayline_catalogue.jobs import error_record
from stayline_catalogue.periodic import Periodic
from stayline_catalogue.records import JobState, Stage
from stayline_catalogue.tasks import Claim, StaleClaimError
from stayline_worker.feeding import feed_channels

log = logging.getLogger(__name__)

_BEATS_A_LEASE = 5
_JOBS_KEPT_PREPARED = 4


class Runner:
    def __init__(self, catalogue: Catalogue) -> None:
        self._catalogue, self._tasks = catalogue, catalogue.tasks
        self._prepared: dict[str, Analysis[Any]] = {}

    def look_at(self, task_id: str) -> None:
        claim = self._tasks.claim(task_id)
        if claim is None:
            return
        heartbeat = Periodic(lambda: self._renew(claim), self._catalogue.settings.lease_seconds / _BEATS_A_LEASE)
        with heartbeat, suppress(StaleClaimError):
            self._catalogue.dispatcher.advance()
            self._attempt(claim)
        self._catalogue.dispatcher.advance()

    def _renew(self, claim: Claim) -> None:
        with suppress(StaleClaimError):
            self._tasks.renew(claim)

    def _attempt(self, claim: Claim) -> None:
        stages = {Stage.START: self._start, Stage.SHARD: self._shard, Stage.MERGE: self._merge}
        try:
            stages[Stage(claim.stage)](claim)
        except StaleClaimError:
            raise
        except UnavailableError as error:
            log.warning("%s must be tried again: %s", claim.job_id, error)
            self._forget(claim.job_id)
            self._tasks.give_back(claim)
        except StaylineError as error:
            self._tasks.end_job(claim, JobState.FAILED, error=error_record(error.code, str(error), error.field))
        except Exception as error:
            log.exception("%s failed", claim.job_id)
            message = f"a fault in Stayline ({type(error).__name__}); the worker's log has the details"
            self._tasks.end_job(claim, JobState.FAILED, error=error_record("internal_error", message))

    def _start(self, claim: Claim) -> None:
        provenance = provenance_of(self._catalogue, self._catalogue.jobs.get(claim.job_id, with_params=True))
        record = provenance.model_dump(mode="json", exclude={"params"})
        if provenance.kind == FEED_KIND:
            return feed_channels(self._catalogue, claim, provenance.params, provenance=record)
        values = {"provenance": record, "fingerprint": (identity := fingerprint(provenance))}
        if self._tasks.reuse_result(claim, identity, record):
            return
        if (shards := self._analysis(claim).shards) > 1:
            self._tasks.split(claim, shards, **values)
        else:
            self._conclude(claim, None, **values)

    def _shard(self, claim: Claim) -> None:
        analysis = self._analysis(claim)
        with at("params"):
            part = analysis.shard(claim.shard)
        self._tasks.complete_shard(claim, self._catalogue.results.save_part(claim.job_id, claim.name, part))

    def _merge(self, claim: Claim) -> None:
        self._conclude(claim, map(self._catalogue.results.part, self._tasks.part_keys(claim.job_id)))

    def _conclude(self, claim: Claim, parts: Iterator[Part] | None, **job_values: Any) -> None:
        analysis = self._analysis(claim)
        with at("params"):
            result = analysis.result(parts)
        self._forget(claim.job_id)
        self._tasks.renew(claim)
        stored = self._catalogue.results.save(claim.job_id, claim.name, result)
        self._tasks.end_job(claim, JobState.SUCCEEDED, **job_values, **stored)

    def _analysis(self, claim: Claim) -> Analysis[Any]:
        """Prepared once for all the shards of a job that this process takes."""
        if claim.job_id not in self._prepared:
            job = self._catalogue.jobs.get(claim.job_id, with_params=True)
            if job.provenance and job.provenance["code_sha256"] != code_sha256():
                raise ConflictError(
                    "Stayline was changed while the job ran, and its shards cannot mix; submit it again"
                )
            analysis, inputs = analysis_of(job.kind), StoredInputs(self._catalogue)
            with at("params"):
                self._prepared[claim.job_id] = analysis(analysis.parse(job.params), inputs)
            for job_id in list(self._prepared)[:-_JOBS_KEPT_PREPARED]:
                self._forget(job_id)
        return self._prepared[claim.job_id]

    def _forget(self, job_id: str) -> None:
        if analysis := self._prepared.pop(job_id, None):
            analysis.inputs.close()

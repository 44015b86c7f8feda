"""Computing again what the store has lost of a job's work."""

import logging
from collections.abc import Iterator
from typing import Any

from sqlalchemy import bindparam, select, update

from stayline.engine.analysis import Analysis, Part
from stayline_catalogue.catalogue import Catalogue
from stayline_catalogue.database.records import Job, JobState
from stayline_catalogue.errors import LostError, UnreadableError

log = logging.getLogger(__name__)

_FIRST_TWIN = (
    select(Job.result_key, Job.result_sha256)
    .filter_by(fingerprint=bindparam("fingerprint"), state=JobState.SUCCEEDED)
    .order_by(Job.number)
    .limit(1)
)


def has_whole_twin(catalogue: Catalogue, fingerprint: str) -> bool:
    """Whether an identical earlier job has a result to reuse. Those whose result is lost are withdrawn from reuse."""
    while found := catalogue.database.rows(_FIRST_TWIN, {"fingerprint": fingerprint}):
        result_key, result_sha256 = found[0]
        try:
            catalogue.results.require_whole(result_key, result_sha256)
            return True
        except UnreadableError as error:
            log.error("an earlier result is not reused: %s", error)
            return False
        except LostError as error:
            log.error("an earlier result is lost, and is not reused: %s", error)
            with catalogue.database.write() as session:
                session.execute(update(Job).where(Job.result_key == result_key).values(fingerprint=None))
    return False


def parts_of(catalogue: Catalogue, job_id: str, analysis: Analysis[Any]) -> Iterator[Part]:
    """The shards' parts in order. A shard depends only on the request, so a lost part is the same when made again."""
    for shard, key in enumerate(catalogue.tasks.part_keys(job_id)):
        try:
            part = catalogue.results.part(key)
        except (LostError, UnreadableError) as error:
            log.error("shard %d is computed again: %s", shard, error)
            part = analysis.shard(shard)
        yield part

"""Many jobs in one request, with one status for the lot."""

from collections import Counter
from typing import Annotated

from fastapi import APIRouter, Query, Request, Response
from pydantic import Field

from stayline.schema import Model, parse
from stayline_catalogue.catalogue import Catalogue
from stayline_catalogue.records import UNFINISHED, JobState
from stayline_catalogue.submission import Submission
from stayline_gateway.common import CatalogueDep, JsonBody, View
from stayline_gateway.jobs.schemas import IdempotencyKey, JobRequest, JobView, TypedRequest, Wait
from stayline_gateway.jobs.waiting import answer_when_ended
from stayline_gateway.openapi import json_body

router = APIRouter(prefix="/v1/batches", tags=["jobs"])

MOST_JOBS = 1000


class BatchRequest(Model):
    jobs: Annotated[list[JobRequest], Field(min_length=1, max_length=MOST_JOBS)]


class TypedBatchRequest(Model):
    jobs: Annotated[list[TypedRequest], Field(min_length=1, max_length=MOST_JOBS)]
    """`{"job": "#0"}` refers to an earlier job of the batch by its position."""


class BatchView(View):
    id: str
    state: JobState
    """`queued` or `running` until every job has ended; then `succeeded` only if all did."""
    progress: float
    counts: dict[str, int]
    jobs: list[JobView]
    """In the order of the request."""


def _view(catalogue: Catalogue, batch_id: str) -> BatchView:
    jobs = catalogue.jobs.of_batch(batch_id)
    counts = Counter(job.state for job in jobs)
    if any(counts[state] for state in UNFINISHED):
        state = JobState.RUNNING if any(job.started_at for job in jobs) else JobState.QUEUED
    else:
        state = next(state for state in (JobState.FAILED, JobState.CANCELLED, JobState.SUCCEEDED) if counts[state])
    progress = sum(job.progress if job.state in UNFINISHED else 1 for job in jobs) / len(jobs)
    views = [JobView.model_validate(job) for job in jobs]
    return BatchView(id=batch_id, state=state, progress=progress, counts=counts, jobs=views)


@router.post("", status_code=202, openapi_extra=json_body(TypedBatchRequest, "BatchRequest"))
def submit_batch(
    body: JsonBody, response: Response, catalogue: CatalogueDep, idempotency_key: IdempotencyKey = None
) -> BatchView:
    """All the jobs are accepted, or none."""
    submissions = [Submission(**dict(job)) for job in parse(BatchRequest, body).jobs]
    batch = catalogue.submit.batch(submissions, idempotency_key)
    catalogue.dispatcher.advance()
    response.headers["Location"] = f"/v1/batches/{batch.id}"
    return _view(catalogue, batch.id)


@router.get("/{id}", response_model=BatchView)
async def get_batch(id: str, query: Annotated[Wait, Query()], request: Request, catalogue: CatalogueDep) -> Response:
    return await answer_when_ended(request, query.wait, lambda: _view(catalogue, id))


@router.post("/{id}/cancel")
def cancel_batch(id: str, catalogue: CatalogueDep) -> BatchView:
    """Cancel those of its jobs that have not ended."""
    catalogue.jobs.cancel_batch(id)
    catalogue.dispatcher.advance()
    return _view(catalogue, id)

"""The routes that submit, list, poll, cancel and delete jobs."""

from typing import Annotated

from fastapi import APIRouter, Query, Request, Response
from fastapi.concurrency import run_in_threadpool

from stayline.core.schema import parse
from stayline.core.texts import parse_pairs
from stayline_catalogue.jobs.submission import Submission
from stayline_gateway.common import CatalogueDep, Page, parse_body
from stayline_gateway.jobs.polls import get_job
from stayline_gateway.jobs.schemas import (
    EXAMPLES,
    IdempotencyKey,
    JobFilter,
    JobRequest,
    JobView,
    RequestView,
    Wait,
    typed_request,
)
from stayline_gateway.lineage import LineageView
from stayline_gateway.openapi import json_body

router = APIRouter(prefix="/v1/jobs", tags=["jobs"])


@router.post(
    "",
    status_code=202,
    response_model=JobView,
    openapi_extra=json_body(typed_request, "JobRequest", examples=EXAMPLES),
)
async def submit_job(request: Request, idempotency_key: IdempotencyKey = None) -> Response:
    """Validate the request and queue it. Repeating it under the same `Idempotency-Key` gives the same job."""
    content = await request.body()

    # In one turn on a thread, where a plain route would take three: for its body, itself and its answer.
    def submit() -> JobView:
        submission = Submission(**dict(parse(JobRequest, parse_body(content))))
        return JobView.model_validate(request.app.state.catalogue.submit.job(submission, idempotency_key))

    job = await run_in_threadpool(submit)
    return Response(job.model_dump_json(), 202, {"Location": f"/v1/jobs/{job.id}"}, "application/json")


@router.get("")
def list_jobs(query: Annotated[JobFilter, Query()], catalogue: CatalogueDep) -> Page[JobView]:
    labels = list(parse_pairs(query.label, "label").items())
    jobs, cursor = catalogue.jobs.page(query.kind, query.state, labels, query.cursor, query.limit, query.id_prefix)
    return Page(items=[JobView.model_validate(job) for job in jobs], next_cursor=cursor)


_POLL_PARAMETERS = [
    {"name": "id", "in": "path", "required": True, "schema": {"type": "string"}},
    {"name": "wait", "in": "query", "schema": Wait.model_json_schema()["properties"]["wait"]},
]


router.add_api_route(
    "/{id}",
    get_job,
    response_model=JobView,
    responses={304: {"description": "Unchanged since `If-None-Match`"}},
    openapi_extra={"parameters": _POLL_PARAMETERS},
)


@router.get("/{id}/request")
def get_job_request(id: str, catalogue: CatalogueDep) -> RequestView:
    """What was asked, with defaults and the seed filled in. Submitting it again repeats the job."""
    return RequestView.model_validate(catalogue.jobs.get(id, with_params=True))


@router.post("/{id}/cancel")
def cancel_job(id: str, catalogue: CatalogueDep) -> JobView:
    """Stop a job, and fail the jobs that wait for it. The answer is 409 if it has succeeded or failed."""
    job = catalogue.jobs.cancel(id)
    catalogue.dispatcher.advance()
    return JobView.model_validate(job)


@router.get("/{id}/lineage")
def get_job_lineage(id: str, catalogue: CatalogueDep) -> LineageView:
    """The datasets and jobs that it was made from, and the jobs that were made from it."""
    return LineageView.model_validate(catalogue.lineage.of_job(id))


@router.delete("/{id}", status_code=204)
def delete_job(id: str, catalogue: CatalogueDep) -> None:
    """Delete a job. The answer is 409 until it has ended, and while another job uses its result."""
    catalogue.lineage.delete_job(id)

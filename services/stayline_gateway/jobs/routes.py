import asyncio
import time
from typing import Annotated

from fastapi import APIRouter, Header, Query, Request, Response
from fastapi.concurrency import run_in_threadpool

from stayline.provenance import digest
from stayline.schema import parse
from stayline.texts import parse_pairs
from stayline_catalogue.jobs import Submission
from stayline_catalogue.records import UNFINISHED
from stayline_gateway.common import CatalogueDep, JsonBody, Page
from stayline_gateway.jobs.schemas import REQUEST_BODY, JobFilter, JobRequest, JobView, Wait

router = APIRouter(prefix="/v1/jobs", tags=["jobs"])

_LONGEST_WAIT = 60.0

IdempotencyKey = Annotated[str | None, Header(min_length=1, max_length=200)]


@router.post("", status_code=202, openapi_extra={"requestBody": REQUEST_BODY})
def submit_job(
    body: JsonBody, response: Response, catalogue: CatalogueDep, idempotency_key: IdempotencyKey = None
) -> JobView:
    """Validate the request and queue it. Repeating it under the same `Idempotency-Key` gives the same job."""
    job = catalogue.jobs.submit(Submission(**dict(parse(JobRequest, body))), idempotency_key)
    catalogue.dispatcher.advance()
    response.headers["Location"] = f"/v1/jobs/{job.id}"
    return JobView.model_validate(job)


@router.get("")
def list_jobs(query: Annotated[JobFilter, Query()], catalogue: CatalogueDep) -> Page[JobView]:
    labels = list(parse_pairs(query.label, "label").items())
    jobs, cursor = catalogue.jobs.page(query.kind, query.state, labels, query.cursor, query.limit)
    return Page(items=[JobView.model_validate(job) for job in jobs], next_cursor=cursor)


@router.get("/{id}", response_model=JobView, responses={304: {"description": "Unchanged since `If-None-Match`"}})
async def get_job(id: str, query: Annotated[Wait, Query()], request: Request, catalogue: CatalogueDep) -> Response:
    started = time.monotonic()
    while True:
        job = await run_in_threadpool(catalogue.jobs.get, id)
        waited = time.monotonic() - started
        remaining = min(query.wait, _LONGEST_WAIT) - waited
        if job.state not in UNFINISHED or remaining <= 0 or request.app.state.stopping.is_set():
            break
        # Quick for jobs that end soon, and cheap for those that do not.
        await asyncio.sleep(min(0.02 + waited / 10, 0.5, remaining))

    body = JobView.model_validate(job).model_dump_json()
    headers = {"ETag": f'"{digest(body)[:20]}"', "Cache-Control": "no-cache"}
    if headers["ETag"] in request.headers.get("if-none-match", ""):
        return Response(status_code=304, headers=headers)
    return Response(body, headers=headers, media_type="application/json")


@router.post("/{id}/cancel")
def cancel_job(id: str, catalogue: CatalogueDep) -> JobView:
    """No further shard starts, and the jobs that wait for this one fail. 409 if it has succeeded or failed."""
    job = catalogue.jobs.cancel(id)
    catalogue.dispatcher.advance()
    return JobView.model_validate(job)

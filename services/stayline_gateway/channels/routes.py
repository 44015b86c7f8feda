"""The routes that set up, feed, read and delete channels."""

from types import SimpleNamespace
from typing import Annotated, Any, TypeAlias

from fastapi import APIRouter, Path, Query, Request, Response
from fastapi.concurrency import run_in_threadpool

from stayline.core.schema import parse
from stayline_catalogue.catalogue import Catalogue
from stayline_catalogue.channels.changes import Author
from stayline_catalogue.channels.counting.feeds import Feed
from stayline_catalogue.channels.settings import ChannelSettings
from stayline_catalogue.channels.views import ChannelEntry, ChannelReport
from stayline_catalogue.database.records import JobState
from stayline_catalogue.jobs.submission import Submission
from stayline_catalogue.webhooks.outbox import allowed_url
from stayline_gateway.channels.schemas import CHANNEL_NAME, ChannelBatch, ChannelSearch, LoggerBatch, Why
from stayline_gateway.common import CatalogueDep, JsonBody, Page, with_etag
from stayline_gateway.jobs.schemas import JobView
from stayline_gateway.openapi import json_body

router = APIRouter(prefix="/v1/channels", tags=["channels"])

ChannelName: TypeAlias = Annotated[str, Path(pattern=CHANNEL_NAME)]
_Wait: TypeAlias = Annotated[float, Query(ge=0, description="Seconds to wait for a recount to end, up to 60.")]
_SETTINGS = {
    "sample_rate_hz": 100,
    "scale": 0.21,
    "field": {"model": "ec3", "category": 71, "sigma_log10": 0.18},
    "alarm_probability": 0.001,
}
_VALUES = {"start": "2026-01-01T00:00:00Z", "values": [0, 410, -120, 300, None, -50]}


def author_of(request: Request, reason: str | None) -> Author:
    return Author(reason, request.scope["caller"].get("key_id"))


@router.put(
    "/{name}", responses={201: {"model": ChannelReport}}, openapi_extra=json_body(ChannelSettings, example=_SETTINGS)
)
def put_channel(
    name: ChannelName,
    why: Annotated[Why, Query()],
    body: JsonBody,
    request: Request,
    response: Response,
    catalogue: CatalogueDep,
) -> ChannelReport:
    """Create a channel (201), or replace its settings. Corrections among them reach its stored samples by a job."""
    settings = parse(ChannelSettings, body)
    if settings.webhook:
        allowed_url(settings.webhook, catalogue.settings)
    if catalogue.channels.put(name, settings, author_of(request, why.reason)):
        response.status_code = 201
    catalogue.channels.review(name)
    catalogue.submit.recounts(name)
    return catalogue.channels.report(name)


@router.get("")
def list_channels(query: Annotated[ChannelSearch, Query()], catalogue: CatalogueDep) -> Page[ChannelEntry]:
    channels, cursor = catalogue.channels.page(
        query.cursor, query.limit, order=query.order, tags=query.tag, words=query.q, health=query.health
    )
    return Page(items=[ChannelEntry.model_validate(row, from_attributes=True) for row in channels], next_cursor=cursor)


@router.get("/{name}", response_model=ChannelReport)
async def get_channel(name: ChannelName, request: Request, catalogue: CatalogueDep, wait: _Wait = 0) -> Response:
    """The damage, probability of failure, projected life and health from every batch so far."""

    async def recount() -> Any:
        goes_on = await run_in_threadpool(catalogue.channels.is_recounting, name)
        return SimpleNamespace(state=JobState.RUNNING if goes_on else JobState.SUCCEEDED)

    if wait:
        await request.app.state.long_polls.until_ended(f"channel {name}", wait, recount)
    return await run_in_threadpool(lambda: with_etag(request, catalogue.channels.report(name)))


@router.post("/{name}/assessments", status_code=202)
def assess_channel(name: ChannelName, response: Response, catalogue: CatalogueDep) -> JobView:
    """Start a `damage.assess` of the channel as it stands, with its own factors and service, to have a report."""
    job = catalogue.submit.job(Submission("damage.assess", catalogue.channels.questions(name), {"name": name}))
    response.headers["Location"] = f"/v1/jobs/{job.id}"
    return JobView.model_validate(job)


@router.delete("/{name}", status_code=204)
def delete_channel(name: ChannelName, catalogue: CatalogueDep) -> None:
    """Delete a channel with all its counted cycles and its record of changes. The datasets that fed it stay."""
    catalogue.lineage.delete_channel(name)


@router.post("/{name}/batches", status_code=202, openapi_extra=json_body(ChannelBatch, example=_VALUES))
def feed_channel(
    name: ChannelName, body: JsonBody, request: Request, response: Response, catalogue: CatalogueDep
) -> JobView:
    """Late, repeated and concurrent batches are all fine. `on_conflict` settles one that contradicts stored samples."""
    batch = parse(ChannelBatch, body)
    channels = catalogue.channels
    options = _options(batch, request)
    if batch.dataset:
        channels.get(name)
        return _queue(
            *channels.feed_dataset(batch.dataset, batch.start, {name: batch.column}, **options), response, catalogue
        )
    assert batch.start
    return _queue([channels.feed_values(name, batch.start, batch.values or [], **options)], [], response, catalogue)


@router.post("/batches", status_code=202, openapi_extra=json_body(LoggerBatch))
def feed_channels(body: JsonBody, request: Request, response: Response, catalogue: CatalogueDep) -> JobView:
    """Feed several channels from one logger file: all of them, or none."""
    batch = parse(LoggerBatch, body)
    options = _options(batch, request) | {"skip_unknown": batch.skip_unknown}
    feeds, skipped = catalogue.channels.feed_dataset(batch.dataset, batch.start, batch.channels, **options)
    return _queue(feeds, skipped, response, catalogue)


def _options(batch: ChannelBatch | LoggerBatch, request: Request) -> dict[str, Any]:
    return {"on_conflict": batch.on_conflict, **author_of(request, batch.reason)._asdict()}


def _queue(feeds: list[Feed], skipped: list[str], response: Response, catalogue: Catalogue) -> JobView:
    job = catalogue.submit.feeds(feeds, skipped)
    response.headers["Location"] = f"/v1/jobs/{job.id}"
    return JobView.model_validate(job)

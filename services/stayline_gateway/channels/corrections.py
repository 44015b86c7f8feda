"""The routes by which a channel's record is examined and corrected."""

from collections.abc import Iterator
from typing import Annotated

import pyarrow as pa
from fastapi import APIRouter, Path, Query, Request, Response

from stayline.core.schema import parse
from stayline.tables.sources import MemorySource, Source
from stayline_catalogue.channels.reading.outlines import SAMPLES_SCHEMA
from stayline_catalogue.channels.reading.periods import MOST_FETCHED, Period
from stayline_catalogue.channels.views import Change, Exclusion, PeriodReport
from stayline_gateway.channels.routes import ChannelName, author_of
from stayline_gateway.channels.schemas import CHANNEL_NAME, NewExclusion, OutlineQuery, SamplesQuery, Span, Why
from stayline_gateway.common import CatalogueDep, JsonBody, Page, Paging
from stayline_gateway.downloads import TABLE_RESPONSES, rows_response
from stayline_gateway.openapi import json_body

router = APIRouter(prefix="/v1/channels", tags=["channels"])

_EXCLUSION = {"start": "2026-01-01T00:00:24Z", "end": "2026-01-01T00:00:26Z", "reason": "lightning"}


@router.post("/{name}/exclusions", status_code=201, openapi_extra=json_body(NewExclusion, example=_EXCLUSION))
def add_exclusion(name: ChannelName, body: JsonBody, request: Request, catalogue: CatalogueDep) -> Exclusion:
    """Leave a period out of the count. Its samples are kept, and a job recounts those around them."""
    span = parse(NewExclusion, body)
    exclusion = catalogue.channels.changes.exclude(name, span.start, span.end, author_of(request, span.reason))
    catalogue.submit.recounts(name)
    return Exclusion.model_validate(exclusion, from_attributes=True)


@router.get("/{name}/exclusions")
def list_exclusions(name: ChannelName, query: Annotated[Paging, Query()], catalogue: CatalogueDep) -> Page[Exclusion]:
    rows, cursor = catalogue.channels.changes.exclusions(name, query.cursor, query.limit)
    return Page(items=[Exclusion.model_validate(row, from_attributes=True) for row in rows], next_cursor=cursor)


@router.delete("/{name}/exclusions/{exclusion_id}", status_code=204)
def delete_exclusion(
    name: ChannelName,
    exclusion_id: Annotated[str, Path(pattern=CHANNEL_NAME)],
    why: Annotated[Why, Query()],
    request: Request,
    catalogue: CatalogueDep,
) -> None:
    """Withdraw an exclusion, so that its samples count again."""
    catalogue.channels.changes.include(name, exclusion_id, author_of(request, why.reason))
    catalogue.submit.recounts(name)


@router.get("/{name}/changes")
def list_changes(name: ChannelName, query: Annotated[Paging, Query()], catalogue: CatalogueDep) -> Page[Change]:
    """Every change of settings, exclusion and replacement of samples: when, why and with which key."""
    rows, cursor = catalogue.channels.changes.page(name, query.cursor, query.limit)
    return Page(items=[Change.model_validate(row, from_attributes=True) for row in rows], next_cursor=cursor)


@router.get("/{name}/samples", response_class=Response, responses=TABLE_RESPONSES)
def get_samples(
    name: ChannelName, query: Annotated[SamplesQuery, Query()], request: Request, catalogue: CatalogueDep
) -> Response:
    """The samples of a period as they came: `time`, `value`, and whether each `is_counted`."""
    period = catalogue.channels.period(name, query.start, query.end, MOST_FETCHED)
    return rows_response(request, _PeriodSource(period), SAMPLES_SCHEMA, query, "samples")


@router.get("/{name}/outline", response_class=Response, responses=TABLE_RESPONSES)
def get_outline(
    name: ChannelName, query: Annotated[OutlineQuery, Query()], request: Request, catalogue: CatalogueDep
) -> Response:
    """A period's samples thinned for a plot: each interval's least and greatest, counted and not. Null marks a gap."""
    table = catalogue.channels.period(name, query.start, query.end, MOST_FETCHED).outline(query.intervals)
    return rows_response(request, MemorySource(table), SAMPLES_SCHEMA, query, "outline")


@router.get("/{name}/period")
def assess_period(name: ChannelName, span: Annotated[Span, Query()], catalogue: CatalogueDep) -> PeriodReport:
    """The damage of one period, such as a storm, counted alone."""
    return catalogue.channels.period(name, span.start, span.end).report()


class _PeriodSource(Source):
    def __init__(self, period: Period) -> None:
        self._period = period
        self.names = SAMPLES_SCHEMA.names

    def batches(self, names: list[str]) -> Iterator[pa.RecordBatch]:
        return (batch.select(names) for batch in self._period.batches())

"""The routes of a structure's records: its events, and its assessments."""

from typing import Annotated

from fastapi import APIRouter, BackgroundTasks, Header, Path, Query, Request, Response
from pydantic import RootModel

from stayline.core.errors import InputError
from stayline.core.schema import parse
from stayline.structure.model.events import Event
from stayline_catalogue.errors import ConflictError
from stayline_gateway.channels.routes import author_of
from stayline_gateway.channels.schemas import CHANNEL_NAME, Why
from stayline_gateway.common import CatalogueDep, JsonBody, Page, Paging
from stayline_gateway.jobs.reports import ReportQuery, get_report
from stayline_gateway.jobs.schemas import JobView
from stayline_gateway.openapi import json_body
from stayline_gateway.structures.routes import StructureName, attend_soon
from stayline_gateway.structures.schemas import (
    AssessmentView,
    EnteredEvent,
    EventView,
    HistoryQuery,
    Identified,
    MemberThen,
    OfMember,
)

router = APIRouter(prefix="/v1/structures/{name}", tags=["structures"])

_BREAK = {"type": "wire_break", "member": "S01", "at": "2026-03-01T04:12:00Z"}


class NewEvent(RootModel[Event]):
    """It may also have an `id` of the sender's choice."""


@router.post(
    "/events",
    status_code=201,
    responses={200: {"model": EnteredEvent}},
    openapi_extra=json_body(NewEvent, example=_BREAK),
)
def add_event(
    name: StructureName,
    body: JsonBody,
    request: Request,
    response: Response,
    background: BackgroundTasks,
    catalogue: CatalogueDep,
    idempotency_key: Annotated[str | None, Header(pattern=CHANNEL_NAME, max_length=120)] = None,
) -> EnteredEvent:
    """Record an event, after which the structure is assessed again.

    An event with an `id`, or else an `Idempotency-Key`, is recorded once however often it is sent (200).
    """
    if not isinstance(body, dict):
        raise InputError("the body must be one event")
    event_id = parse(Identified, {"id": body.pop("id", None)}).id or idempotency_key
    entered = catalogue.structures.events.add(
        name, parse(NewEvent, body).root, event_id, author_of(request, None).key_id
    )
    attend_soon(background, catalogue, name)
    if not entered.is_new:
        response.status_code = 200
    return EnteredEvent.of(entered)


@router.get("/events")
def list_events(name: StructureName, query: Annotated[OfMember, Query()], catalogue: CatalogueDep) -> Page[EventView]:
    """The events, the last recorded first, with those that are withdrawn."""
    rows, cursor = catalogue.structures.events.page(name, query.member, query.cursor, query.limit)
    return Page(items=[EventView.model_validate(row) for row in rows], next_cursor=cursor)


@router.delete("/events/{event_id}", status_code=204)
def withdraw_event(
    name: StructureName,
    event_id: Annotated[str, Path(pattern=CHANNEL_NAME)],
    why: Annotated[Why, Query()],
    request: Request,
    background: BackgroundTasks,
    catalogue: CatalogueDep,
) -> None:
    """Withdraw an event. It stays in the record, and no longer counts."""
    catalogue.structures.events.withdraw(name, event_id, author_of(request, why.reason))
    attend_soon(background, catalogue, name)


@router.post("/assessments", status_code=202)
def assess_structure(name: StructureName, response: Response, catalogue: CatalogueDep) -> JobView:
    """Assess the structure now. Only members whose inputs have changed are worked out again."""
    job = catalogue.assessing.request(name)
    response.headers["Location"] = f"/v1/jobs/{job.id}"
    return JobView.model_validate(job)


@router.get("/assessments")
def list_assessments(
    name: StructureName, query: Annotated[Paging, Query()], catalogue: CatalogueDep
) -> Page[AssessmentView]:
    rows, cursor = catalogue.structures.assessments(name, query.cursor, query.limit)
    return Page(items=[AssessmentView.model_validate(row) for row in rows], next_cursor=cursor)


@router.get("/history")
def get_member_history(
    name: StructureName, query: Annotated[HistoryQuery, Query()], catalogue: CatalogueDep
) -> Page[MemberThen]:
    """One member's figures in each assessment that has it, and what had changed."""
    rows, cursor = catalogue.structures.assessments(name, query.cursor, query.limit, with_members=True)
    found = [(row, (row.members or {}).get(query.member)) for row in rows]
    items = [MemberThen(job_id=row.job_id, date=row.date, causes=row.causes, figures=it) for row, it in found if it]
    return Page(items=items, next_cursor=cursor)


@router.get("/report", response_model=None, responses={200: {"content": {"text/html": {}}}})
def get_structure_report(
    name: StructureName, query: Annotated[ReportQuery, Query()], catalogue: CatalogueDep
) -> object:
    """The report of the latest assessment. It is refused while that leaves out an event or an edit."""
    structure, latest = catalogue.structures.get(name)
    if latest is None or latest.revision != structure.revision:
        reason = f"its assessment failed: {structure.error}" if structure.error else "it is being assessed"
        raise ConflictError(f"structure {name!r} has no report that is up to date, because {reason}")
    return get_report(latest.job_id, query, catalogue)

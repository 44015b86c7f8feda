"""The routes that store, read and delete structures."""

import hashlib
import re
from types import SimpleNamespace
from typing import Annotated, Any, TypeAlias

from fastapi import APIRouter, BackgroundTasks, Header, Path, Query, Request, Response
from fastapi.concurrency import run_in_threadpool

from stayline import examples
from stayline.core.errors import StaylineError
from stayline.core.notices import Notice
from stayline.core.warning_codes import Code
from stayline.structure.analyses.spreadsheet import table_of
from stayline_catalogue.catalogue import Catalogue
from stayline_catalogue.database.records import JobState
from stayline_catalogue.errors import UnavailableError
from stayline_catalogue.structures.registers import NewRegister, StoredRegister, read_register
from stayline_catalogue.webhooks.outbox import allowed_url
from stayline_gateway.channels.schemas import CHANNEL_NAME
from stayline_gateway.common import CatalogueDep, JsonBody, Page, Paging
from stayline_gateway.downloads import (
    SMALL_TABLE_RESPONSES,
    SmallTableQuery,
    small_table_response,
)
from stayline_gateway.openapi import json_body
from stayline_gateway.structures.schemas import StructureEntry, StructureView

router = APIRouter(prefix="/v1/structures", tags=["structures"])

StructureName: TypeAlias = Annotated[str, Path(pattern=CHANNEL_NAME)]
_IfMatch: TypeAlias = Annotated[
    str | None, Header(max_length=2000, description="The ETag or the `version` that was read, or `*` for any.")
]
_Wait: TypeAlias = Annotated[float, Query(ge=0, description="Seconds to wait for its assessments to end, up to 60.")]


def attend_soon(background: BackgroundTasks, catalogue: Catalogue, name: str) -> None:
    """Start the assessment once the answer has gone. If that fails, the gateway's rounds will."""

    def attend() -> None:
        try:
            catalogue.assessing.attend(name)
        except UnavailableError:
            return

    background.add_task(attend)


@router.put(
    "/{name}",
    response_model=StructureView,
    responses={201: {"model": StructureView}},
    openapi_extra=json_body(NewRegister, example=examples.synthetic_bridge(stays=1, details=1)),
)
def put_structure(
    name: StructureName,
    body: JsonBody,
    request: Request,
    background: BackgroundTasks,
    catalogue: CatalogueDep,
    if_match: _IfMatch = None,
) -> Response:
    """Create a structure (201), or replace its register, which needs `If-Match`. It is then assessed."""
    register, notes = read_register(body, catalogue.datasets)
    if register.webhook:
        allowed_url(register.webhook, catalogue.settings)
    must_be_new = request.headers.get("if-none-match") == "*"
    is_new = catalogue.structures.put(name, register, _versions(if_match), must_be_new=must_be_new)
    attend_soon(background, catalogue, name)
    warnings = [warning.as_notice() for warning in register.warnings]
    view = _view(catalogue, name).model_copy(update={"notes": notes, "warnings": warnings})
    return _with_etag(view, status=201 if is_new else 200)


@router.get("")
def list_structures(query: Annotated[Paging, Query()], catalogue: CatalogueDep) -> Page[StructureEntry]:
    found, cursor = catalogue.structures.page(query.cursor, query.limit)
    return Page(items=[StructureEntry.of(*pair) for pair in found], next_cursor=cursor)


@router.get("/{name}", response_model=StructureView)
async def get_structure(name: StructureName, request: Request, catalogue: CatalogueDep, wait: _Wait = 0) -> Response:
    """The register, and the members as the latest assessment ranks them."""

    def look() -> Any:
        catalogue.assessing.attend(name)
        return SimpleNamespace(state=JobState.RUNNING if catalogue.assessing.is_busy(name) else JobState.SUCCEEDED)

    if wait and (await run_in_threadpool(look)).state == JobState.RUNNING:
        # A worker's hint about this job ends the wait at once.
        job = await run_in_threadpool(catalogue.assessing.latest_job, name)
        await request.app.state.long_polls.until_ended(job.id if job else name, wait, lambda: run_in_threadpool(look))
    known = request.headers.get("if-none-match", "")
    return await run_in_threadpool(lambda: _with_etag(_view(catalogue, name), known=known))


@router.delete("/{name}", status_code=204)
def delete_structure(name: StructureName, catalogue: CatalogueDep, if_match: _IfMatch = None) -> None:
    """Delete a structure with its events. Its assessments stay as jobs, and all that it used stays too."""
    catalogue.structures.delete(name, _versions(if_match))


@router.get("/{name}/members", response_class=Response, responses=SMALL_TABLE_RESPONSES)
def get_members(
    name: StructureName, query: Annotated[SmallTableQuery, Query()], request: Request, catalogue: CatalogueDep
) -> Response:
    """The register's members as a table of one row each, which can be uploaded and read again."""
    structure, _ = catalogue.structures.get(name)
    table = table_of(StoredRegister.model_validate(structure.register).members)
    return small_table_response(request, table, query, "members")


def _view(catalogue: Catalogue, name: str) -> StructureView:
    # Asked first, so that an assessment that ends in between is not missed.
    is_assessing = catalogue.assessing.is_busy(name)
    structure, latest = catalogue.structures.get(name)
    summary = None
    warnings = structure.register["warnings"]
    if latest:
        try:
            result = catalogue.results.document(catalogue.jobs.get(latest.job_id))
            summary, warnings = result["summary"], result["warnings"]
        except UnavailableError:
            raise
        except StaylineError as error:
            # The register must stay within reach, whatever has become of a result.
            warnings = [Notice(code=Code.MEMBER_NOT_ASSESSED, message=f"Assess it again: {error}")]
    figures = {"summary": summary, "warnings": warnings}
    return StructureView.of(structure, latest, is_assessing=is_assessing, settings=structure.register, **figures)


def _with_etag(view: StructureView, *, status: int = 200, known: str = "") -> Response:
    """The ETag begins with the register's version, so that a new assessment does not look like another's edit."""
    body = view.model_dump_json()
    etag = f'"{view.version}-{hashlib.sha256(body.encode()).hexdigest()[:12]}"'
    headers = {"ETag": etag, "Cache-Control": "no-cache"}
    return Response(None, 304, headers) if etag in known else Response(body, status, headers, "application/json")


def _versions(if_match: str | None) -> list[str] | None:
    """A proxy that compresses may have made the ETag weak, or added to it."""
    return None if if_match is None else re.findall(r"^\s*\*\s*$|\b[0-9a-f]{20}\b", if_match.strip())

"""The routes that give a job's result, its tables and its figures."""

from typing import Annotated, Literal

from fastapi import APIRouter, Query, Request, Response
from fastapi.concurrency import run_in_threadpool
from fastapi.responses import JSONResponse

from stayline.core.schema import Model
from stayline.reports.render import render
from stayline_catalogue.catalogue import Catalogue
from stayline_gateway.common import CatalogueDep
from stayline_gateway.downloads import TABLE_RESPONSES, TableQuery, accepted, table_response
from stayline_gateway.jobs.schemas import ResultView, Wait, typed_result
from stayline_gateway.openapi import json_content

router = APIRouter(prefix="/v1/jobs/{id}", tags=["results"])

FigureForm = Literal["json", "svg", "png"]
_FIGURE_TYPES: dict[FigureForm, str] = {"json": "application/json", "svg": "image/svg+xml", "png": "image/png"}
_Wait = Annotated[float, Query(ge=0, allow_inf_nan=False, description=Wait.model_fields["wait"].description)]


class FigureQuery(Model):
    format: FigureForm | None = None
    """The figure's format, where `json` is Vega-Lite. By default the `Accept` header decides, or else it is `json`."""


@router.get("/result", response_model=None, responses={200: json_content("JobResult", typed_result)})
async def get_result(id: str, request: Request, wait: _Wait = 0) -> Response:
    """Get a job's result. The answer is 409 unless the job has succeeded."""
    state = request.app.state
    if wait:
        await state.long_polls.until_ended(id, wait, lambda: state.statuses.get(id))
    content = await run_in_threadpool(_result_as_json, state.catalogue, id, request.scope["root_path"])
    return Response(content, media_type="application/json")


def _result_as_json(catalogue: Catalogue, job_id: str, prefix: str) -> str:
    job = catalogue.jobs.get(job_id, with_params=True)
    document = catalogue.results.document(job)
    here = f"{prefix}/v1/jobs/{job.id}"
    # The summary is passed on as stored: today's types must not reshape an earlier release's result.
    view = ResultView.model_validate(
        document
        | {
            "tables": {name: {**table, "href": f"{here}/tables/{name}"} for name, table in document["tables"].items()},
            "figures": {name: {"href": f"{here}/figures/{name}"} for name in document["figures"]},
            "provenance": job.whole_provenance,
        }
    )
    # FastAPI would walk the whole summary in Python to encode it.
    return view.model_dump_json()


@router.get("/tables/{name}", responses=TABLE_RESPONSES)
def get_table(
    id: str, name: str, query: Annotated[TableQuery, Query()], request: Request, catalogue: CatalogueDep
) -> Response:
    file = catalogue.results.open_table(catalogue.jobs.get(id), name)
    return table_response(request, file, query, f"{id}-{name}")


@router.get("/figures/{name}", responses={200: {"content": {media: {} for media in _FIGURE_TYPES.values()}}})
def get_figure(
    id: str, name: str, query: Annotated[FigureQuery, Query()], request: Request, catalogue: CatalogueDep
) -> Response:
    spec = catalogue.results.figure(catalogue.jobs.get(id), name)
    form = query.format or accepted(request, _FIGURE_TYPES)
    return JSONResponse(spec) if form == "json" else Response(render(spec, form), media_type=_FIGURE_TYPES[form])

"""Serving the dashboard's files, the Vega bundle that draws its figures, and the schemas of its forms."""

from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any

import vl_convert
from fastapi import FastAPI, Response
from fastapi.responses import FileResponse, JSONResponse
from fastapi.staticfiles import StaticFiles

from stayline import examples
from stayline.structure.analyses.members import Member
from stayline.tables.options import Hints
from stayline_catalogue.channels.settings import ChannelSettings
from stayline_catalogue.structures.registers import NewRegister
from stayline_gateway.structures.records import NewEvent

_FOLDER = Path(__file__).with_name("static")
_POLICY = (
    "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; connect-src 'self'; "
    "base-uri 'none'; form-action 'none'; frame-ancestors 'none'"
)
_HEADERS = {"Content-Security-Policy": _POLICY, "X-Content-Type-Options": "nosniff", "Cache-Control": "no-cache"}


class _Files(StaticFiles):
    def file_response(self, *args: Any, **options: Any) -> Response:
        response = super().file_response(*args, **options)
        response.headers.update(_HEADERS)
        return response


def _page() -> Response:
    return FileResponse(_FOLDER / "index.html", headers=_HEADERS)


@cache
def _vega_bundle() -> str:
    return vl_convert.javascript_bundle()  # type: ignore[call-arg]


def _vega() -> Response:
    return Response(_vega_bundle(), media_type="text/javascript", headers={"Cache-Control": "max-age=3600"})


def _example_bridge() -> dict[str, Any]:
    description = "A synthetic cable-stayed bridge. No figure in it is from a real one."
    return examples.synthetic_bridge(stays=8, details=16) | {"description": description}


_DOCUMENTS: dict[str, Callable[[], dict[str, Any]]] = {
    "hints": Hints.model_json_schema,
    "channel": ChannelSettings.model_json_schema,
    "structure": NewRegister.model_json_schema,
    "member": Member.model_json_schema,
    "event": NewEvent.model_json_schema,
    "bridge": _example_bridge,
}


def _serving(make: Callable[[], dict[str, Any]]) -> Callable[[], Response]:
    made = cache(make)

    def document() -> Response:
        return JSONResponse(made(), headers=_HEADERS)

    return document


def install(app: FastAPI) -> None:
    app.add_api_route("/", _page, include_in_schema=False)
    app.add_api_route("/dashboard/vega.js", _vega, include_in_schema=False)
    for name, make in _DOCUMENTS.items():
        app.add_api_route(f"/dashboard/{name}.json", _serving(make), include_in_schema=False)
    app.mount("/dashboard", _Files(directory=_FOLDER))

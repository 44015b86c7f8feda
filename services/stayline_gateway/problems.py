"""The one place where errors become HTTP answers: RFC 9457 problems."""

import json
from collections.abc import Mapping
from http import HTTPStatus
from typing import Any

from fastapi import FastAPI, Request, Response
from fastapi.exceptions import RequestValidationError
from starlette.exceptions import HTTPException
from starlette.requests import ClientDisconnect

from stayline.core.errors import InputError, StaylineError, TooLargeError
from stayline.core.schema import Model, explain
from stayline_catalogue.errors import (
    ConflictError,
    LostError,
    NotFoundError,
    QueueFullError,
    StaleEditError,
    UnavailableError,
    UnconditionalEditError,
    is_lack_of_space,
)

MEDIA_TYPE = "application/problem+json"
_STATUSES = {
    TooLargeError: 413,
    InputError: 422,
    NotFoundError: 404,
    ConflictError: 409,
    LostError: 410,
    StaleEditError: 412,
    UnconditionalEditError: 428,
    QueueFullError: 429,
    UnavailableError: 503,
}


class Problem(Model):
    type: str = "about:blank"
    title: str
    status: int
    detail: str
    """The cause, for people."""
    code: str
    """Stable, for programs."""
    field: str | None
    """The dotted path of the parameter at fault."""


DOCUMENTED: dict[int | str, dict[str, Any]] = {
    status: {"description": text, "content": {MEDIA_TYPE: {"schema": {"$ref": "#/components/schemas/Problem"}}}}
    for status, text in (("4XX", "The request is at fault"), ("5XX", "The service is at fault, or a part is away"))
}
DOCUMENTED[400] = {
    "description": "The request is malformed. The answer is plain text if it is not HTTP, or its URL is too long",
    "content": DOCUMENTED["4XX"]["content"] | {"text/plain": {}},
}


def problem(
    status: int, code: str, detail: str, field: str | None = None, headers: Mapping[str, str] | None = None
) -> Response:
    document = Problem.model_construct(
        title=HTTPStatus(status).phrase, status=status, detail=detail, code=code, field=field
    )
    headers = headers or ({"Retry-After": "2"} if status in (429, 503) else None)
    if status == 410:
        # Caches may keep this status for good, and what is lost can be repaired.
        headers = {"Cache-Control": "no-store"}
    return Response(json.dumps(dict(document)), status, headers, MEDIA_TYPE)


def problem_of(error: StaylineError) -> Response:
    status = next((status for kind, status in _STATUSES.items() if isinstance(error, kind)), 500)
    return problem(status, error.code, str(error), error.field)


def _answer(request: Request, error: Exception) -> Response:
    if isinstance(error, RequestValidationError):
        # Locations begin with "query", "header" or "path", which the user never wrote.
        problems = [{**item, "loc": item["loc"][1:2]} for item in error.errors()]
        error = explain(problems, {item["loc"][0]: None for item in problems if item["loc"]})
    if isinstance(error, StaylineError):
        return problem_of(error)
    if isinstance(error, HTTPException):
        return problem(error.status_code, HTTPStatus(error.status_code).name.lower(), error.detail, None, error.headers)
    if isinstance(error, ClientDisconnect):
        return problem(400, "incomplete", "the request ended early")
    if is_lack_of_space(error):
        return problem(503, "unavailable", "the gateway's disk is full")
    raise error


def install(app: FastAPI) -> None:
    for kind in (StaylineError, RequestValidationError, HTTPException, ClientDisconnect, OSError):
        app.add_exception_handler(kind, _answer)

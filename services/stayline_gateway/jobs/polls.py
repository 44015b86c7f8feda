"""The busiest route, `GET /v1/jobs/{id}`, answered without the router, whose search would take a third of its time."""

import re

from fastapi import Request, Response
from starlette.routing import Route
from starlette.types import ASGIApp, Receive, Scope, Send

from stayline.core.errors import StaylineError
from stayline.core.schema import parse
from stayline_gateway.common import with_etag
from stayline_gateway.jobs.schemas import JobView, Wait
from stayline_gateway.problems import problem_of

_PATH = re.compile(r"/v1/jobs/(job_[0-9a-f]+)")


async def get_job(request: Request) -> Response:
    job_id = request.path_params["id"]
    state = request.app.state
    wait = parse(Wait, dict(request.query_params)).wait if request.scope["query_string"] else 0
    job = await state.long_polls.until_ended(job_id, wait, lambda: state.statuses.get(job_id))
    return with_etag(request, JobView.model_validate(job))


_ROUTE = Route("/v1/jobs/{id}", get_job)


class PollsFirst:
    """It comes after the checks of access and form, which a poll passes like any other request."""

    def __init__(self, app: ASGIApp) -> None:
        self._app = app

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if not (scope.get("method") == "GET" and (found := _PATH.fullmatch(scope["path"]))):
            return await self._app(scope, receive, send)
        scope["route"] = _ROUTE
        scope["path_params"] = {"id": found[1]}
        try:
            response = await get_job(Request(scope))
        except StaylineError as error:
            response = problem_of(error)
        await response(scope, receive, send)

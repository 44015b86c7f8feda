"""Each request gets an id, a line in the log and a place in the metrics."""

import logging
import re
import secrets
import time

from prometheus_client import Histogram
from starlette.datastructures import Headers
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from stayline_catalogue.observability.logs import logging_with
from stayline_gateway.access import HEALTH
from stayline_gateway.problems import problem

log = logging.getLogger(__name__)

_USABLE_ID = re.compile(r"[\w.:-]{1,64}", re.ASCII)
_JOB_ID = re.compile(r"/v1/jobs/(job_[0-9a-f]{20})")


class Tracing:
    def __init__(self, app: ASGIApp, durations: Histogram) -> None:
        self._app = app
        self._durations = durations

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http":
            return await self._app(scope, receive, send)
        path = scope["path"]
        given = Headers(scope=scope).get("x-request-id", "")
        started = time.perf_counter()
        status = 0
        ids = {"request_id": given if _USABLE_ID.fullmatch(given) else f"req_{secrets.token_hex(8)}"}
        if job := _JOB_ID.match(path):
            ids["job_id"] = job[1]

        async def marking(message: Message) -> None:
            nonlocal status
            if message["type"] == "http.response.start":
                status = message["status"]
                message["headers"] = [*message["headers"], (b"x-request-id", ids["request_id"].encode())]
            await send(message)

        with logging_with(**ids):
            try:
                await self._app(scope, receive, marking)
            except Exception:
                log.exception("the request failed")
                if not status:
                    detail = f"a fault in Stayline; the gateway's log has the details, under {ids['request_id']}"
                    await problem(500, "internal_error", detail)(scope, receive, marking)
            self._record(scope, path, status, time.perf_counter() - started)

    def _record(self, scope: Scope, path: str, status: int, seconds: float) -> None:
        self._durations.labels(getattr(scope.get("route"), "name", "other"), status).observe(seconds)
        # Dashboards poll without end, so reading that went well is logged only on request.
        is_routine = path in HEALTH or (scope["method"] == "GET" and status < 400)
        level = logging.DEBUG if is_routine else logging.INFO
        if log.isEnabledFor(level):
            with logging_with(**scope.get("caller", {}), status=status, seconds=round(seconds, 4)):
                log.log(level, "%s %r", scope["method"], path[:300])

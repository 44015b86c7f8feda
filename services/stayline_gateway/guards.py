"""Checks made on every request before it is routed."""

import ipaddress
import re

from starlette.datastructures import Headers
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from stayline.errors import TooLargeError
from stayline_catalogue.settings import Settings
from stayline_gateway.problems import problem

_HOST = re.compile(r"(?:\[(.+)\]|([^:]+))(?::\d+)?")


class LocalOnly:
    """A web page must not be able to drive the gateway, directly or by pointing its own name at loopback."""

    def __init__(self, app: ASGIApp) -> None:
        self._app = app

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        app = self._app
        if scope["type"] == "http":
            headers = Headers(scope=scope)
            host = headers.get("host", "")
            if not _is_loopback(host):
                app = problem(403, "foreign_host", "the Host header must name this machine's loopback address")
            elif headers.get("origin", f"http://{host}") != f"http://{host}":
                app = problem(403, "foreign_origin", "requests from other sites' pages are refused")
        await app(scope, receive, send)


def _is_loopback(host: str) -> bool:
    match = _HOST.fullmatch(host)
    name = (match[1] or match[2]).lower() if match else ""
    try:
        return name == "localhost" or ipaddress.ip_address(name).is_loopback
    except ValueError:
        return False


class BodyLimit:
    """Refuses on the declared length where there is one, and otherwise as soon as too much has come."""

    def __init__(self, app: ASGIApp, settings: Settings) -> None:
        self._app, self._settings = app, settings

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http":
            return await self._app(scope, receive, send)
        is_upload = scope["path"] == "/v1/datasets"
        limit = self._settings.max_upload_bytes if is_upload else self._settings.max_json_bytes
        declared, received = int(Headers(scope=scope).get("content-length", 0)), 0

        def check(size: int) -> None:
            if size > limit:
                raise TooLargeError(f"the request's body is larger than the limit of {limit:,} bytes")

        async def counting() -> Message:
            nonlocal received
            check(declared)
            message = await receive()
            check(received := received + len(message.get("body", b"")))
            return message

        await self._app(scope, counting, send)

"""Limits on a request's own form."""

from starlette.datastructures import Headers
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from stayline.core.errors import TooLargeError
from stayline_catalogue.settings import Settings
from stayline_gateway.problems import problem


class Guards:
    """A body is refused on its declared length where there is one, and otherwise as soon as too much has come."""

    def __init__(self, app: ASGIApp, settings: Settings) -> None:
        self._app = app
        self._settings = settings

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http":
            return await self._app(scope, receive, send)
        if "\0" in scope["path"] or b"%00" in scope["query_string"]:
            # PostgreSQL cannot hold it, or even look for it.
            return await problem(422, "invalid_input", "the URL holds a null character")(scope, receive, send)
        is_upload = scope["path"] in ("/v1/datasets", "/v1/datasets/detect")
        limit = self._settings.max_upload_bytes if is_upload else self._settings.max_json_bytes
        declared = int(Headers(scope=scope).get("content-length", 0))
        received = 0

        def check(size: int) -> None:
            if size > limit:
                raise TooLargeError(f"the request's body is larger than the limit of {limit:,} bytes")

        async def counting() -> Message:
            nonlocal received
            check(declared)
            message = await receive()
            received += len(message.get("body", b""))
            check(received)
            return message

        await self._app(scope, counting, send)

"""Serving under a path of a proxy's site, whether the proxy strips that path or passes it on."""

from urllib.parse import urlsplit

from starlette.datastructures import MutableHeaders
from starlette.responses import RedirectResponse
from starlette.types import ASGIApp, Message, Receive, Scope, Send


class WithoutPrefix:
    """The first of the middleware. The others see each path in one form, however it arrived."""

    def __init__(self, app: ASGIApp, prefix: str) -> None:
        self._app = app
        self._prefix = prefix

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        path = scope.get("path", "")
        if path == self._prefix:
            # The dashboard's links are relative to a folder.
            return await RedirectResponse(f"{path}/")(scope, receive, send)
        if path.startswith(f"{self._prefix}/"):
            scope["path"] = path.removeprefix(self._prefix)
        await self._app(scope, receive, send)


class WithPrefix:
    """Next to the router, which it tells of the prefix. It also makes every `Location` a path with the prefix."""

    def __init__(self, app: ASGIApp, prefix: str) -> None:
        self._app = app
        self._prefix = prefix

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http":
            return await self._app(scope, receive, send)
        scope["root_path"] = self._prefix
        scope["path"] = self._prefix + scope["path"]

        async def relocating(message: Message) -> None:
            if message["type"] == "http.response.start":
                headers = MutableHeaders(scope=message)
                if location := headers.get("location"):
                    headers["location"] = self._as_the_caller_sees(location)
            await send(message)

        await self._app(scope, receive, relocating)

    def _as_the_caller_sees(self, location: str) -> str:
        if location.startswith("/"):
            return self._prefix + location
        # The router's own redirects have the prefix, but a scheme and a host that only a proxy may know.
        return urlsplit(location)._replace(scheme="", netloc="").geturl()

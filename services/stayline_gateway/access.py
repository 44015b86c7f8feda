"""Who may ask, for what, and how often.

Until a key has been created, the gateway serves this machine alone, and no proxy.
From then on every request needs a key.
"""

import base64
import ipaddress
import math
import re
import time
from contextlib import suppress

from fastapi import Response
from fastapi.concurrency import run_in_threadpool
from starlette.datastructures import Headers
from starlette.types import ASGIApp, Receive, Scope, Send

from stayline_catalogue import keys
from stayline_catalogue.catalogue import Catalogue
from stayline_catalogue.errors import UnavailableError
from stayline_catalogue.observability.logs import logging_with
from stayline_catalogue.settings import Settings
from stayline_gateway.problems import problem

HEALTH = ("/healthz", "/readyz")
# The pages' own files hold no data, and a browser needs them before it can be given a key.
_PUBLIC = re.compile(r"/|/(?:dashboard|static-offline-docs)/.*")
_DESCRIPTION = ("/docs", "/openapi.json")
_HOST = re.compile(r"(?:\[(.+)\]|([^:]+))(?::\d+)?")
_PROXY_HEADERS = ("forwarded", "x-forwarded-", "x-real-ip", "via")
"""How the names of the headers that proxies add begin."""
_BURST_SECONDS = 5
"""A caller may use this many seconds' worth of requests at once."""
_LOOKUPS_A_SECOND = 10
"""How often unknown keys may make the gateway read the keys again."""


class Allowance:
    """A token bucket."""

    def __init__(self, per_second: float) -> None:
        self._rate = per_second
        self._most = max(per_second * _BURST_SECONDS, 1)
        self._left = self._most
        self._time = time.monotonic()

    def seconds_to_wait(self) -> int:
        """Return the seconds until a request may go ahead. If that is 0, the request is counted."""
        then = self._time
        self._time = time.monotonic()
        self._left = min(self._left + (self._time - then) * self._rate, self._most)
        if self._left < 1:
            return math.ceil((1 - self._left) / self._rate)
        self._left -= 1
        return 0


class KeyRing:
    """The keys as they were a moment ago, so that a request costs no query and strangers cannot load the database."""

    def __init__(self, catalogue: Catalogue) -> None:
        self._catalogue = catalogue
        self._lookups = Allowance(_LOOKUPS_A_SECOND)
        self.is_needed = False
        self.refresh()

    def refresh(self) -> None:
        known = self._catalogue.keys.all()
        self._by_hash = {key.sha256: key for key in known if not key.revoked_at}
        self.is_needed |= bool(known)

    @property
    def is_empty(self) -> bool:
        return not self._by_hash

    async def find(self, secret: str) -> keys.ApiKey | None:
        """Find a key by its secret. An unknown one refreshes the ring, so that a new key works at once."""
        sha256 = keys.hashed(secret)
        if sha256 not in self._by_hash and not self._lookups.seconds_to_wait():
            with suppress(UnavailableError):
                await run_in_threadpool(self.refresh)
        return self._by_hash.get(sha256)


class Access:
    def __init__(self, app: ASGIApp, ring: KeyRing, settings: Settings) -> None:
        self._app = app
        self._ring = ring
        self._settings = settings
        self._allowances: dict[str, Allowance] = {}

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http":
            return await self._app(scope, receive, send)
        path = scope["path"]
        headers = Headers(scope=scope)
        key = None
        refusal = None
        if path not in HEALTH and not _PUBLIC.fullmatch(path):
            if secret := _secret(headers, may_be_password=path in _DESCRIPTION):
                key = await self._ring.find(secret)
            if self._ring.is_needed:
                refusal = self._by_key(key, scope)
            else:
                refusal = _if_forwarded(scope, headers) or self._by_place(headers) or self._local_rate()
        elif not self._ring.is_needed:
            refusal = self._by_place(headers)
        scope["caller"] = caller = {"key_id": key.id} if key else {}
        with logging_with(**caller):
            await (refusal or self._app)(scope, receive, send)

    def _by_key(self, key: keys.ApiKey | None, scope: Scope) -> Response | None:
        if key is None:
            challenge = 'Basic realm="Give an API key as the password"' if scope["path"] in _DESCRIPTION else "Bearer"
            detail = "an API key that has not been revoked is needed, as 'Authorization: Bearer KEY'"
            return problem(401, "unauthorised", detail, headers={"WWW-Authenticate": challenge})
        needed = _scope_for(scope["method"])
        if not key.allows(needed):
            return problem(403, "forbidden", f"this needs a key of scope {needed}, and this one's is {key.scope}")
        return self._by_rate(key.id)

    def _local_rate(self) -> Response | None:
        """This machine's own programs are held back only if the operator has asked for that."""
        return self._by_rate("") if "max_requests_per_second" in self._settings.model_fields_set else None

    def _by_rate(self, caller: str) -> Response | None:
        rate = self._settings.max_requests_per_second
        if caller not in self._allowances:
            self._allowances[caller] = Allowance(rate)
        if seconds := self._allowances[caller].seconds_to_wait():
            detail = f"the limit is {rate:g} requests a second"
            return problem(429, "rate_limited", detail, headers={"Retry-After": str(seconds)})
        return None

    def _by_place(self, headers: Headers) -> Response | None:
        """A web page must not be able to drive the gateway, directly or by pointing its own name at loopback."""
        host = headers.get("host", "")
        if not _names_loopback(host):
            return problem(403, "foreign_host", "the Host header must name this machine's loopback address")
        if headers.get("origin") not in (None, f"http://{host}", *self._settings.cors_origins):
            return problem(403, "foreign_origin", "requests from other sites' pages are refused")
        return None


def _if_forwarded(scope: Scope, headers: Headers) -> Response | None:
    """A proxy on this machine would pass for one of its programs.

    Unless told otherwise, nginx adds no header, but before 1.29.7 it speaks HTTP/1.0.
    """
    if scope["http_version"] == "1.0" or any(name.startswith(_PROXY_HEADERS) for name in headers):
        detail = "a request through a proxy, or in HTTP/1.0, needs a key, and there is none; see `stayline keys create`"
        return problem(403, "forwarded", detail)
    return None


def _scope_for(method: str) -> keys.Scope:
    if method in ("GET", "HEAD"):
        return "read"
    return "admin" if method == "DELETE" else "write"


def _secret(headers: Headers, *, may_be_password: bool) -> str:
    """Return the API key that the headers give.

    A browser repeats a password unasked, even for another site's page, so a password never opens the API itself.
    """
    scheme, _, credentials = headers.get("authorization", "").partition(" ")
    if scheme.lower() == "basic" and may_be_password:
        with suppress(ValueError):
            return base64.b64decode(credentials).decode().partition(":")[2]
    return credentials.strip() if scheme.lower() == "bearer" else headers.get("x-api-key", "")


def _names_loopback(host: str) -> bool:
    match = _HOST.fullmatch(host)
    name = (match[1] or match[2]).lower() if match else ""
    try:
        return name == "localhost" or ipaddress.ip_address(name).is_loopback
    except ValueError:
        return False

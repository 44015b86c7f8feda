"""Long polling, which holds no thread while it waits."""

import asyncio
import time
from collections.abc import Callable
from typing import Any

from fastapi import Request, Response
from fastapi.concurrency import run_in_threadpool

from stayline_catalogue.records import UNFINISHED
from stayline_gateway.common import with_etag

_LONGEST_WAIT = 60.0


async def answer_when_ended(request: Request, seconds: float, look: Callable[[], Any]) -> Response:
    """`look` gives a view that has a `state`."""
    started = time.monotonic()
    while True:
        view = await run_in_threadpool(look)
        waited = time.monotonic() - started
        remaining = min(seconds, _LONGEST_WAIT) - waited
        if view.state not in UNFINISHED or remaining <= 0 or request.app.state.stopping.is_set():
            return with_etag(request, view)
        # Quick for jobs that end soon, and cheap for those that do not.
        await asyncio.sleep(min(0.02 + waited / 10, 0.5, remaining))

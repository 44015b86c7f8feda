"""Answering polls: many with one query, and long ones without holding a thread."""

import asyncio
import threading
import time
from collections.abc import Awaitable, Callable, Iterator
from contextlib import contextmanager, suppress
from typing import Any

from stayline_catalogue.catalogue import Catalogue
from stayline_catalogue.database.records import UNFINISHED
from stayline_catalogue.errors import UnavailableError
from stayline_catalogue.jobs.jobs import no_such_job

_LONGEST_WAIT = 60.0
_QUIET_SECONDS = 0.2
"""How often the listener checks whether the gateway is stopping."""
_SHORTEST_PAUSE = 0.1
"""The seconds before a long poll first looks again. The pause grows by a tenth of the time already waited."""
_LONGEST_PAUSE = 1.0
"""The most seconds between two looks, and so the longest delay if a worker's hint is lost."""


class Statuses:
    """Polls that arrive during one query share the next. So none gets an answer that is older than itself."""

    def __init__(self, catalogue: Catalogue) -> None:
        self._jobs = catalogue.jobs
        self._turn = asyncio.Lock()
        self._wanted: set[str] = set()
        self._next: asyncio.Task[dict[str, Any]] | None = None

    async def get(self, job_id: str) -> Any:
        self._wanted.add(job_id)
        self._next = self._next or asyncio.create_task(self._query())
        if (job := (await asyncio.shield(self._next)).get(job_id)) is None:
            raise no_such_job(job_id)
        return job

    async def _query(self) -> dict[str, Any]:
        async with self._turn:
            wanted = self._wanted
            self._wanted = set()
            self._next = None
            # Not on the routes' threads, for which slow requests would make polls wait.
            return await asyncio.to_thread(self._jobs.several, list(wanted))


class LongPolls:
    """Holds polls open. Each looks again at growing intervals, and at once on a worker's hint about its job."""

    def __init__(self, catalogue: Catalogue) -> None:
        self._broker = catalogue.broker
        self._bells: dict[str, set[asyncio.Event]] = {}
        self.stopping = threading.Event()

    async def until_ended(self, subject: str, seconds: float, look: Callable[[], Awaitable[Any]]) -> Any:
        """Call `look` until the `state` of its answer has ended or `seconds` have passed, and return that answer."""
        if not seconds:
            return await look()
        started = time.monotonic()
        bell = asyncio.Event()
        self._bells.setdefault(subject, set()).add(bell)
        try:
            while True:
                bell.clear()
                seen = await look()
                waited = time.monotonic() - started
                remaining = min(seconds, _LONGEST_WAIT) - waited
                if seen.state not in UNFINISHED or remaining <= 0 or self.stopping.is_set():
                    return seen
                pause = min(_SHORTEST_PAUSE + waited / 10, _LONGEST_PAUSE, remaining)
                with suppress(TimeoutError):
                    async with asyncio.timeout(pause):
                        await bell.wait()
        finally:
            self._bells[subject].remove(bell)
            if not self._bells[subject]:
                del self._bells[subject]

    @contextmanager
    def listening(self) -> Iterator[None]:
        listener = threading.Thread(target=self._listen, args=[asyncio.get_running_loop()], daemon=True)
        listener.start()
        try:
            yield
        finally:
            self.stopping.set()
            listener.join()

    def _listen(self, loop: asyncio.AbstractEventLoop) -> None:
        while not self.stopping.wait(_QUIET_SECONDS):
            with suppress(UnavailableError):
                for job_id in self._broker.endings(_QUIET_SECONDS):
                    if self.stopping.is_set():
                        return
                    for bell in list(self._bells.get(job_id or "", ())):
                        loop.call_soon_threadsafe(bell.set)

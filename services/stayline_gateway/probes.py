"""Questions to parts of the service that may hang, asked so that the asker does not."""

import asyncio
import threading
from collections.abc import Callable
from concurrent.futures import Future
from typing import Generic, TypeVar

from stayline_catalogue.errors import UnavailableError

AnswerT = TypeVar("AnswerT")


class Probe(Generic[AnswerT]):
    """Asks on a thread of its own, since an outage ties up those of the routes.

    Whoever comes while a question is open shares it, so a part that hangs costs one thread however often it is asked.
    """

    def __init__(self, question: Callable[[], AnswerT]) -> None:
        self._question = question
        self._open: Future[AnswerT] | None = None

    async def answer(self, seconds: float) -> AnswerT:
        """Raise `UnavailableError` if the question does, or has no answer in time."""
        if self._open is None or self._open.done():
            self._open = Future()
            # From now on it cannot be cancelled by one who tires of waiting.
            self._open.set_running_or_notify_cancel()
            threading.Thread(target=self._ask, args=[self._open], daemon=True).start()
        try:
            return await asyncio.wait_for(asyncio.wrap_future(self._open), seconds)
        except TimeoutError:
            raise UnavailableError(f"no answer came in {seconds:g} s") from None

    def _ask(self, outcome: Future[AnswerT]) -> None:
        try:
            outcome.set_result(self._question())
        except Exception as error:
            outcome.set_exception(error)

"""A process that takes only channels' batches, so that an alarm is not held up while long jobs fill the pool.

It is started when a batch is first seen to wait, so a worker that keeps up, or has no channels, spends nothing on it.
"""

import logging
import os
import signal
import threading
from multiprocessing import get_context
from multiprocessing.process import BaseProcess

from stayline_catalogue.catalogue import Catalogue
from stayline_catalogue.errors import UnavailableError
from stayline_catalogue.jobs.broker import FEED_LANE, Broker
from stayline_catalogue.observability.logs import start_logging
from stayline_catalogue.settings import Settings
from stayline_worker.runner import Runner

log = logging.getLogger(__name__)

_QUIET_SECONDS = 1.0
"""How soon an idle process notices that it should end."""


class Reserve:
    def __init__(self, settings: Settings, broker: Broker, log_level: str) -> None:
        self._arguments = (settings, log_level, os.getpid())
        self._broker = broker
        self._process: BaseProcess | None = None
        self._next_up: bytes | None = None

    def start_if_needed(self) -> None:
        """Call at intervals. A batch waits if it is first in its lane twice running."""
        if self._process and self._process.is_alive():
            return
        before = self._next_up
        self._next_up = self._broker.next_up(FEED_LANE)
        if before and before == self._next_up:
            log.info("a batch is waiting, so a process is started for batches alone")
            self._process = get_context("spawn").Process(target=_take_batches, args=self._arguments, daemon=True)
            self._process.start()


def _take_batches(settings: Settings, log_level: str, worker: int) -> None:
    is_stopped = threading.Event()
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, lambda *_: is_stopped.set())
    start_logging(log_level, settings.log_format)
    catalogue = Catalogue(settings)
    runner = Runner(catalogue)
    while os.getppid() == worker and not is_stopped.is_set():
        try:
            if task_id := catalogue.broker.take(FEED_LANE, _QUIET_SECONDS):
                runner.look_at(task_id)
        except UnavailableError as error:
            log.warning("%s; waiting for it", error)
            is_stopped.wait(settings.sweep_seconds)

"""The Celery side of a worker."""

import socket
import warnings
from contextlib import suppress
from functools import cache
from os import getpid
from typing import Any

from celery import signals
from celery.exceptions import SecurityWarning

from stayline.provenance import code_sha256
from stayline_catalogue.broker import LANES, TASK_NAME, Broker, celery_app
from stayline_catalogue.catalogue import Catalogue
from stayline_catalogue.errors import UnavailableError
from stayline_catalogue.settings import Settings
from stayline_worker.runner import Runner

_ANNOUNCE_SECONDS = 2.0


def serve(settings: Settings, processes: int, log_level: str) -> None:
    app, broker = celery_app(settings), Broker(settings)
    # Hash the source that was imported, not what may be on disk when a child first asks.
    code_sha256()

    @cache
    def runner() -> Runner:
        """Made in each child, because connections do not survive a fork."""
        return Runner(Catalogue(settings))

    def look_at_task(task_id: str) -> None:
        runner().look_at(task_id)

    def announce() -> None:
        with suppress(UnavailableError):
            broker.announce_worker(4 * _ANNOUNCE_SECONDS)

    def on_ready(sender: Any, **_: Any) -> None:
        announce()
        sender.timer.call_repeatedly(_ANNOUNCE_SECONDS, announce)

    # Celery objects to root because of pickle, which is never accepted here.
    warnings.filterwarnings("ignore", category=SecurityWarning)
    app.task(name=TASK_NAME)(look_at_task)
    signals.worker_ready.connect(on_ready, weak=False)
    app.Worker(
        hostname=f"stayline-{getpid()}@{socket.gethostname()}",
        pool_cls="prefork",
        concurrency=processes,
        queues=list(LANES),
        loglevel=log_level,
        quiet=True,
        without_gossip=True,
        without_mingle=True,
        without_heartbeat=True,
    ).start()

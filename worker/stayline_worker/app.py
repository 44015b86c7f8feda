"""The Celery side of a worker."""

import logging
import socket
import warnings
from contextlib import suppress
from os import getpid
from typing import Any

from celery import signals
from celery.exceptions import SecurityWarning

from stayline.core.provenance import code_sha256
from stayline_catalogue.errors import UnavailableError
from stayline_catalogue.jobs.broker import LANES, Broker, celery_app
from stayline_catalogue.settings import Settings
from stayline_worker import child
from stayline_worker.reserve import Reserve
from stayline_worker.watchdog import ON_PURPOSE

_ANNOUNCE_SECONDS = 2.0
"""How often a worker says that it is alive, and looks for a batch that waits."""
_RESTING_BYTES = 350 * 2**20
"""A child is never replaced for using less memory than this, or idle ones would be replaced after every task."""


def serve(settings: Settings, processes: int, log_level: str) -> None:
    app = celery_app(settings)
    child.configure(app, settings, log_level)
    broker = Broker(settings)
    settings.data_dir.mkdir(parents=True, exist_ok=True)
    # Forked children run the source that was imported here, whatever is on disk by the time that they start.
    code_sha256()

    reserve = Reserve(settings, broker, log_level)

    def announce() -> None:
        with suppress(UnavailableError, OSError):
            broker.announce_worker(4 * _ANNOUNCE_SECONDS)
            # For a container's health check.
            (settings.data_dir / "worker-alive").touch()
            reserve.start_if_needed()

    def on_ready(sender: Any, **_: Any) -> None:
        announce()
        sender.timer.call_repeatedly(_ANNOUNCE_SECONDS, announce)

    # Celery objects to root because of pickle, which is never accepted here.
    warnings.filterwarnings("ignore", category=SecurityWarning)
    signals.worker_ready.connect(on_ready, weak=False)
    # The pool's own logger does not pass its lines up.
    logging.getLogger("multiprocessing").handlers = logging.root.handlers
    logging.getLogger("celery.worker.request").addFilter(lambda line: f"exitcode {ON_PURPOSE}" not in line.getMessage())
    app.Worker(
        hostname=f"stayline-{getpid()}@{socket.gethostname()}",
        pool_cls="prefork",
        concurrency=processes,
        queues=list(LANES),
        loglevel=log_level,
        # In KiB. A child that an earlier job has swollen is replaced, so that the next is not blamed.
        max_memory_per_child=max(settings.max_job_bytes // 2, _RESTING_BYTES) // 1024,
        quiet=True,
        without_gossip=True,
        without_mingle=True,
        without_heartbeat=True,
    ).start()

"""What runs in each child of the pool.

A child is forked on Linux and spawned on macOS. A spawned one inherits nothing but the Celery application's
configuration, so the settings travel in that, and all else is set up by importing this module.
"""

import gc
from functools import cache
from typing import Any

from celery import Celery, current_app, shared_task, signals

from stayline.core.provenance import code_sha256
from stayline_catalogue.catalogue import Catalogue
from stayline_catalogue.jobs.broker import TASK_NAME
from stayline_catalogue.observability.logs import start_logging
from stayline_catalogue.settings import Settings
from stayline_worker.runner import Runner

_START_SECONDS = 120
"""How long a child may take to start. A spawned one imports the library afresh, which outlasts Celery's default."""


def configure(app: Celery, settings: Settings, log_level: str) -> None:
    app.conf.update(
        imports=[__name__],
        worker_proc_alive_timeout=_START_SECONDS,
        stayline_settings=settings,
        stayline_log_level=log_level,
    )


@shared_task(name=TASK_NAME)  # type: ignore[untyped-decorator]
def look_at_task(task_id: str) -> None:
    _runner().look_at(task_id)


@cache
def _runner() -> Runner:
    """Make the runner in each child, because connections do not survive a fork."""
    return Runner(Catalogue(current_app.conf.stayline_settings))


def _start_child(**_: Any) -> None:
    start_logging(current_app.conf.stayline_log_level, current_app.conf.stayline_settings.log_format)
    # Hash the source that was imported, not what may be on disk when a job first asks.
    code_sha256()
    # The collector then leaves the libraries alone, which saves its time and keeps their pages shared.
    gc.freeze()


def _keep_log_handlers(**_: Any) -> None:
    """Any receiver of this signal keeps Celery from replacing the log's handlers."""


signals.worker_process_init.connect(_start_child)
signals.setup_logging.connect(_keep_log_handlers)

"""Commands that run the service, or a part of it."""

import logging
import os
import signal
import sys
import time
from contextlib import closing
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, Literal

import typer

from stayline import InputError
from stayline_cli import display
from stayline_cli.startup import lasting_imports

if TYPE_CHECKING:
    from stayline_catalogue.catalogue import Catalogue
    from stayline_catalogue.settings import Settings

log = logging.getLogger(__name__)

Port = Annotated[int, typer.Option(min=0, max=65535, help="0 picks a free one.")]
DataDir = Annotated[Path | None, typer.Option(help="By default STAYLINE_DATA_DIR, or ./stayline-data.")]
Workers = Annotated[int | None, typer.Option(min=1, max=256, help="Worker processes. By default one a core, up to 8.")]
LogLevel = Annotated[Literal["debug", "info", "warning", "error"], typer.Option(help="How much to log.")]

_PATIENCE_SECONDS = 60
_THREAD_LIMITS = ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "NUMBA_NUM_THREADS")


def up(port: Port = 8000, data_dir: DataDir = None, workers: Workers = None, log_level: LogLevel = "warning") -> None:
    """Run the whole service on this machine until it is interrupted."""
    exit_on_signals(0)
    with lasting_imports():
        from stayline_cli.stack import Stack

    settings = _start(data_dir, log_level)
    with Stack(settings, port, process_count(workers), log_level) as stack:
        print(f"Stayline is ready at {stack.url} with its data in {settings.data_dir.resolve()}", flush=True)
        display.err.print(f"That is the dashboard. The API is described at {stack.url}/docs. Ctrl-C stops it.")
        stack.keep_running()


def gateway(
    host: Annotated[str, typer.Option(help="Any but a loopback address needs API keys.")] = "127.0.0.1",
    port: Port = 8000,
    data_dir: DataDir = None,
    log_level: LogLevel = "info",
) -> None:
    """Run only the gateway, on the broker, database and store that the STAYLINE_* settings name."""
    with lasting_imports():
        from stayline_gateway.access import KeyRing
        from stayline_gateway.server import Gateway, listen, url_of

    with closing(_prepared(_start(data_dir, log_level))) as catalogue:
        ring = KeyRing(catalogue)
        with listen(host, port, ring) as listener:
            log.info("the gateway is listening at %s", url_of(listener))
            Gateway(catalogue, ring).run([listener])


def worker(workers: Workers = None, data_dir: DataDir = None, log_level: LogLevel = "info") -> None:
    """Run only a Celery worker, on the broker, database and store that the STAYLINE_* settings name."""
    # Before NumPy is imported: the processes are the parallelism, and threads would only contend.
    os.environ.update(dict.fromkeys(_THREAD_LIMITS, "1"))
    with lasting_imports():
        from stayline_worker.app import serve

    # Closed again, because connections do not survive a fork.
    _prepared(settings := _start(data_dir, log_level)).close()
    serve(settings, process_count(workers), log_level)


def _start(data_dir: Path | None, log_level: str) -> "Settings":
    from stayline_catalogue.observability.logs import start_logging

    settings = read_settings(data_dir)
    start_logging(log_level, settings.log_format)
    return settings


def _prepared(settings: "Settings") -> "Catalogue":
    """Migrated. The parts of a cluster may start in any order."""
    from stayline_catalogue.catalogue import Catalogue
    from stayline_catalogue.errors import UnavailableError

    catalogue = Catalogue(settings)
    deadline = time.monotonic() + _PATIENCE_SECONDS
    while True:
        try:
            catalogue.prepare()
            return catalogue
        except UnavailableError as error:
            if time.monotonic() > deadline:
                raise
            log.warning("%s (%s); waiting for it", error, getattr(error.__cause__, "orig", error.__cause__))
            time.sleep(1)


def exit_on_signals(status: int) -> None:
    """Turn a request to stop into an ordinary exit, which runs every clean-up, and let none interrupt that."""
    stops = [getattr(signal, name) for name in ("SIGINT", "SIGTERM", "SIGHUP") if hasattr(signal, name)]
    # Under nohup, a hang-up is meant to be ignored.
    stops = [stop for stop in stops if stop.name != "SIGHUP" or signal.getsignal(stop) != signal.SIG_IGN]

    def leave(*_: object) -> None:
        for stop in stops:
            signal.signal(stop, signal.SIG_IGN)
        sys.exit(status)

    for stop in stops:
        signal.signal(stop, leave)


def process_count(asked: int | None) -> int:
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return asked or min(cores or 1, 8)


def read_settings(data_dir: Path | None) -> "Settings":
    from pydantic import ValidationError

    from stayline_catalogue.settings import Settings

    given: dict[str, Any] = {"data_dir": data_dir} if data_dir else {}
    try:
        return Settings(**given)
    except ValidationError as error:
        problem = error.errors()[0]
        reason = problem["msg"].removeprefix("Value error, ")
        raise InputError(reason, field=f"STAYLINE_{str(problem['loc'][0]).upper()}") from None

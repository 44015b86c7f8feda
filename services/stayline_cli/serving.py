"""Commands that run the service, or a part of it."""

import logging
import os
import signal
import sys
from contextlib import closing
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, Literal

import typer

from stayline import InputError
from stayline_cli import display

if TYPE_CHECKING:
    from stayline_catalogue.settings import Settings

Port = Annotated[int, typer.Option(min=0, max=65535, help="0 picks a free one.")]
DataDir = Annotated[Path | None, typer.Option(help="By default STAYLINE_DATA_DIR, or ./stayline-data.")]
Workers = Annotated[int | None, typer.Option(min=1, max=256, help="Worker processes. By default one a core, up to 8.")]
LogLevel = Annotated[Literal["debug", "info", "warning", "error"], typer.Option(help="How much to log.")]

_THREAD_LIMITS = ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "NUMBA_NUM_THREADS")


def up(port: Port = 8000, data_dir: DataDir = None, workers: Workers = None, log_level: LogLevel = "warning") -> None:
    """Run the whole service on this machine until it is interrupted."""
    exit_on_signals(0)
    from stayline_cli.stack import Stack

    _log_at(log_level)
    settings = read_settings(data_dir)
    with Stack(settings, port, process_count(workers), log_level) as stack:
        print(f"Stayline is ready at {stack.url} with its data in {settings.data_dir.resolve()}", flush=True)
        display.err.print(f"The API is described at {stack.url}/docs. Ctrl-C stops it.")
        stack.keep_running()


def gateway(
    host: Annotated[str, typer.Option(help="A loopback address.")] = "127.0.0.1",
    port: Port = 8000,
    data_dir: DataDir = None,
    log_level: LogLevel = "info",
) -> None:
    """Run only the gateway, on the broker, database and store that the STAYLINE_* settings name."""
    from stayline_catalogue.catalogue import Catalogue
    from stayline_gateway.server import Gateway, listen, url_of

    _log_at(log_level)
    with listen(host, port) as listener, closing(Catalogue(read_settings(data_dir))) as catalogue:
        catalogue.prepare()
        print(f"The gateway is listening at {url_of(listener)}", flush=True)
        Gateway(catalogue, log_level).run([listener])


def worker(workers: Workers = None, data_dir: DataDir = None, log_level: LogLevel = "info") -> None:
    """Run only a Celery worker, on the broker, database and store that the STAYLINE_* settings name."""
    # Before NumPy is imported: the processes are the parallelism, and threads would only contend.
    os.environ.update(dict.fromkeys(_THREAD_LIMITS, "1"))
    from stayline_worker.app import serve

    serve(read_settings(data_dir), process_count(workers), log_level)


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
        raise InputError(problem["msg"], field=f"STAYLINE_{str(problem['loc'][0]).upper()}") from None


def _log_at(level: str) -> None:
    logging.basicConfig(level=level.upper(), format="%(asctime)s %(levelname)s %(name)s: %(message)s")

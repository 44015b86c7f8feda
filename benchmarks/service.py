"""A worker's memory during a very long job, through the real queue."""

from collections.abc import Iterator
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import psutil

from benchmarks.measuring import Figure, at_most
from benchmarks.tendon import TENDON
from stayline_catalogue.settings import Settings
from stayline_cli.stack import Stack
from stayline_client import Client


def peak_megabytes(client: Client, kind: str, params: dict[str, Any]) -> float:
    """The greatest resident size that any worker process has had, once this job is done."""
    client.run(kind, params)
    children = psutil.Process().children(recursive=True)
    statuses = [Path(f"/proc/{child.pid}/status").read_text() for child in children]
    return max(int(status.split("VmHWM:")[1].split()[0]) for status in statuses) * 1024 / 1e6


def measure() -> Iterator[Figure]:
    with (
        TemporaryDirectory() as folder,
        Stack(Settings(data_dir=Path(folder)), 0, workers=2) as stack,
        Client(stack.url) as client,
    ):
        small, large = (peak_megabytes(client, "tendon.life", TENDON | {"samples": n}) for n in (10**7, 10**9))
    detail = f"{large / small:.2f} times the peak for 1e7 tendons"
    yield at_most("1e9 tendons, peak memory of a worker", large, 500, detail, unit=" MB")

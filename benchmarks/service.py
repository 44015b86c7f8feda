"""Very long jobs and very long-lived channels, through the real queue."""

from collections.abc import Iterator
from contextlib import closing, contextmanager
from datetime import UTC, datetime, timedelta
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import numpy as np
import psutil
import pyarrow as pa
import pyarrow.parquet as pq

from benchmarks.measuring import Figure, at_most, peak_megabytes_of
from benchmarks.tendon import TENDON
from stayline_catalogue.catalogue import Catalogue
from stayline_catalogue.channels.counting.intake import Intake
from stayline_catalogue.settings import Settings
from stayline_cli.stack import Stack
from stayline_client import Client

_TURNS = 21


def peak_megabytes(client: Client, kind: str, params: dict[str, Any]) -> float:
    """The greatest resident size that any worker process has had, once this job is done."""
    client.run(kind, params)
    return max(peak_megabytes_of(child.pid) for child in psutil.Process().children(recursive=True))


def write_record(path: Path, samples: int) -> None:
    """Synthetic white noise, the worst case: a third of its samples close a cycle."""
    rng, schema = np.random.default_rng(0), pa.schema({"stress": pa.int16()})
    with pq.ParquetWriter(path, schema) as writer:
        for _ in range(samples // 10**6):
            writer.write_table(pa.table([rng.integers(-500, 500, 10**6, np.int16)], schema=schema))


def batch_seconds(client: Client, catalogue: Catalogue) -> tuple[float, float]:
    """The time in a worker of a batch near the 10th of a channel, and of one near the 10,000th, taken in turn."""
    rng, start = np.random.default_rng(0), datetime(2026, 1, 1, tzinfo=UTC)

    def batch(number: int) -> dict[str, Any]:
        return {"start": start + timedelta(minutes=number), "values": (30 * rng.standard_normal(600)).tolist()}

    young = [f"young{turn}" for turn in range(_TURNS)]
    for name in ["old", *young]:
        client.put_channel(name, sample_rate_hz=10, field={"model": "ec3", "category": 71})
        for number in range(9_999 if name == "old" else 9):
            intake = Intake(
                catalogue.database, catalogue.store, [catalogue.channels.feed_values(name, **batch(number))]
            )
            with catalogue.database.write() as session:
                intake.commit(session)

    def seconds(name: str, number: int) -> float:
        job = client.wait(client.feed(name, **batch(number))["id"])
        return (datetime.fromisoformat(job["finished_at"]) - datetime.fromisoformat(job["started_at"])).total_seconds()

    early, late = np.median(
        [(seconds(name, 9), seconds("old", 9_999 + turn)) for turn, name in enumerate(young)], axis=0
    )
    return early, late


@contextmanager
def service() -> Iterator[tuple[Client, Settings]]:
    with TemporaryDirectory() as folder:
        settings = Settings(data_dir=Path(folder))
        with Stack(settings, 0, workers=2) as stack, Client(stack.url, timeout=900) as client:
            yield client, settings


def measure() -> Iterator[Figure]:
    with service() as (client, _):
        small, large = (peak_megabytes(client, "tendon.life", TENDON | {"samples": n}) for n in (10**7, 10**9))
    detail = f"{large / small:.2f} times the peak for 1e7 tendons"
    yield at_most("1e9 tendons, peak memory of a worker", large, 500, detail, unit=" MB")

    with service() as (client, settings):
        peaks = []
        for samples in (5 * 10**7, 5 * 10**8):
            write_record(record := settings.data_dir / "record.parquet", samples)
            signal = {"dataset": client.upload(record, "signal")["id"]}
            peaks.append(peak_megabytes(client, "load.rainflow", {"signal": signal}))
    detail = f"{peaks[1] / peaks[0]:.2f} times the peak for 5e7 samples"
    yield at_most("Counting 5e8 samples, peak memory of a worker", peaks[1], 500, detail, unit=" MB")

    with service() as (client, settings), closing(Catalogue(settings)) as catalogue:
        early, late = batch_seconds(client, catalogue)
    detail = f"{late * 1e3:.0f} ms against {early * 1e3:.0f} ms"
    yield at_most("A channel's 10,000th batch, time over its 10th", late / early, 2, detail)

"""What a logger's file costs a running service: ten synthetic minutes of 32 channels at 100 Hz, as CSV.

The cost is the processor time of all the service's processes, from the upload to the last channel's review.
"""

import time
from collections.abc import Iterator
from contextlib import closing
from itertools import count
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory

import numpy as np
import psutil
import pyarrow as pa
import pyarrow.csv
import pyarrow.parquet as pq
from scipy.signal import lfilter
from sqlalchemy import func, insert, literal, select, text, update

import stayline
from benchmarks.measuring import Figure, at_most
from stayline_catalogue.catalogue import Catalogue
from stayline_catalogue.channels.records import Channel, DayRow, NodeRow, SegmentRow, TallyRow
from stayline_catalogue.settings import Settings
from stayline_client import Client
from tests.processes import until, up

NAMES = [f"gauge_{number}" for number in range(32)]
RATE_HZ = 100
ROWS = 600 * RATE_HZ
FILES = 9
BATCHES_A_YEAR = 365 * 144
YEAR_START = np.datetime64("2024-01-01", "ms")
SETTINGS = {
    "sample_rate_hz": RATE_HZ,
    "field": {"model": "ec3", "category": 71, "sigma_log10": 0.18},
    "alarm_probability": 0.001,
}
TARGET = 3


def write_csv(path: Path, milliseconds: np.ndarray, names: list[str], seed: int) -> None:
    noise = np.random.default_rng(seed).normal(0, 5, (len(names), len(milliseconds)))
    stresses = lfilter([1], [1, -0.9], noise).round(3)
    times = np.datetime_as_string(YEAR_START + milliseconds, timezone="UTC")
    table = pa.table([times, *stresses], names=["time", *names])
    pa.csv.write_csv(table, path, pa.csv.WriteOptions(quoting_style="none"))


def baseline_seconds(file: Path) -> float:
    started = time.process_time()
    table = pa.csv.read_csv(file)
    pq.write_table(table, file.with_suffix(".parquet"))
    for name in NAMES:
        stayline.count_cycles(table[name].to_numpy())
    return time.process_time() - started


class Service:
    def __init__(self, folder: Path, process: psutil.Process, client: Client, catalogue: Catalogue) -> None:
        self._folder = folder
        self._process = process
        self._client = client
        self._database = catalogue.database
        self._batches = count(BATCHES_A_YEAR)

    def _seconds(self) -> float:
        return sum(sum(each.cpu_times()[:4]) for each in [self._process, *self._process.children(recursive=True)])

    def _feed(self, file: Path) -> None:
        self._client.wait(self._client.feed_all(self._client.upload(file, "signal")["id"])["id"])
        until(lambda: not self._database.has_any(Channel.reviewed_revision < Channel.revision))

    def figure(self, name: str) -> Figure:
        ours = []
        baseline = []
        file = self._folder / "logger.csv"
        # The first round warms both up.
        for _ in range(FILES + 1):
            batch = next(self._batches)
            write_csv(file, 600_000 * batch + 10 * np.arange(ROWS), NAMES, batch)
            baseline.append(baseline_seconds(file))
            before = self._seconds()
            self._feed(file)
            ours.append(self._seconds() - before)
        spent, least = median(ours[1:]), median(baseline[1:])
        return at_most(
            name, spent / least, TARGET, f"{spent:.2f} and {least:.2f} processor-seconds, medians of {FILES}"
        )

    def begin_again_with_a_year(self) -> None:
        """Give one channel a second of samples every ten minutes for a year, and copy its rows for the others."""
        for name in NAMES:
            self._client.delete_channel(name)
            self._client.put_channel(name, **SETTINGS)
        milliseconds = 600_000 * np.arange(BATCHES_A_YEAR)[:, None] + 10 * np.arange(RATE_HZ)
        for seed, month in enumerate(np.array_split(milliseconds, 12)):
            write_csv(file := self._folder / "month.csv", month.ravel(), NAMES[:1], seed)
            self._feed(file)
        with self._database.write() as session:
            first, *others = session.scalars(select(Channel).order_by(Channel.number))
            sums = {name: getattr(first, name) for name in ("origin_ns", "heading", "samples", "end", "usual_step")}
            session.execute(update(Channel).values(sums))
            for record in (SegmentRow, TallyRow, NodeRow, DayRow):
                columns = [column for column in record.__table__.columns if column.name != "channel"]
                for other in others:
                    rows = select(literal(other.number), *columns).where(record.channel == first.number)
                    session.execute(insert(record).from_select(["channel", *columns], rows))
            assert session.scalar(select(func.count()).where(SegmentRow.gap > 0)) == len(NAMES) * (BATCHES_A_YEAR - 1)
        # A real year leaves no such log behind, for the service to write out during the measurement.
        self._database.rows(text("PRAGMA wal_checkpoint(TRUNCATE)"))


def measure() -> Iterator[Figure]:
    with (
        TemporaryDirectory() as name,
        up(folder := Path(name)) as (process, client),
        closing(Catalogue(Settings(data_dir=folder))) as catalogue,
    ):
        service = Service(folder, psutil.Process(process.pid), client, catalogue)
        for channel in NAMES:
            client.put_channel(channel, **SETTINGS)
        yield service.figure("A logger's file, over PyArrow reading it and writing Parquet, and `count_cycles`")
        service.begin_again_with_a_year()
        yield service.figure(f"The same, after {BATCHES_A_YEAR:,} batches and gaps in each channel")

"""Taking in clean, synthetic CSV: a logger's ten minutes of 32 channels, and a long record of two."""

import time
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import pyarrow as pa
import pyarrow.csv
import pyarrow.parquet as pq

from benchmarks import channels
from benchmarks.measuring import Figure, at_most, best_seconds, peak_megabytes_of
from stayline.tables.kinds import SIGNAL
from stayline.tables.options import Options
from stayline_catalogue.catalogue import Catalogue
from stayline_catalogue.datasets.uploads import Upload
from stayline_catalogue.settings import Settings
from tests.processes import up


def write_csv(path: Path, rows: int) -> None:
    rng, schema = np.random.default_rng(0), pa.schema(dict.fromkeys(("time", "a", "b"), pa.float64()))
    with pa.csv.CSVWriter(path, schema) as writer:
        for start in range(0, rows, 10**6):
            channels = (40 * rng.standard_normal((2, 10**6))).round(3)
            writer.write_table(pa.table([np.arange(start, start + 10**6) / 100, *channels], schema=schema))


def read_with_arrow(file: Path) -> None:
    pq.write_table(pa.csv.read_csv(file), file.with_suffix(".parquet"))


def take_in(catalogue: Catalogue, file: Path) -> None:
    catalogue.datasets.add(Upload.of_file(file, SIGNAL, Options()), None)


def logger_file(catalogue: Catalogue, folder: Path) -> Figure:
    file = folder / "logger.csv"
    milliseconds = np.arange(channels.ROWS) * 1000 // channels.RATE_HZ
    channels.write_csv(file, milliseconds, channels.NAMES, seed=0)
    ours, arrow = best_seconds(partial(take_in, catalogue, file), partial(read_with_arrow, file), rounds=9)
    name = "Ten minutes of 32 channels at 100 Hz, time over PyArrow alone"
    return at_most(name, ours / arrow, 1.4, f"{ours:.2f} s against {arrow:.2f} s")


def measure() -> Iterator[Figure]:
    with TemporaryDirectory() as name, closing(Catalogue(Settings(data_dir=Path(name)))) as catalogue:
        folder = Path(name)
        catalogue.prepare()
        yield logger_file(catalogue, folder)
        write_csv(small := folder / "small.csv", 10**7)
        write_csv(large := folder / "large.csv", 10**8)

        ours, arrow = best_seconds(partial(take_in, catalogue, small), partial(read_with_arrow, small), rounds=3)
        yield at_most(
            "1e7 rows of CSV, time over PyArrow alone", ours / arrow, 2, f"{ours:.1f} s against {arrow:.1f} s"
        )
        (longer,) = best_seconds(partial(take_in, catalogue, large), rounds=1)
        yield at_most("1e8 rows, time over 1e7", longer / ours, 12, f"{longer:.0f} s")

        with up(folder / "service") as (process, client), ThreadPoolExecutor() as pool:
            uploading, waits = pool.submit(client.upload, large, "signal"), []
            while not uploading.done():
                started = time.perf_counter()
                list(client.jobs())
                waits.append(time.perf_counter() - started)
                time.sleep(0.05)
            assert uploading.result()["rows"] == 10**8
            peak = peak_megabytes_of(process.pid)
        detail = (
            f"other requests took {np.median(waits) * 1e3:.0f} ms meanwhile, and {max(waits) * 1e3:.0f} ms at worst"
        )
        yield at_most(
            f"Uploading {large.stat().st_size / 1e9:.1f} GB of CSV, peak memory", peak, 500, detail, unit=" MB"
        )

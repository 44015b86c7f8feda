"""`load.traffic` on a million synthetic weigh-in-motion records, against a NumPy loop over the vehicles."""

import os
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from multiprocessing import get_context
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq

import stayline
from benchmarks.measuring import Figure, at_least, at_most, best_seconds, peak_megabytes_of
from stayline import load
from stayline.examples.lorries import synthetic_records

VEHICLES = 10**6
LOOPED = 5000
"""The loop takes minutes over them all, so it is timed on so many and scaled."""
FIVE_POINTS = {"position_m": np.array([0.0, 10, 20, 28, 40]), "stress_per_kn": np.array([0, 0.16, 0, -0.04, 0])}
CURVED = {"position_m": np.linspace(0, 40, 101), "stress_per_kn": 0.1 * np.sin(np.linspace(0, 2 * np.pi, 101))}


def write_records(path: Path, millions: int) -> None:
    records = pa.table(synthetic_records(VEHICLES, days=365))
    with pq.ParquetWriter(path, records.schema, use_dictionary=False) as writer:
        for _ in range(millions):
            writer.write_table(records, row_group_size=2**17)


def moment_by_stayline(line: dict[str, np.ndarray], records: object) -> float:
    result = load.traffic(influence_line=line, model="wim", records=records, vehicles_per_year=VEHICLES)
    return result.moments[0] / VEHICLES


def moment_by_loop(line: dict[str, np.ndarray], loads: np.ndarray, spacings: np.ndarray) -> float:
    """The same method, every axle at every corner, with `count_cycles` as the counter."""
    positions, ordinates = line.values()
    moment = 0.0
    for axle_loads, axle_spacings in zip(loads, spacings, strict=True):
        axles = np.count_nonzero(axle_loads)
        behind = np.append(0.0, np.cumsum(axle_spacings[: axles - 1]))
        places = np.sort((positions[:, None] + behind).ravel())
        stress = np.interp(places[:, None] - behind, positions, ordinates) @ axle_loads[:axles]
        moment += (stayline.count_cycles(stress, "repeat").range ** 3).sum()
    return moment / len(loads)


def peak_after_counting(path: Path) -> float:
    moment_by_stayline(FIVE_POINTS, path)
    return peak_megabytes_of(os.getpid())


def peak_in_a_new_process(path: Path) -> float:
    with ProcessPoolExecutor(1, mp_context=get_context("spawn")) as pool:
        return pool.submit(peak_after_counting, path).result()


def measure() -> Iterator[Figure]:
    with TemporaryDirectory() as folder:
        million = Path(folder) / "million.parquet"
        write_records(million, 1)
        first = pq.read_table(million)[:LOOPED]
        loads = np.column_stack([first[name] for name in first.column_names if name.startswith("load")])
        spacings = np.column_stack([first[name] for name in first.column_names if name.startswith("spacing")])
        for line in (FIVE_POINTS, CURVED):
            assert np.isclose(moment_by_stayline(line, first), moment_by_loop(line, loads, spacings), rtol=1e-9)
            ours, looped = best_seconds(
                partial(moment_by_stayline, line, million), partial(moment_by_loop, line, loads, spacings), rounds=3
            )
            theirs = looped * VEHICLES / LOOPED
            name = f"`load.traffic` on 1e6 vehicles and a line of {len(line['position_m'])} points, speed over a loop"
            detail = f"{ours:.2f} s from Parquet against {theirs:.0f} s, scaled from {LOOPED:,} vehicles in memory"
            yield at_least(name, theirs / ours, 50, detail)

        ten_million = Path(folder) / "ten_million.parquet"
        write_records(ten_million, 10)
        small = peak_in_a_new_process(million)
        large = peak_in_a_new_process(ten_million)
        yield at_most("1e7 vehicles, peak memory over 1e6", large / small, 1.2, f"{large:.0f} MB against {small:.0f}")

"""Half of Virkler's specimens predict the lives of the other half."""

from pathlib import Path

import numpy as np
import pyarrow as pa
from pyarrow import csv
from scipy import stats

import stayline
from validation.cases import SEED
from validation.data_sets import VIRKLER
from validation.page import markdown_table

TESTS = {"geometry_factor": {"shape": "centre", "width_m": 0.1524}, "stress_range": 48.26}
"""Panels of 152.4 by 2.54 mm, under a load range of 18.68 kN."""
FINAL_MM = 49.8
PROBABILITIES = [0.05, 0.25, 0.5, 0.75, 0.95]


def virkler_halves_table(folder: Path) -> list[str]:
    tests = csv.read_csv(folder / VIRKLER.file_name)
    lengths, *specimens = tests.column_names
    fitted = tests.select([lengths, *specimens[0::2]])
    held_out = _lives(tests.select([lengths, *specimens[1::2]]))
    questions = {"probabilities": PROBABILITIES, "at_cycles": held_out.tolist()}

    law = stayline.run("crack.fit", {"data": fitted, **TESTS})
    sizes = {"initial_m": tests[lengths][0].as_py() / 1000, "final_m": FINAL_MM / 1000}
    sampling = {"samples": 1_000_000, "seed": SEED}
    growth = stayline.run("crack.growth", {"law": law, **TESTS, **sizes, **questions, **sampling})
    chain = stayline.run("markov.fit", {"data": fitted, "damage_levels": [20, 33, FINAL_MM]})
    blocks = [{"level": "test", "cycles": 1}]
    markov = stayline.run("markov.life", {"levels": {"test": chain}, "blocks": blocks, **questions})

    columns = [_of_specimens(held_out), _of_specimens(_lives(fitted), held_out), _of_model(growth), _of_model(markov)]
    names = [
        *(f"{probability:.0%} life" for probability in PROBABILITIES),
        "Kolmogorov distance from the held-out half",
    ]
    header = ("Cycles to 49.8 mm", "Held-out half", "Fitted half", "`crack.fit`", "`markov.fit`")
    return markdown_table(header, zip(names, *columns, strict=True))


def _lives(tests: pa.Table) -> np.ndarray:
    """Each specimen's cycles to the last length, rising."""
    return np.sort([cycles[-1].as_py() for cycles in tests.columns[1:]])


def _of_specimens(lives: np.ndarray, others: np.ndarray | None = None) -> list[str]:
    distance = "" if others is None else f"{stats.ks_2samp(lives, others).statistic:.2f}"
    return [*map(_rounded, np.quantile(lives, PROBABILITIES, method="hazen")), distance]


def _of_model(result: stayline.Result) -> list[str]:
    at_held_out = [row["probability"] for row in result.summary["failure"]]
    distance = stats.ks_1samp(at_held_out, stats.uniform.cdf).statistic
    return [*(_rounded(row["cycles"]) for row in result.summary["life"]), f"{distance:.2f}"]


def _rounded(cycles: float) -> str:
    return f"{round(cycles, -3):,.0f}"

"""Data that ships with Stayline.

`empa_wires.csv`: 26 prestressing wires of 1.96 m, tested by EMPA, Duebendorf. The values were read from a damaged
scan, so they are an example and not for design.
"""

import csv
import json
import math
import random
from pathlib import Path
from statistics import NormalDist
from typing import Any

WIRE_TESTS = Path(__file__).with_name("empa_wires.csv")
WIRE_LENGTH_M = 1.96
WIRE_FIELD = {
    "model": "castillo",
    "b": 9.772,
    "c": 5.4461,
    "location": 0.7543,
    "scale": 0.6913,
    "shape": 2.3877,
    "length_m": WIRE_LENGTH_M,
}
"""The maximum-likelihood field of those tests."""


def wire_test_columns() -> dict[str, list[Any]]:
    """The EMPA tests as a dict of columns."""
    rows = list(csv.DictReader(WIRE_TESTS.read_text(encoding="utf-8").splitlines()))
    return {name: [json.loads(row[name]) for row in rows] for name in rows[0]}


def synthetic_strengths() -> dict[str, list[float]]:
    """Synthetic: 60 tensile tests at each of two lengths, of a wire that is normal (368, 17 MPa) at 4 m."""
    draw = random.Random(1).random
    lengths = [1.0] * 60 + [16.0] * 60
    # The weakest-link law: the survival of a length is that of 4 m to the power length / 4.
    values = [round(NormalDist(368, 17).inv_cdf(1 - draw() ** (4 / length)), 1) for length in lengths]
    return {"value": values, "length_m": lengths}


def synthetic_consecutive_pieces() -> dict[str, list[float]]:
    """Synthetic: the strengths of 200 consecutive pieces, from a process with `ar = [0.8]`."""
    draw = random.Random(1).random
    scores = [0.0]
    # The noise has a deviation of sqrt(1 - 0.8^2), which gives the scores a variance of 1.
    while len(scores) < 200:
        scores.append(0.8 * scores[-1] + 0.6 * NormalDist().inv_cdf(draw()))
    return {"value": [round(368 + 17 * score, 1) for score in scores]}


def synthetic_record() -> dict[str, list[float]]:
    """Synthetic: a minute of stress in MPa at 5 Hz, as a slow swell with vibration and noise on it."""
    draw = random.Random(1).random
    times = [step / 5 for step in range(300)]
    stress = [40 * math.sin(time / 4) + 15 * math.sin(3 * time) + 20 * draw() for time in times]
    return {"time": times, "stress": [round(value, 1) for value in stress]}


def synthetic_bridge(stays: int = 96, details: int = 400) -> dict[str, Any]:
    """Synthetic: the parameters of `structure.assess` for a cable-stayed bridge that is 30 years old.

    The stays grow longer and thicker away from the pylon, and the outermost is the most stressed. The details are the
    deck's welds, of which every fourth is at a cross-beam. No figure in it is from a real bridge.
    """
    draw = random.Random(1).random
    wire = {"model": "basquin", "slope": 4, "log10_intercept": 16.2, "sigma_log10": 0.2, "length_m": 2}
    in_wires = {"columns": {"stress_range": [80, 120, 170, 220], "cycles": [4e5, 1e5, 2e4, 2e3]}}
    in_welds = {"columns": {"stress_range": [20, 35, 50, 80], "cycles": [1e6, 1.5e5, 2e4, 1e3]}}
    members: dict[str, Any] = {}
    for number in range(1, stays + 1):
        reach = number / stays
        members[f"S{number:02}"] = {
            "field": wire,
            "tendon": {"wires": 80 + 20 * round(4 * reach), "length_m": round(30 + 150 * reach, 1)},
            "spectrum": in_wires,
            "duration_years": 1,
            "load_factor": round(0.7 + 0.25 * reach + 0.08 * draw(), 3),
        }
    for number in range(1, details + 1):
        members[f"D{number:03}"] = {
            "field": {"model": "ec3", "category": 80 if number % 4 else 71, "sigma_log10": 0.18},
            "spectrum": in_welds,
            "duration_years": 1,
            "load_factor": round(0.75 + 0.4 * draw(), 4),
        }
    return {"members": members, "age_years": 30, "horizon_years": 50, "target_index": 3.1, "seed": 1}

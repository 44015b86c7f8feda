"""Data that ships with Stayline.

`empa_wires.csv`: 26 prestressing wires of 1.96 m, tested by EMPA, Duebendorf. The values were read from a damaged
scan, so they are an example and not for design.
"""

import csv
import json
from pathlib import Path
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
    rows = list(csv.DictReader(WIRE_TESTS.read_text(encoding="utf-8").splitlines()))
    return {name: [json.loads(row[name]) for row in rows] for name in rows[0]}

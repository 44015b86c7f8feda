"""The fatigue lorries and trains of EN 1991-2, and AASHTO's fatigue truck, from `design_vehicles.json`."""

import json
from collections.abc import Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np

from stayline.core.units import DAYS_A_YEAR
from stayline.load.model.traffic.influence import InfluenceLine
from stayline.load.model.traffic.passages import history
from stayline.numerics.hazard import Floats

MODELS: dict[str, Any] = json.loads(Path(__file__).with_name("design_vehicles.json").read_text(encoding="utf-8"))

_DISTANCES_TRIED = 400
"""Between the two vehicles of model 3. The range is flat about its worst distance, so more would gain little."""


@dataclass(frozen=True)
class Vehicle:
    """A lorry or a train, and how often it passes."""

    name: str
    loads: Floats
    """Of its axles from the front, in kN."""
    spacings: Floats
    """From each axle to the next, in metres."""
    per_year: float


def lorries(model: str, per_year: float, traffic: str | None) -> list[Vehicle]:
    """A road model's lorries, in the shares of a type of `traffic`, or in equal shares if the model states none."""
    listed = MODELS[model]["lorries"]
    vehicles = []
    for number, lorry in enumerate(listed, start=1):
        share = lorry["share_percent"][traffic] / 100 if "share_percent" in lorry else 1 / len(listed)
        name = f"Lorry {number}" if len(listed) > 1 else "Fatigue lorry"
        loads = np.array(lorry["loads_kn"], float)
        vehicles.append(Vehicle(name, loads, np.array(lorry["spacings_m"], float), share * per_year))
    return vehicles


def trains(per_day: Mapping[str, float]) -> list[Vehicle]:
    """The trains of Annex D, from the number of each type in a day."""
    vehicles = []
    for number, count in per_day.items():
        train = MODELS["rail"]["trains"][number]
        loads = np.array(train["loads_kn"], float)
        vehicles.append(Vehicle(f"Train {number}", loads, np.diff(train["offsets_m"]), count * DAYS_A_YEAR))
    return vehicles


def with_second_vehicle(first: Vehicle, lines: list[InfluenceLine]) -> tuple[Vehicle, float]:
    """Model 3's lorry with its lighter follower, and the distance between their centres that is worst."""
    second = MODELS["flm3"]["second_vehicle"]
    length = first.spacings.sum()
    loads = np.append(first.loads, np.full(len(first.loads), second["axle_kn"]))

    def spacings(distance: float) -> Floats:
        return np.concatenate([first.spacings, [distance - length], first.spacings])

    def greatest_range(distance: float) -> float:
        return max(float(np.ptp(history(line, loads, spacings(distance))[1])) for line in lines)

    nearest = second["least_distance_m"]
    distances = np.linspace(nearest, max(nearest, lines[0].length + length), _DISTANCES_TRIED)
    ranges = np.array([greatest_range(distance) for distance in distances])
    # Of distances that differ only by rounding, the nearest.
    worst = float(distances[np.isclose(ranges, ranges.max(), rtol=1e-9, atol=0).argmax()])
    return replace(first, loads=loads, spacings=spacings(worst)), worst

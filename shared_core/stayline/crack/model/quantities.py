"""The inputs that may be random, each under the one name by which expressions and correlations know it."""

import math
from typing import Annotated, Any, NamedTuple, TypeAlias

from pydantic import Discriminator, Tag

from stayline.core.schema import LARGEST_STRESS, Model, Number
from stayline.numerics.variables import Distribution, Variable

Quantity: TypeAlias = Annotated[
    Annotated[Number, Tag("<number>")] | Annotated[Variable, Tag("<distribution>")],
    Discriminator(lambda given: "<distribution>" if isinstance(given, dict | Distribution) else "<number>"),
]


class Given(NamedTuple):
    """An input, and the parameter in which it was given."""

    value: float | Distribution
    field: str


Quantities: TypeAlias = dict[str, Given]

_SIZE = (1e-9, 100.0)
BOUNDS = {
    "coefficient": (1e-60, 1.0),
    "exponent": (0.1, 30.0),
    "upper_coefficient": (1e-60, 1.0),
    "upper_exponent": (0.1, 30.0),
    "threshold": (0.0, 1e4),
    "toughness": (1e-3, 1e6),
    "initial_m": _SIZE,
    "final_m": _SIZE,
    "geometry_factor": (1e-6, 1e3),
    "width_m": _SIZE,
    "thickness_m": _SIZE,
    "diameter_m": _SIZE,
    "aspect_ratio": (1e-3, 2.0),
    "bending_share": (0.0, 1.0),
    "stress_range": (1e-6, LARGEST_STRESS),
    "load_factor": (1e-6, 1e3),
    "stress_ratio": (-100.0, 0.999),
    "permanent_stress": (-LARGEST_STRESS, LARGEST_STRESS),
    "walker_exponent": (0.0, 1.0),
    "wheeler_exponent": (0.0, 10.0),
    "yield_strength": (1.0, LARGEST_STRESS),
    "cycles_per_year": (1e-6, 1e15),
}
"""The values that each may take. A median beyond them is refused, and a sample beyond them is taken at the bound."""

ABSENT = {
    "upper_coefficient": 0.0,
    "upper_exponent": 0.0,
    "threshold": 0.0,
    "toughness": math.inf,
    "final_m": math.inf,
    "geometry_factor": 1.0,
    "width_m": math.inf,
    "thickness_m": math.inf,
    "aspect_ratio": 1.0,
    "bending_share": 0.0,
    "stress_range": 1.0,
    "load_factor": 1.0,
    "stress_ratio": 0.0,
    "permanent_stress": 0.0,
    "walker_exponent": 1.0,
    "wheeler_exponent": 0.0,
    "yield_strength": math.inf,
    "cycles_per_year": 1.0,
}
"""The value of each that leaves it without effect."""


def quantities_of(model: Model, within: str = "", **renamed: str) -> Quantities:
    """The inputs among a model's fields. `renamed` gives the name of any that goes by another than its field's."""
    values: dict[str, Any] = {field: value for field, value in model if isinstance(value, int | float | Distribution)}
    names = {field: renamed.get(field, field) for field in values}
    return {
        names[field]: Given(value, f"{within}.{field}".lstrip("."))
        for field, value in values.items()
        if names[field] in BOUNDS
    }

"""The geometries that give `Y` in `dK = Y s sqrt(pi a)`, and the sizes up to which each holds."""

from collections.abc import Mapping
from itertools import pairwise
from typing import Annotated, Any, ClassVar, Literal, NamedTuple, Self, TypeAlias

import numpy as np
from pydantic import BaseModel, Discriminator, Field, Tag, model_validator

from stayline.core.schema import Model, Number
from stayline.crack.model.growth.records import Shape
from stayline.crack.model.quantities import BOUNDS, Quantity
from stayline.numerics.hazard import Floats, Values
from stayline.numerics.variables import Variable


class Limits(NamedTuple):
    """In metres."""

    depth: Values
    """The greatest size at which the geometry factor holds."""
    section: Values
    """The size at which nothing would be left."""
    half_length: Values = np.inf


class Geometry(Model):
    """The shape of a crack, and of the part that it is in."""

    formula: ClassVar[Shape] = Shape.TABLE

    def limits(self, values: Mapping[str, Values]) -> Limits:
        """Its limits, given the value of each input. A constant factor has none but that of any size."""
        return Limits(BOUNDS["final_m"][1], np.inf)

    def table(self) -> Floats:
        """Sizes, and under them their factors."""
        return np.array([[0.0], [1.0]])


class FactorTable(Geometry):
    """A geometry factor that is linear between rows."""

    size_m: Annotated[list[Annotated[Number, Field(ge=0, le=100)]], Field(min_length=2, max_length=1000)]
    """Rising sizes, in metres. Growth ends at the last, and the first factor holds below the first."""
    factor: Annotated[list[Annotated[Number, Field(ge=1e-6, le=1e3)]], Field(max_length=1000)]
    """`Y` at each of those sizes."""

    @model_validator(mode="after")
    def _check_table(self) -> Self:
        if len(self.size_m) != len(self.factor) or any(a >= b for a, b in pairwise(self.size_m)):
            raise ValueError("size_m must rise, and have one factor a row")
        return self

    def limits(self, values: Mapping[str, Values]) -> Limits:
        return Limits(self.size_m[-1], np.inf)

    def table(self) -> Floats:
        return np.array([self.size_m, self.factor], dtype=float)


class EdgeCrack(Geometry):
    """A crack through the thickness from one edge of a strip in tension. It is followed to 0.9 of the width."""

    shape: Literal["edge"]
    """`edge` selects a crack from one edge, whose size is its length."""
    width_m: Quantity
    """The width of the strip, in metres."""

    formula = Shape.EDGE

    def limits(self, values: Mapping[str, Values]) -> Limits:
        return Limits(0.9 * values["width_m"], values["width_m"])


class CentreCrack(Geometry):
    """A crack through the thickness in the middle of a strip in tension. It is followed to 0.9 of the width."""

    shape: Literal["centre"]
    """`centre` selects a central crack, whose size is half of its length."""
    width_m: Quantity
    """The whole width of the strip, in metres."""

    formula = Shape.CENTRE

    def limits(self, values: Mapping[str, Values]) -> Limits:
        return Limits(0.45 * values["width_m"], 0.5 * values["width_m"])


class WireCrack(Geometry):
    """A surface crack with a circular front in a round wire or bar in tension. It is followed to half the diameter."""

    shape: Literal["wire"]
    """`wire` selects a surface crack in a round section, whose size is its depth."""
    diameter_m: Quantity
    """The diameter, in metres."""

    formula = Shape.WIRE

    def limits(self, values: Mapping[str, Values]) -> Limits:
        return Limits(0.5 * values["diameter_m"], values["diameter_m"])


class SurfaceCrack(Geometry):
    """A semi-elliptical surface crack in a plate, which grows in depth and in length, each at its own rate.

    It is followed until it is through the plate, or as long as half of the plate's width.
    """

    shape: Literal["surface"]
    """`surface` selects a surface crack in a plate, whose size is its depth."""
    thickness_m: Quantity
    """The thickness of the plate, in metres."""
    width_m: Quantity | None = None
    """The whole width of the plate, in metres. By default it is very wide."""
    aspect_ratio: Quantity
    """The initial depth over half of the initial length, `a / c`, up to 2. It is 1 for a semicircle."""
    bending_share: Quantity = 0.0
    """The share of the stress at the cracked surface that comes from bending, from 0 to 1."""

    formula = Shape.SURFACE

    def limits(self, values: Mapping[str, Values]) -> Limits:
        half_length = np.minimum(values["width_m"] / 4, BOUNDS["final_m"][1])
        return Limits(values["thickness_m"], values["thickness_m"], half_length)


def _form_of(given: Any) -> str | None:
    keys = type(given).model_fields if isinstance(given, BaseModel) else given
    if not isinstance(keys, dict):
        return "<number>"
    return next((f"<{key}>" for key in ("distribution", "shape", "size_m") if key in keys), None)


_FORMS = Discriminator(
    _form_of,
    custom_error_type="wrong_form",
    custom_error_message='must be a number, a random variable, {"size_m", "factor"} or {"shape": NAME, ...}',
)
GeometryFactor: TypeAlias = Annotated[
    Annotated[Number, Tag("<number>")]
    | Annotated[EdgeCrack | CentreCrack | SurfaceCrack | WireCrack, Field(discriminator="shape"), Tag("<shape>")]
    | Annotated[FactorTable, Tag("<size_m>")]
    | Annotated[Variable, Tag("<distribution>")],
    _FORMS,
]
SpecimenFactor: TypeAlias = Annotated[
    Annotated[Number, Tag("<number>")]
    | Annotated[EdgeCrack | CentreCrack | WireCrack, Field(discriminator="shape"), Tag("<shape>")]
    | Annotated[FactorTable, Tag("<size_m>")],
    _FORMS,
]
"""Those of which one length tells all."""

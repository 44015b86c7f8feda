"""The threshold of a cracked part (Kitagawa and Takahashi, 1976; El Haddad, Topper and Smith, 1979).

A part that bears the stress range `s0` with no crack bears, with one of length `a`,

    s(a) = K_th / (Y sqrt(pi (a + a0))),    a0 = (K_th / (Y s0))^2 / pi

Where `Y` depends on the crack, both take it at `a`. With the range of stress intensity `dK = Y s sqrt(pi a)` that is

    (s / s0)^2 + (dK / K_th)^2 = 1

Stress ranges are in MPa, cracks in metres and intensities in MPa sqrt(m).
"""

from dataclasses import dataclass
from itertools import pairwise
from typing import Annotated, Self, TypeAlias

import numpy as np
from pydantic import Field, model_validator

from stayline.core.schema import Model, Number
from stayline.numerics.hazard import Floats, Values

GeometryFactor: TypeAlias = Annotated[Number, Field(ge=0.1, le=20)]
CrackLength: TypeAlias = Annotated[Number, Field(ge=0, le=10)]


class GeometryTable(Model):
    """The geometry factor `Y` against the crack's length, straight between rows. A shorter crack has the first."""

    crack_length_m: Annotated[list[CrackLength], Field(min_length=2, max_length=1000)]
    """The crack lengths in metres, in rising order. They must reach the longest crack that is asked about."""
    factor: Annotated[list[GeometryFactor], Field(max_length=1000)]
    """The factor `Y` at each of those lengths."""

    @model_validator(mode="after")
    def _check_rows(self) -> Self:
        if len(self.crack_length_m) != len(self.factor):
            raise ValueError("crack_length_m and factor must have the same length")
        if any(later <= earlier for earlier, later in pairwise(self.crack_length_m)):
            raise ValueError("crack_length_m must rise from row to row")
        return self


@dataclass(frozen=True)
class Threshold:
    """The threshold `K_th` of a material, in a part whose geometry factor is `Y`."""

    intensity: float
    geometry: float | GeometryTable

    @property
    def longest_crack(self) -> float:
        """The length up to which `Y` is known."""
        return self.geometry.crack_length_m[-1] if isinstance(self.geometry, GeometryTable) else np.inf

    def factor(self, cracks: Values) -> Floats:
        """`Y(a)`."""
        if isinstance(self.geometry, GeometryTable):
            return np.asarray(np.interp(cracks, self.geometry.crack_length_m, self.geometry.factor))
        return np.full(np.shape(cracks), self.geometry)

    def intrinsic_length(self, plain_range: float, cracks: Values = 0.0) -> Floats:
        """`a0`, with `Y` taken at `cracks`."""
        return (self.intensity / (self.factor(cracks) * plain_range)) ** 2 / np.pi

    def borne_range(self, plain_range: float, cracks: Floats) -> Floats:
        """`s(a)`, which by the definition of `a0` is `s0 / sqrt(1 + a/a0)`."""
        return plain_range / np.sqrt(1 + cracks / self.intrinsic_length(plain_range, cracks))

    def intensity_range(self, stress: Values, cracks: Values) -> Floats:
        """`dK = Y s sqrt(pi a)`."""
        return self.factor(cracks) * stress * np.sqrt(np.pi * cracks)

    def plain_range(self, stress: Values, cracks: Values) -> Floats:
        """The `s0` of the curve through a crack and a stress range: `s / sqrt(1 - (dK / K_th)^2)`.

        It is infinite from the threshold on, where the point is above every curve.
        """
        margin = 1 - (self.intensity_range(stress, cracks) / self.intensity) ** 2
        with np.errstate(divide="ignore"):
            return stress / np.sqrt(np.maximum(margin, 0.0))

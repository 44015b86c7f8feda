"""The parameters of `fem.life`."""

import math
from itertools import pairwise
from typing import Annotated, Any, Literal, Self, TypeAlias

from pydantic import Field, model_validator

from stayline.core.errors import at
from stayline.core.schema import Label, Model, Number
from stayline.fem.analyses.life.mesh import MOST_LOADS, Mesh
from stayline.fem.model.perturbation import Plane
from stayline.fem.model.shapes import Bar, NotchedPlate, PlateWithHole
from stayline.fem.model.variables import Variables

Geometry: TypeAlias = Annotated[Bar | PlateWithHole | NotchedPlate | Mesh, Field(discriminator="shape")]
Factor: TypeAlias = Annotated[Number, Field(ge=-1e6, le=1e6)]

_LIMITS_OF_MEANS = {
    "modulus": (1.0, 1e7),
    "poisson_ratio": (0.0, 0.49),
    "strength_coefficient": (1.0, 1e5),
    "strength_exponent": (-1.0, -0.01),
    "ductility_coefficient": (1e-4, 100.0),
    "ductility_exponent": (-2.0, -0.1),
    "hardening_coefficient": (1.0, 1e5),
    "hardening_exponent": (0.01, 1.0),
}
"""Wide enough for any structural material, and narrow enough to catch a wrong sign or a modulus in Pa."""


_LEAST_RANGE = 1e-9
"""Of a level's factors. With the least load, it keeps the squares of the stresses far from underflow."""
_LEAST_LOAD = 1e-9
"""In MPa, unless a load is 0."""
_MOST_HARDENING = 3.0
"""The limit on all the rises and falls of `ln n` in a table, to which the time is proportional: a factor of 20."""
_FATIGUE_EXPONENTS = ("strength_exponent", "ductility_exponent")


class Normal(Model):
    """A normal variable. A bare number stands for one that does not vary."""

    mean: Annotated[Number, Field(ge=-1e7, le=1e7)]
    """The mean, in the unit of the quantity."""
    sd: Annotated[Number, Field(ge=0, le=1e7)] | None = None
    """The standard deviation, in the unit of the quantity."""
    cv: Annotated[Number, Field(ge=0, le=1)] | None = None
    """The coefficient of variation, in place of `sd`: the deviation over the size of the mean, as a fraction of 1."""

    @model_validator(mode="before")
    @classmethod
    def _number_as_fixed(cls, given: Any) -> Any:
        return {"mean": given} if isinstance(given, int | float) else given

    @model_validator(mode="after")
    def _check_spread(self) -> Self:
        if self.sd is not None and self.cv is not None:
            raise ValueError("give sd or cv, not both")
        return self

    @property
    def deviation(self) -> float:
        return self.sd or abs(self.mean) * (self.cv or 0.0)


class HardeningTable(Model):
    """The hardening exponent `n` against accumulated plastic strain: straight between rows, and constant after them."""

    plastic_strain: Annotated[list[Annotated[Number, Field(ge=0, le=1e6)]], Field(min_length=2, max_length=20)]
    """The accumulated plastic strain, as a plain strain, rising from 0. Each cycle adds twice its plastic range."""
    exponent: Annotated[list[Annotated[Number, Field(ge=0.01, le=1)]], Field(max_length=20)]
    """The exponent `n` at each of those strains."""
    cv: Annotated[Number, Field(ge=0, le=1)] | None = None
    """The coefficient of variation of one factor on all the exponents. Its variable is named `hardening_exponent`."""

    @model_validator(mode="after")
    def _check_rows(self) -> Self:
        if len(self.plastic_strain) != len(self.exponent):
            raise ValueError("plastic_strain and exponent must have the same length")
        if self.plastic_strain[0] != 0 or any(later <= earlier for earlier, later in pairwise(self.plastic_strain)):
            raise ValueError("plastic_strain must begin at 0, and rise from row to row")
        if sum(abs(math.log(later / earlier)) for earlier, later in pairwise(self.exponent)) > _MOST_HARDENING:
            raise ValueError("the exponent's rises and falls may come to a factor of 20 at most; smooth the table")
        return self

    @property
    def factors(self) -> list[tuple[float, float]]:
        """Each row's strain, and its exponent over the first."""
        return [(strain, n / self.exponent[0]) for strain, n in zip(self.plastic_strain, self.exponent, strict=True)]


class StrainLife(Model):
    """The strain-life curve `e_a = (sf/E) (2N)^b + ef (2N)^c`, and the cyclic curve `e = s/E + (s/K)^(1/n)`."""

    strength_coefficient: Normal
    """The fatigue strength coefficient `sf`, in MPa."""
    strength_exponent: Normal | None = None
    """The fatigue strength (Basquin) exponent `b`, which is negative. Only `leis` can do without it."""
    ductility_coefficient: Normal
    """The fatigue ductility coefficient `ef`, as a plain strain."""
    ductility_exponent: Normal | None = None
    """The fatigue ductility (Coffin-Manson) exponent `c`, which is negative. Only `leis` can do without it."""
    hardening_coefficient: Normal | None = None
    """The cyclic strength coefficient `K`, in MPa. By default it is `sf / ef^n`."""
    hardening_exponent: Normal | None = None
    """The cyclic strain-hardening exponent `n`, which `swt` takes only together with `K`. By default it is `b / c`."""
    damage_parameter: Literal["swt", "leis"] = "swt"
    """What gives the life: Smith, Watson and Topper's parameter, or Leis's, whose `b` and `c` follow from `n`."""
    hardening_table: HardeningTable | None = None
    """For `leis`, an exponent `n` that changes as plastic strain accumulates, in place of `hardening_exponent`."""

    @property
    def _has_hardening_exponent(self) -> bool:
        return bool(self.hardening_exponent or self.hardening_table)

    @model_validator(mode="after")
    def _check_exponents(self) -> Self:
        is_leis = self.damage_parameter == "leis"
        if self.hardening_table and not is_leis:
            raise ValueError("hardening_table is for the damage_parameter 'leis'")
        if self.hardening_table and self.hardening_exponent:
            raise ValueError("give hardening_exponent or hardening_table, not both")
        if is_leis and self._has_hardening_exponent:
            return self
        if missing := [name for name in _FATIGUE_EXPONENTS if getattr(self, name) is None]:
            otherwise = ", or else hardening_exponent or hardening_table" if is_leis else ""
            raise ValueError(f"give {' and '.join(missing)}{otherwise}")
        if (self.hardening_coefficient is None) != (self.hardening_exponent is None):
            raise ValueError("give both hardening_coefficient and hardening_exponent, or neither")
        return self

    def unused(self) -> dict[str, str]:
        if self.damage_parameter == "leis" and self._has_hardening_exponent:
            return dict.fromkeys(_FATIGUE_EXPONENTS, "Leis's parameter takes b and c from the hardening exponent")
        return {}

    @property
    def constants(self) -> dict[str, Normal]:
        """Those that were given, by name. A table's variable is its first exponent."""
        constants = {name: law for name, law in self if isinstance(law, Normal)}
        if table := self.hardening_table:
            constants["hardening_exponent"] = Normal(mean=table.exponent[0], cv=table.cv)
        return constants


class LoadLevel(Model):
    """A cycle in which all the loads rise and fall together."""

    max: Annotated[Factor, Field(ge=1e-6)]
    """The factor on the loads at the top of the cycle."""
    min: Factor = 0.0
    """The factor on the loads at the bottom of the cycle."""

    @model_validator(mode="after")
    def _check_range(self) -> Self:
        if self.max - self.min < _LEAST_RANGE:
            raise ValueError("min must be less than max")
        return self


class Correlation(Model):
    """The correlation of two random variables."""

    between: tuple[Annotated[str, Field(max_length=200)], Annotated[str, Field(max_length=200)]]
    """The names of the two variables: `modulus`, `poisson_ratio`, a load, or a strain-life constant."""
    coefficient: Annotated[Number, Field(ge=-1, le=1)]
    """Pearson's coefficient of correlation, from -1 to 1."""


class FemLifeParams(Model):
    geometry: Geometry
    """The part to analyse: a built-in shape, or a mesh."""
    plane: Plane = "stress"
    """Plane `stress` suits a thin plate, and plane `strain` a slice of a long body."""
    modulus: Normal
    """Young's modulus, in MPa."""
    poisson_ratio: Normal = Normal(mean=0.3)
    """Poisson's ratio, whose mean must be from 0 to 0.49."""
    loads: Annotated[dict[Label, Normal], Field(min_length=1, max_length=MOST_LOADS)]
    """The tractions on the gross section by name, in MPa: `axial`, and `transverse` for a plate with a hole; or a
    mesh's own.
    """
    strain_life: StrainLife | None = None
    """The material's fatigue constants. Without them there are stresses, but no lives."""
    levels: Annotated[dict[Label, LoadLevel], Field(min_length=1, max_length=100)] = {"full": LoadLevel(max=1.0)}
    """The load cycles, by name, whose lives are wanted."""
    correlations: Annotated[list[Correlation], Field(max_length=200)] = []
    """The correlations between pairs of variables. By default the variables are independent."""

    @property
    def properties(self) -> dict[str, Normal]:
        """The material's variables that were given, by name."""
        constants = self.strain_life.constants if self.strain_life else {}
        return {"modulus": self.modulus, "poisson_ratio": self.poisson_ratio, **constants}

    @model_validator(mode="after")
    def _check_variables(self) -> Self:
        for name, law in self.properties.items():
            least, most = _LIMITS_OF_MEANS[name]
            if not least <= law.mean <= most:
                raise ValueError(f"the mean of {name} must be from {least:g} to {most:g}")
        if taken := self.loads.keys() & _LIMITS_OF_MEANS.keys():
            raise ValueError(f"a load cannot be named {min(taken)}")
        if any(0 < abs(law.mean) < _LEAST_LOAD for law in self.loads.values()):
            raise ValueError("the mean of a load must be 0, or at least 1e-9 MPa in size")
        return self

    def unused(self) -> dict[str, str]:
        return {} if self.strain_life else {"levels": "without strain_life there are no lives"}

    def variables(self) -> Variables:
        # Sorted, because the order of an object's keys may not survive storage.
        laws = self.properties | dict(sorted(self.loads.items()))
        with at("correlations"):
            return Variables(
                {name: (law.mean, law.deviation) for name, law in laws.items()},
                [(*pair.between, pair.coefficient) for pair in self.correlations],
            )

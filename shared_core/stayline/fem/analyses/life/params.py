"""The parameters of `fem.life`."""

from typing import Annotated, Any, Self, TypeAlias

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


class StrainLife(Model):
    """The strain-life curve `e_a = (sf/E) (2N)^b + ef (2N)^c`, and the cyclic curve `e = s/E + (s/K)^(1/n)`."""

    strength_coefficient: Normal
    """The fatigue strength coefficient `sf`, in MPa."""
    strength_exponent: Normal
    """The fatigue strength (Basquin) exponent `b`, which is negative."""
    ductility_coefficient: Normal
    """The fatigue ductility coefficient `ef`, as a plain strain."""
    ductility_exponent: Normal
    """The fatigue ductility (Coffin-Manson) exponent `c`, which is negative."""
    hardening_coefficient: Normal | None = None
    """The cyclic strength coefficient `K`, in MPa. By default it is `sf / ef^n`."""
    hardening_exponent: Normal | None = None
    """The cyclic strain-hardening exponent `n`, given together with `K`. By default it is `b / c`."""

    @model_validator(mode="after")
    def _check_hardening(self) -> Self:
        if (self.hardening_coefficient is None) != (self.hardening_exponent is None):
            raise ValueError("give both hardening_coefficient and hardening_exponent, or neither")
        return self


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
        constants = {name: law for name, law in self.strain_life or () if law}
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

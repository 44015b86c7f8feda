"""Laws of crack growth, and the corrections to them."""

import csv
import math
from functools import cache
from pathlib import Path
from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from stayline.core.schema import Model, Number
from stayline.crack.model.quantities import Given, Quantities, Quantity, quantities_of
from stayline.numerics.rare_events.copula import Pairs
from stayline.numerics.variables import Lognormal

ROOT_MM = math.sqrt(1000)
"""A stress intensity of 1 MPa sqrt(m), in N/mm^1.5."""
USUAL_INTENSITY = 20.0
"""A `dK`, in MPa sqrt(m), that lies on the straight part of most metals' laws."""
METALS = (2e-8, 2e-5)
"""The rates there, in metres a cycle, from slow steels to fast aluminium alloys."""
_WELDED_THRESHOLD = 63 / ROOT_MM
"""BS 7910's threshold for welded steel, in air or under cathodic protection. Under free corrosion it has none."""
_ENVIRONMENTS = {"air": "air", "free_corrosion": "free corrosion", "cathodic_850mv": "cathodic -850 mV"}
_RATIOS = {"low": "R<0.5", "high": "R>=0.5"}


class Paris(Model):
    """Paris's law, `da/dN = C dK^m` above a threshold, in one stage or two."""

    coefficient: Quantity
    """`C`, for `da/dN` in metres a cycle and `dK` in MPa sqrt(m), unless `units` says otherwise. It is near 1e-11 for
    steel with an exponent of 3.
    """
    exponent: Quantity
    """`m`. With two stages, these two are of the stage at low `dK`."""
    threshold: Quantity = 0.0
    """A cycle does nothing unless its `dK` is above this, in MPa sqrt(m) unless `units` says otherwise."""
    upper_coefficient: Quantity | None = None
    """`C` of a second stage, which holds above the `dK` at which the two lines cross."""
    upper_exponent: Quantity | None = None
    """`m` of that stage."""
    units: Literal["m", "mm"] = "m"
    """With `mm`, the coefficients and the threshold are for millimetres a cycle and N/mm^1.5, as in BS 7910."""

    @model_validator(mode="after")
    def _check_stages(self) -> Self:
        if (self.upper_coefficient is None) != (self.upper_exponent is None):
            raise ValueError("upper_coefficient and upper_exponent go together")
        if isinstance(self.exponent, float) and self.upper_exponent == self.exponent:
            raise ValueError("the two stages have the same exponent, so their lines never cross")
        return self

    def quantities(self) -> Quantities:
        return quantities_of(self, "law")

    def correlation(self) -> Pairs:
        return []


class Bs7910(Model):
    """The two-stage laws of BS 7910 for steel."""

    model: Literal["bs7910"]
    """`bs7910` selects the standard's laws."""
    environment: Literal["air", "free_corrosion", "cathodic_850mv"] = "air"
    """The steel is in air, corrodes freely in seawater, or is protected there at -850 mV."""
    ratio: Literal["low", "high"] = "high"
    """The law is that for stress ratios below 0.5 (`low`), or from 0.5 up (`high`), which is the one for welds."""
    curve: Literal["mean", "design", "random"] = "design"
    """The curve is the `mean`, or the mean plus two deviations (`design`). With `random`, each stage's coefficient is
    lognormal, with its median on the first and its 97.7% point on the second.
    """
    stage_correlation: Annotated[Number, Field(ge=0, le=1)] = 1.0
    """The correlation of the logarithms of the two random coefficients. At 1, a crack that is fast in one stage is as
    fast in the other, as on the design curve.
    """
    threshold: Quantity | None = None
    """The threshold of `dK`, in MPa sqrt(m). By default it is that for welds: 1.99, or 0 under free corrosion."""

    def unused(self) -> dict[str, str]:
        return {} if self.curve == "random" else {"stage_correlation": "the curve is not random"}

    def quantities(self) -> Quantities:
        mean, design = (
            _stages(_ENVIRONMENTS[self.environment], _RATIOS[self.ratio], it) for it in ("mean", "mean+2sd")
        )
        values: dict[str, float | Lognormal] = dict(design if self.curve == "design" else mean)
        if self.curve == "random":
            for name in ("coefficient", "upper_coefficient"):
                log_sd = math.log(design[name] / mean[name]) / 2
                values[name] = Lognormal(distribution="lognormal", log_mean=math.log(mean[name]), log_sd=log_sd)
        values["threshold"] = 0.0 if self.environment == "free_corrosion" else _WELDED_THRESHOLD
        return {name: Given(value, "law") for name, value in values.items()} | quantities_of(self, "law")

    def correlation(self) -> Pairs:
        # A copula's matrix must be positive definite, so 1 is taken as all but 1.
        nearly = min(self.stage_correlation, 1 - 1e-9)
        return [("coefficient", "upper_coefficient", nearly)] if self.curve == "random" else []


class Walker(Model):
    """Walker's (1970) correction: `dK` is multiplied by `((1 - reference_ratio) / (1 - R))^(1 - exponent)`."""

    model: Literal["walker"]
    """`walker` selects Walker's correction."""
    exponent: Quantity
    """Walker's `gamma`, from 0 to 1. At 1 the stress ratio does not matter; 0.5 is usual where no tests give it."""
    reference_ratio: Annotated[Number, Field(ge=-10, lt=1)] = 0.0
    """The stress ratio at which the law and its threshold hold as they are."""


class Wheeler(Model):
    """Wheeler's (1972) retardation after an overload: the rate is multiplied by `(r / (edge - a))^exponent`."""

    model: Literal["wheeler"]
    """`wheeler` selects Wheeler's model."""
    exponent: Quantity
    """Wheeler's shaping exponent, which must come from tests. At 0 the order is followed, and nothing is retarded."""
    yield_strength: Quantity
    """The yield strength, in MPa, which sets each cycle's plastic zone, `r = (K_max / yield)^2 / (2 pi)`."""


def coefficient_in_metres(coefficient: float, exponent: float) -> float:
    """`C` for metres a cycle and MPa sqrt(m), from that for millimetres a cycle and N/mm^1.5."""
    return coefficient * ROOT_MM**exponent / 1000


@cache
def _stages(environment: str, ratio: str, curve: str) -> dict[str, float]:
    """One of BS 7910's laws, in metres. The constants are BSI's, from public transcriptions of the standard."""
    rows = csv.DictReader(Path(__file__).with_name("bs7910_growth.csv").read_text(encoding="utf-8").splitlines())
    row = next(row for row in rows if (row["environment"], row["ratio"], row["curve"]) == (environment, ratio, curve))
    return {
        "coefficient": coefficient_in_metres(float(row["A1"]), float(row["m1"])),
        "exponent": float(row["m1"]),
        "upper_coefficient": coefficient_in_metres(float(row["A2"]), float(row["m2"])),
        "upper_exponent": float(row["m2"]),
    }

"""The Weibull S-N field of Castillo and Fernández-Canteli."""

from typing import Annotated, Literal, Self, TypeAlias

import numpy as np
from pydantic import Field, model_validator

from stayline.core.schema import LARGEST_STRESS, Number, Positive
from stayline.numerics.hazard import Floats, Values
from stayline.sn.fields.field import SnField

StressScale: TypeAlias = Literal["log", "linear"]

_GREATEST_LOG_LIMIT = 12
"""`e^12` MPa is beyond any stress range."""
_EARLY_LOG_AGES = np.geomspace(30, 1e-4, 400)
"""The values of `b - ln N` at which `incubation` follows negative `V`. More make a finer but larger table."""
_STEPS_TO_LOCATION = 300
"""The number of its further rows, from `V = 0` to the Weibull location."""


class Castillo(SnField):
    """The Weibull field with hyperbolic percentile curves (Castillo and Fernández-Canteli, 2009).

    The normalised life `V = (ln N - b)(ln s - c)` has one Weibull law at every stress, so the probability of failure is
    `1 - exp(-((V - location) / scale)^shape)`, with the life `N` in cycles and the stress range `s` in MPa. Nothing
    fails at or below the endurance limit `e^c`, or within `e^b` cycles.

    With `stress_scale="linear"` it is `V = (ln N - b)(s - c)`. Then `c` is the endurance limit itself, and `V`, its
    location and its scale are in MPa.
    """

    model: Literal["castillo"] = "castillo"
    """The name of the model."""
    b: Annotated[Number, Field(ge=-1e4, le=50)]
    """The natural logarithm of the least possible life in cycles."""
    c: Annotated[Number, Field(ge=-1e4, le=LARGEST_STRESS)]
    """The natural logarithm of the endurance limit in MPa, or with linear stress that limit itself."""
    location: Annotated[Number, Field(ge=0, le=1e9)]
    """The Weibull location of `V`, below which nothing fails. It has no unit, or with linear stress is in MPa."""
    scale: Annotated[Positive, Field(le=1e9)]
    """The Weibull scale of `V`, for specimens of length `length_m`. It has the unit of `location`."""
    shape: Annotated[Number, Field(ge=0.1, le=1e5)]
    """The Weibull shape of `V`. A larger one means less scatter."""
    stress_scale: StressScale = "log"
    """Whether `V` has the logarithm of the stress range, `ln s - c`, or the range itself, `s - c`."""

    @model_validator(mode="after")
    def _check_limit(self) -> Self:
        if self.stress_scale == "log" and self.c > _GREATEST_LOG_LIMIT:
            raise ValueError(
                f"c is the logarithm of the endurance limit, and at most {_GREATEST_LOG_LIMIT}; for a limit in MPa, "
                "give stress_scale 'linear'"
            )
        if self.stress_scale == "linear" and self.c < 0:
            raise ValueError("with linear stress c must not be negative, or specimens would fail under no load")
        return self

    @property
    def endurance_limit(self) -> float:
        return float(self.c if self.stress_scale == "linear" else np.exp(self.c))

    def _stress_factor(self, stress: Values) -> Floats:
        """`ln s - c` or `s - c`, and 0 at and below the endurance limit."""
        scaled_stress = stress if self.stress_scale == "linear" else np.log(stress)
        return np.maximum(scaled_stress - self.c, 0.0)

    def damage_index(self, log_cycles: Values, stress: Values) -> Floats:
        """`V`, which also tells apart the ages at which failure is still impossible."""
        factor = self._stress_factor(stress)
        with np.errstate(invalid="ignore"):
            return np.where(factor > 0, (log_cycles - self.b) * factor, -np.inf)

    def level_at_index(self, index: Values) -> Floats:
        with np.errstate(divide="ignore"):
            return self.shape * np.log(np.maximum(index - self.location, 0.0) / self.scale)

    def log_hazard(self, log_cycles: Values, stress: Values) -> Floats:
        return self.level_at_index(self.damage_index(log_cycles, stress))

    def log_life(self, log_hazard: Values, stress: Values) -> Floats:
        return self.log_life_at_index(self.location + self.scale * np.exp(log_hazard / self.shape), stress)

    def incubation(self, stress: Floats) -> Floats:
        # V starts from minus infinity, and reaches 0 after e^b cycles at any one stress.
        negative = -self._stress_factor(stress.max()) * _EARLY_LOG_AGES
        up_to_location = np.linspace(0, self.location, _STEPS_TO_LOCATION)
        return self.log_life_at_index(np.append(negative, up_to_location)[:, None], stress)

    def log_life_at_index(self, index: Values, stress: Values) -> Floats:
        factor = self._stress_factor(stress)
        with np.errstate(divide="ignore", invalid="ignore"):
            return np.where(factor > 0, self.b + index / factor, np.inf)

    def log_density(self, log_cycles: Values, stress: Values) -> Floats:
        """The log of the Weibull density of `V`, times `dV / d(ln N)`, which is the stress factor."""
        log_reduced = self.log_hazard(log_cycles, stress) / self.shape  # ln((V - location) / scale)
        with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
            jacobian = np.log(self.shape * self._stress_factor(stress) / self.scale)
            density = jacobian + (self.shape - 1) * log_reduced - np.exp(self.shape * log_reduced)
        return np.where(np.isfinite(log_reduced), density, -np.inf)

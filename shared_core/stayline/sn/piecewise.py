from abc import abstractmethod
from functools import cache
from typing import Annotated, Any, Literal, Self, TypeAlias

import numpy as np
from numpy.typing import NDArray
from pydantic import Field, model_validator
from scipy import optimize, special

from stayline import hazard
from stayline.errors import InputError
from stayline.hazard import Floats, Values
from stayline.schema import Cycles, Number, Probability, Stress
from stayline.sn.field import LN_10, Scatter, SnField

Slope: TypeAlias = Annotated[Number, Field(ge=0.1, le=400)]


class CurveField(SnField):
    """A design curve with constant scatter. Every other percentile curve is that curve moved along `lg N`."""

    scatter: Literal["normal", "weibull"] = "normal"
    """Of `lg N`. The Weibull law has the normal one's mean, deviation and 5% point."""

    @abstractmethod
    def _curve(self) -> dict[str, Any]:
        """The parameters of the same field as a `Piecewise`."""

    def as_piecewise(self) -> "Piecewise":
        shared = {name: getattr(self, name) for name in CurveField.model_fields}
        return Piecewise.model_construct(**shared | self._curve())

    @property
    def has_scatter(self) -> bool:
        return self.as_piecewise().sigma_log10 is not None

    def log_hazard(self, log_cycles: Values, stress: Values) -> Floats:
        return self.as_piecewise().log_hazard(log_cycles, stress)

    def log_life(self, log_hazard: Values, stress: Values) -> Floats:
        return self.as_piecewise().log_life(log_hazard, stress)

    def log_density(self, log_cycles: Values, stress: Values) -> Floats:
        return self.as_piecewise().log_density(log_cycles, stress)


class Piecewise(CurveField):
    """Two straight lines, in logs, that meet at a knee."""

    model: Literal["piecewise"] = "piecewise"
    knee_stress: Stress
    knee_cycles: Cycles
    slopes: tuple[Slope, Slope]
    """Above the knee's stress, and below it."""
    probability: Probability = 0.5
    """Of failure on this curve."""
    sigma_log10: Scatter | None = None
    """Without it the field gives Miner's sum, but no probability."""
    cutoff_stress: Stress | None = None
    """Smaller ranges do no damage."""
    cutoff_cycles: Cycles | None = None
    """Ranges at which a percentile curve's lower line passes this life do no damage on that curve."""

    @model_validator(mode="after")
    def _check_cutoff(self) -> Self:
        if self.cutoff_cycles and self.cutoff_cycles < self.knee_cycles:
            raise ValueError("cutoff_cycles must not be less than knee_cycles")
        return self

    def _curve(self) -> dict[str, Any]:
        return {}

    def as_piecewise(self) -> "Piecewise":
        return self

    @property
    def sigma(self) -> float:
        if self.sigma_log10 is None:
            raise InputError("is needed: a field without scatter gives no probabilities", field="field.sigma_log10")
        return self.sigma_log10

    def score(self, log_hazard: Values) -> Floats:
        """Deviations above the mean of `lg N`."""
        if self.scatter == "normal":
            return hazard.to_normal_score(log_hazard)
        shape, mean, deviation = _matched_weibull()
        return (np.exp(log_hazard / shape) - mean) / deviation

    def level(self, score: Values) -> Floats:
        if self.scatter == "normal":
            return hazard.from_normal_score(score)
        shape, mean, deviation = _matched_weibull()
        with np.errstate(divide="ignore"):
            return shape * np.log(np.maximum(mean + deviation * score, 0))

    def shift(self, log_hazard: Values) -> Floats:
        """How far a percentile curve lies from the stated one, in decades of life."""
        return self.sigma * (self.score(log_hazard) - self.score(hazard.from_probability(self.probability)))

    def _lines(self, stress: Values) -> tuple[Floats, Floats]:
        """`lg N` on the stated curve, and the greatest shift at which this stress still does damage."""
        drop, knee = np.log10(self.knee_stress / np.asarray(stress)), np.log10(self.knee_cycles)
        room = np.log10(self.cutoff_cycles or np.inf) - knee - self.slopes[1] * drop
        line = knee + np.where(drop > 0, self.slopes[1], self.slopes[0]) * drop
        return line, np.where(stress < (self.cutoff_stress or 0.0), -np.inf, room)

    def shifted_log_life(self, shift: Values, stress: Values) -> Floats:
        line, room = self._lines(stress)
        return np.where((shift <= room + 1e-12) & (room > -np.inf), LN_10 * (line + shift), np.inf)

    def log_life(self, log_hazard: Values, stress: Values) -> Floats:
        return self.shifted_log_life(self.shift(log_hazard), stress)

    def _score_at(self, log_cycles: Values, stress: Values) -> tuple[Floats, NDArray[np.bool_]]:
        """And whether that life is within the cut-off."""
        line, room = self._lines(stress)
        shift, own = log_cycles / LN_10 - line, self.score(hazard.from_probability(self.probability))
        return own + np.minimum(shift, room) / self.sigma, shift <= room

    def log_hazard(self, log_cycles: Values, stress: Values) -> Floats:
        return self.level(self._score_at(log_cycles, stress)[0])

    def log_density(self, log_cycles: Values, stress: Values) -> Floats:
        score, is_within = self._score_at(log_cycles, stress)
        if self.scatter == "normal":
            density = hazard.normal_log_density(score)
        else:
            (shape, _, deviation), level = _matched_weibull(), self.level(score)
            density = np.log(shape * deviation) + level * (1 - 1 / shape) - np.exp(level)
        return np.where(is_within, density - np.log(LN_10 * self.sigma), -np.inf)


@cache
def _matched_weibull() -> tuple[float, float, float]:
    """Its shape, and the mean and deviation at unit scale."""

    def moments(shape: float) -> tuple[float, float]:
        mean = special.gamma(1 + 1 / shape)
        return mean, np.sqrt(special.gamma(1 + 2 / shape) - mean**2)

    def mismatch(shape: float) -> float:
        mean, deviation = moments(shape)
        return (-np.log(0.95)) ** (1 / shape) - mean - deviation * special.ndtri(0.05)

    shape = optimize.brentq(mismatch, 2, 6, xtol=1e-14)
    return shape, *moments(shape)

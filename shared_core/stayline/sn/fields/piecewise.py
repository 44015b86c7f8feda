"""S-N curves of straight lines in logarithms, the form of the design codes' curves.

One percentile curve is stated. Every other is that curve moved along `lg N`, by a *shift* in decades of life.
"""

from abc import abstractmethod
from functools import cache
from itertools import pairwise
from typing import Annotated, Any, Literal, Self, TypeAlias

import numpy as np
from numpy.typing import NDArray
from pydantic import Field, model_validator
from scipy import optimize, special

from stayline.core.errors import InputError
from stayline.core.schema import Cycles, Number, Probability, Stress
from stayline.numerics import hazard
from stayline.numerics.hazard import Floats, Values
from stayline.sn.fields.field import LN_10, Scatter, SnField

MOST_SLOPES = 10
Slope: TypeAlias = Annotated[Number, Field(ge=0.1, le=400)]

_CUTOFF_ROUNDING = 1e-12
"""A range within so many decades of life of the cut-off still does damage, so that rounding cannot drop it."""


class CurveField(SnField):
    """A design curve with constant scatter. Every other percentile curve is that curve moved along `lg N`."""

    scatter: Literal["normal", "weibull"] = "normal"
    """The distribution of `lg N`. The Weibull one has the normal one's mean, deviation and 5% point."""

    @abstractmethod
    def _curve(self) -> dict[str, Any]:
        """The parameters of the same field as a `Piecewise`."""

    def as_piecewise(self) -> "Piecewise":
        """Return the same field as a `Piecewise`, which does the computing."""
        shared = {name: getattr(self, name) for name in CurveField.model_fields}
        return Piecewise.model_construct(**shared | self._curve())

    @property
    def has_scatter(self) -> bool:
        return self.as_piecewise().sigma_log10 is not None

    def unused(self) -> dict[str, str]:
        return {} if self.has_scatter else {"scatter": "there is no sigma_log10"}

    def log_hazard(self, log_cycles: Values, stress: Values) -> Floats:
        return self.as_piecewise().log_hazard(log_cycles, stress)

    def log_life(self, log_hazard: Values, stress: Values) -> Floats:
        return self.as_piecewise().log_life(log_hazard, stress)

    def log_density(self, log_cycles: Values, stress: Values) -> Floats:
        return self.as_piecewise().log_density(log_cycles, stress)


class Piecewise(CurveField):
    """Straight lines in logarithms that meet at knees, as in the design codes.

    On the stated curve `N = knee_cycles (knee_stress / s)^m`, with the life `N` in cycles, the stress range `s` in MPa,
    and `m` the first of `slopes` above the knee and the second below it. Each further knee starts the next slope. The
    curve for a probability `p` lies `sigma_log10 (z_p - z_probability)` decades of life from the stated one, `z` being
    the standardised quantile of the `scatter`.
    """

    model: Literal["piecewise"] = "piecewise"
    """The name of the model."""
    knee_stress: Stress
    """The stress range at the first knee, in MPa."""
    knee_cycles: Cycles
    """The life at the first knee, in cycles."""
    slopes: Annotated[tuple[Slope, ...], Field(min_length=2, max_length=MOST_SLOPES)]
    """The exponents `m` in `N s^m = constant`: above `knee_stress`, below it, and then past each of
    `lower_knee_cycles`."""
    lower_knee_cycles: Annotated[tuple[Cycles, ...], Field(max_length=MOST_SLOPES - 2)] = ()
    """The life in cycles at each further knee, in rising order, if there are three or more slopes."""
    probability: Probability = 0.5
    """The probability of failure on the stated curve."""
    sigma_log10: Scatter | None = None
    """The standard deviation of `lg N`. Without it the field gives Miner's sum, but no probability."""
    cutoff_stress: Stress | None = None
    """The stress range in MPa below which cycles do no damage."""
    cutoff_cycles: Cycles | None = None
    """The life in cycles at the cut-off. A range at which a percentile curve's lower line passes this life does no
    damage on that curve."""

    @model_validator(mode="after")
    def _check_knees(self) -> Self:
        knees = (self.knee_cycles, *self.lower_knee_cycles)
        if len(self.slopes) != len(knees) + 1:
            raise ValueError(f"{len(self.slopes)} slopes need {len(self.slopes) - 2} lower_knee_cycles")
        if any(later <= earlier for earlier, later in pairwise(knees)):
            raise ValueError("lower_knee_cycles must rise, from above knee_cycles")
        if self.cutoff_cycles and self.cutoff_cycles < knees[-1]:
            raise ValueError("cutoff_cycles must not be less than knee_cycles, or any of lower_knee_cycles")
        return self

    def unused(self) -> dict[str, str]:
        return super().unused() | ({} if self.has_scatter else {"probability": "there is no sigma_log10"})

    def _curve(self) -> dict[str, Any]:
        return {}

    def as_piecewise(self) -> "Piecewise":
        return self

    @property
    def sigma(self) -> float:
        """The field's `sigma_log10`, for questions that cannot do without it."""
        if self.sigma_log10 is None:
            raise InputError("is needed: a field without scatter gives no probabilities", field="field.sigma_log10")
        return self.sigma_log10

    def score(self, log_hazard: Values) -> Floats:
        """Turn a level `ln H` into standard deviations above the mean of `lg N`."""
        if self.scatter == "normal":
            return hazard.to_normal_score(log_hazard)
        shape, mean, deviation = _matched_weibull()
        return (np.exp(log_hazard / shape) - mean) / deviation

    def level(self, score: Values) -> Floats:
        """Turn standard deviations above the mean of `lg N` into a level `ln H`: the inverse of `score`."""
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
        # A stress next to zero overflows to an endless life, which is right.
        with np.errstate(over="ignore"):
            below_knee = np.log10(self.knee_stress / np.asarray(stress))
        lower_line = self._lower_lines(below_knee)
        log10_life = np.where(below_knee > 0, lower_line, self._upper_line(below_knee))
        cutoff_shift = np.log10(self.cutoff_cycles or np.inf) - lower_line
        return log10_life, np.where(stress < (self.cutoff_stress or 0.0), -np.inf, cutoff_shift)

    def _upper_line(self, below_knee: Floats) -> Floats:
        """`lg N` on the line above the knee, at `below_knee = lg(knee_stress / s)`."""
        return np.log10(self.knee_cycles) + self.slopes[0] * below_knee

    def _lower_lines(self, below_knee: Floats) -> Floats:
        """`lg N` on the lines below the knee, with the first of them extended above it."""
        log10_life = np.log10(self.knee_cycles) + self.slopes[1] * below_knee
        knees = np.log10(self.lower_knee_cycles)
        for knee, (slope, next_slope) in zip(knees, pairwise(self.slopes[1:]), strict=True):
            log10_life = np.where(log10_life > knee, knee + (log10_life - knee) * next_slope / slope, log10_life)
        return log10_life

    def stress_on_curve(self, shift: float, cycles: float) -> float | None:
        """The range in MPa that has this life on a shifted curve, or None if the cut-off comes first."""
        log10_life = np.log10(cycles) - shift
        knees = np.log10([self.knee_cycles, *self.lower_knee_cycles])
        # Each decade of life along a line lowers `lg s` by one over its slope.
        on_upper_line = min(log10_life - knees[0], 0)
        on_lower_lines = np.diff(np.minimum([*knees, np.inf], log10_life))
        below_knee = on_upper_line / self.slopes[0] + (on_lower_lines / self.slopes[1:]).sum()
        stress = float(self.knee_stress * 10**-below_knee)
        return stress if np.isfinite(self.shifted_log_life(shift, stress)) else None

    def shifted_log_life(self, shift: Values, stress: Values) -> Floats:
        """`ln N` on the curve that lies `shift` decades from the stated one, and `inf` past its cut-off."""
        log10_life, cutoff_shift = self._lines(stress)
        does_damage = (shift <= cutoff_shift + _CUTOFF_ROUNDING) & (cutoff_shift > -np.inf)
        return np.where(does_damage, LN_10 * (log10_life + shift), np.inf)

    def level_used_up(self, stress: Floats, cycles: Floats) -> float:
        """The level of the highest percentile curve on which these blocks have a Miner sum of 1 or more.

        On the curve `d` decades from the stated one the sum is `10^-d S`, where `S` is the sum on the stated curve over
        the blocks that are still within the cut-off. So `d = lg S`, unless a block drops out first.
        """
        log10_life, cutoff_shift = self._lines(stress)
        order = np.argsort(-cutoff_shift, kind="stable")
        with np.errstate(divide="ignore", over="ignore"):
            sums = np.cumsum((cycles * np.exp(-LN_10 * log10_life))[order])
            shift = np.minimum(np.log10(sums), cutoff_shift[order] + _CUTOFF_ROUNDING).max(initial=-np.inf)
            return float(self.level(self.score(hazard.from_probability(self.probability)) + shift / self.sigma))

    def log_life(self, log_hazard: Values, stress: Values) -> Floats:
        return self.shifted_log_life(self.shift(log_hazard), stress)

    def _score_at(self, log_cycles: Values, stress: Values) -> tuple[Floats, NDArray[np.bool_]]:
        """The score reached after `exp(log_cycles)` cycles, and whether that life is within the cut-off."""
        log10_life, cutoff_shift = self._lines(stress)
        shift = log_cycles / LN_10 - log10_life
        stated_score = self.score(hazard.from_probability(self.probability))
        return stated_score + np.minimum(shift, cutoff_shift) / self.sigma, shift <= cutoff_shift

    def log_hazard(self, log_cycles: Values, stress: Values) -> Floats:
        return self.level(self._score_at(log_cycles, stress)[0])

    def log_density(self, log_cycles: Values, stress: Values) -> Floats:
        score, is_within = self._score_at(log_cycles, stress)
        if self.scatter == "normal":
            density = hazard.normal_log_density(score)
        else:
            shape, _, deviation = _matched_weibull()
            level = self.level(score)
            density = np.log(shape * deviation) + level * (1 - 1 / shape) - np.exp(level)
        return np.where(is_within, density - np.log(LN_10 * self.sigma), -np.inf)


class OneSlopeWithCutoff(Piecewise):
    """The upper line throughout. The ranges that the whole curve cuts off still do no damage."""

    def _lines(self, stress: Values) -> tuple[Floats, Floats]:
        _, cutoff_shift = super()._lines(stress)
        return self._upper_line(np.log10(self.knee_stress / np.asarray(stress))), cutoff_shift

    def stress_on_curve(self, shift: float, cycles: float) -> float | None:
        stress = float(self.knee_stress * (self.knee_cycles * 10**shift / cycles) ** (1 / self.slopes[0]))
        return stress if np.isfinite(self.shifted_log_life(shift, stress)) else None


@cache
def _matched_weibull() -> tuple[float, float, float]:
    """Find the Weibull law whose 5% point lies as many deviations below its mean as a normal law's does.

    Returns:
        Its shape, and its mean and standard deviation at unit scale.
    """

    def moments(shape: float) -> tuple[float, float]:
        mean = special.gamma(1 + 1 / shape)
        return mean, np.sqrt(special.gamma(1 + 2 / shape) - mean**2)

    def mismatch(shape: float) -> float:
        mean, deviation = moments(shape)
        return (-np.log(0.95)) ** (1 / shape) - mean - deviation * special.ndtri(0.05)

    shape = optimize.brentq(mismatch, 2, 6, xtol=1e-14)
    return shape, *moments(shape)

"""What the sampled cracks show: the probability of failure against age, from each inspection on."""

from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from stayline.core.errors import InputError
from stayline.crack.model.goals import Goals, worst_cov
from stayline.crack.model.inspections import Inspection
from stayline.crack.model.proposal import PLAIN_SHARE
from stayline.crack.model.updating import Cracks, Period, Questions, periods
from stayline.numerics.estimates import Z_95, Estimates
from stayline.numerics.hazard import Floats

_LEVELS = special.ndtr(np.arange(-8, 6, 0.01))
"""The probabilities at which a curve is kept, beside the ages and probabilities that were asked for."""
_ROUGHEST_COV = 0.2
"""That of 25 equal samples."""
_UNSEEN = 3.0
"""An event that no sample shows is expected in fewer than so many, with 95% confidence."""


@dataclass(frozen=True)
class FailureCurve:
    """The probability of failure against age, given one inspection and those before it, and with no later one."""

    inspection: Inspection | None
    is_planned: bool
    chance: float
    """The probability, as it stood before, of lasting to the inspection and of its finding."""
    ages: Floats
    """Rising."""
    estimates: Estimates
    never_fails: float
    """The probability that the crack arrests."""

    @classmethod
    def of(cls, period: Period, questions: Questions, samples: int) -> Self:
        levels = np.array([*_LEVELS, *questions.probabilities, questions.target or 0])
        lives, repeats = np.unique(period.age_at(levels), return_counts=True)
        # Where the probability leaps, as it does for a crack with nothing random, both sides are kept.
        before_leaps = np.nextafter(lives[(repeats > 1) & (lives > 0) & (lives < np.inf)], 0)
        longest = period.life[np.isfinite(period.life)][-1:]
        ages = np.concatenate([lives, before_leaps, longest, questions.ages, questions.curve_ages, [questions.horizon]])
        ages = np.unique(ages[np.isfinite(ages)])
        unseen = float(np.exp(min(np.log(_UNSEEN / PLAIN_SHARE) - period.log_total, 0))) if samples > 1 else 0.0
        estimates = _with_intervals(*period.probability(ages), unseen)
        never_fails = min(float(period.weights[np.isinf(period.life)].sum()), 1.0)
        return cls(period.inspection, period.is_planned, period.chance, ages, estimates, never_fails)

    @property
    def since(self) -> float:
        return self.inspection.years if self.inspection else 0.0

    def probability(self, ages: ArrayLike) -> Estimates:
        """By each age. It is the samples' own at those that were asked for, and is interpolated elsewhere."""
        at = np.asarray(ages)
        value, low, high = self.estimates
        value, low = (np.interp(at, self.ages, values, left=0.0) for values in (value, low))
        return Estimates(value, low, np.interp(at, self.ages, high))

    def age_at(self, probabilities: ArrayLike) -> Estimates:
        """The first age at which each probability is reached, or infinity. It is exact for those asked for."""
        levels = np.asarray(probabilities, dtype=float)
        value, low, high = self.estimates
        age = np.append(self.ages, np.inf)[np.searchsorted(value, levels)]
        # The upper end of the probability gives the lower end of the age.
        earliest = np.interp(levels, high, self.ages, left=0.0, right=np.inf)
        latest = np.interp(levels, low, self.ages, right=np.inf)
        return Estimates(age, np.minimum(earliest, age), np.maximum(latest, age))


def _with_intervals(probability: Floats, error: Floats, unseen: float) -> Estimates:
    """Rising probabilities with their 95% intervals, which are symmetric in the log-odds.

    Where a few samples make up a probability, their own scatter is no guide. The upper end is then `unseen`, the bound
    on an event that no sample shows, or that of a later age if it is lower.
    """
    is_open = (probability > 0) & (probability < 1)
    spread = Z_95 * np.divide(error, probability * (1 - probability), np.zeros(len(error)), where=is_open)
    low = np.minimum(special.expit(special.logit(probability) - spread), probability)
    high = np.maximum(special.expit(special.logit(probability) + spread), probability)
    high = np.where(error < _ROUGHEST_COV * probability, high, np.maximum(high, unseen))
    return Estimates(probability, np.maximum.accumulate(low), np.minimum.accumulate(high[::-1])[::-1])


@dataclass(frozen=True)
class Prognosis:
    """A curve from new, one from each inspection that was made, and one from each that is planned."""

    curves: list[FailureCurve]
    samples: int
    cov: float
    """The greatest coefficient of variation among the probabilities that were asked for, from 1e-7 up."""

    @classmethod
    def of(cls, cracks: Cracks, questions: Questions) -> Self:
        samples = len(cracks.life)
        curves = []
        cov = 0.0
        for number, period in enumerate(periods(cracks, questions)):
            curves.append(FailureCurve.of(period, questions, samples))
            cov = max(cov, worst_cov(period, Goals.of(period, number, questions).asked))
            if samples > 1:
                # Where a few cracks carry all the weight, each probability's own error says nothing.
                cov = max(cov, float(period.weights.max()))
        if len(curves) <= len(questions.inspections):
            years = questions.inspections[len(curves) - 1].years
            message = f"no crack that the inputs allow lasts to {years:g} years and gives what was found then"
            raise InputError(f"{message}; check the law, the load and the sizes", field="inspections")
        return cls(curves, samples, cov)

    @property
    def present(self) -> FailureCurve:
        """The curve given every inspection that has been made."""
        return [curve for curve in self.curves if not curve.is_planned][-1]

    @property
    def planned(self) -> list[FailureCurve]:
        return [curve for curve in self.curves if curve.is_planned]

    def curve_at(self, age: float, with_plan: bool = False) -> FailureCurve:
        """That of the last inspection before an age. One at that very age is not yet counted."""
        earlier = [curve for curve in self.curves if curve.since < age and (with_plan or not curve.is_planned)]
        return earlier[-1] if earlier else self.curves[0]

    def probability(self, ages: ArrayLike, with_plan: bool = False) -> Estimates:
        """The probability of failure by each age, given the inspections before it and survival to the last of them."""
        rows = [self.curve_at(age, with_plan).probability(age) for age in np.atleast_1d(ages)]
        return Estimates(*np.array(rows, dtype=float).reshape(-1, 3).T)

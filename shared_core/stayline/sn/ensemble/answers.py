"""Summing up an analysis that was carried out under every draw of a posterior.

Under each draw, the answer is a distribution: of a cable's life, say, or of its strength. Three things are read from
those, at one probability of failure or at one value:

    the estimate    the posterior median of the draws' own answers
    the bound       their one-sided quantile on the safe side
    the predictive  the answer for the mixture of the draws' distributions, `F = sum_d w_d F_d`

Whole cables are mixed, and never their wires, because all of a cable's wires have the one true field.
"""

import math
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy import special

from stayline.numerics.compiled import compiled
from stayline.numerics.hazard import Floats, Indices
from stayline.numerics.roots import bisect
from stayline.sn.ensemble.members import MEMBERS, Member

SCORES: Floats = np.arange(-8.5, 5.01, 0.25)
"""The normal scores of the probabilities at which each draw's distribution is held, from 1e-17 to 1 - 3e-7."""
_LOG_LIMITS = (-60.0, 120.0)
"""Every finite life or stress is within these, and a value beyond them is taken as 0 or infinite."""
_HALVINGS = 28
"""They give a predictive value to one part in a million."""
_FEWEST_CONTRIBUTING_DRAWS = 5
"""So many, in effect, give a predictive probability to within a factor of two or so."""
_LEAST_WEIGHT_SHOWN = 0.005
"""A model with less weight has too few draws for an answer of its own."""


class Spread(NamedTuple):
    estimate: Floats
    bound: Floats
    predictive: Floats


@dataclass(frozen=True)
class Answers:
    logs: Floats
    """One row a draw: the log of the life or the stress at each of `SCORES`. It never falls, and may be `inf`."""
    weights: Floats
    """Of the draws. They add up to 1."""
    models: Indices

    @classmethod
    def of(cls, logs: Floats, models: Indices, weights: Floats | None = None) -> "Answers":
        """The draws are equally likely unless `weights` are given."""
        logs = np.maximum.accumulate(np.where(logs > _LOG_LIMITS[1], np.inf, np.maximum(logs, _LOG_LIMITS[0])), axis=1)
        weights = np.ones(len(logs)) if weights is None else weights
        return cls(logs, weights / weights.sum(), models)

    def values_by_draw(self, probabilities: Floats) -> Floats:
        """Each draw's value at each probability. Towards an infinite value, its reciprocal is interpolated."""
        position = np.interp(special.ndtri(probabilities), SCORES, np.arange(len(SCORES)))
        below = np.minimum(position.astype(int), len(SCORES) - 2)
        fraction = position - below
        low = self.logs[:, below]
        high = self.logs[:, below + 1]
        with np.errstate(invalid="ignore", divide="ignore"):
            return np.exp(np.where(np.isinf(high), low - np.log1p(-fraction), low + fraction * (high - low)))

    def probabilities_by_draw(self, values: Floats) -> Floats:
        """Each draw's probability of failure at each value."""
        with np.errstate(divide="ignore"):
            return special.ndtr(scores_at(self.logs, np.log(np.maximum(values, 0.0))))

    def quantile(self, by_draw: Floats, share: ArrayLike) -> Floats:
        """The posterior quantile of answers that have one row a draw."""
        return posterior_quantile(by_draw, share, self.weights)

    def values(self, probabilities: Floats, confidence: float) -> Spread:
        """The life or the stress at each probability of failure. The bound is a lower one."""
        by_draw = self.values_by_draw(probabilities)
        return Spread(self.quantile(by_draw, 0.5), self.quantile(by_draw, 1 - confidence), self._mixed(probabilities))

    def probabilities(self, values: Floats, confidence: float) -> Spread:
        """The probability of failure at each life or stress. The bound is an upper one."""
        by_draw = self.probabilities_by_draw(values)
        mixed = np.minimum(self.weights @ by_draw, 1.0)
        return Spread(self.quantile(by_draw, 0.5), self.quantile(by_draw, confidence), mixed)

    def _mixed(self, probabilities: Floats) -> Floats:
        def is_too_low(logs: Floats) -> Floats:
            return self.weights @ special.ndtr(scores_at(self.logs, logs)) < probabilities

        low, high = (np.full(len(probabilities), end) for end in _LOG_LIMITS)
        _, logs = bisect(is_too_low, low, high, _HALVINGS)
        return np.where(logs < high, np.exp(logs), np.inf)

    def is_resolved(self, values: Floats) -> NDArray[np.bool_]:
        """Whether enough draws make up the predictive probability at each value."""
        return is_resolved(self.weights[:, None] * self.probabilities_by_draw(values))

    @property
    def resolution(self) -> float:
        """About the least predictive probability that so many draws can show, where the draws differ widely."""
        return min(_FEWEST_CONTRIBUTING_DRAWS / self.effective_draws, 1.0)

    def by_model(self) -> list[tuple[Member, float, "Answers"]]:
        """Each model with its weight and its own draws' answers, the weightiest first."""
        weights = np.bincount(self.models, self.weights)
        found = []
        for law in np.argsort(-weights, kind="stable"):
            if weights[law] >= _LEAST_WEIGHT_SHOWN:
                own = self.models == law
                alone = replace(
                    self, logs=self.logs[own], weights=self.weights[own] / weights[law], models=self.models[own]
                )
                found.append((MEMBERS[law], float(weights[law]), alone))
        return found

    @property
    def effective_draws(self) -> float:
        """`1 / sum w^2` (Kish, 1965), which falls as recorded breaks favour some of the draws."""
        return float(1 / (self.weights @ self.weights))


def posterior_quantile(by_draw: Floats, share: ArrayLike, weights: Floats | None = None) -> Floats:
    """The least answer that has at least `share` of the draws' weight at or below it.

    It is always one draw's own answer, since nothing can be interpolated towards an infinite life.

    Args:
        by_draw: The answers, with one row a draw.
        share: A fraction of 1, or several, which then make the first axis of the result.
        weights: Of the draws. By default they are equally likely.
    """
    if not by_draw.size:
        return np.empty(np.shape(share) + by_draw.shape[1:])
    # Equal weights are left out: rounding in their sum could pick the next draw, where 5% is exactly 20 of 400.
    if weights is not None and not np.ptp(weights):
        weights = None
    return np.quantile(by_draw, np.asarray(share, dtype=float), axis=0, weights=weights, method="inverted_cdf")


def is_resolved(parts: Floats) -> NDArray[np.bool_]:
    """Whether enough draws, one a row, contribute to each column's sum.

    A small predictive probability comes from the few worst draws, and the posterior has worse ones that were not drawn.
    """
    parts = parts / np.maximum(parts.max(axis=0), 1e-300)
    return parts.sum(axis=0) ** 2 > _FEWEST_CONTRIBUTING_DRAWS * np.square(parts).sum(axis=0)


@compiled
def scores_at(logs: Floats, wanted: Floats) -> Floats:
    """The normal score at which each row of `logs` reaches each wanted log: the inverse of `values_by_draw`."""
    scores = np.empty((len(logs), len(wanted)))
    step = SCORES[1] - SCORES[0]
    for draw in range(len(logs)):
        row = logs[draw]
        for point in range(len(wanted)):
            above = np.searchsorted(row, min(wanted[point], _LOG_LIMITS[1]), side="right")
            if above == 0 or above == len(row):
                scores[draw, point] = np.inf if above else -np.inf
                continue
            passed = wanted[point] - row[above - 1]
            fraction = passed / (row[above] - row[above - 1]) if row[above] < np.inf else -math.expm1(-passed)
            scores[draw, point] = SCORES[above - 1] + step * fraction
    return scores

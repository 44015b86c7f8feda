"""The distribution of a detail's life under each draw of a posterior, from the far lower tail to its fatigue limit.

Under a draw with a fatigue limit only a share `q` of details ever fails, and life grows without bound as the
probability of failure `p` nears it. Against the score `u = Phi^-1(p / q)` the log of life is smooth and finite
throughout, so a short table in `u` holds a probability of 1e-100 as well as one just below `q`.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray
from scipy import special
from scipy.interpolate import PchipInterpolator

from stayline.numerics import hazard
from stayline.numerics.compiled import compiled
from stayline.numerics.hazard import Floats, Indices
from stayline.numerics.roots import bisect
from stayline.sn.ensemble.answers import Answers, Spread
from stayline.sn.ensemble.members import Member

KNOTS: Floats = np.concatenate([[-37, -28, -21, -16, -12.5, -10, -8.25, -7], np.arange(-6, 2.1, 0.5), [3, 4, 5, 6.25]])
"""The scores `u` at which lives are computed, from 1e-299 to 1 - 2e-10. The time taken is in proportion to them."""
_STEPS_A_KNOT = 8
SCORES: Floats = np.interp(np.arange(0, len(KNOTS) - 0.999, 1 / _STEPS_A_KNOT), np.arange(len(KNOTS)), KNOTS)
"""A monotone cubic through the knots is held at these, between which a straight line serves."""
LOG_ENDLESS = 300.0
"""A longer life is taken as infinite."""
_HALVINGS = 30
"""They give a predictive life to better than one part in a million."""


def levels_at(failing_shares: Floats, scores: Floats) -> Floats:
    """The levels `ln H` of the probabilities `q Phi(u)`, with one row a draw and one column a score."""
    return hazard.from_probability(np.maximum(failing_shares[:, None] * special.ndtr(scores), 1e-300))


@dataclass(frozen=True)
class LivesByDraw(Answers):
    """`Answers` whose `logs` are those of the details that ever fail, at this module's own scores."""

    failing_shares: Floats
    """Each draw's `q`."""

    @classmethod
    def at_knots(cls, logs: Floats, failing_shares: Floats, models: Indices) -> "LivesByDraw":
        """Interpolate the logs of life that equally likely draws have at the levels of `KNOTS`."""
        rising = np.maximum.accumulate(np.clip(logs, -LOG_ENDLESS, 2 * LOG_ENDLESS), axis=1)
        fine = np.ascontiguousarray(PchipInterpolator(KNOTS, rising, axis=1)(SCORES))
        return cls(fine, np.full(len(logs), 1 / len(logs)), models, failing_shares)

    @classmethod
    def stacked(cls, tables: Sequence["LivesByDraw"]) -> "LivesByDraw":
        """The rows of several tables in one."""
        logs = np.concatenate([table.logs for table in tables])
        models = np.concatenate([table.models for table in tables])
        shares = np.concatenate([table.failing_shares for table in tables])
        return cls(logs, np.full(len(logs), 1 / len(logs)), models, shares)

    def logs_among(self, shares: Floats) -> Floats:
        """The table as it would be if each `q` were a greater share, the details between the two never failing."""
        own = self.failing_shares[:, None]
        probabilities = shares[:, None] * special.ndtr(SCORES)
        fails = probabilities < own
        scores = special.ndtri(probabilities / np.where(fails, own, 1.0))
        logs = np.array([np.interp(wanted, SCORES, row) for wanted, row in zip(scores, self.logs, strict=True)])
        return np.where(fails, logs, 2 * LOG_ENDLESS)

    def times(self, factor: float) -> "LivesByDraw":
        """The same lives in another unit."""
        return replace(self, logs=self.logs + np.log(factor))

    def values_by_draw(self, probabilities: Floats) -> Floats:
        shares = self.failing_shares[:, None]
        scores = special.ndtri(probabilities / np.maximum(shares, probabilities))
        logs = np.array([np.interp(wanted, SCORES, row) for wanted, row in zip(scores, self.logs, strict=True)])
        return np.where((probabilities < shares) & (logs < LOG_ENDLESS), np.exp(logs), np.inf)

    def probabilities_by_draw(self, values: Floats) -> Floats:
        with np.errstate(divide="ignore"):
            scores = _scores_at(self.logs, np.minimum(np.log(values), LOG_ENDLESS))
        return self.failing_shares[:, None] * special.ndtr(scores)

    def values(self, probabilities: Floats, confidence: float) -> Spread:
        def is_too_short(logs: Floats) -> NDArray[np.bool_]:
            return self.weights @ self.probabilities_by_draw(np.exp(logs)) < probabilities

        low, high = (np.full(len(probabilities), end) for end in (-LOG_ENDLESS, LOG_ENDLESS))
        _, logs = bisect(is_too_short, low, high, _HALVINGS)
        predictive = np.where(logs < high, np.exp(logs), np.inf)
        by_draw = self.values_by_draw(probabilities)
        return Spread(self.quantile(by_draw, 0.5), self.quantile(by_draw, 1 - confidence), predictive)

    def by_model(self) -> list[tuple[Member, float, Answers]]:
        found: list[tuple[Member, float, Answers]] = []
        for member, weight, own in Answers(self.logs, self.weights, self.models).by_model():
            shares = self.failing_shares[self.models == member.law]
            found.append((member, weight, LivesByDraw(own.logs, own.weights, own.models, shares)))
        return found


@compiled
def _scores_at(logs: Floats, wanted: Floats) -> Floats:
    """The score at which each row of `logs` reaches each wanted log."""
    scores = np.empty((len(logs), len(wanted)))
    for draw in range(len(logs)):
        row = logs[draw]
        for point in range(len(wanted)):
            above = np.searchsorted(row, wanted[point], side="right")
            if above == 0 or above == len(row):
                scores[draw, point] = np.inf if above else -np.inf
                continue
            fraction = (wanted[point] - row[above - 1]) / (row[above] - row[above - 1])
            scores[draw, point] = SCORES[above - 1] + fraction * (SCORES[above] - SCORES[above - 1])
    return scores

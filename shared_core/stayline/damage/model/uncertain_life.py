"""A detail's life in years when its field is an ensemble, or its stresses and Miner's rule are in doubt.

With the factor `B` on the stresses and the sum `Delta` at failure, each draw's probability of failure is

    p(t) = E_B E_Delta [ the greatest probability on whose own curve `sum_j n_j(t) / R_j(B) >= Delta` ]

The lives `R_j` are tabulated at evenly spaced normal scores of `B`. The mean over `Delta` is a trapezoidal rule. So is
that over `B`, on a finer grid, to which `Phi^-1` of the probability is interpolated, exactly for a lognormal line.
"""

from dataclasses import dataclass, replace

import numpy as np
from scipy import special
from scipy.optimize import elementwise

from stayline.damage.model.detail import Detail, scaled
from stayline.damage.model.in_service import Traffic
from stayline.damage.model.lives_by_draw import LOG_ENDLESS, LivesByDraw
from stayline.numerics.hazard import Floats
from stayline.service_life.model.life import Reading, ServiceLife
from stayline.service_life.model.uncertainty import LognormalFactor, ModelUncertainty
from stayline.sn.ensemble.answers import is_resolved
from stayline.sn.fields.piecewise import CurveField


@dataclass(frozen=True)
class _Steps:
    """The spacing of the grids, in normal scores."""

    tabulated_stress: float
    summed_stress: float
    miner: float


_FOR_A_CUTOFF = _Steps(tabulated_stress=0.125, summed_stress=1 / 64, miner=0.05)
_FOR_ONE_FIELD = _Steps(tabulated_stress=0.25, summed_stress=1 / 64, miner=0.05)
_FOR_DRAWS = _Steps(tabulated_stress=0.75, summed_stress=0.125, miner=0.5)
"""Each tabulated stress costs as much as a whole assessment, and the errors of many draws average out."""
_BENIGN_SCORE = 5.25
_HARMFUL_SCORE = 8.25
"""The factors are followed so far to either side, which serves probabilities from 1e-12 to 1 - 1e-6."""
_MOST_BLOCKS = 120
"""Under doubtful stresses a spectrum is condensed to so many blocks. The doubt blurs a cut-off more than that does."""
_MOST_TABLES = 60_000
"""Of draws times loads times stresses, which is 110 MB. Beyond it the draws are thinned."""
_MOST_AT_ONCE = 2_000_000
"""The probabilities that are held at one time."""
_LOG_REPEATS = (-40.0, 100.0)
"""An age is sought between these logs of today's repeats. Beyond them it is taken as 0 or infinite."""
_AGE_TOLERANCE = 1e-5
_LEAST = 1e-300


def _scores(factor: LognormalFactor, step: float) -> Floats:
    """The grid of a factor's normal scores, counted positive on its harmful side."""
    return np.arange(-_BENIGN_SCORE, _HARMFUL_SCORE + step / 2, step) if factor.cov else np.zeros(1)


def _weights(scores: Floats) -> Floats:
    return special.softmax(-(scores**2) / 2)


def _probit(probabilities: Floats) -> Floats:
    return special.ndtri(np.clip(probabilities, _LEAST, 1 - 1e-16))


class UncertainLife(ServiceLife):
    """See the module.

    Attributes:
        at_median: Today's lives at about the median stress, for what is said of the draws themselves.
    """

    def __init__(self, detail: Detail, traffic: Traffic, uncertainty: ModelUncertainty | None) -> None:
        super().__init__(traffic.timeline)
        doubt = uncertainty or ModelUncertainty(stress_cov=0.0, miner_cov=0.0)
        steps = _FOR_A_CUTOFF if any(isinstance(field, CurveField) for field in detail.fields) else _FOR_ONE_FIELD
        steps = _FOR_DRAWS if detail.draws else steps
        self._tabulated_scores = _scores(doubt.stress, steps.tabulated_stress)
        self._summed_scores = _scores(doubt.stress, steps.summed_stress)
        miner_scores = _scores(doubt.miner, steps.miner)
        self._limits = doubt.miner.at(-miner_scores)
        self._limit_weights = _weights(miner_scores)
        self._membership = traffic.membership

        loads = traffic.distinct
        if doubt.stress_cov and not detail.draws:
            loads = [tuple(blocks.condensed(_MOST_BLOCKS) for blocks in load) for load in loads]
        factors = doubt.stress.at(self._tabulated_scores)
        self._detail = detail = _thinned(detail, _MOST_TABLES // (len(loads) * len(factors)))
        tables = [[detail.lives(scaled(load, by), by * traffic.greatest) for by in factors] for load in loads]
        self.at_median = tables[traffic.membership[:, -1].argmax()][np.abs(self._tabulated_scores).argmin()]
        by_load = [LivesByDraw.stacked(of_load) for of_load in tables]
        self._lives = by_load[0]
        if len(by_load) > 1:
            # Sums add only on one and the same percentile curve.
            shares = np.max([lives.failing_shares for lives in by_load], axis=0)
            self._lives = replace(self._lives, failing_shares=shares)
            self._damages = np.array([np.exp(-lives.logs_among(shares)) for lives in by_load])

    def _given_stress(self, repeats: Floats) -> Floats:
        """The mean over `Delta`, by tabulated stress and draw in one axis, and by case. `repeats` has a row a load."""
        if len(repeats) == 1:
            given_limit = self._lives.probabilities_by_draw(np.outer(repeats[0], 1 / self._limits).ravel())
            return given_limit.reshape(len(given_limit), -1, len(self._limits)) @ self._limit_weights
        columns = []
        for case in repeats.T:
            # `1 / D` is the life in repeats of the whole service so far.
            sums = np.maximum(np.tensordot(case, self._damages, axes=1), np.exp(-2 * LOG_ENDLESS))
            lives = replace(self._lives, logs=-np.log(sums))
            columns.append(lives.probabilities_by_draw(1 / self._limits) @ self._limit_weights)
        return np.column_stack(columns)

    def _over_stress(self, given_stress: Floats) -> Floats:
        """The mean over `B`, by draw and case."""
        nodes = len(self._tabulated_scores)
        if nodes == 1:
            return given_stress
        tabulated = given_stress.reshape(nodes, -1, given_stress.shape[1])
        position = np.interp(self._summed_scores, self._tabulated_scores, np.arange(nodes))
        below = np.minimum(position.astype(int), nodes - 2)
        fraction = (position - below)[:, None, None]
        scores = _probit(tabulated)
        between = special.ndtr(scores[below] + fraction * (scores[below + 1] - scores[below]))
        # Failures begin somewhere between a stress that has none and the next.
        between = np.where(tabulated[below] > 0, between, fraction * tabulated[below + 1])
        return np.tensordot(_weights(self._summed_scores), between, axes=1)

    def after(self, repeats: Floats) -> Reading:
        by_load = self._membership @ repeats
        draws = len(self.at_median.logs)
        a_case = draws * max(len(self._tabulated_scores) * len(self._limits), len(self._summed_scores))
        at_once = max(_MOST_AT_ONCE // a_case, 1)
        groups = [by_load[:, start : start + at_once] for start in range(0, by_load.shape[1], at_once)]
        by_draw = np.hstack([np.empty((draws, 0)), *(self._over_stress(self._given_stress(some)) for some in groups)])
        by_draw = np.minimum(by_draw, 1.0)
        if not self._detail.draws:
            return Reading(by_draw[0])
        median, bound = (self.at_median.quantile(by_draw, share) for share in (0.5, self._detail.confidence))
        floor = np.where(is_resolved(by_draw) | ~repeats.any(axis=0), 0.0, self.at_median.resolution)
        return Reading(median, bound, by_draw.mean(axis=0), floor)

    def ages_at(self, probabilities: Floats) -> Reading:
        """Search for each age by Chandrupatla's method, with each of an ensemble's three answers apart."""
        answers = np.arange(3 if self._detail.draws else 1)[:, None]

        def excess(log_repeats: Floats, wanted: Floats, answer: Floats) -> Floats:
            ages, case = np.unique(np.exp(log_repeats) / self.timeline.rate, return_inverse=True)
            reading = self.failure(ages)
            found = [some for some in (reading.estimate, reading.bound, reading.predictive) if some is not None]
            return _probit(np.array(found)[answer.astype(int), case.reshape(answer.shape)]) - wanted

        tolerances = {"xatol": _AGE_TOLERANCE, "fatol": _AGE_TOLERANCE}
        root = elementwise.find_root(
            excess, _LOG_REPEATS, args=(_probit(probabilities), answers), tolerances=tolerances
        )
        beyond = np.where(root.f_bracket[1] < 0, np.inf, 0.0)
        return Reading(*np.where(root.success, np.exp(root.x) / self.timeline.rate, beyond))


def _thinned(detail: Detail, most: int) -> Detail:
    if not detail.draws or len(detail.draws) <= most:
        return detail
    kept = ((np.arange(most) + 0.5) * len(detail.draws) / most).astype(np.intp)
    shear = tuple(fields.take(kept) for fields in detail.shear_draws)
    return replace(detail, draws=detail.draws.take(kept), shear_draws=shear)

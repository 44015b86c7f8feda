"""The density from which the cracks are drawn, and its adaptation to the questions.

Subset simulation and widened normals find the early failures. The density is then refitted, round by round, to the
weighted points that make up each wanted probability: population Monte Carlo, with the greatest weights clipped while
they are few (Koblents and Miguez, 2015). It is frozen before the samples that count are drawn, so a poor fit costs
precision and brings no bias.
"""

from dataclasses import replace
from itertools import islice
from typing import NamedTuple

import numpy as np

from stayline.crack.model.detail import Detail
from stayline.crack.model.goals import SMALLEST_PRECISE, Goals, worst_cov
from stayline.crack.model.inspections import Inspection
from stayline.crack.model.ridge import Ridge
from stayline.crack.model.updating import Cracks, Period, Questions, periods
from stayline.numerics.hazard import Floats, normal_log_density
from stayline.numerics.proposals import StudentMixture
from stayline.numerics.rare_events import subset
from stayline.numerics.rare_events.mixture import Mixture

PLAIN_SHARE = 0.1
"""Of the samples come from the inputs' own law, so no weight is above its reciprocal (Hesterberg, 1995)."""
_WIDE_SHARE = 0.06
"""Of the samples come from widened normals, which reach any way to fail that the fit has missed."""
_RIDGE_SHARE = 0.45
"""Of the samples, if a crack has been measured."""
_WIDE_SCALES = (1.7, 3.0)
_SUBSET_LEVELS = 9
"""These reach a probability of 1e-8."""
_ELITE = 30
"""A probability's greatest weights are clipped to the least of so many. Fewer adapt faster, and on more noise."""
_BLUR = 0.25
"""A sharp measurement leaves a ridge too thin for a round to follow. So the density also serves the same questions with
each measurement's deviation raised to this share of its size.
"""
_UNSEEN_VARIANCE = 30.0
"""Stands for that of a probability to which no point contributes, so that its bound falls with the `target_cov`."""
_CURVE_EMPHASIS = 0.6
"""Of the curve's probabilities, beside those that were asked for."""
_FAINT_EMPHASIS = 0.2
"""Of a probability that was asked for and seems tiny. It may only seem so because its region has not been found."""
_CLUSTERS = 10
"""More follow a long, thin region more closely, and make each sample dearer."""
_CLOUD = 2000
"""The points to which the density is fitted."""
FEWEST_ROUNDS = 3
_MOST_ROUNDS = 10
_SETTLED = 0.75
"""The rounds end when one leaves more than this share of the variance of the one before."""
_ROUGHEST_COV = 0.25
"""They go on while a round's own estimates are rougher than this, for its variances then mean little."""
_ARRESTED = 1000.0
"""Above the logarithm of any finite life."""


class Proposal:
    """A defensive mixture of the standard normal, wider normals, Student laws fitted to a cloud, and any ridge."""

    def __init__(self, size: int, fitted: StudentMixture | None = None, ridge: Ridge | None = None) -> None:
        normals = [Mixture.about(np.zeros((1, size)), scale) for scale in (1.0, *_WIDE_SCALES)]
        shares = [PLAIN_SHARE, _WIDE_SHARE / 2, _WIDE_SHARE / 2] if fitted else [1.0, 1.0, 1.0]
        self._normals = Mixture.blend(normals, shares)
        self._fitted = fitted
        self._ridge = ridge

    def draw(self, rng: np.random.Generator, count: int) -> tuple[Floats, Floats]:
        """Points, one to a column, and their `ln(phi / q)`."""
        if not self._fitted:
            points = self._normals.draw(rng, count)
            return points, -np.log(self._normals.density_ratios_at(points).sum(axis=0))
        normal_share = PLAIN_SHARE + _WIDE_SHARE
        ridge_share = _RIDGE_SHARE if self._ridge else 0.0
        fitted_share = 1 - normal_share - ridge_share
        from_ridge, from_normals, from_fitted = rng.multinomial(count, [ridge_share, normal_share, fitted_share])
        points = np.hstack([self._normals.draw(rng, from_normals), self._fitted.sample(from_fitted, rng).T])
        log_density = np.full(count, -np.inf)
        if self._ridge:
            points, on_ridge = self._ridge.extended(points, from_ridge, rng)
            log_density = np.log(ridge_share) + on_ridge
        log_density = np.logaddexp(log_density, np.log(fitted_share) + self._fitted.log_density(points.T))
        normals = np.log(normal_share * self._normals.density_ratios_at(points).sum(axis=0))
        return points, -np.logaddexp(normals, log_density - normal_log_density(points).sum(axis=0))


def last_measurement(detail: Detail, questions: Questions) -> Inspection | None:
    """The inspection whose ridge is followed. With one random input, or when new, the mixture can follow it alone."""
    measured = [inspection for inspection in questions.inspections if inspection.size_m and inspection.years]
    return measured[-1] if measured and detail.inputs.space.size > 1 else None


class Adapted(NamedTuple):
    """A density, with the greatest relative variance of one sample from it."""

    proposal: Proposal
    asked_variance: float
    curve_variance: float


def adapt(detail: Detail, questions: Questions, count: int, rng: np.random.Generator) -> Adapted:
    """Fit the density in rounds of `count` cracks."""
    size = detail.inputs.space.size
    searches = [Proposal(size).draw(rng, count), _subset_simulation(detail, count, rng)]
    cloud = np.vstack([_Round(detail, questions, *search).cloud(rng) for search in searches])
    measured = last_measurement(detail, questions)
    earlier = np.inf
    for number in range(1, _MOST_ROUNDS + 1):
        ridge = Ridge(detail, measured, cloud, rng, _CLUSTERS) if measured else None
        proposal = Proposal(size, StudentMixture(cloud, rng, _CLUSTERS), ridge)
        trial = _Round(detail, questions, *proposal.draw(rng, count))
        cov = trial.asked_cov
        is_settled = cov**2 >= _SETTLED * earlier**2 and max(cov, trial.findings_cov) < _ROUGHEST_COV
        if is_settled and number >= FEWEST_ROUNDS:
            break
        earlier = cov
        cloud = trial.cloud(rng)
    asked_variance = max(count * trial.asked_cov**2, _UNSEEN_VARIANCE if trial.is_any_unseen else 0.0)
    return Adapted(proposal, asked_variance, count * trial.curve_cov**2)


def _blurred(inspection: Inspection) -> Inspection:
    if not (inspection.size_m and inspection.size_sd_m):
        return inspection
    return inspection.model_copy(update={"size_sd_m": max(inspection.size_sd_m, _BLUR * inspection.size_m)})


def _subset_simulation(detail: Detail, count: int, rng: np.random.Generator) -> tuple[Floats, Floats]:
    """About `count` points of ever shorter life, and the logarithms of their weights."""

    def margin(points: Floats) -> Floats:
        """It stays above 0, so that the levels go on. A crack that arrests is ranked by how nearly it grows."""
        grown = detail.grow(points)
        with np.errstate(divide="ignore"):
            log_life = np.where(np.isinf(grown.life), _ARRESTED + np.log(grown.shortfall), np.log(grown.life))
        return np.clip(log_life + _ARRESTED, 1, 3 * _ARRESTED)

    chains = max(count // (_SUBSET_LEVELS * subset.CHAIN_LENGTH), 10)
    run = subset.strata(margin, detail.inputs.space.size, chains * subset.CHAIN_LENGTH, rng)
    strata = list(islice(run, _SUBSET_LEVELS))
    log_weights = [np.full(points.shape[1], np.log(weight)) for points, weight in strata]
    return np.hstack([points for points, _ in strata]), np.concatenate(log_weights)


class _Round:
    """Some weighted points: how precise they make the answers, and how much each point matters to any of them."""

    def __init__(self, detail: Detail, questions: Questions, points: Floats, log_weight: Floats) -> None:
        self._points = points
        self._importance = np.zeros(points.shape[1])
        self.asked_cov = 0.0
        self.curve_cov = 0.0
        self.findings_cov = 0.0
        """Of the findings' own probability, by which every other is divided."""
        self.is_any_unseen = False
        cracks = Cracks.grown(detail, questions, points, log_weight)
        for number, period in enumerate(periods(cracks, questions)):
            goals = Goals.of(period, number, questions)
            self.asked_cov = max(self.asked_cov, worst_cov(period, goals.asked))
            self.curve_cov = max(self.curve_cov, worst_cov(period, goals.curve))
            self.findings_cov = max(self.findings_cov, float(np.sqrt(period.weights @ period.weights)))
            self.is_any_unseen |= not period.failed_by(goals.asked).all()
            self._serve_goals(period, goals)
        blurred = replace(questions, inspections=list(map(_blurred, questions.inspections)), detection=None)
        if blurred.inspections != list(questions.inspections):
            for number, period in enumerate(periods(cracks, blurred)):
                self._serve_goals(period, Goals.of(period, number, blurred))

    def _serve_goals(self, period: Period, goals: Goals) -> None:
        self._serve(period, len(period.life), _CURVE_EMPHASIS)
        for ages, emphasis, if_tiny in ((goals.asked, 1.0, _FAINT_EMPHASIS), (goals.curve, _CURVE_EMPHASIS, 0.0)):
            is_tiny = period.probability(ages)[0] < SMALLEST_PRECISE / 3
            for failed, share in zip(period.failed_by(ages), np.where(is_tiny, if_tiny, emphasis), strict=True):
                self._serve(period, failed, share)

    def _serve(self, period: Period, failed: int, emphasis: float) -> None:
        """Give each of a period's first cracks at least its share in their probability."""
        log_weight = period.log_weight[:failed]
        possible = log_weight[np.isfinite(log_weight)]
        if not (emphasis and len(possible)):
            return
        elite = min(_ELITE, len(possible))
        shares = np.exp(np.minimum(log_weight - np.partition(possible, -elite)[-elite], 0))
        rows = period.rows[:failed]
        self._importance[rows] = np.maximum(self._importance[rows], emphasis * shares / shares.sum())

    def cloud(self, rng: np.random.Generator) -> Floats:
        """Points, one to a row, resampled by their importance."""
        return self._points.T[rng.choice(len(self._importance), _CLOUD, p=self._importance / self._importance.sum())]

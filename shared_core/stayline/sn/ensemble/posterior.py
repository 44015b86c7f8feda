"""Sampling each model's posterior, and weighing the models by their evidence (Bayesian model averaging).

    weight of a model = prior weight x evidence / sum of those products

Each model is sampled in two independent runs, whose disagreement shows whether they have converged.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import special

from stayline.core.errors import FitError, TooLargeError
from stayline.numerics import hazard, tempering
from stayline.numerics.hazard import Floats
from stayline.numerics.tempering import Run
from stayline.sn.ensemble import laws
from stayline.sn.ensemble.draws import Draws
from stayline.sn.ensemble.members import Anchor, Member, prior_weights
from stayline.sn.fitting.specimens import Specimens

RUNS_A_MODEL = 2
MOST_DISTINCT_TESTS = 2000
"""The time grows a little faster than the tests, and is some minutes for so many."""
_DRAWS_COMPARED = 200
"""So many draws of the prior, and of the posterior, give the widths that are compared."""


class Likelihood:
    """The tests, and each member's likelihood in the coordinates of its prior."""

    def __init__(self, specimens: Specimens) -> None:
        specimens.require_failures(3, "ensemble")
        self.specimens = specimens
        self.anchor = Anchor.of(specimens)
        columns = [np.log(specimens.cycles), np.log(specimens.stress), specimens.failed, specimens.relative_length]
        distinct, counts = np.unique(np.column_stack(columns), axis=0, return_counts=True)
        if len(distinct) > MOST_DISTINCT_TESTS:
            raise TooLargeError(f"model 'ensemble' takes at most {MOST_DISTINCT_TESTS:,} distinct tests", field="data")
        self._tests = np.column_stack([distinct, counts])

    def draws(self, member: Member, points: Floats) -> Draws:
        return Draws(np.full(len(points), member.law), member.prior(points.T, self.anchor))

    def run(self, member: Member, draws: int, rng: np.random.Generator) -> Run:
        def log_likelihood(points: Floats) -> Floats:
            fields = self.draws(member, points)
            return laws.log_likelihoods(fields.models, fields.rows, self._tests)

        return tempering.sample(log_likelihood, len(member.parameters), draws, rng)


@dataclass(frozen=True)
class ModelPosterior:
    """One member's runs."""

    member: Member
    runs: list[Run]

    @cached_property
    def log_evidence(self) -> float:
        return float(special.logsumexp([run.log_evidence for run in self.runs]) - np.log(len(self.runs)))

    @cached_property
    def points(self) -> Floats:
        return np.concatenate([run.points for run in self.runs])

    @property
    def likeliest_point(self) -> Floats:
        """The draw at which the posterior's density is highest."""
        log_likelihoods = np.concatenate([run.log_likelihoods for run in self.runs])
        return self.points[np.argmax(log_likelihoods - 0.5 * np.square(self.points).sum(axis=1))]

    @property
    def r_hat(self) -> float:
        """The greatest potential scale reduction between the runs, by ranks (Gelman and Rubin, 1992)."""
        if not all(len(run.points) for run in self.runs):
            return np.inf
        ranks = np.apply_along_axis(_ranks, 0, self.points)
        scores = special.ndtri((ranks - 0.5) / len(ranks)).reshape(len(self.runs), -1, ranks.shape[1])
        within = scores.var(axis=1).mean(axis=0)
        return float(np.sqrt(1 + scores.mean(axis=1).var(axis=0, ddof=1) / within).max())


class Posterior:
    def __init__(self, likelihood: Likelihood, models: list[ModelPosterior]) -> None:
        self._likelihood = likelihood
        self.models = models
        self.priors = prior_weights([model.member for model in models])
        log_evidence = np.array([model.log_evidence for model in models])
        if not np.isfinite(log_evidence).any():
            raise FitError("no model of the ensemble makes these tests possible", field="data")
        self.weights = special.softmax(np.log(self.priors) + log_evidence)

    @property
    def weight_error(self) -> float:
        """Half the most by which a model's weight differs between the first runs and the second."""
        log_evidence = np.array([[run.log_evidence for run in model.runs] for model in self.models])
        if not np.isfinite(log_evidence).any(axis=0).all():
            return 0.5
        weights = special.softmax(np.log(self.priors)[:, None] + log_evidence, axis=0)
        return float(np.ptp(weights, axis=1).max() / 2)

    def likeliest(self) -> Draws:
        """The one most probable draw of the model with the greatest weight."""
        best = self.models[int(self.weights.argmax())]
        return self._likelihood.draws(best.member, best.likeliest_point[None])

    def draws(self, count: int, rng: np.random.Generator) -> Draws:
        """Equally likely draws, in the order of their models, and within a model in random order."""
        counts = np.bincount(tempering.systematic_choice(self.weights, count, rng), minlength=len(self.models))
        points = [
            np.resize(rng.permutation(model.points), (wanted, model.points.shape[1]))
            for model, wanted in zip(self.models, counts, strict=True)
        ]
        return self._joined(points)

    def _joined(self, points: list[Floats]) -> Draws:
        parts = [self._likelihood.draws(model.member, own) for model, own in zip(self.models, points, strict=True)]
        return Draws(np.concatenate([part.models for part in parts]), np.concatenate([part.rows for part in parts]))

    def prior_share(self, draws: Draws, rng: np.random.Generator) -> float:
        """How wide the posterior still is, as a share of the prior's width: near 0 if the tests decide, and 1 if not.

        The width is the interquartile range of each of two things on which a cable depends, and the greater share
        counts: the median strength at the longest life tested, and the scatter of life at the highest stress.
        """
        counts = np.round(self.priors * _DRAWS_COMPARED).astype(int)
        shapes = zip(counts, (len(model.member.parameters) for model in self.models), strict=True)
        from_prior = self._joined([rng.standard_normal(shape) for shape in shapes])
        widths = [self._widths(each) for each in (draws.thinned(_DRAWS_COMPARED), from_prior)]
        return float((widths[0] / widths[1]).max())

    def _widths(self, draws: Draws) -> Floats:
        levels = hazard.from_probability(np.array([[0.01, 0.2, 0.5]]))
        strengths = draws.stress(levels[:, 2], np.log(self._likelihood.specimens.cycles.max()))
        lives = draws.log_life(levels[:, :2], np.exp(self._likelihood.anchor.log_stress))
        with np.errstate(invalid="ignore", divide="ignore"):
            features = np.log([strengths, lives[:, 1] - lives[:, 0]])
        return np.array([_interquartile_range(values[np.isfinite(values)]) for values in features])


def _ranks(values: Floats) -> Floats:
    """From 1, with ties sharing their mean rank. Importing `scipy.stats` for this would slow every start by 0.4 s."""
    ordered = np.sort(values)
    return (np.searchsorted(ordered, values, "left") + 1 + np.searchsorted(ordered, values, "right")) / 2


def _interquartile_range(values: Floats) -> float:
    if not len(values):
        return np.nan
    lower, upper = np.quantile(values, [0.25, 0.75])
    return float(upper - lower)

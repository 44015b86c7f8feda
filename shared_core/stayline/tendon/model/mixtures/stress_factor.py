"""Mixing a tendon's life over a lognormal factor `B` on all its stresses.

The lives are found afresh at evenly spaced normal scores of `B`, and mixed as they are over the shared factor. Recorded
breaks favour some values of `B`, as they do some fields.
"""

import numpy as np
from scipy import special

from stayline.numerics.hazard import Floats
from stayline.service_life.model.uncertainty import LognormalFactor
from stayline.sn.ensemble.draws import Fields, OneField
from stayline.tendon.model.mixtures import shared_factor
from stayline.tendon.model.mixtures.lives import Lives, Mixture

_SCORE_SPAN = (-6.0, 8.0)
"""It serves probabilities from 1e-12 to 1 - 1e-6."""
_NODES_FOR_ONE_FIELD = 85
_NODES_FOR_DRAWS = 21
"""Each node costs as much as a whole analysis under the ensemble. About so many also serve the table of breaks."""
_LOG_DENSITY_SPAN = 24
"""After a record, the nodes cover the scores whose posterior density is within this of the highest."""


class LivesOverStress:
    """Answers as `Lives` does, with the factor on the stresses mixed in."""

    def __init__(self, mixture: Mixture, fields: Fields, factor: LognormalFactor) -> None:
        self._mixture = mixture
        self._fields = fields
        self._factor = factor
        nodes = _NODES_FOR_ONE_FIELD if isinstance(fields, OneField) else _NODES_FOR_DRAWS
        self._prior_scores = self._scores = np.tile(np.linspace(*_SCORE_SPAN, nodes), (len(fields), 1))
        self._prior_lives = self._lives = self._lives_at(self._scores)
        if mixture.tendon.history:
            self._scores = self._closer_scores()
            self._lives = self._lives_at(self._scores)

    def _lives_at(self, scores: Floats) -> list[Lives]:
        highest = self._mixture.tendon.loading.highest
        return [self._mixture.under(self._fields, highest * self._factor.at(column)) for column in scores.T]

    def _closer_scores(self) -> Floats:
        """Close in on each field's posterior of the score, which a record can make narrow."""
        log_densities = self._log_densities
        counts = log_densities >= log_densities.max(axis=1, keepdims=True) - _LOG_DENSITY_SPAN
        low = np.where(counts, self._scores, np.inf).min(axis=1) - self._steps
        high = np.where(counts, self._scores, -np.inf).max(axis=1) + self._steps
        return np.linspace(low, high, self._scores.shape[1], axis=1)

    @property
    def _steps(self) -> Floats:
        return self._scores[:, 1] - self._scores[:, 0]

    @property
    def _given_stress(self) -> Floats:
        """The record's log-likelihood, by field and node."""
        return np.column_stack([lives.log_likelihoods for lives in self._lives])

    @property
    def _log_densities(self) -> Floats:
        return self._given_stress - self._scores**2 / 2

    @property
    def _weights(self) -> Floats:
        return special.softmax(np.maximum(self._log_densities, -1e300), axis=1)

    @property
    def log_likelihoods(self) -> Floats:
        return np.logaddexp.reduce(self._log_densities, axis=1) + np.log(self._steps)

    def likeliest_stress(self, field: int) -> float:
        """The most probable factor on the stresses under one field."""
        return float(self._factor.at(self._scores[field, self._weights[field].argmax()]))

    def likeliest(self, field: int) -> tuple[float, Floats]:
        return self._lives[int(self._weights[field].argmax())].likeliest(field)

    def typical_logs(self) -> Floats:
        by_node = np.stack([lives.typical_logs() for lives in self._lives], axis=1)
        return by_node[np.arange(len(by_node)), self._weights.argmax(axis=1)]

    def logs(self, corrections: Floats | float = 0.0) -> Floats:
        by_node = np.stack([lives.logs(corrections) for lives in self._lives], axis=1)
        return shared_factor.mixed(by_node, self._scores, self._given_stress, self._mixture.effort.lattice)

    def factor_moments(self) -> Floats:
        return np.einsum("fn,nfm->fm", self._weights, [lives.factor_moments() for lives in self._lives])

    def plausibility(self) -> Floats:
        prior = special.softmax(-(self._prior_scores[0] ** 2) / 2)
        return np.tensordot(prior, [lives.plausibility() for lives in self._prior_lives], axes=1)

    def sample_breaks(self, tendons: int, rng: np.random.Generator) -> Floats:
        """The same tendons are simulated at some nodes, and each is then read between two, at a score of its own."""
        seed = rng.integers(2**63)
        stride = (len(self._lives) - 1) // (_NODES_FOR_DRAWS - 1)
        simulated = self._lives[::stride]
        by_node = np.array([lives.sample_breaks(tendons, np.random.default_rng(seed)) for lives in simulated])
        nodes = np.arange(len(self._lives)) / stride
        below_nodes = np.cumsum(self._weights, axis=1) - self._weights / 2
        positions = np.array([np.interp(rng.random(tendons), below, nodes) for below in below_nodes])
        lower = np.minimum(positions.astype(int), len(simulated) - 2)
        fraction = (positions - lower)[..., None]
        field, tendon = np.indices(positions.shape)
        left = by_node[lower, field, tendon]
        right = by_node[lower + 1, field, tendon]
        with np.errstate(invalid="ignore"):
            between = left ** (1 - fraction) * right**fraction
        return np.where(np.isfinite(between), between, np.where(fraction < 0.5, left, right))

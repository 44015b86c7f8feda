"""Mixtures of normal densities in standard normal space, from which importance sampling draws.

The density is `q(u) = sum_k share_k N(u; centre_k, diag(scale_k^2))`. A point drawn from it has the importance weight
`phi(u) / q(u)`, where `phi` is the standard normal density.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple, Self

import numpy as np

from stayline.numerics.hazard import Floats, Indices
from stayline.numerics.rare_events.subset import Margin

_SHARE_KEPT = 0.1
"""Of the old shares, in a cross-entropy step. It slows the step, but a term that drew no failure is not lost."""
_LARGEST_EXPONENT = 650
"""Keeps a density ratio, a sum of many, and their reciprocals within double precision."""
_MOST_AT_ONCE = 2**20
"""Numbers in one array, which bounds the memory."""


class _LogRatio(NamedTuple):
    """`ln(share_k N_k(u) / phi(u)) = square_k . u^2 + linear_k . u + constant_k`, with a row for each term."""

    square: Floats
    linear: Floats
    constant: Floats


@dataclass(frozen=True)
class Mixture:
    """A row for each term. No term is narrower than the standard normal, so the weights' variance is finite."""

    centres: Floats
    scales: Floats
    """Standard deviations, one for each coordinate."""
    shares: Floats
    """The terms' probabilities, which add up to 1."""

    @classmethod
    def about(cls, centres: Floats, scale: float = 1.0) -> Self:
        """Equal terms, one about each row of `centres`."""
        return cls(centres, np.full(centres.shape, scale), np.full(len(centres), 1 / len(centres)))

    @classmethod
    def blend(cls, parts: Sequence["Mixture"], shares: Sequence[float]) -> Self:
        """A mixture of mixtures, in proportion to `shares`."""
        weights = np.concatenate([share * part.shares for part, share in zip(parts, shares, strict=True)])
        centres = np.vstack([part.centres for part in parts])
        scales = np.vstack([part.scales for part in parts])
        return cls(centres, scales, weights / weights.sum())

    def embedded(self, coordinates: Indices, size: int) -> Self:
        """The same mixture on some `coordinates` of a larger space, whose others stay standard normal."""
        centres = np.zeros((len(self.shares), size))
        centres[:, coordinates] = self.centres
        scales = np.ones((len(self.shares), size))
        scales[:, coordinates] = self.scales
        return replace(self, centres=centres, scales=scales)

    def draw(self, rng: np.random.Generator, count: int) -> Floats:
        """Random points, one to a column."""
        terms = rng.choice(len(self.shares), count, p=self.shares)
        return self.centres[terms].T + self.scales[terms].T * rng.standard_normal((self.centres.shape[1], count))

    @cached_property
    def _log_ratio(self) -> _LogRatio:
        precision = self.scales**-2
        constant = np.log(self.shares) - (np.log(self.scales) + precision * self.centres**2 / 2).sum(axis=1)
        return _LogRatio(square=(1 - precision) / 2, linear=precision * self.centres, constant=constant[:, None])

    def exponents(self, points: Floats, coordinates: slice) -> Floats:
        """What some coordinates, which are the rows of `points`, add to the logarithm of `density_ratios`."""
        square, linear, _ = self._log_ratio
        return np.tensordot(square[:, coordinates], points**2, 1) + np.tensordot(linear[:, coordinates], points, 1)

    def density_ratios(self, exponents: Floats) -> Floats:
        """`share_k N_k(u) / phi(u)`, from the `exponents` of all coordinates. Terms are the last axis but one."""
        return np.exp(np.clip(exponents + self._log_ratio.constant, -_LARGEST_EXPONENT, _LARGEST_EXPONENT))

    def density_ratios_at(self, points: Floats) -> Floats:
        """The same at whole points. Their sum over the terms is the reciprocal of the importance weight."""
        return self.density_ratios(self.exponents(points, slice(None)))

    def cross_entropy_step(self, margin: Margin, rng: np.random.Generator, count: int) -> Self:
        """Move each term's share towards its part of the probability of failure, as `count` draws show it.

        This is the cross-entropy method (Rubinstein and Kroese, 2004), for the shares alone.
        """
        failure_weight = np.zeros(len(self.shares))
        block = _MOST_AT_ONCE // max(self.centres.shape)
        for start in range(0, count, block):
            points = self.draw(rng, min(block, count - start))
            ratios = self.density_ratios_at(points[:, margin(points) <= 0])
            total = ratios.sum(axis=0)
            responsibilities = ratios / total
            failure_weight += responsibilities @ (1 / total)
        if not failure_weight.any():
            return self
        shares = _SHARE_KEPT * self.shares + (1 - _SHARE_KEPT) * failure_weight / failure_weight.sum()
        return replace(self, shares=shares)

"""Paris's law from readings of crack length against cycles, with no differentiation of the readings.

Between two readings the law gives `dN = I(m) / C`, with `I(m)` the integral of `dK^-m da`. For any `m`, a specimen's
`C = sum I / sum dN` gives its whole life exactly. `m` then makes the law spend that life in the right places:

    sum_j (dN_j / sum dN - I_j / sum I) mean_j(ln dK) = 0,

which maximises the multinomial likelihood `sum_j (dN_j / sum dN) ln(I_j / sum I)`. The equation is linear in the
cycles, so the noise of close readings cancels, where a regression of `ln(da/dN)` would be biased by it.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np
from scipy import optimize, special

from stayline.core.errors import FitError
from stayline.numerics.hazard import Floats

EXPONENTS = (0.5, 15.0)
"""The range that is searched."""
_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(12)
"""Gauss's rule in `ln a`, for each stretch between readings."""


@dataclass(frozen=True)
class Specimen:
    """One specimen's stretches between readings, with a row for each."""

    name: str
    sizes: Floats
    """At the readings, in metres."""
    cycles: Floats
    """At the readings, from the first."""
    log_intensity: Floats
    """`ln dK` at each stretch's nodes."""
    log_lengths: Floats
    """The logarithm of the length that each node stands for."""

    @classmethod
    def of(cls, name: str, sizes: Floats, cycles: Floats, intensity: Callable[[Floats], Floats]) -> Self:
        """`intensity` gives `dK`, in MPa sqrt(m), at each size."""
        half_steps = np.diff(np.log(sizes))[:, None] / 2
        log_nodes = np.log(sizes[:-1, None]) + half_steps * (1 + _NODES)
        log_intensity = np.log(intensity(np.exp(log_nodes).ravel())).reshape(log_nodes.shape)
        return cls(name, sizes, cycles - cycles[0], log_intensity, log_nodes + np.log(half_steps * _WEIGHTS))

    @property
    def life(self) -> float:
        return float(self.cycles[-1])

    def log_coefficient(self, exponent: float) -> float:
        """The `ln C` that gives the specimen's life."""
        return float(special.logsumexp(self.log_lengths - exponent * self.log_intensity) - np.log(self.life))

    def shares(self, exponent: float) -> tuple[Floats, Floats]:
        """Each stretch's share of the life under the law, and its mean `ln dK` over that time."""
        log_times = self.log_lengths - exponent * self.log_intensity
        times = np.exp(log_times - log_times.max())
        stretches = times.sum(axis=1)
        return stretches / stretches.sum(), (times * self.log_intensity).sum(axis=1) / stretches

    def score(self, exponent: float) -> float:
        """The left side of the estimating equation. It is positive while the exponent is too low."""
        shares, log_intensity = self.shares(exponent)
        return float((shares - np.diff(self.cycles) / self.life) @ log_intensity)

    def departure(self, exponent: float) -> Floats:
        """At each reading after the first, the share of the life that the law has used less that which the test had."""
        return self.shares(exponent)[0].cumsum() - self.cycles[1:] / self.life


def exponent_of(specimens: Sequence[Specimen]) -> float:
    """The exponent that the specimens share, each with a coefficient of its own."""

    def score(exponent: float) -> float:
        return sum(specimen.score(exponent) for specimen in specimens)

    subject = f"specimen {specimens[0].name!r}" if len(specimens) == 1 else "the specimens"
    if all(len(specimen.sizes) < 3 for specimen in specimens):
        raise FitError(f"an exponent needs three readings of one crack, and {subject} had two; give exponent")
    if not score(EXPONENTS[0]) > 0 > score(EXPONENTS[1]):
        raise FitError(
            f"no exponent from {EXPONENTS[0]:g} to {EXPONENTS[1]:g} fits {subject}: the rate must rise with dK. "
            "Check the geometry factor, or give exponent"
        )
    return float(optimize.brentq(score, *EXPONENTS, xtol=1e-10))


def exponent_error(specimens: Sequence[Specimen], exponent: float) -> float:
    """The standard error of a shared exponent: the sandwich estimate, with the specimens independent."""
    step = 1e-4
    scores = np.array([specimen.score(exponent) for specimen in specimens])
    slope = (sum(specimen.score(exponent + step) for specimen in specimens) - scores.sum()) / step
    return float(np.sqrt(len(scores) * scores.var(ddof=1)) / abs(slope))

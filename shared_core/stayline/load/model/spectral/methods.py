"""The rainflow ranges of a stationary Gaussian stress, from the moments of its one-sided spectral density.

Each method gives the cycles of one second. Rayleigh amplitudes of scale `sigma` are Weibull ranges of shape 2 and of
scale `2 sqrt(2) sigma`.
"""

import math
from collections.abc import Callable
from typing import Literal, NamedTuple, TypeAlias

import numpy as np

from stayline.load.model.spectral.quadrature import quadrature
from stayline.load.model.spectral.ranges import RangeLaw
from stayline.numerics.hazard import Floats

Method: TypeAlias = Literal["narrow_band", "dirlik", "tovo_benasciutti"]

_ONE_FREQUENCY = 1e-6
"""If `alpha_2` is so near to 1, both corrections are 0/0 in rounding, and their limit is the narrow band."""


class Moments(NamedTuple):
    """`m_k`, the integral of `f^k S(f) df`, with `f` in Hz and `S` in MPa²/Hz."""

    m0: float
    m1: float
    m2: float
    m4: float

    @classmethod
    def of_density(cls, frequencies: Floats, densities: Floats) -> "Moments":
        """Exact for a density that is straight between its points, and 0 beyond them."""
        nodes, weights = quadrature(frequencies)
        return cls.of_variances(nodes, weights * np.interp(nodes, frequencies, densities))

    @classmethod
    def of_variances(cls, frequencies: Floats, variances: Floats) -> "Moments":
        """From the variance that each frequency carries."""
        squares = frequencies**2
        return cls(variances.sum(), variances.dot(frequencies), variances.dot(squares), variances.dot(squares**2))

    @property
    def deviation(self) -> float:
        return math.sqrt(self.m0)

    @property
    def crossing_rate(self) -> float:
        """Upward crossings of the mean in a second (Rice, 1944)."""
        return math.sqrt(self.m2 / self.m0)

    @property
    def peak_rate(self) -> float:
        return math.sqrt(self.m4 / self.m2)

    @property
    def alpha_1(self) -> float:
        return self.m1 / self.m0 / self.crossing_rate

    @property
    def alpha_2(self) -> float:
        """The irregularity factor: crossings per peak, which is 1 for a narrow band."""
        return self.crossing_rate / self.peak_rate


def _rayleigh(rate: float, sigma: float) -> tuple[float, float, float]:
    return rate, 2 * math.sqrt(2) * sigma, 2.0


def narrow_band(moments: Moments) -> RangeLaw:
    """A cycle for each upward crossing, with Rayleigh amplitudes of scale `sqrt(m0)` (Miles, 1954)."""
    return RangeLaw.of(_rayleigh(moments.crossing_rate, moments.deviation))


def dirlik(moments: Moments) -> RangeLaw:
    """A cycle for each peak, with an exponential and two Rayleigh laws that were fitted to simulations (Dirlik, 1985).

    For `Z = range / (2 sqrt(m0))`, the density is `D1/Q exp(-Z/Q) + D2 Z/R² exp(-Z²/2R²) + D3 Z exp(-Z²/2)`.
    """
    gamma = moments.alpha_2
    if gamma > 1 - _ONE_FREQUENCY:
        return narrow_band(moments)
    mean_frequency = moments.alpha_1 * gamma
    d1 = 2 * (mean_frequency - gamma**2) / (1 + gamma**2)
    r = (gamma - mean_frequency - d1**2) / (1 - gamma - d1 + d1**2)
    d2 = (1 - gamma - d1 + d1**2) / (1 - r)
    d3 = 1 - d1 - d2
    # Dirlik writes Q = 1.25 (gamma - D3 - D2 R) / D1, in which the bracket comes to D1².
    q = 1.25 * d1
    rate = moments.peak_rate
    sigma = moments.deviation
    exponential = (d1 * rate, 2 * q * sigma, 1.0)
    return RangeLaw.of(exponential, _rayleigh(d2 * rate, abs(r) * sigma), _rayleigh(d3 * rate, sigma))


def tovo_benasciutti(moments: Moments) -> RangeLaw:
    """`b` of the narrow band's cycles, an upper bound, and `1 - b` of range counting's, a lower one.

    The weight is that of Benasciutti and Tovo (2005). The damage is `b + (1 - b) alpha_2^(m-1)` of the narrow band's.
    """
    a1 = moments.alpha_1
    a2 = moments.alpha_2
    if a2 > 1 - _ONE_FREQUENCY:
        return narrow_band(moments)
    b = (a1 - a2) * (1.112 * (1 + a1 * a2 - (a1 + a2)) * math.exp(2.11 * a2) + (a1 - a2)) / (a2 - 1) ** 2
    b = min(max(b, 0.0), 1.0)
    level_crossing = _rayleigh(b * moments.crossing_rate, moments.deviation)
    range_counting = _rayleigh((1 - b) * moments.peak_rate, a2 * moments.deviation)
    return RangeLaw.of(level_crossing, range_counting)


METHODS: dict[Method, Callable[[Moments], RangeLaw]] = {
    "narrow_band": narrow_band,
    "dirlik": dirlik,
    "tovo_benasciutti": tovo_benasciutti,
}

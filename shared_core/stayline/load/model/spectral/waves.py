"""The stress that a sea state causes in a linear structure: `S_stress(f) = |H(f)|² S_wave(f)`.

The waves have the JONSWAP density (Hasselmann and others, 1973). With `x = f Tp`, it is proportional to

    x^-5 exp(-1.25 x^-4) gamma^exp(-(x - 1)² / 2 sigma²),

where `sigma` is 0.07 below the peak and 0.09 above. `gamma = 1` gives the density of Pierson and Moskowitz (1964). The
factor is found by integration, so that `4 sqrt(m0)` is exactly the significant height.
"""

import math
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from stayline.load.model.spectral.methods import Moments
from stayline.load.model.spectral.quadrature import geometric_edges, quadrature
from stayline.numerics.hazard import Floats

_PANEL = 0.03
"""The greatest relative width of a panel of integration. The density's peak is 0.07 wide."""
_LOWEST = 0.3
"""In peak frequencies. Below it the density is under 1e-60 of its peak."""
_HIGHEST = 10.0
"""In peak frequencies. Above it lies 0.01% of the variance."""


@dataclass(frozen=True)
class Sea:
    """A stationary sea state."""

    height: float
    """The significant height, `Hs`, in metres."""
    peak_period: float
    """`Tp`, in seconds."""
    gamma: float

    def density(self, frequencies: Floats) -> Floats:
        """In m²/Hz."""
        variance = (self.height / 4) ** 2
        return variance * self.peak_period * _shape(frequencies * self.peak_period, self.gamma) / _areas(self.gamma)[0]


def crossing_over_peak_period(gamma: float) -> float:
    """`Tz / Tp`, where `Tz = sqrt(m0 / m2)`. It is 0.710 for a `gamma` of 1, and 0.777 for 3.3."""
    m0, m2 = _areas(gamma)
    return math.sqrt(m0 / m2)


class Response:
    """A transfer function, straight between its points and 0 beyond them, ready for seas of some peak periods."""

    def __init__(self, frequencies: Floats, stress_per_m: Floats, peak_periods: Floats) -> None:
        lowest = _LOWEST / peak_periods.max()
        highest = max(_HIGHEST / peak_periods.min(), frequencies[-1])
        grid = geometric_edges(lowest, highest, _PANEL)
        self._nodes, weights = quadrature(np.union1d(grid, frequencies))
        self._extended = weights * np.interp(self._nodes, frequencies, stress_per_m) ** 2
        self._as_given = self._extended * ((self._nodes > frequencies[0]) & (self._nodes < frequencies[-1]))

    def moments(self, sea: Sea) -> tuple[Moments, Moments]:
        """The stress's moments; and what they would be if the function kept its end values beyond its ends."""
        waves = sea.density(self._nodes)
        as_given = Moments.of_variances(self._nodes, waves * self._as_given)
        return as_given, Moments.of_variances(self._nodes, waves * self._extended)


def _shape(x: Floats, gamma: float) -> Floats:
    above_lowest = np.maximum(x, _LOWEST)
    sigma = np.where(x <= 1, 0.07, 0.09)
    enhancement = gamma ** np.exp(-((x - 1) ** 2) / (2 * sigma**2))
    return np.where(x > _LOWEST, above_lowest**-5 * np.exp(-1.25 * above_lowest**-4) * enhancement, 0.0)


@lru_cache(256)
def _areas(gamma: float) -> tuple[float, float]:
    """The shape's moments of order 0 and 2: those of Pierson and Moskowitz in closed form, and what the peak adds."""
    x, weights = quadrature(np.linspace(_LOWEST, 2.0, 171))
    added = weights * (_shape(x, gamma) - _shape(x, 1.0))
    return 1 / 5 + added.sum(), math.sqrt(math.pi / 1.25) / 4 + float(added @ x**2)

"""Cycles whose ranges follow a mixture of Weibull laws, which is the form that every spectral method gives.

A term of `n` cycles, scale `q` and shape `h` has `n exp(-(s/q)^h)` cycles above the range `s`, and the moment
`sum n s^m = n q^m Gamma(1 + m/h)`. Rayleigh's law has the shape 2, and the exponential law the shape 1.
"""

from collections.abc import Iterable
from dataclasses import dataclass, replace

import numpy as np
from scipy import optimize, special

from stayline.load.model.spectral.quadrature import geometric_edges, quadrature
from stayline.numerics.condense import condense
from stayline.numerics.hazard import Floats

_FINE_BAND = 0.005
"""The relative width of a table's bands where ranges do damage. Only a knee or a cut-off in a band can tell."""
_COARSE_BAND = 0.1
"""The same for the small ranges below, which matter only to the number of cycles."""
_NO_DAMAGE = 1e-5
"""The share of the moment of slope 3 that lies below the fine bands."""
_NO_CYCLES = 1e-4
"""The share of the cycles that lies below the coarse bands, and is given as one block."""
_LAST_BAND = 1e-3
"""The share of the steepest slope's moment in the last band, which is open. Less would list absurdly rare ranges."""
_BEYOND_ALL = 1e-12
"""The share of that moment which is not integrated at all."""
_STEEPEST_SLOPE = 10.0
"""The table is fit for slopes up to this, even if none so steep is asked for."""


@dataclass(frozen=True)
class RangeLaw:
    """Each array has an entry for each term of the mixture. Scales are in MPa."""

    cycles: Floats
    scales: Floats
    shapes: Floats

    @classmethod
    def of(cls, *terms: tuple[float, float, float]) -> "RangeLaw":
        """From each term's cycles, scale and shape. A term that has no cycles or no range is left out."""
        cycles, scales, shapes = np.array(terms, float).T
        is_present = (cycles > 0) & (scales > 0)
        return cls(cycles[is_present], scales[is_present], shapes[is_present])

    @classmethod
    def long_term(cls, shape: float, max_range: float, cycles: float) -> "RangeLaw":
        """The Weibull law in which `max_range` is passed once in `cycles`: `q = max_range / ln(cycles)^(1/h)`."""
        return cls.of((cycles, max_range / np.log(cycles) ** (1 / shape), shape))

    @classmethod
    def joined(cls, laws: Iterable["RangeLaw"]) -> "RangeLaw":
        return cls(*map(np.concatenate, zip(*(vars(law).values() for law in laws), strict=True)))

    def repeated(self, times: float) -> "RangeLaw":
        return replace(self, cycles=self.cycles * times)

    def moment(self, slope: float) -> float:
        return float(self._moments(slope).sum())

    def cycles_above(self, ranges: Floats) -> Floats:
        above = np.zeros_like(ranges)
        for cycles, scale, shape in zip(self.cycles, self.scales, self.shapes, strict=True):
            above += cycles * np.exp(-((ranges / scale) ** shape))
        return above

    def range_passed(self, times: float) -> float:
        """The range that so many cycles exceed, or 0 if there are fewer cycles in all."""
        total = self.cycles.sum()
        return self._range_with_tail(0.0, times / total) if total > times else 0.0

    def blocks(self, steepest_slope: float) -> tuple[Floats, Floats]:
        """Rising ranges, and the cycles at each: two blocks a band, which keep its cycles and three moments."""
        steepest_slope = max(steepest_slope, _STEEPEST_SLOPE)
        first_fine = self._range_with_tail(3.0, 1 - _NO_DAMAGE)
        first = min(self._range_with_tail(0.0, 1 - _NO_CYCLES), first_fine / 2)
        last = self._range_with_tail(steepest_slope, _LAST_BAND)
        end = self._range_with_tail(steepest_slope, _BEYOND_ALL)
        coarse = geometric_edges(first, first_fine, _COARSE_BAND)
        bands = np.append(coarse[:-1], geometric_edges(first_fine, last, _FINE_BAND))

        nodes, widths = quadrature(np.append(bands[:-1], geometric_edges(last, end, _FINE_BAND)))
        weights = widths * self._density(nodes)
        below_first = -np.expm1(-((first / self.scales) ** self.shapes)) @ self.cycles
        return condense(np.append(first / 2, nodes), np.append(below_first, weights), bands)

    def _moments(self, slope: float) -> Floats:
        return self.cycles * self.scales**slope * special.gamma(1 + slope / self.shapes)

    def _density(self, ranges: Floats) -> Floats:
        """Cycles per MPa of range."""
        density = np.zeros_like(ranges)
        for cycles, scale, shape in zip(self.cycles, self.scales, self.shapes, strict=True):
            reduced = (ranges / scale) ** shape
            density += cycles * shape * reduced * np.exp(-reduced)
        return density / ranges

    def _range_with_tail(self, slope: float, share: float) -> float:
        """The range above which a share of a moment lies. A term has `Q(1 + m/h, (s/q)^h)` of its own above `s`."""
        orders = 1 + slope / self.shapes
        weights = special.softmax(np.log(self.cycles) + slope * np.log(self.scales) + special.gammaln(orders))

        def excess(log_range: float) -> float:
            return weights @ special.gammaincc(orders, (np.exp(log_range) / self.scales) ** self.shapes) - share

        # The mixture's range lies between those of its terms.
        of_terms = np.log(self.scales) + np.log(special.gammainccinv(orders, share)) / self.shapes
        return float(np.exp(optimize.brentq(excess, of_terms.min() - 0.01, of_terms.max() + 0.01)))

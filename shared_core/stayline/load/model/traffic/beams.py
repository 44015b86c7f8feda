"""Influence lines of a beam on rigid, simple supports, by Clapeyron's equation of three moments.

With `f = L / EI` for each span, the moments `M` over the supports, sagging positive, satisfy at each inner support

    f_left M_before + 2 (f_left + f_right) M + f_right M_after = -t.

A unit load that is `a` from the left end of a span and `b` from its right gives `t = a b (L + b) / (L EI)` at the
span's left support, and `t = a b (L + a) / (L EI)` at its right. Statics gives every other effect from those moments.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from stayline.load.model.traffic.influence import SAME_PLACE_M, InfluenceLine
from stayline.numerics.hazard import Floats

_PIECES_A_SPAN = 100
"""A continuous beam's lines are cubics. So many chords follow them to about 1e-4 of the greatest ordinate."""


@dataclass(frozen=True)
class ContinuousBeam:
    """One or more spans, in metres, each with its own bending stiffness. Only the stiffnesses' ratios matter."""

    spans: Floats
    stiffnesses: Floats

    @property
    def supports(self) -> Floats:
        return np.append(0.0, np.cumsum(self.spans))

    def moment(self, section: float) -> InfluenceLine:
        """The bending moment at a section, in kNm per kN, sagging positive."""
        span, along = self._locate(section)
        length = self.spans[span]
        loads = self._load_positions(section)
        over_supports = self._support_moments(loads)
        continuity = over_supports[span] * (1 - along / length) + over_supports[span + 1] * along / length
        a = loads - self.supports[span]
        as_simple_span = np.minimum(a * (length - along), along * (length - a)) / length
        return InfluenceLine(loads, continuity + np.maximum(as_simple_span, 0.0))

    def shear(self, section: float) -> InfluenceLine:
        """The shear force just to the right of a section, or at the beam's right end just to the left, in kN per kN."""
        span, _ = self._locate(section)
        length = self.spans[span]
        loads = self._load_positions(section)
        # The section is listed twice, with the load on its left and then on its right.
        at_section = int(np.searchsorted(loads, section))
        loads = np.insert(loads, at_section, section)
        is_left = np.arange(len(loads)) <= at_section
        over_supports = self._support_moments(loads)
        continuity = (over_supports[span + 1] - over_supports[span]) / length
        a = loads - self.supports[span]
        as_simple_span = np.where(is_left, -np.maximum(a, 0.0), np.maximum(length - a, 0.0)) / length
        return InfluenceLine(loads, continuity + as_simple_span)

    def reaction(self, support: int) -> InfluenceLine:
        """The reaction of a support, which is counted from 0, in kN per kN, upwards positive."""
        loads = self._load_positions(self.supports[support])
        over_supports = self._support_moments(loads)
        reaction = np.interp(loads, self.supports, np.arange(len(self.supports)) == support)
        if support > 0:
            reaction += (over_supports[support - 1] - over_supports[support]) / self.spans[support - 1]
        if support < len(self.spans):
            reaction += (over_supports[support + 1] - over_supports[support]) / self.spans[support]
        return InfluenceLine(loads, reaction)

    def _spans_of(self, positions: Floats) -> NDArray[np.intp]:
        """The span of each position. An inner support belongs to the span on its right."""
        return np.searchsorted(self.supports[1:-1], positions + SAME_PLACE_M, side="right")

    def _locate(self, section: float) -> tuple[int, float]:
        """A section's span, and its distance from that span's left support."""
        span = int(self._spans_of(np.array([section]))[0])
        return span, section - self.supports[span]

    def _load_positions(self, section: float) -> Floats:
        pieces = _PIECES_A_SPAN if len(self.spans) > 1 else 1
        grid = np.interp(np.arange(pieces * len(self.spans) + 1) / pieces, np.arange(len(self.supports)), self.supports)
        return np.sort(np.append(grid[np.abs(grid - section) > SAME_PLACE_M], section))

    def _support_moments(self, loads: Floats) -> Floats:
        """A row for each support, and a column for each position of the unit load."""
        span = self._spans_of(loads)
        length = self.spans[span]
        a = loads - self.supports[span]
        b = self.supports[span + 1] - loads
        terms = np.zeros((len(self.supports), len(loads)))
        columns = np.arange(len(loads))
        terms[span, columns] = a * b * (length + b) / (length * self.stiffnesses[span])
        terms[span + 1, columns] = a * b * (length + a) / (length * self.stiffnesses[span])

        moments = np.zeros_like(terms)
        if len(self.spans) > 1:
            f = self.spans / self.stiffnesses
            equations = np.diag(2 * (f[:-1] + f[1:])) + np.diag(f[1:-1], 1) + np.diag(f[1:-1], -1)
            moments[1:-1] = np.linalg.solve(equations, -terms[1:-1])
        return moments

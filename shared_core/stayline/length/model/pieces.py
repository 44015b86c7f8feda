"""A wire as a chain of pieces, and how their probability levels add up to the level of the wire.

By the weakest-link law, the cumulative hazards of independent pieces add. Under the stress `x h(l)`,

    H_wire(x) = (1 / L0) integral H_piece(x h(l)) dl
"""

import copy
import math
from collections.abc import Callable
from typing import TypeAlias

import numpy as np

from stayline.core.errors import InputError, TooLargeError
from stayline.length.model.arma import Arma
from stayline.length.model.equal_correlation import EqualCorrelation
from stayline.length.model.stress_law import StressLaw
from stayline.numerics.condense import condense
from stayline.numerics.hazard import Floats

MOST_DEPENDENT_PIECES = 20_000
"""Dependent pieces are simulated one by one, so the time grows with their number."""

Process: TypeAlias = Arma | EqualCorrelation
"""The law that links the normal scores of a wire's pieces."""

PieceLevels: TypeAlias = Callable[[Floats, Floats], Floats]
"""The level of a piece, from the hot spot's level and the ratio of the piece's stress to the hot spot's.

It is NaN where the hot spot never reaches that level.
"""

_PANEL_EDGES = np.geomspace(1e-6, 1, 48)
"""The quadrature's panels, as shares by which the stress is below the hot spot's. They narrow where failures crowd."""
_LEAST_HOT_SPOT_SHARE = 1e-12
"""A hot spot that is a single point is given this share of the wire, so that the log of its count is finite."""
_SAME_LENGTH = 1e-3
"""Pieces' lengths that differ by less than this share are the same length, rounded differently."""


class Pieces:
    """The pieces of one wire, and the stress in each.

    Args:
        length_m: The wire's length `L`.
        piece_m: The length `L0` of the piece that the field or the strength law describes.
        law: The factor `h` on the stress along the wire. None if it is 1 throughout.
        dependence: The process that links the pieces. None if they are independent.

    Attributes:
        count: `L / L0`, which need not be whole.
        process: The dependence if it has to be sampled or integrated, and None if it is absent or total.
        hot_spot_factor: The highest `h`.
        ratios: The nodes of a quadrature over the wire, as ratios of their stress to the hot spot's, which is first.
        log_counts: The log of the number of pieces that each of those nodes stands for.
        each_ratio: The stress ratio of each dependent piece, in order along the wire.
        each_count: The size of each dependent piece: 1, or less for the last.
        is_rough: Whether they serve a pilot run, for which the length effect may be tabulated more coarsely.
    """

    def __init__(self, length_m: float, piece_m: float, law: StressLaw | None, dependence: Process | None) -> None:
        # Rounding keeps 0.6 / 0.2 a whole number of pieces.
        self.count = round(length_m / piece_m, 9) or length_m / piece_m
        self.process = None if dependence is None or dependence.is_absent or dependence.is_total else dependence
        if dependence and dependence.length_m and not math.isclose(dependence.length_m, piece_m, rel_tol=_SAME_LENGTH):
            message = f"describes pieces of {dependence.length_m:g} m, but the wire's law is for {piece_m:g} m"
            raise InputError(message, field="dependence.length_m")

        polyline = law.polyline() if law else (np.array([0.0, 1.0]), np.ones(2))
        if dependence is None or dependence.is_absent:
            factors, shares = _gauss_points(*polyline)
            counts = shares * self.count
        else:
            factors, counts = self._midpoints(*polyline)
        self.hot_spot_factor = float(factors.max())
        self.each_ratio = factors / self.hot_spot_factor
        self.each_count = counts
        self.is_rough = False
        if dependence and dependence.is_total:
            # Pieces that are all equal fail first at the hot spot, so the wire is that one piece.
            self.ratios, self.log_counts = _quadrature(np.ones(1), np.ones(1))
        else:
            self.ratios, self.log_counts = _quadrature(self.each_ratio, self.each_count)

    def _midpoints(self, positions: Floats, factors: Floats) -> tuple[Floats, Floats]:
        """The factor at each piece's middle, and its size: the last may be a part of a piece."""
        if self.count > MOST_DEPENDENT_PIECES:
            message = f"the wire has {self.count:,.0f} pieces, and at most {MOST_DEPENDENT_PIECES:,} can be dependent"
            raise TooLargeError(message, field="dependence")
        edges = np.append(np.arange(math.ceil(self.count)), self.count)
        middles = (edges[:-1] + edges[1:]) / (2 * self.count)
        return np.interp(middles, positions, factors), np.diff(edges)

    def roughly(self) -> "Pieces":
        """The same pieces, marked as serving a pilot run."""
        rough = copy.copy(self)
        rough.is_rough = True
        return rough

    @property
    def is_uniform(self) -> bool:
        """Whether every piece that counts has the hot spot's stress."""
        return len(self.ratios) == 1

    def levels(self, piece_levels: PieceLevels, hot_spot_levels: Floats, ratios: Floats) -> Floats:
        """The levels of the pieces at these stress `ratios`, along a last axis added to `hot_spot_levels`."""
        hot_spot = hot_spot_levels[..., None]
        elsewhere = hot_spot if self.is_uniform else piece_levels(hot_spot, ratios)
        return np.where(ratios == 1, hot_spot, elsewhere)

    def independent_level(self, piece_levels: PieceLevels, hot_spot_levels: Floats) -> Floats:
        """The wire's level if its pieces were independent: `ln sum_i n_i H_i`."""
        levels = self.levels(piece_levels, hot_spot_levels, self.ratios) + self.log_counts
        # SciPy's `logsumexp` takes several times as long, and this is most of a wire's set-up.
        greatest = np.nan_to_num(levels.max(axis=-1), posinf=0.0, neginf=0.0)
        with np.errstate(divide="ignore", over="ignore"):
            return greatest + np.log(np.exp(levels - greatest[..., None]).sum(axis=-1))


def _quadrature(ratios: Floats, counts: Floats) -> tuple[Floats, Floats]:
    """Condense pieces into the hot spot and at most two nodes a panel. Returns their ratios and log counts."""
    shortfalls = 1 - ratios
    is_hot_spot = shortfalls <= _PANEL_EDGES[0]
    hot_spot_count = max(counts[is_hot_spot].sum(), _LEAST_HOT_SPOT_SHARE * counts.sum())
    node_shortfalls, node_counts = condense(shortfalls, np.where(is_hot_spot, 0.0, counts), _PANEL_EDGES)
    return np.append(1.0, 1 - node_shortfalls), np.log(np.append(hot_spot_count, node_counts))


def _gauss_points(positions: Floats, factors: Floats) -> tuple[Floats, Floats]:
    """A two-point Gauss rule on every straight stretch of a polyline, cut wherever it passes from panel to panel.

    Returns:
        The factor at each point, and its share of the length. The last point is the hot spot, with no share.
    """
    has_length = np.diff(positions) > 0
    ends_a_stretch = np.append(has_length, False) | np.append(False, has_length)
    hot_spot_factor = factors[ends_a_stretch].max()

    # One row a stretch. Cuts are fractions of that stretch.
    starts = factors[:-1, None]
    changes = np.diff(factors)[:, None]
    widths = np.diff(positions)[:, None]
    edge_factors = hot_spot_factor * (1 - _PANEL_EDGES)
    no_crossings = np.zeros((len(changes), len(_PANEL_EDGES)))
    crossings = np.divide(edge_factors - starts, changes, out=no_crossings, where=changes != 0)
    cuts = np.sort(np.column_stack([np.zeros_like(starts), np.clip(crossings, 0, 1), np.ones_like(starts)]), axis=1)

    gauss_nodes = 0.5 + np.array([-0.5, 0.5])[:, None, None] / np.sqrt(3)
    points = starts + changes * (cuts[:, :-1] + np.diff(cuts) * gauss_nodes)
    shares = np.broadcast_to(widths * np.diff(cuts) / 2, points.shape)
    return np.append(points[shares > 0], hot_spot_factor), np.append(shares[shares > 0], 0.0)

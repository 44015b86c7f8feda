"""The change that dependence between pieces makes to a wire's level, found once and then interpolated.

    correction = ln H (dependent pieces) - ln H (independent pieces)

It is negative where neighbours are alike, since their failures then coincide. It is sampled for an ARMA process, and
integrated for equally correlated pieces.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy.interpolate import CubicSpline

from stayline.length.model.equal_correlation import EqualCorrelation, integrated_levels
from stayline.length.model.pieces import PieceLevels, Pieces
from stayline.length.model.union import wire_levels
from stayline.numerics.curves import LEVELS, Curves
from stayline.numerics.hazard import Floats

SAMPLES_PER_PATH = 5
"""One dependent wire is simulated for so many of a job's `samples`. A wire costs a draw for every piece."""

_RARE_LEVELS = [-50, -36, -26, -19, -14, -10.5, -8, -6, -4.5, -3.2, -2.1, -1.2]
"""The independent levels that are sampled in the tail. Each costs a pass, so they thin out as the curve flattens."""
_FIRST_COMMON_LEVEL = -0.45
"""From here, where nearly half of the wires have failed, the sampled levels are evenly spaced."""
_COMMON_STEP = 0.7
"""That spacing, which doubles the hazard."""
_INTEGRATED_REFINEMENT = 3
"""An integral has no noise for a spline to follow, so it is found at so many times as many levels."""
_LAST_PIECE_LEVEL = 3
"""They end where a single piece is at this level, which only 2e-9 of the pieces survive."""
_GRID = np.concatenate([np.arange(-50, -10, 0.5), np.arange(-10, 20, 0.1)])
"""The independent levels at which the spline through the samples is tabulated."""
_HOT_SPOT_LEVELS = np.append(LEVELS[::10], np.arange(8.0, 20))
"""The hot spot's levels, among which those that give the sampled levels are interpolated."""
_NEVER_FAILS = -700
"""The level given to a piece that cannot fail: a probability of 1e-304."""
_MOST_PIECE_DRAWS = 10**8
"""The limit on paths times pieces times cases. It bounds the time, and widens the interval of a very long wire."""
_FEWEST_CHARGED_PIECES = 50
"""A shorter wire is counted as so many pieces against that limit, for the work that every path needs."""
_PATHS = (1000, 1_000_000)
"""The fewest and the most simulated wires, whatever is asked for."""
_LEAST_NODE_GAP = 0.1
"""Closer samples, which a cut-off causes, are left out of the spline, as their noise would make it swing."""
_EXTRAPOLATED_SLOPES = (-0.9, 1)
"""The limits on the correction's slope past the last sample. Above -1, the wire's level goes on rising."""
_EXTRAPOLATION_ERROR = 0.1
"""The standard error that is added for each unit of level past the last sample."""
_LEAST_SLOPE = 0.01
"""The wire's level rises at least this fast with the independent level, so that it can be inverted."""


@dataclass(frozen=True)
class DependenceCorrection:
    """The correction against the independent level, with one row for each case, such as a stress."""

    values: Floats
    errors: Floats
    """The standard errors of `values`."""
    paths: int
    """The number of wires that were simulated, which is 0 if the correction was integrated."""
    offset: float = 0.0
    """The number of standard errors by which `curves` moves the values."""

    @classmethod
    def sample(
        cls, pieces: Pieces, cases: Sequence[PieceLevels], rng: np.random.Generator, paths: int
    ) -> "DependenceCorrection":
        """Simulate about `paths` wires, as the limits on work allow. All cases and levels share the same wires."""
        assert pieces.process
        if isinstance(pieces.process, EqualCorrelation):
            return cls._integrated(pieces, cases, pieces.process.correlation)
        affordable_paths = _MOST_PIECE_DRAWS / (max(pieces.count, _FEWEST_CHARGED_PIECES) * len(cases))
        paths = int(np.clip(min(paths, affordable_paths), *_PATHS))
        independent_levels = []
        piece_levels = []
        for case in cases:
            hot_spot_levels = _hot_spot_levels_to_sample(pieces, case)
            independent_levels.append(pieces.independent_level(case, hot_spot_levels))
            levels = pieces.levels(case, hot_spot_levels, pieces.each_ratio)
            levels = np.nan_to_num(levels, nan=_NEVER_FAILS, neginf=_NEVER_FAILS)
            piece_levels.append(levels + np.log(pieces.each_count))
        sampled = wire_levels(pieces.process, np.concatenate(piece_levels), rng, paths)
        dependent_levels, level_errors = np.reshape(sampled, (2, len(cases), -1))
        values, errors = np.stack(list(map(_on_grid, independent_levels, dependent_levels, level_errors)), axis=1)
        return cls(values, errors, paths)

    @classmethod
    def _integrated(cls, pieces: Pieces, cases: Sequence[PieceLevels], correlation: float) -> "DependenceCorrection":
        rows = []
        for case in cases:
            hot_spot_levels = _hot_spot_levels_to_sample(pieces, case, _INTEGRATED_REFINEMENT)
            levels = pieces.levels(case, hot_spot_levels, pieces.ratios)
            levels = np.nan_to_num(levels, nan=_NEVER_FAILS, neginf=_NEVER_FAILS)
            dependent_levels = integrated_levels(correlation, levels, np.exp(pieces.log_counts))
            independent_levels = pieces.independent_level(case, hot_spot_levels)
            values, _ = _on_grid(independent_levels, dependent_levels, np.zeros(len(levels)))
            rows.append(values)
        return cls(np.array(rows), np.zeros(np.shape(rows)), paths=0)

    def shifted(self, standard_errors: float) -> "DependenceCorrection":
        """The same correction, moved towards weaker wires by so many standard errors."""
        return replace(self, offset=standard_errors)

    def curves(self) -> Curves:
        """Each case's correction as a function of the independent level."""
        levels = _GRID + self.values + self.offset * self.errors
        # The wire's level must keep rising, however far the noise moves it.
        above_least_slope = np.maximum.accumulate(levels - _LEAST_SLOPE * _GRID, axis=1)
        return Curves(_GRID, above_least_slope - (1 - _LEAST_SLOPE) * _GRID)


def _hot_spot_levels_to_sample(pieces: Pieces, case: PieceLevels, refinement: int = 1) -> Floats:
    """The hot spot's levels at which a wire of independent pieces is at each of the rare and the common levels."""
    last_level = np.log(max(pieces.count, 1)) + _LAST_PIECE_LEVEL
    targets = np.append(_RARE_LEVELS, np.arange(_FIRST_COMMON_LEVEL, last_level, _COMMON_STEP))
    targets = np.interp(np.arange(refinement * (len(targets) - 1) + 1) / refinement, np.arange(len(targets)), targets)
    independent_levels = pieces.independent_level(case, _HOT_SPOT_LEVELS)
    # Where a cut-off keeps the wire from a level, the last one that it does reach is sampled instead.
    reached = max(np.isfinite(independent_levels).sum(), 1)
    rising_levels = np.maximum.accumulate(np.nan_to_num(independent_levels[:reached]))
    return np.interp(targets, rising_levels, _HOT_SPOT_LEVELS[:reached])


def _on_grid(independent_levels: Floats, dependent_levels: Floats, errors: Floats) -> Floats:
    """One case's correction and its standard error on `_GRID`, by a natural spline through the samples."""
    is_node = np.isfinite(dependent_levels) & (np.diff(independent_levels, prepend=-np.inf) > _LEAST_NODE_GAP)
    if is_node.sum() < 2:
        return np.zeros((2, len(_GRID)))
    nodes = independent_levels[is_node]
    spline = CubicSpline(nodes, dependent_levels[is_node] - nodes, bc_type="natural")
    # Past the last level at which enough paths survive, the slope is kept and the error grows.
    extrapolation = np.maximum(_GRID - nodes[-1], 0)
    last_slope = np.clip(spline(nodes[-1], 1), *_EXTRAPOLATED_SLOPES)
    values = spline(np.clip(_GRID, nodes[0], nodes[-1])) + last_slope * extrapolation
    return np.array([values, np.interp(_GRID, nodes, errors[is_node]) + _EXTRAPOLATION_ERROR * extrapolation])

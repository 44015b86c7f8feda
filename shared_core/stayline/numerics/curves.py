"""Smooth functions of a probability level, tabulated once and read many times."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from stayline.numerics.compiled import compiled, inlined
from stayline.numerics.hazard import Floats, Values

LEVELS: Floats = -3 + 4 * np.sinh(np.linspace(-5.87, 1.65, 1501))
"""`ln H` from -711 to 7: 0.02 apart where wires usually break, and wider in the far tail."""
_FAR_TAIL = -45.0
"""Below this level, a probability of 3e-20, a coarser grid changes lives of interest by a few millionths at most."""


def thinned(levels: Floats) -> Floats:
    """Keep only one in eight of the levels in the far tail, for work that is costly at each level."""
    return np.append(levels[levels < _FAR_TAIL][::8], levels[levels >= _FAR_TAIL])


class Curves:
    """A curve for each row of `values`, by monotone cubic interpolation (PCHIP), and constant beyond `grid`."""

    def __init__(self, grid: Floats, values: Floats) -> None:
        self._grid = np.array(grid, float)
        if not np.isfinite(values).all():
            raise ValueError("a curve has a value that is not finite")
        self._cubics = _monotone_cubics(self._grid, np.ascontiguousarray(values, float))

    def __call__(self, row: NDArray[np.int64] | int, x: Values) -> Floats:
        """The value of each `row`'s curve at its `x`. SciPy's own call would evaluate every curve at every point."""
        return self.between(np.asarray(row, float), x)

    def between(self, position: Floats, x: Values) -> Floats:
        """The value at a fractional row, linear between its neighbours."""
        self._check(position)
        values = _read(self._grid, self._cubics, *flat_broadcast(position, np.asarray(x, float)))
        return values.reshape(np.broadcast_shapes(np.shape(position), np.shape(x)))

    def table(self, positions: Floats, xs: Floats) -> Floats:
        """The values of `between`, with one row for each of `xs` and one column for each of `positions`."""
        self._check(positions)
        return _read_table(self._grid, self._cubics, positions, xs)

    def _check(self, position: Floats) -> None:
        """Compiled code would read past the end of the curves without a word."""
        if not np.all((position >= 0) & (position <= self._cubics.shape[1] - 1)):
            raise IndexError("there is no curve at that row")


def flat_broadcast(*arrays: ArrayLike) -> list[NDArray[Any]]:
    """Broadcast arrays together, and copy each into one dimension, for a compiled loop."""
    return [array.flatten() for array in np.broadcast_arrays(*arrays)]


@compiled
def _monotone_cubics(grid: Floats, values: Floats) -> Floats:
    """The coefficients of SciPy's `PchipInterpolator`, by cell, row and falling power, in a tenth of its time.

    The slope at a node is a weighted harmonic mean of the secants on its two sides, and 0 if they differ in sign
    (Fritsch and Butland, 1984).
    """
    # Plain loops, because Numba takes five seconds to compile `np.diff` and arithmetic on arrays.
    widths = np.empty(len(grid) - 1)
    secants = np.empty(len(widths))
    slopes = np.empty(len(grid))
    cubics = np.empty((len(widths), len(values), 4))
    for i in range(len(widths)):
        widths[i] = grid[i + 1] - grid[i]
    for row in range(len(values)):
        for i, width in enumerate(widths):
            secants[i] = (values[row, i + 1] - values[row, i]) / width
        slopes[0] = slopes[-1] = secants[0]
        for i in range(1, len(widths)):
            before = 2 * widths[i] + widths[i - 1]
            after = widths[i] + 2 * widths[i - 1]
            is_monotone = np.sign(secants[i - 1]) * np.sign(secants[i]) > 0
            slopes[i] = (before + after) / (before / secants[i - 1] + after / secants[i]) if is_monotone else 0.0
        if len(widths) > 1:
            slopes[0] = _end_slope(widths[0], widths[1], secants[0], secants[1])
            slopes[-1] = _end_slope(widths[-1], widths[-2], secants[-1], secants[-2])
        for i, width in enumerate(widths):
            bend = (slopes[i] + slopes[i + 1] - 2 * secants[i]) / width
            cubics[i, row, 0] = bend / width
            cubics[i, row, 1] = (secants[i] - slopes[i]) / width - bend
            cubics[i, row, 2] = slopes[i]
            cubics[i, row, 3] = values[row, i]
    return cubics


@inlined
def _end_slope(width: float, next_width: float, secant: float, next_secant: float) -> float:
    """The slope of the parabola through the three nodes at an end, limited so that the curve keeps its shape."""
    slope = ((2 * width + next_width) * secant - width * next_secant) / (width + next_width)
    if np.sign(slope) != np.sign(secant):
        return 0.0
    return slope if abs(slope) <= 3 * abs(secant) else 3 * secant


@compiled
def _read(grid: Floats, cubics: Floats, positions: Floats, xs: Floats) -> Floats:
    values = np.empty(len(xs))
    for i in range(len(xs)):
        cell, offset = _locate(grid, xs[i])
        row = int(positions[i])
        share = positions[i] - row
        values[i] = _cubic(cubics, cell, row, offset)
        if share > 0:
            values[i] += share * (_cubic(cubics, cell, row + 1, offset) - values[i])
    return values


@compiled
def _read_table(grid: Floats, cubics: Floats, positions: Floats, xs: Floats) -> Floats:
    rows = positions.astype(np.uint64)
    shares = positions - rows
    # The last curve's share of the spare entry after it is always 0.
    on_rows = np.zeros(cubics.shape[1] + 1)
    values = np.empty((len(xs), len(positions)))
    for i in range(len(xs)):
        cell, offset = _locate(grid, xs[i])
        for row in range(cubics.shape[1]):
            on_rows[row] = _cubic(cubics, cell, row, offset)
        for j in range(len(positions)):
            below = on_rows[rows[j]]
            values[i, j] = below + shares[j] * (on_rows[rows[j] + np.uint64(1)] - below)
    return values


@inlined
def _locate(grid: Floats, x: float) -> tuple[int, float]:
    """The cell of the grid in which `x` lies, or the nearest, and its distance into that cell. NaN stays NaN."""
    if x < grid[0]:
        x = grid[0]
    if x > grid[-1]:
        x = grid[-1]
    # This bisection has no branch to mispredict, which makes it several times faster than `searchsorted`.
    cell = np.uint64(0)
    candidates = np.uint64(len(grid) - 1)
    while candidates > 1:
        half = candidates >> np.uint64(1)
        cell += half * np.uint64(grid[cell + half] <= x)
        candidates -= half
    return int(cell), x - grid[cell]


@inlined
def _cubic(cubics: Floats, cell: int, row: int, x: float) -> float:
    return ((cubics[cell, row, 0] * x + cubics[cell, row, 1]) * x + cubics[cell, row, 2]) * x + cubics[cell, row, 3]

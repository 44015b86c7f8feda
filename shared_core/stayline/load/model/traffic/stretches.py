"""The stretches of a passage in which the stress can turn. Between them it only rises or only falls.

The slope of the stress is `sum P_j eta'(x - d_j)`, and the loads are positive. So bounds on the line's slope near each
axle give bounds on that sum, and where both have one sign there is no peak or valley to find. On a smooth line of many
points, that spares most of the events.
"""

from typing import NamedTuple

import numpy as np

from stayline.load.model.traffic.influence import Corners
from stayline.numerics.compiled import in_place
from stayline.numerics.hazard import Floats

_FEWEST_CORNERS = 16
"""With fewer, following every event is as quick."""
_CORNERS_A_CELL = 2
_MOST_CELLS = 128
_CELLS_BEYOND = 3
"""At each end of the line, so that a passage starts and ends with no axle near it."""
_REACH = 1.01
"""In cells. It is over 1 so that no stretch starts or stops within rounding of a jump."""
_LONGEST_PASSAGE = 4
"""In lengths of the line. A longer one is followed whole."""


class SlopeBounds(NamedTuple):
    """The least and the greatest slope of a line within one cell of each place `origin + c cell`."""

    origin: float
    cell: float
    least: Floats
    greatest: Floats

    @classmethod
    def of(cls, corners: Corners) -> "SlopeBounds":
        """Empty if they would not pay. Near a jump they are infinite."""
        positions = corners.positions
        if len(positions) < _FEWEST_CORNERS:
            return cls(0.0, 1.0, np.empty(0), np.empty(0))
        cells = min(len(positions) // _CORNERS_A_CELL, _MOST_CELLS)
        cell = float(np.ptp(positions)) / cells
        origin = float(positions[0]) - _CELLS_BEYOND * cell
        places = origin + cell * np.arange(cells + 2 * _CELLS_BEYOND + 1)
        firsts = np.searchsorted(positions, places - _REACH * cell)
        ends = np.searchsorted(positions, places + _REACH * cell)
        slopes_before = np.append(0.0, corners.slopes)
        least = np.full(len(places), -np.inf)
        greatest = np.full(len(places), np.inf)
        for c, (first, end) in enumerate(zip(firsts, ends, strict=True)):
            if not corners.jumps[first:end].any():
                least[c] = slopes_before[first : end + 1].min()
                greatest[c] = slopes_before[first : end + 1].max()
        return cls(origin, cell, least, greatest)

    @property
    def most_cells(self) -> int:
        """Of a passage. It has no more stretches than that."""
        return _LONGEST_PASSAGE * len(self.least) + 1


@in_place
def find_stretches(
    bounds: SlopeBounds, loads: Floats, behind: Floats, axles: int, low: Floats, high: Floats, stretches: Floats
) -> int:
    """Fill rows of `stretches` with the first axle's position at their start and stop, and return their number.

    `low` and `high` are space for the bounds on the slope of the stress, while the first axle is in each cell.
    """
    size = len(bounds.least)
    cells = size + int(behind[axles - 1] / bounds.cell)
    if size == 0 or cells > len(low):
        stretches[0, 0] = -np.inf
        stretches[0, 1] = np.inf
        return 1

    for c in range(cells):
        low[c] = 0.0
        high[c] = 0.0
    for axle in range(axles):
        load = loads[axle]
        lag = np.uint64(behind[axle] / bounds.cell)
        for k in range(np.uint64(size)):
            low[k + lag] += load * bounds.least[k]
            high[k + lag] += load * bounds.greatest[k]

    found = 0
    is_rising = True
    c = 0
    while c < cells:
        if (low[c] if is_rising else -high[c]) < 0:
            stretches[found, 0] = bounds.origin + c * bounds.cell
            # The last cell is level, so this ends.
            while low[c] < 0 < high[c]:
                c += 1
            stretches[found, 1] = bounds.origin + c * bounds.cell
            is_rising = low[c] >= 0
            found += 1
        c += 1
    return found

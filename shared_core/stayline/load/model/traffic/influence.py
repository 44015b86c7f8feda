"""An influence line: the effect at one detail of a load of 1 kN, against the place of that load."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from stayline.numerics.hazard import Floats

SAME_PLACE_M = 1e-6
"""Points that are closer than this make a jump, and not a slope so steep that rounding in it would show."""


class Corners(NamedTuple):
    """The places at which a line bends or jumps. It is 0 before the first, and after the last."""

    positions: Floats
    jumps: Floats
    """The rise of the ordinate at each."""
    bends: Floats
    """The rise of the slope at each, per metre."""
    ordinates: Floats
    """Just after each."""
    slopes: Floats
    """Just after each."""


@dataclass(frozen=True)
class InfluenceLine:
    """Straight between its points, and 0 beyond them. A position that is given twice is a jump, as in shear."""

    positions: Floats
    """In metres, never falling."""
    ordinates: Floats

    @property
    def length(self) -> float:
        """The length of the part that is not 0, in metres."""
        return float(np.ptp(self.corners.positions))

    def scaled(self, factor: float) -> "InfluenceLine":
        return InfluenceLine(self.positions, self.ordinates * factor)

    def mirrored(self) -> "InfluenceLine":
        """The line as a vehicle meets it that comes from the other end."""
        return InfluenceLine(-self.positions[::-1], self.ordinates[::-1])

    @cached_property
    def corners(self) -> Corners:
        is_new_place = np.diff(self.positions, prepend=-np.inf) > SAME_PLACE_M
        positions = self.positions[is_new_place]
        arriving = self.ordinates[is_new_place]
        leaving = self.ordinates[np.append(is_new_place[1:], True)]
        slopes = (arriving[1:] - leaving[:-1]) / np.diff(positions)
        after = np.append(leaving[:-1], 0.0)
        jumps = after - np.append(0.0, arriving[1:])
        bends = np.diff(slopes, prepend=0.0, append=0.0)
        is_corner = (jumps != 0) | (bends != 0)
        return Corners(*(each[is_corner] for each in (positions, jumps, bends, after, np.append(slopes, 0.0))))

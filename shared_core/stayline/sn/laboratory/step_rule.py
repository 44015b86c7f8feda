"""The rules by which a staircase chooses its next stress (Wetherill, 1963; Wetherill and Levitt, 1965)."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy import optimize

from stayline.numerics.hazard import Floats, Indices

_DOWN, _STAY, _UP = -1, 0, 1


@dataclass(frozen=True)
class StepRule:
    """The stress steps down after `r` failures in a row at one level, and up after a run-out."""

    failures_in_a_row: int = 1
    """`r`. The plain staircase has 1."""
    is_forgiving: bool = False
    """If only the `r`-th test at a level runs out, one more is made there, and it decides."""
    halved_after: int | None = None
    """The number of the reversal from which on the step is half as long, in a staircase of two stages."""

    @property
    def probability(self) -> float:
        """The probability of failure `p` about which the staircase settles, where a step down has a chance of 0.5.

        That chance is `p^r`. The forgiving rule adds `p^(r-1) (1 - p) p`, which makes it `p^r (2 - p)`.
        """
        r = self.failures_in_a_row
        if not self.is_forgiving:
            return 0.5 ** (1 / r)
        return optimize.brentq(lambda p: p**r * (2 - p) - 0.5, 0, 1)

    def directions(self, failed: NDArray[np.bool_]) -> Floats:
        """Where the stress goes after each test: -1 for down, 1 for up, and 0 if it stays."""
        r = self.failures_in_a_row
        directions = []
        tests_at_level = 0
        for has_failed in failed:
            tests_at_level += 1
            if has_failed:
                direction = _DOWN if tests_at_level >= r else _STAY
            else:
                direction = _STAY if self.is_forgiving and tests_at_level == r else _UP
            if direction != _STAY:
                tests_at_level = 0
            directions.append(direction)
        return np.array(directions, dtype=float)

    def step_shares(self, moves: Floats) -> Floats:
        """The share of the first stage's step that belongs to each of `moves`: 1, or 0.5 in the second stage."""
        shares = np.ones(len(moves))
        turns = reversals(moves)
        if self.halved_after and len(turns) >= self.halved_after:
            shares[turns[self.halved_after - 1] :] = 0.5
        return shares


def reversals(moves: Floats) -> Indices:
    """The positions of the moves that go against the last one. The tests that they follow are the peaks and valleys."""
    moving = np.flatnonzero(moves)
    return moving[1:][np.diff(np.sign(moves[moving])) != 0]

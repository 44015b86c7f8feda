"""Subset simulation (Au and Beck, 2001): a rare failure as a product of larger conditional probabilities.

With nested regions `F_j = {margin < threshold_j}`, `P(F_m) = P(F_1) P(F_2 | F_1) ... P(F_m | F_m-1)`. Each threshold is
set so that a tenth of the points pass it, and Markov chains from those points fill the next region. The chains move
by adaptive conditional sampling (Papaioannou, Betz, Zwirglmaier and Straub, 2015).
"""

from collections.abc import Callable, Iterator
from typing import TypeAlias

import numpy as np

from stayline.numerics.hazard import Floats, Values

Margin: TypeAlias = Callable[[Floats], Floats]
"""A limit state function `g(u)`, of points that are columns. Failure is `g <= 0`."""

MOST_LEVELS = 30
"""These reach a probability of about 1e-30."""
CHAIN_LENGTH = 10
"""The reciprocal of each level's conditional probability. Longer chains need fewer levels, but are more correlated."""
_TARGET_ACCEPTANCE = 0.4
"""Longer steps are refused more often, and shorter ones explore less."""
_FIRST_STEP = 0.6
"""Where the adaptation starts. A step of 1 forgets the current point, and one of 0 never leaves it."""


def propose(points: Floats, step: Values, rng: np.random.Generator) -> Floats:
    """`sqrt(1 - step^2) u + step z`: a move that keeps the standard normal law, in any number of dimensions."""
    return np.sqrt(1 - step**2) * points + step * rng.standard_normal(points.shape)


def adapted_step(step: Values, acceptance: Values) -> Floats:
    """The step, lengthened if more moves were accepted than the target, and shortened if fewer."""
    return np.minimum(step * np.exp((acceptance - _TARGET_ACCEPTANCE) / 2), 1.0)


def strata(margin: Margin, rows: int, size: int, rng: np.random.Generator) -> Iterator[tuple[Floats, float]]:
    """One run of subset simulation, as weighted points that together cover the whole space.

    Args:
        margin: The function that the regions follow down to 0.
        rows: The number of standard normal coordinates.
        size: The number of points in each level; a multiple of `CHAIN_LENGTH`.
        rng: The source of the samples.

    Yields:
        The points that lie in one region but not in the next, and the probability that each stands for. The last
        region is yielded whole.
    """
    points = rng.standard_normal((rows, size))
    margins = margin(points)
    level_probability = 1.0
    chains = size // CHAIN_LENGTH
    step: Values = _FIRST_STEP
    for _ in range(MOST_LEVELS):
        threshold = np.partition(margins, chains)[chains]
        inside = margins < threshold
        if threshold <= 0 or not inside.any():
            break
        yield points[:, ~inside], level_probability / size
        level_probability *= float(inside.mean())
        seeds = np.resize(rng.permutation(np.flatnonzero(inside)), chains)
        points, margins, step = _run_chains(margin, threshold, points[:, seeds], margins[seeds], step, rng)
    yield points, level_probability / size


def _run_chains(
    margin: Margin, threshold: float, points: Floats, margins: Floats, step: Values, rng: np.random.Generator
) -> tuple[Floats, Floats, Values]:
    """Every state of chains that start at `points` and stay below the threshold, their margins, and the new step."""
    visited_points = []
    visited_margins = []
    for _ in range(CHAIN_LENGTH):
        candidates = propose(points, step, rng)
        candidate_margins = margin(candidates)
        accepted = candidate_margins < threshold
        points = np.where(accepted, candidates, points)
        margins = np.where(accepted, candidate_margins, margins)
        step = adapted_step(step, float(accepted.mean()))
        visited_points.append(points)
        visited_margins.append(margins)
    return np.concatenate(visited_points, axis=-1), np.concatenate(visited_margins), step

"""Probability levels written as `ln H`, where `H = -ln(1 - p)` is the cumulative hazard.

On this scale a probability of 1e-300 is an ordinary number, and the weakest-link law
`1 - F_L = (1 - F_L0)^(L/L0)` is the addition of `ln(L/L0)`.
"""

from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray
from scipy import special

Floats: TypeAlias = NDArray[np.float64]
Values: TypeAlias = Floats | float
Indices: TypeAlias = NDArray[np.intp]

_FAR_TAIL = -37.0
"""Below this `ln H`, `H` and `p` are equal in double precision."""
_LOG_SQRT_TWO_PI = 0.5 * float(np.log(2 * np.pi))


def from_probability(probability: Values) -> Floats:
    """`ln H = ln(-ln(1 - p))`."""
    with np.errstate(divide="ignore"):
        return np.log(-np.log1p(-np.asarray(probability, dtype=float)))


def to_probability(log_hazard: Values) -> Floats:
    """`p = 1 - exp(-H)`."""
    with np.errstate(over="ignore"):
        return -np.expm1(-np.exp(log_hazard))


def from_normal_score(score: Values) -> Floats:
    """`ln H` of the probability `Phi(score)`, precise in both tails."""
    scores = np.asarray(score)
    with np.errstate(divide="ignore"):
        levels = np.asarray(np.log(-special.log_ndtr(-scores)))
    far = levels < _FAR_TAIL
    levels[far] = special.log_ndtr(scores[far])
    return levels


def to_normal_score(log_hazard: Values) -> Floats:
    """`Phi^-1(p)` of a level `ln H`, precise in both tails."""
    levels = np.asarray(log_hazard, dtype=float)
    with np.errstate(over="ignore"):
        scores = np.asarray(-special.ndtri_exp(-np.exp(levels)))
    far = levels < _FAR_TAIL
    scores[far] = special.ndtri_exp(levels[far])
    return scores


def normal_log_density(score: Values) -> Floats:
    """`ln phi(score)`, of the standard normal density."""
    return -0.5 * np.square(score) - _LOG_SQRT_TWO_PI


def reliability_index(probability: float) -> float | None:
    """`beta = -Phi^-1(p)` of a probability of failure. None if that is 0 or 1, where beta is infinite."""
    if not 0 < probability < 1:
        return None
    return float(-special.ndtri(probability)) + 0.0  # The addition turns -0.0 into 0.0.

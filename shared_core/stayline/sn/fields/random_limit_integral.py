"""The compiled integral of the random-fatigue-limit model (Pascual and Meeker, 1999), and its inverse.

With the standardised limit `z`, so that `g = exp(limit_location + limit_scale z)`, the CDF of `ln N` is

    F(ln N) = integral over g < s of  pdf_limit(z) cdf_life((ln N - b0 - b1 ln(s - g)) / sigma) dz

Either of the two scatters can be far the sharper, so the axis of `z` is cut at the quantiles of both, with a
Gauss-Legendre rule between each pair of cuts.
"""

import math
from typing import TypeAlias

import numpy as np

from stayline.numerics.compiled import compiled
from stayline.numerics.hazard import Floats

Parameters: TypeAlias = tuple[float, float, float, float, float, bool, bool]
"""`(b0, b1, sigma, limit_location, limit_scale, life is SEV, limit is SEV)`; SEV is the smallest extreme value."""

_NORMAL_CUTS = np.linspace(-9.6, 8.4, 16)
_SEV_CUTS = np.array([-44, -38, -32, -26, -21, -16.5, -12.5, -9, -6.3, -4, -2.3, -1, 0, 0.9, 1.7, 2.5, 3.6])
"""The cuts of each standard law reach down to a tail of about 1e-19. More cuts or nodes trade time for accuracy."""
_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(5)

RESOLVED_SHARE = 1 - 1e-9
"""Life is taken as infinite beyond this share of the specimens that ever fail, where the integral is too flat."""
_BRACKET_SIGMAS = 45
"""No quantile is so many `sigma` below the line of a specimen with no limit, as that is past the lowest cut."""
_LONGEST_LOG_LIFE = 700.0
"""The other end of a quantile's bracket, just short of where `exp` overflows."""
_LONGEST_STEP = 20
"""A longer Newton step in `ln N` is not trusted, as it may land where the CDF is flat."""
_FLAT_SHARE = 1e-12
"""Nor is a step from where less than this share of the specimens is still to fail."""
_TOLERANCE = 1e-11
"""A quantile's search ends when its step or its bracket is this small, in `ln N`."""
_LAST_LOG_ODDS_STEP = 1e-3
"""Along a table, a Newton step of less than this in log-odds is the last. It leaves an error near its square."""
_NEWTON_ITERATIONS = 25
"""A search that has not ended by then only halves. Newton's steps can swing for ever across a bend in the log-odds."""
_ITERATIONS = 125
"""Those that follow Newton's are enough to reach the tolerance by halving alone."""


@compiled
def _cdf(z: float, is_sev: bool) -> float:
    return -math.expm1(-math.exp(z)) if is_sev else 0.5 * math.erfc(-z / math.sqrt(2))


@compiled
def _pdf(z: float, is_sev: bool) -> float:
    return math.exp(min(z, 50.0) - math.exp(z)) if is_sev else math.exp(-0.5 * z * z) / math.sqrt(2 * math.pi)


@compiled
def ever_fails(model: Parameters, stress: float) -> float:
    """The share of specimens whose fatigue limit is below this stress range."""
    _, _, _, location, scale, _, limit_is_sev = model
    return _cdf((math.log(stress) - location) / scale, limit_is_sev)


@compiled
def _cdf_and_density(model: Parameters, log_cycles: float, stress: float) -> tuple[float, float]:
    """The CDF of `ln N` and its density, at one life and stress."""
    b0, b1, sigma, location, scale, life_is_sev, limit_is_sev = model
    if not math.isfinite(log_cycles):
        return (ever_fails(model, stress) if log_cycles > 0 else 0.0), 0.0
    limit_cuts = _SEV_CUTS if limit_is_sev else _NORMAL_CUTS
    life_cuts = _SEV_CUTS if life_is_sev else _NORMAL_CUTS
    lowest_z = limit_cuts[0]
    highest_z = min(limit_cuts[-1], (math.log(stress) - location) / scale)

    cuts = np.empty(len(limit_cuts) + len(life_cuts))
    for i in range(len(limit_cuts)):
        cuts[i] = min(limit_cuts[i], highest_z)
    for i in range(len(life_cuts)):
        # The limit that puts this life on that cut of its own scatter.
        limit = stress - math.exp((log_cycles - b0 - sigma * life_cuts[i]) / b1)
        z = (math.log(limit) - location) / scale if limit > 0 else lowest_z
        cuts[len(limit_cuts) + i] = min(max(z, lowest_z), highest_z)
    # Beyond the limit that makes this life the far lower tail, nothing is left to add.
    highest_z = cuts[len(limit_cuts)]
    cuts.sort()

    probability = 0.0
    density = 0.0
    for i in range(len(cuts) - 1):
        half_width = (min(cuts[i + 1], highest_z) - cuts[i]) / 2
        for k in range(len(_NODES) if half_width > 0 else 0):
            z = cuts[i] + half_width * (1 + _NODES[k])
            excess_stress = stress - math.exp(location + scale * z)
            weight = half_width * _WEIGHTS[k] * _pdf(z, limit_is_sev)
            residual = (log_cycles - b0 - b1 * math.log(max(excess_stress, 1e-300))) / sigma
            probability += weight * _cdf(residual, life_is_sev)
            density += weight * _pdf(residual, life_is_sev)
    return min(probability, 1 - 1e-16), density / sigma


@compiled
def distribution(model: Parameters, log_cycles: Floats, stresses: Floats) -> Floats:
    """Two rows, the CDF of `ln N` and its density, with a column for each pair of life and stress."""
    rows = np.empty((2, len(stresses)))
    for i in range(len(stresses)):
        rows[0, i], rows[1, i] = _cdf_and_density(model, log_cycles[i], stresses[i])
    return rows


@compiled
def quantiles(model: Parameters, probabilities: Floats, stresses: Floats) -> Floats:
    """`ln N` for each pair of probability and stress, or `inf` if so many never fail."""
    log_lives = np.empty(len(stresses))
    for i in range(len(stresses)):
        if i > 0 and stresses[i] == stresses[i - 1] and math.isfinite(log_lives[i - 1]):
            start = log_lives[i - 1]
        else:
            start = _rough_log_life(model, stresses[i])
        log_lives[i] = _quantile(model, probabilities[i], stresses[i], start, 0.0)
    return log_lives


@compiled
def evenly_spaced_quantiles(model: Parameters, probabilities: Floats, stress: float) -> Floats:
    """The `quantiles` at one stress, for probabilities whose log-odds rise evenly, in about one integral each.

    Each search starts on the parabola through the three lives before, from which one step is nearly always enough.
    """
    log_lives = np.empty(len(probabilities))
    for i in range(len(probabilities)):
        start = log_lives[i - 1] if i else _rough_log_life(model, stress)
        if i >= 3:
            start = max(3 * log_lives[i - 1] - 3 * log_lives[i - 2] + log_lives[i - 3], start)
        log_lives[i] = _quantile(model, probabilities[i], stress, start, _LAST_LOG_ODDS_STEP)
    return log_lives


@compiled
def _rough_log_life(model: Parameters, stress: float) -> float:
    """A life from which to start a search: that of a specimen with the central limit, or one just below the stress."""
    b0, b1, _, location, scale, _, _ = model
    return b0 + b1 * math.log(max(stress - math.exp(location), stress * scale))


@compiled
def _quantile(model: Parameters, target: float, stress: float, log_life: float, last_log_odds_step: float) -> float:
    """`ln N` at the probability `target`, sought from `log_life`, or `inf` if so many never fail.

    Newton's method runs on the log-odds among the specimens that ever fail, and halves a bracket when its step is
    unsafe. A step of less than `last_log_odds_step` is taken without checking where it lands. The search is written out
    because compiled code cannot call SciPy or `bisect`.
    """
    b0, b1, sigma, _, _, _, _ = model
    failing_share = ever_fails(model, stress)
    if not target < failing_share * RESOLVED_SHARE:
        return np.inf
    low = b0 + b1 * math.log(stress) - _BRACKET_SIGMAS * sigma
    high = _LONGEST_LOG_LIFE
    for iteration in range(_ITERATIONS):
        probability, density = _cdf_and_density(model, log_life, stress)
        if probability < target:
            low = log_life
        else:
            high = log_life
        still_to_fail = failing_share - probability
        odds_ratio = probability * (failing_share - target) / (target * max(still_to_fail, 1e-300))
        log_odds_step = -math.log(odds_ratio + 1e-300)
        step = log_odds_step * probability * still_to_fail / (failing_share * density)
        # Where the CDF has all but reached its end, the step is tiny however far off the target is.
        is_flat = still_to_fail < _FLAT_SHARE * failing_share
        if (abs(step) < _TOLERANCE and not is_flat) or high - low < _TOLERANCE:
            break
        is_safe = low < log_life + step < high and abs(step) < _LONGEST_STEP and not is_flat
        if is_safe and iteration < _NEWTON_ITERATIONS:
            log_life = log_life + step
            if abs(log_odds_step) < last_log_odds_step:
                break
        else:
            log_life = min((low + high) / 2, log_life + _LONGEST_STEP)
    return log_life

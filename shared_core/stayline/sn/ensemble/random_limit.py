"""The random-fatigue-limit integral, to about 1e-4 and some twenty times faster than that of `sn.fields`.

A specimen's standardised limit `z` and its residual of life `e` are tied, at one life and stress, by
`ln N = b0 + b1 ln(s - g) + sigma e`. Both are smooth in `w = ln(g / (s - g))`. With `L = ln(1 + e^w)`,

    z = (ln s + w - L - limit_location) / limit_scale
    e = (ln N - b0 - b1 (ln s - L)) / sigma

    density of ln N = integral pdf(z) pdf(e) / sigma dz
    F = integral pdf(z) cdf(e) dz = integral cdf(z) pdf(e) |de|

Either variable can be far the narrower. So each integral runs only over the `w` at which its densities are not
negligible, with a step that resolves the steeper of the two. The integrand vanishes at both ends, where the plain
trapezoidal rule converges geometrically.
"""

import math
from typing import TypeAlias

import numpy as np

from stayline.numerics import lanes
from stayline.numerics.compiled import compiled
from stayline.numerics.hazard import Floats
from stayline.numerics.lanes import in_lanes

_NORMAL_STEP = 1.1
_SEV_STEP = 0.9
"""The greatest change in `z` or `e` between two nodes. The smallest-extreme-value law has the sharper upper tail."""
_MOST_NODES = 400
LOG_USUAL_TAIL = -13.0
"""The log of the probability that is left out at each end of a law, unless the answer itself is small."""
_LOG_FAR_TAIL = -35.0
_SMALL_DENSITY = 1e-3
"""A density below this may owe much to the tails that were left out, and is found again with them."""
_LOG_TAIL_BELOW_TARGET = -9.0
"""A quantile leaves out tails so much smaller than its own probability."""
_HIGHEST_LOG_ODDS = 7.0
"""Nearer to the share that ever fails, `ln N` is continued along its tangent, which it approaches anyway."""
_LAST_STEP = 0.03
"""Newton's method stops after a step of less than this in log-odds, whose error is about its square."""
_LONGEST_STEP = 3.0
_NEWTON_ITERATIONS = 30
"""After so many, a closed bracket is only halved. Newton's steps can swing for ever across a bend in the log-odds."""
_ITERATIONS = 60
_SQRT_TWO = math.sqrt(2)
_LOG_SQRT_TWO_PI = 0.5 * math.log(2 * math.pi)
_TINY_POWER = 3e-3
"""Below this, two terms of the series of `1 - exp(-x)` are more exact than the difference."""

Line: TypeAlias = tuple[float, float, float, float]
"""`e` at `L = 0` and its slope against `L`; `z` at `g = s` and its slope against `ln g`."""


@compiled
def standard_cdf(x: float, is_sev: bool) -> float:
    return -math.expm1(-math.exp(x)) if is_sev else 0.5 * math.erfc(-x / _SQRT_TWO)


@compiled
def _window(log_tail: float, is_sev: bool) -> tuple[float, float]:
    """The ends of a standard law, beyond each of which it has about the probability `exp(log_tail)`."""
    if is_sev:
        return log_tail, math.log(-log_tail)
    end = math.sqrt(-2 * log_tail - 4)
    return -end, end


@compiled
def _ends(model: Floats, first_residual: float, log_stress: float, log_tail: float, is_sev: bool) -> tuple[float, ...]:
    """The `w` at which `z` is at the low and the high end of its window, and then `e` at its high and its low end."""
    _, b1, sigma, location, scale = model
    low, high = _window(log_tail, is_sev)
    return (
        _at_limit(location + scale * low - log_stress),
        _at_limit(location + scale * high - log_stress),
        _at_softplus((high - first_residual) * sigma / b1),
        _at_softplus((low - first_residual) * sigma / b1),
    )


@compiled
def _at_limit(log_share: float) -> float:
    """The `w` at which `ln(g / s)` has this value."""
    return log_share - math.log(-math.expm1(log_share)) if log_share < 0 else np.inf


@compiled
def _at_softplus(softplus: float) -> float:
    """The `w` at which `L` has this value."""
    return softplus + math.log(-math.expm1(-softplus)) if softplus > 0 else -np.inf


@compiled
def _nodes(model: Floats, start: float, end: float, is_sev: bool) -> int:
    """The number of nodes that resolves both variables. `z` is steepest at the start, and `e` at the end."""
    _, b1, sigma, _, scale = model
    limit_slope = 1 / (scale * (1 + math.exp(start)))
    life_slope = b1 / (sigma * (1 + math.exp(-end)))
    steps = (end - start) * math.sqrt(limit_slope**2 + life_slope**2 + 1) / (_SEV_STEP if is_sev else _NORMAL_STEP)
    return (int(min(steps, _MOST_NODES)) // lanes.LANES + 1) * lanes.LANES


@compiled
def log_density(model: Floats, log_cycles: float, log_stress: float, is_sev: bool) -> float:
    """The log of the density of `ln N`. `model` is `(b0, b1, sigma, limit_location, limit_scale)`."""
    density = _density(model, log_cycles, log_stress, LOG_USUAL_TAIL, is_sev)
    if density < _SMALL_DENSITY:
        density = _density(model, log_cycles, log_stress, _LOG_FAR_TAIL, is_sev)
    return math.log(density) if density > 0 else -np.inf


@compiled
def _density(model: Floats, log_cycles: float, log_stress: float, log_tail: float, is_sev: bool) -> float:
    b0, b1, sigma, location, scale = model
    first_residual = (log_cycles - b0 - b1 * log_stress) / sigma
    limit_start, limit_end, life_start, life_end = _ends(model, first_residual, log_stress, log_tail, is_sev)
    start = max(limit_start, life_start)
    end = min(limit_end, life_end)
    if not start < end:
        return 0.0
    nodes = _nodes(model, start, end, is_sev)
    step = (end - start) / (nodes + 1)
    line = (first_residual, b1 / sigma, (log_stress - location) / scale, 1 / scale)
    total = (
        _sum_of_densities(line, start, step, nodes, True)
        if is_sev
        else _sum_of_densities(line, start, step, nodes, False)
    )
    return total * step / (scale * sigma)


@in_lanes
def _at(line: Line, w: float) -> tuple[float, float, float]:
    """`z`, `e` and `L` at one `w`."""
    first_residual, life_slope, highest_limit, limit_slope = line
    softplus = lanes.log(1 + lanes.exp(w))
    return highest_limit + limit_slope * (w - softplus), first_residual + life_slope * softplus, softplus


@in_lanes
def _log_pdf(x: float, is_sev: bool) -> float:
    return x - lanes.exp(x) if is_sev else -0.5 * x * x - _LOG_SQRT_TWO_PI


@in_lanes
def _cdf(x: float, is_sev: bool) -> float:
    if not is_sev:
        return lanes.normal_cdf(x)
    power = lanes.exp(x)
    return power * (1 - power / 2) if power < _TINY_POWER else 1 - lanes.exp(-power)


@in_lanes
def _sum_of_densities(line: Line, start: float, step: float, nodes: int, is_sev: bool) -> float:
    total = 0.0
    for node in range(nodes):
        z, e, softplus = _at(line, start + (node + 1) * step)
        # dz/dw is exp(-L) / limit_scale.
        total += lanes.exp(_log_pdf(z, is_sev) + _log_pdf(e, is_sev) - softplus)
    return total


@in_lanes
def _sums(line: Line, start: float, step: float, nodes: int, is_over_limit: bool, is_sev: bool) -> tuple[float, float]:
    """The sums for the probability and for the density, without the factors that are the same at every node."""
    probability = 0.0
    density = 0.0
    for node in range(nodes):
        w = start + (node + 1) * step
        z, e, softplus = _at(line, w)
        limit_part = _log_pdf(z, is_sev) - softplus
        life_part = _log_pdf(e, is_sev)
        # de/dw is exp(w - L) b1 / sigma.
        weight = lanes.exp(limit_part if is_over_limit else life_part + w - softplus)
        probability += weight * _cdf(e if is_over_limit else z, is_sev)
        density += lanes.exp(limit_part + life_part)
    return probability, density


@compiled
def cdf_and_density(
    model: Floats, log_cycles: float, log_stress: float, log_tail: float, is_sev: bool
) -> tuple[float, float]:
    """The probability of failure and the density of `ln N`, by whichever form of the integral needs fewer nodes."""
    b0, b1, sigma, location, scale = model
    first_residual = (log_cycles - b0 - b1 * log_stress) / sigma
    limit_start, limit_end, life_start, life_end = _ends(model, first_residual, log_stress, log_tail, is_sev)
    if not limit_start < life_end:
        return 0.0, 0.0
    if life_start >= limit_end:
        return 1.0, 0.0
    nodes_over_limit = _nodes(model, limit_start, min(limit_end, life_end), is_sev)
    nodes_over_life = _nodes(model, max(limit_start, life_start), life_end, is_sev)
    is_over_limit = nodes_over_limit <= nodes_over_life
    start = limit_start if is_over_limit else max(limit_start, life_start)
    end = min(limit_end, life_end) if is_over_limit else life_end
    nodes = min(nodes_over_limit, nodes_over_life)
    step = (end - start) / (nodes + 1)
    line = (first_residual, b1 / sigma, (log_stress - location) / scale, 1 / scale)
    if is_sev:
        probability, density = _sums(line, start, step, nodes, is_over_limit, True)
    else:
        probability, density = _sums(line, start, step, nodes, is_over_limit, False)
    probability *= step / scale if is_over_limit else -step * b1 / sigma
    return min(probability, 1.0), density * step / (scale * sigma)


@compiled
def failing_share(model: Floats, log_stress: float, is_sev: bool) -> float:
    """The share of specimens whose fatigue limit is below the stress."""
    return standard_cdf((log_stress - model[3]) / model[4], is_sev)


@compiled
def quantile(model: Floats, log_odds: float, log_stress: float, guess: float, is_sev: bool) -> tuple[float, float]:
    """`ln N` at some log-odds of failure among the specimens that ever fail, and its slope against those log-odds.

    Newton's method starts from `guess`, or from the line of a typical specimen if that is NaN. It halves a bracket
    where its step is unsafe.
    """
    b0, b1, sigma, location, scale = model
    share = failing_share(model, log_stress, is_sev)
    target = min(log_odds, _HIGHEST_LOG_ODDS)
    log_tail = min(LOG_USUAL_TAIL, math.log(share) - abs(target) + _LOG_TAIL_BELOW_TARGET)
    log_life = guess - (log_odds - target) * -b1
    if not math.isfinite(log_life):
        log_life = b0 + b1 * (log_stress + math.log(max(-math.expm1(location - log_stress), scale)))
    low = -np.inf
    high = np.inf
    slope = sigma
    for iteration in range(_ITERATIONS):
        probability, density = cdf_and_density(model, log_life, log_stress, log_tail, is_sev)
        is_resolved = 0 < probability < share and density > 0
        if is_resolved:
            shortfall = target - math.log(probability / (share - probability))
            slope = probability * (share - probability) / (share * density)
            if abs(shortfall) < _LAST_STEP:
                return log_life + (shortfall + log_odds - target) * slope, slope
            step = max(min(shortfall * slope, _LONGEST_STEP), -_LONGEST_STEP)
        else:
            step = _LONGEST_STEP if probability < share / 2 else -_LONGEST_STEP
        if step > 0:
            low = log_life
        else:
            high = log_life
        is_swinging = iteration >= _NEWTON_ITERATIONS and math.isfinite(high - low)
        log_life = log_life + step if low < log_life + step < high and not is_swinging else (low + high) / 2
    return log_life + (log_odds - target) * -b1, slope

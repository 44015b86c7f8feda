"""The compiled core of the Castillo fit: its profile likelihood, and a bounded Newton ascent of it.

With `V = (ln N - b)(ln s - c)`, the excess `x = (V - location) / unit`, the relative length `r` and `n` failures, the
likeliest Weibull scale is `unit (S / n)^(1/shape)`, where `S` is the sum of `r x^shape` over all specimens. That leaves
the profile log-likelihood

    n (ln(n shape / (unit S)) - 1) + sum over failures of [(shape - 1) ln x + ln(r (ln s - c))]

to which `penalty ln(1 - 1/shape)` is added. The `unit` cancels. It is the excess at the centre of the failures, which
keeps the powers near 1.

The search runs in coordinates that keep every point meaningful and turn the long valleys into straight lines:

    0  ln(shortest failure's ln N - b)      2  ln(1 - location / V at the centre of the failures)
    1  ln(lowest failure's ln s - c)        3  ln(shape - 1)

`tests` has one row a specimen, with the columns named below. Its logarithms are each less their least value among the
failures. For the field with linear stress, read `s` over a fixed stress for `ln s` throughout.
"""

import math

import numpy as np

from stayline.numerics.compiled import compiled
from stayline.numerics.hazard import Floats

LOG_LIFE, LOG_STRESS, FAILED, RELATIVE_LENGTH = range(4)

LOWER = np.array([-12.0, -12.0, -14.0, -7.0])
UPPER = np.array([6.0, 6.0, 0.0, 9.0])
"""The coordinates' bounds. At their far ends the field is a line with Gumbel scatter, within any test's precision."""
_CORNER = 1e-3
"""A run-out just at the threshold of failure puts a near-kink in the likelihood, and maxima like to sit on it.
Rounding that corner over this share of the spread of V changes nothing elsewhere, and lets Newton steps settle."""

_ITERATIONS = 1000
"""An ascent that has not settled in so many steps is given up."""
_DIFFERENCE = 1e-6
"""The step by which the gradient is differenced for the curvature. It trades truncation against rounding."""
_FLAT = 1e-8
"""A point is a maximum if no slope, for each specimen, is steeper than this."""
_NEARLY_FLAT = 1e-4
"""This looser test serves where no step gains anything."""
_LEAST_DAMPING = 1e-9
"""The damping stays above this, so that it can grow again quickly."""
_MOST_DAMPING = 1e12
"""Beyond this damping, steps are too short to gain more than rounding error."""
_GOOD_GAIN = 0.5
"""A step is good if it gains this share of what the quadratic model predicts."""
_DAMPING_FALL = 8
"""A good step divides the damping by this, towards Newton's quick steps."""
_DAMPING_RISE = 4
"""Any other multiplies it by this, towards short and safe steps along the gradient."""


@compiled
def profile(point: Floats, tests: Floats, penalty: float, gradient: Floats) -> tuple[float, float, float]:
    """Evaluate the penalised log-likelihood, with the scale at its likeliest.

    Args:
        point: The four coordinates.
        tests: One row a specimen.
        penalty: The weight of `ln(1 - 1/shape)`.
        gradient: Is filled with the derivatives by the four coordinates.

    Returns:
        The penalised log-likelihood, which is `-inf` if some failure is impossible; the scale; and the location.
    """
    life_gap = math.exp(point[0])
    stress_gap = math.exp(point[1])
    excess_share = math.exp(point[2])
    shape = 1 + math.exp(point[3])

    failures = 0.0
    life_centre = 0.0
    stress_centre = 0.0
    for row in tests:
        failures += row[FAILED]
        life_centre += row[FAILED] * row[LOG_LIFE]
        stress_centre += row[FAILED] * row[LOG_STRESS]
    life_centre = life_centre / failures + life_gap
    stress_centre = stress_centre / failures + stress_gap
    location_share = 1 - excess_share
    location = location_share * life_centre * stress_centre
    unit = excess_share * life_centre * stress_centre

    # `logs` sums ln x over the failures, and `powers` is S. Each `d_..._i` is for the derivative by coordinate `i`,
    # without the factors that are common to all specimens. They are scalars because an array would be allocated.
    logs = d_logs_0 = d_logs_1 = d_logs_2 = 0.0
    powers = d_powers_0 = d_powers_1 = d_powers_2 = d_powers_3 = 0.0
    jacobian = d_jacobian_1 = 0.0
    for row in tests:
        life = row[LOG_LIFE] + life_gap  # ln N - b
        stress = row[LOG_STRESS] + stress_gap  # ln s - c
        excess = (life * stress - location) / unit
        if row[FAILED] and excess <= 0:
            return -np.inf, 0.0, 0.0
        if stress <= 0 or excess <= -_CORNER:
            continue  # This run-out was certain to survive.
        log_excess = math.log(abs(excess))
        d_log_excess = 1 / excess
        if not row[FAILED] and excess < _CORNER:
            log_excess = math.log((excess + _CORNER) ** 2 / (4 * _CORNER))
            d_log_excess = 2 / (excess + _CORNER)
        power = row[RELATIVE_LENGTH] * math.exp(shape * log_excess)
        corner_term = 1 - d_log_excess * excess  # It is 0 outside the rounded corner.
        d_0 = d_log_excess * (stress - location_share * stress_centre) / unit + corner_term / life_centre
        d_1 = d_log_excess * (life - location_share * life_centre) / unit + corner_term / stress_centre
        d_2 = d_log_excess + corner_term
        powers += power
        d_powers_0 += power * d_0
        d_powers_1 += power * d_1
        d_powers_2 += power * d_2
        d_powers_3 += power * log_excess
        if row[FAILED]:
            logs += log_excess
            d_logs_0 += d_0
            d_logs_1 += d_1
            d_logs_2 += d_2
            jacobian += math.log(stress * row[RELATIVE_LENGTH])
            d_jacobian_1 += 1 / stress
    if not 0 < powers < 1e300:
        return -np.inf, 0.0, 0.0

    power_weight = failures * shape / powers
    gradient[0] = life_gap * ((shape - 1) * d_logs_0 - power_weight * d_powers_0)
    gradient[1] = stress_gap * ((shape - 1) * d_logs_1 - power_weight * d_powers_1 + d_jacobian_1)
    gradient[2] = (shape - 1) * d_logs_2 - power_weight * d_powers_2
    gradient[3] = (shape - 1) * (failures / shape + logs - failures * d_powers_3 / powers) + penalty / shape
    log_likelihood = failures * (math.log(shape * failures / (powers * unit)) - 1) + (shape - 1) * logs + jacobian
    scale = unit * (powers / failures) ** (1 / shape)
    return log_likelihood + penalty * math.log1p(-1 / shape), scale, location


@compiled
def _solve(curvature: Floats, damping: float, gradient: Floats, step: Floats) -> bool:
    """Solve `(curvature + damping I) step = gradient`, or return False if that matrix is not positive definite."""
    matrix = curvature.copy()
    for i in range(4):
        matrix[i, i] += damping
        step[i] = gradient[i]
    for i in range(4):
        if not matrix[i, i] > 0:
            return False
        for below in range(i + 1, 4):
            factor = matrix[below, i] / matrix[i, i]
            step[below] -= factor * step[i]
            for j in range(i, 4):
                matrix[below, j] -= factor * matrix[i, j]
    for i in range(3, -1, -1):
        for j in range(i + 1, 4):
            step[i] -= matrix[i, j] * step[j]
        step[i] /= matrix[i, i]
    return True


@compiled
def ascend(point: Floats, tests: Floats, penalty: float) -> float:
    """Move `point` up to a local maximum within the bounds, by Newton steps with damping (Marquardt, 1963).

    Returns:
        The penalised log-likelihood there, or `-inf` if no maximum is reached.
    """
    gradient = np.zeros(4)
    step = np.zeros(4)
    trial = np.zeros(4)
    trial_gradient = np.zeros(4)
    curvature = np.zeros((4, 4))
    is_held = np.zeros(4, np.bool_)
    value = profile(point, tests, penalty, gradient)[0]
    if not math.isfinite(value):
        return -np.inf
    damping = 1.0
    for _ in range(_ITERATIONS):
        # The curvature is minus the Hessian. A coordinate that presses against its bound is held out of the step.
        for i in range(4):
            is_held[i] = (point[i] <= LOWER[i] and gradient[i] < 0) or (point[i] >= UPPER[i] and gradient[i] > 0)
            for j in range(4):
                trial[j] = point[j]
            trial[i] += _DIFFERENCE
            profile(trial, tests, penalty, trial_gradient)
            for j in range(i + 1):
                if is_held[i] or is_held[j]:
                    curvature[i, j] = 1.0 if i == j else 0.0
                else:
                    curvature[i, j] = (gradient[j] - trial_gradient[j]) / _DIFFERENCE
                curvature[j, i] = curvature[i, j]
        steepest = 0.0
        for i in range(4):
            if is_held[i]:
                gradient[i] = 0.0
            steepest = max(steepest, abs(gradient[i]) / len(tests))
        if steepest < _FLAT:
            return value

        trial_value = -np.inf
        while not trial_value > value:
            if damping > _MOST_DAMPING:
                # No step gains more than rounding error: a maximum, unless the slope says this is a cliff.
                return value if steepest < _NEARLY_FLAT else -np.inf
            if _solve(curvature, damping, gradient, step):
                longest = max(abs(step[0]), abs(step[1]), abs(step[2]), abs(step[3]), 1.0)
                for i in range(4):
                    trial[i] = min(max(point[i] + step[i] / longest, LOWER[i]), UPPER[i])
                trial_value = profile(trial, tests, penalty, trial_gradient)[0]
            predicted_gain = 0.0
            for i in range(4):
                predicted_gain += 0.5 * gradient[i] * (trial[i] - point[i])
            if trial_value - value > _GOOD_GAIN * abs(predicted_gain):
                damping = max(damping / _DAMPING_FALL, _LEAST_DAMPING)
            else:
                damping = damping * _DAMPING_RISE
        value = trial_value
        for i in range(4):
            point[i] = trial[i]
            gradient[i] = trial_gradient[i]
    return -np.inf

"""The classical two-stage estimator of the Castillo field (Castillo and Fernández-Canteli, 2009).

`b` and `c` come from least squares on `ln N = b + mu / (ln s - c)`, and the Weibull law of `V` from its
probability-weighted moments. Run-outs are replaced by quantiles of that law beyond them, and it all repeats.

Arrays of tests have one row a specimen: `ln s`, and then `ln N`. For the field with linear stress, read `s` over the
lowest failure's stress for `ln s` throughout. The two searches are written out because compiled code cannot call SciPy
or `bisect`.
"""

import math

import numpy as np

from stayline.core.errors import FitError
from stayline.numerics.compiled import compiled
from stayline.numerics.hazard import Floats
from stayline.sn.fields.castillo import Castillo, StressScale
from stayline.sn.fitting.family import validated
from stayline.sn.fitting.specimens import Specimens

_ROUNDS = 2000
"""Rounds that have not settled after so many are given up."""
_TOLERANCE = 1e-5
"""They have settled when `b` and `c` change by less than this, relative to their size."""
_LOG_GAPS = np.linspace(-9, 5, 29)
"""The grid of `ln(lowest ln s - c)`: from a limit just below the lowest stress, to what is a straight line."""
_GOLDEN = (math.sqrt(5) - 1) / 2
_GOLDEN_STEPS = 32
"""So many narrow two cells of that grid to 2e-7, near which rounding hides the least sum of squares."""
_INVERSE_SHAPES = (1e-3, 5.0)
"""The bracket of `1 / shape`, for shapes from 1000 to 0.2."""
_HALVINGS = 45
"""So many narrow that bracket to about 1e-13."""
_LOCATION_MARGIN = 0.01
"""The location stays this share of `m1 - m2` below the least `V`, so that no failure is impossible."""


def fit_castillo_em(specimens: Specimens, stress_scale: StressScale = "log") -> Castillo:
    """Fit the field. The `r` run-outs tied at one stress and limit stand at the quantiles `i/(r + 1)` beyond it."""
    specimens.require_failures(6, "castillo", levels=3)
    tests = np.log([specimens.stress, specimens.cycles]).T
    stress_unit = 1.0
    least_c = -np.inf
    if stress_scale == "linear":
        stress_unit = specimens.failure_levels[0]
        tests[:, 0] = specimens.stress / stress_unit
        least_c = 0.0
    runouts, tied = np.unique(tests[~specimens.failed], axis=0, return_counts=True)
    shares = np.concatenate([np.empty(0), *(np.arange(1, count + 1) / (count + 1) for count in tied)])
    failures = np.ascontiguousarray(tests[specimens.failed])
    estimates = _alternate(failures, np.repeat(runouts, tied, axis=0), shares, least_c)
    if not np.isfinite(estimates).all():
        raise FitError(
            "the em rounds do not settle, as happens with many run-outs; use method 'penalised'", field="data"
        )
    b, c, location, scale, shape = estimates
    c, location, scale = stress_unit * np.array([c, location, scale])
    return validated(
        Castillo.model_construct(b=b, c=c, location=location, scale=scale, shape=shape, stress_scale=stress_scale)
    )


@compiled
def _regress(tests: Floats, c: float) -> tuple[float, float]:
    """Regress `y = ln N` on `x = 1 / (ln s - c)`.

    Returns:
        The residual sum of squares, which is infinite if life does not fall with stress; and the intercept `b`.
    """
    count = len(tests)
    # Sums about the first test lose fewer digits.
    origin_x = 1 / (tests[0, 0] - c)
    origin_y = tests[0, 1]
    sum_x = sum_y = sum_xx = sum_xy = sum_yy = 0.0
    for row in tests:
        x = 1 / (row[0] - c) - origin_x
        y = row[1] - origin_y
        sum_x += x
        sum_y += y
        sum_xx += x * x
        sum_xy += x * y
        sum_yy += y * y
    slope = (sum_xy - sum_x * sum_y / count) / (sum_xx - sum_x * sum_x / count)
    squares = sum_yy - sum_y * sum_y / count - slope * (sum_xy - sum_x * sum_y / count)
    b = origin_y + sum_y / count - slope * (origin_x + sum_x / count)
    return (squares if slope > 0 else np.inf), b


@compiled
def _asymptotes(tests: Floats, least_c: float) -> tuple[float, float]:
    """The first stage: find `b` and `c` by least squares, on a grid of `c` and then by golden section."""
    lowest = tests[:, 0].min()
    widest_log_gap = math.log(lowest - least_c)
    best = 0
    least_squares = np.inf
    for i in range(len(_LOG_GAPS)):
        if _LOG_GAPS[i] > widest_log_gap:
            break
        squares = _regress(tests, lowest - math.exp(_LOG_GAPS[i]))[0]
        if squares < least_squares:
            best = i
            least_squares = squares
    low = _LOG_GAPS[max(best - 1, 0)]
    high = min(_LOG_GAPS[min(best + 1, len(_LOG_GAPS) - 1)], widest_log_gap)
    for _ in range(_GOLDEN_STEPS):
        left = high - _GOLDEN * (high - low)
        right = low + _GOLDEN * (high - low)
        if _regress(tests, lowest - math.exp(left))[0] < _regress(tests, lowest - math.exp(right))[0]:
            high = right
        else:
            low = left
    c = lowest - math.exp(low)
    b = _regress(tests, c)[1] if least_squares < np.inf else np.nan
    return b, c


@compiled
def _weibull(values: Floats) -> tuple[float, float, float]:
    """The second stage: find the location, scale and shape by probability-weighted moments (Greenwood et al., 1979).

    The mean of the least of `k` values is `mk = location + scale Gamma(1 + 1/shape) k^(-1/shape)`, and `m1`, `m2` and
    `m3` are matched. The location is then kept between 0 and the least value, and the rest match `m1` and `m2`.
    """
    values = np.sort(values)
    count = len(values)
    m1 = values.mean()
    m2 = m3 = 0.0
    for i in range(count):
        above = count - 1 - i
        m2 += 2 * values[i] * above / (count * (count - 1))
        m3 += 3 * values[i] * above * (above - 1) / (count * (count - 1) * (count - 2))
    low, high = _INVERSE_SHAPES
    for _ in range(_HALVINGS):
        middle = (low + high) / 2
        if (1 - 3**-middle) / (1 - 2**-middle) > (m1 - m3) / (m1 - m2):
            low = middle
        else:
            high = middle
    location = m1 - (m1 - m2) / (1 - 2**-low)
    location = max(min(location, values[0] - _LOCATION_MARGIN * (m1 - m2)), 0.0)
    inverse_shape = -math.log2((m2 - location) / (m1 - location))
    return location, (m1 - location) / math.gamma(1 + inverse_shape), 1 / inverse_shape


@compiled
def _alternate(failures: Floats, runouts: Floats, shares: Floats, least_c: float) -> Floats:
    """Fit, replace each run-out by the quantile `shares[i]` of the lives beyond it, and repeat.

    Returns:
        `b`, `c`, the location, the scale and the shape; all NaN if the rounds do not settle.
    """
    tests = np.concatenate((failures, runouts))
    count = len(failures)
    previous_b = previous_c = 0.0
    for _ in range(_ROUNDS):
        b, c = _asymptotes(tests[:count], least_c)
        location, scale, shape = _weibull((tests[:count, 1] - b) * (tests[:count, 0] - c))
        if not (shape > 0 and scale > 0):
            break
        if not len(runouts) or abs(b - previous_b) + abs(c - previous_c) < _TOLERANCE * (1 + abs(b) + abs(c)):
            return np.array([b, c, location, scale, shape])
        previous_b = b
        previous_c = c
        count = len(failures)
        # A run-out below the endurance limit has no life to stand in for it.
        for i in range(len(runouts)):
            stress_factor = runouts[i, 0] - c
            if stress_factor > 0:
                hazard_survived = (max((runouts[i, 1] - b) * stress_factor - location, 0.0) / scale) ** shape
                v = location + scale * (hazard_survived - math.log1p(-shares[i])) ** (1 / shape)
                tests[count, 0] = runouts[i, 0]
                tests[count, 1] = b + v / stress_factor
                count += 1
    return np.full(5, np.nan)

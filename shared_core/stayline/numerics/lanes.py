"""`exp`, `log` and the normal CDF in plain arithmetic, to about 1e-9, for loops that must run in vector lanes.

The processor can take four or eight steps of a loop at once, but not if the loop calls the C library. Each function
here is a polynomial, fitted when the module is loaded, after the exponent of the float has been split off.
"""

import math
from collections.abc import Callable

import numpy as np
from scipy import special

from stayline.numerics.compiled import Function, compiled
from stayline.numerics.hazard import Floats

LANES = 8
"""A loop whose length is a multiple of this has no slow remainder."""
_MANTISSA_BITS = 52
_EXPONENT_BIAS = 1023
_MANTISSA = 2**_MANTISSA_BITS - 1
_ONE = _EXPONENT_BIAS << _MANTISSA_BITS
_LN_2 = math.log(2)
_GREATEST_POWER = 700.0


def in_lanes(function: Function) -> Function:
    """Compile so that sums may be reordered, which vector lanes need. Infinities and NaN keep their meaning."""
    return compiled(function, fastmath={"reassoc", "contract", "arcp"}, forceinline=True)


def _fitted(function: Callable[[Floats], Floats], low: float, high: float, degree: int) -> tuple[float, ...]:
    """The coefficients of the Chebyshev interpolant, the highest power first."""
    series = np.polynomial.Chebyshev.interpolate(function, degree, (low, high))
    return tuple(map(float, series.convert(kind=np.polynomial.Polynomial).coef[::-1]))


_POWER_OF_TWO = _fitted(np.exp2, 0, 1, 7)
_ATANH_OVER_X = _fitted(lambda square: np.arctanh(np.sqrt(square)) / np.sqrt(square), 0, 1 / 9, 5)
_LOG_SCALED_TAIL = _fitted(lambda t: np.log(special.erfcx((3 / t - 3) / math.sqrt(2)) / (2 * t)), 0, 1, 13)
"""`ln(Phi(-x) exp(x^2 / 2) / t)` against `t = 3 / (3 + x)`, in which it is smooth right out to infinite `x`."""


@in_lanes
def _polynomial(coefficients: tuple[float, ...], x: float) -> float:
    total = 0.0
    for coefficient in coefficients:
        total = total * x + coefficient
    return total


@in_lanes
def exp(x: float) -> float:
    """`2^k 2^f`, with `k` whole. It stops at about 1e-304 and 1e304."""
    power = min(max(x, -_GREATEST_POWER), _GREATEST_POWER) / _LN_2
    whole = np.floor(power)
    scale = np.int64((np.int64(np.int32(whole)) + _EXPONENT_BIAS) << _MANTISSA_BITS).view(np.float64)
    return scale * _polynomial(_POWER_OF_TWO, power - whole)


@in_lanes
def log(x: float) -> float:
    """`k ln 2 + 2 atanh((m - 1) / (m + 1))` for a positive `x = 2^k m`, with `m` from 1 to 2."""
    bits = np.float64(x).view(np.int64)
    mantissa = np.int64((bits & _MANTISSA) | _ONE).view(np.float64)
    ratio = (mantissa - 1) / (mantissa + 1)
    whole = np.int32((bits >> _MANTISSA_BITS) - _EXPONENT_BIAS)
    return whole * _LN_2 + 2 * ratio * _polynomial(_ATANH_OVER_X, ratio * ratio)


@in_lanes
def normal_cdf(x: float) -> float:
    """`Phi(x)`, with a small relative error in the lower tail."""
    t = 3 / (3 + abs(x))
    tail = t * exp(_polynomial(_LOG_SCALED_TAIL, t) - 0.5 * x * x)
    return tail if x < 0 else 1 - tail

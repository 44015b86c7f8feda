"""Likelihood estimators for the Castillo field, with run-outs.

The plain likelihood has a ridge at `shape = 1`, with the location on the smallest `V`, that is often higher than
the meaningful maximum. `penalised` adds `2 ln(1 - 1/shape)`, which removes it; `ml` keeps to interior maxima.
"""

import numpy as np

from stayline.core.errors import FitError
from stayline.core.notices import Notice
from stayline.core.warning_codes import Code
from stayline.numerics.hazard import Floats
from stayline.sn.fields.castillo import Castillo, StressScale
from stayline.sn.fitting.castillo_likelihood import FAILED, LOG_LIFE, LOG_STRESS, LOWER, UPPER, ascend, profile
from stayline.sn.fitting.family import IMPOSSIBLE, Family
from stayline.sn.fitting.specimens import Specimens

PENALTY_WEIGHT = 2.0
"""The weight of `ln(1 - 1/shape)`. Less lets small samples slide onto the ridge, and more biases the shape upwards."""
_FADING_PENALTY = (1.0, 0.5, 0.2, 0.05, 0.0)
"""Removing the penalty by steps follows a shallow maximum that one long step would pass on its way to the ridge."""
_START_GAPS = ((0.1, 0.1), (0.5, 0.5), (3.0, 3.0), (0.1, 1.0), (1.0, 0.1))
"""How far each start puts the asymptotes `b` and `c` from the data, in units of the data's own span."""
_START_SHAPE = 3.0
"""Every start has this shape, which is well clear of the ridge."""
_RIDGE_SHAPE = 1.01
"""A maximum with no more shape than this is the ridge."""
_QUARTILE_LEVELS = np.array([-1.25, 0.33])
_LEAST_SPREAD = 1e-3
"""A fit whose quartiles of `ln N` are closer than this has found no scatter."""
_ZERO_LIMIT = 1e-9
"""A linear `c` below this, in the search's unit, is what rounding leaves of 0 at its bound."""
_GUMBEL_SHAPE = 50
"""Beyond this shape, tests cannot tell the Weibull law from its Gumbel limit."""
_NEGLIGIBLE_LIMIT = 0.1
"""An endurance limit below this share of the lowest failure's stress hardly bends the field."""


class CastilloFamily(Family):
    """Castillo fields, by the four coordinates of `castillo_likelihood` and a fifth for the scale.

    The fifth is `u = shape ln(scale / likeliest scale)`, which takes `n (exp(-u) - 1 + u)` from the log-likelihood
    of `n` failures. It is 0 at a fit, and only confidence bounds move it.

    The likelihood does not depend on the unit of a linear stress. That unit is so chosen that the upper bound of
    coordinate 1 is `c = 0`, below which specimens would fail under no load.
    """

    bounds = np.column_stack([[*LOWER, -3.0], [*UPPER, 3.0]])

    def __init__(self, specimens: Specimens, is_penalised: bool, stress_scale: StressScale = "log") -> None:
        super().__init__(specimens)
        specimens.require_failures(6, "castillo")
        self._stress_scale = stress_scale
        self._stress_unit = 1.0
        logs = np.log([specimens.cycles, specimens.stress]).T
        if stress_scale == "linear":
            self._stress_unit = specimens.failure_levels[0] / np.exp(UPPER[1])
            logs[:, LOG_STRESS] = specimens.stress / self._stress_unit
        self._origin = logs[specimens.failed].min(axis=0)
        self._tests = np.ascontiguousarray(
            np.column_stack([logs - self._origin, specimens.failed, specimens.relative_length])
        )
        self._penalty = PENALTY_WEIGHT if is_penalised else 0.0
        self._failures = specimens.failed.sum()
        self._unread_gradient = np.empty(4)
        _require_falling_life(self._tests)

    def field(self, point: Floats) -> Castillo:
        _, likeliest_scale, location = profile(point[:4].copy(), self._tests, 0.0, self._unread_gradient)
        b, c = self._origin - np.exp(point[:2])
        shape = 1 + np.exp(point[3])
        scale = likeliest_scale * np.exp(point[4] / shape)
        if self._stress_scale == "linear":
            c = c if c > _ZERO_LIMIT else 0.0
            c, location, scale = self._stress_unit * np.array([c, location, scale])
        return Castillo.model_construct(
            b=b, c=c, location=location, scale=scale, shape=shape, stress_scale=self._stress_scale
        )

    def log_likelihood(self, point: Floats) -> float:
        at_likeliest_scale = profile(point[:4].copy(), self._tests, self._penalty, self._unread_gradient)[0]
        return max(at_likeliest_scale - self._failures * (np.expm1(-point[4]) + point[4]), IMPOSSIBLE)

    def starts(self) -> list[Floats]:
        return _starts(self._tests[self.specimens.failed, :2])

    def maximise(self, near: Floats | None = None) -> Floats:
        """Find the highest interior maximum. The ascent is quick enough to use every start, so `near` is not needed."""
        log_likelihood, point = max(self._local_maxima(), key=lambda maximum: maximum[0], default=(-np.inf, LOWER))
        if not np.isfinite(log_likelihood):
            raise FitError(_NO_MAXIMUM["penalised" if self._penalty else "ml"], field="data")
        point = np.append(point, 0.0)
        quartiles = self.field(point).log_life(_QUARTILE_LEVELS, self.specimens.failure_levels[0])
        if np.ptp(quartiles) < _LEAST_SPREAD or point[2] <= LOWER[2]:
            raise FitError("the failures lie on one curve, so their scatter cannot be estimated", field="data")
        return point

    def _local_maxima(self) -> list[tuple[float, Floats]]:
        """The log-likelihood and the point at which each ascent ends, leaving out those on the ridge."""
        starts = self.starts()
        # `ascend` moves its point in place.
        maxima = [(ascend(point, self._tests, PENALTY_WEIGHT), point) for point in map(np.copy, starts)]
        if self._penalty:
            return maxima
        maxima = [_remove_penalty(point, self._tests) for _, point in maxima]
        maxima += [(ascend(point, self._tests, 0.0), point) for point in starts]
        return [(log_likelihood, point) for log_likelihood, point in maxima if 1 + np.exp(point[3]) > _RIDGE_SHAPE]


_NO_MAXIMUM = {
    "ml": "the likelihood has no interior maximum for these tests: it rises all the way to the meaningless ridge "
    "at shape = 1. Use method 'penalised', which removes the ridge",
    "penalised": "the penalised likelihood has no maximum for these tests: they are too few, or too close to one "
    "curve, to fix five parameters. Add tests, or fit model 'basquin'",
}


def _require_falling_life(tests: Floats) -> None:
    failed = tests[:, FAILED] > 0
    log_lives = tests[:, LOG_LIFE]
    # Run-outs count at their cycle limit where they say that the lower stresses last longer.
    informative = failed | (log_lives >= log_lives[failed].max())
    if np.ptp(log_lives[failed]) == 0 or np.cov(tests[informative, :2].T)[0, 1] >= 0:
        raise FitError("life does not fall as stress rises in these tests; check the columns", field="data")


def _starts(failures: Floats) -> list[Floats]:
    """Make a start for each pair of gaps, with the location one deviation below the failures' least `V`."""
    starts = []
    for factors in _START_GAPS:
        gaps = np.minimum(factors * failures.max(axis=0), np.exp(UPPER[:2]))
        normalised = (failures + gaps).prod(axis=1)
        centre = (failures.mean(axis=0) + gaps).prod()
        location = max(normalised.min() - normalised.std(), 0.0)
        excess_share = max(1 - location / centre, 1e-6)
        starts.append(np.clip(np.log([*gaps, excess_share, _START_SHAPE - 1]), LOWER, UPPER))
    return starts


def _remove_penalty(point: Floats, tests: Floats) -> tuple[float, Floats]:
    """Follow a penalised maximum, in place, to the plain likelihood's own."""
    log_likelihoods = [ascend(point, tests, penalty) for penalty in _FADING_PENALTY]
    return log_likelihoods[-1], point


def castillo_notices(field: Castillo, specimens: Specimens) -> list[Notice]:
    """Say when the fit is at one of the model's limits, where some parameters mean little."""
    notices = []
    levels = specimens.failure_levels
    if field.endurance_limit < _NEGLIGIBLE_LIMIT * levels[0]:
        message = "The tests show no endurance limit: the field is nearly a straight line, and b and c mean little."
        if field.stress_scale == "linear":
            message = "The tests show no endurance limit with linear stress: c is at or near 0. Try stress_scale 'log'."
        notices.append(Notice(code=Code.NO_ENDURANCE_LIMIT, message=message))
    if field.shape > _GUMBEL_SHAPE:
        message = "The scatter is at its Gumbel limit: lives are well defined, but location, scale and shape are not."
        notices.append(Notice(code=Code.GUMBEL_LIMIT, message=message))
    if len(levels) < 3:
        message = "Failures at only two stress levels hardly fix the curvature or the endurance limit."
        notices.append(Notice(code=Code.FEW_LEVELS, message=message))
    return notices

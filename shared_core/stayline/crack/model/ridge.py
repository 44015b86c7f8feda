"""A density along the thin ridge of standard normal space on which a crack has the size that was measured.

The space is turned so that one coordinate, `s`, crosses the ridge. The others, `v`, come from a Student mixture. For
each `v` the secant method finds the crest, where `ln(age at the measured size / age at the inspection)` is 0, and `s`
is drawn about it. The crest need not be found exactly: any function of `v` gives a valid density.
"""

import numpy as np
from scipy import linalg, stats

from stayline.crack.model.detail import Detail
from stayline.crack.model.inspections import Inspection
from stayline.numerics.hazard import Floats
from stayline.numerics.proposals import StudentMixture

_STEPS = 3
GROWTHS = _STEPS + 1
"""How many more times each crack is grown, to place the crest and to find its width."""
_ACROSS = stats.t(5)
"""The law of `s` about the crest, in widths."""
_FURTHEST = 5.0
"""Of the logarithm of the ratio of the ages. It stands for a crack that arrests, or starts beyond the size."""
_SLOPES = (0.2, 5.0)
"""The least and the greatest slope across the ridge, over its mean."""
_WIDTHS = (1e-6, 1.5)


class Ridge:
    """That of one inspection's measurement, fitted to a cloud of points near it, one to a row."""

    def __init__(
        self, detail: Detail, inspection: Inspection, cloud: Floats, rng: np.random.Generator, clusters: int
    ) -> None:
        assert inspection.size_m
        assert inspection.size_sd_m
        self._detail = detail
        self._years = inspection.years
        self._size = inspection.size_m
        self._smaller = max(inspection.size_m - inspection.size_sd_m, inspection.size_m / 2)
        lateness = self._lateness(cloud.T, self._size)
        is_usable = np.abs(lateness) < _FURTHEST
        design = np.column_stack([np.ones(len(cloud)), cloud])
        intercept, *gradient = np.linalg.lstsq(design[is_usable], lateness[is_usable])[0]
        self._slope = max(float(np.linalg.norm(gradient)), 1e-3)
        self._across = np.array(gradient) / np.linalg.norm(gradient) if np.any(gradient) else np.eye(len(gradient))[0]
        self._along = linalg.null_space(self._across[None])
        self._first_guess = float(np.clip(-intercept / self._slope, -10, 10))
        self._mixture = StudentMixture(cloud @ self._along, rng, clusters)

    def _lateness(self, points: Floats, size: float) -> Floats:
        with np.errstate(divide="ignore"):
            return np.log(self._detail.grow(points, stop_m=size).life / self._years).clip(-_FURTHEST, _FURTHEST)

    def _crest(self, feet: Floats) -> tuple[Floats, Floats]:
        """Its `s` and its width above each of some points that have `s = 0`."""
        s = np.full(feet.shape[1], self._first_guess)
        slope = np.full(feet.shape[1], self._slope)
        lateness = self._lateness(feet + np.outer(self._across, s), self._size)
        for _ in range(_STEPS - 1):
            step = np.clip(-lateness / slope, -2, 2)
            s = s + step
            earlier = lateness
            lateness = self._lateness(feet + np.outer(self._across, s), self._size)
            secant = np.divide(lateness - earlier, step, out=slope, where=np.abs(step) > 1e-6)
            slope = secant.clip(_SLOPES[0] * self._slope, _SLOPES[1] * self._slope)
        one_deviation = lateness - self._lateness(feet + np.outer(self._across, s), self._smaller)
        # What is left of the last step widens the ridge, for the crest is not known more closely.
        width = (np.abs(one_deviation) + np.abs(lateness) / 4) / slope
        return s - np.clip(lateness / slope, -2, 2), width.clip(*_WIDTHS)

    def extended(self, others: Floats, count: int, rng: np.random.Generator) -> tuple[Floats, Floats]:
        """Some other points and then `count` of this density's own, one to a column, and its logarithm at each."""
        v = np.vstack([others.T @ self._along, self._mixture.sample(count, rng)])
        feet = self._along @ v.T
        crest, width = self._crest(feet)
        own = slice(others.shape[1], None)
        s = np.append(self._across @ others, crest[own] + width[own] * _ACROSS.rvs(count, random_state=rng))
        log_density = self._mixture.log_density(v) + _ACROSS.logpdf((s - crest) / width) - np.log(width)
        return feet + np.outer(self._across, s), log_density

"""An S-N field given as a table of lognormal lives."""

from itertools import pairwise
from typing import Annotated, Literal, Self

import numpy as np
from pydantic import Field, model_validator

from stayline.core.schema import Number, Stress
from stayline.numerics.hazard import Values
from stayline.sn.fields.field import LognormalLifeField, Scatter


class Lognormal(LognormalLifeField):
    """A table of lognormal lives: `lg N ~ Normal(mean_log10(s), sigma_log10(s))`.

    The life `N` is in cycles and the stress range `s` in MPa. Between the rows, mean and deviation are linear in `ln
    s`. Outside the table the mean follows the nearest segment and the deviation stays constant.
    """

    model: Literal["lognormal"] = "lognormal"
    """The name of the model."""
    stress_range: Annotated[list[Stress], Field(min_length=2, max_length=1000)]
    """The stress range of each row of the table, in MPa."""
    mean_log10: Annotated[list[Annotated[Number, Field(ge=-30, le=30)]], Field(max_length=1000)]
    """The mean of `lg N` at each stress range. It must not rise with stress."""
    sigma_log10: Annotated[list[Scatter], Field(max_length=1000)]
    """The standard deviation of `lg N` at each stress range, in decades of life."""

    @model_validator(mode="after")
    def _check_table(self) -> Self:
        if not len(self.stress_range) == len(self.mean_log10) == len(self.sigma_log10):
            raise ValueError("stress_range, mean_log10 and sigma_log10 must have the same length")
        for (stress, mean, _), (next_stress, next_mean, _) in pairwise(self._rows()):
            if stress == next_stress:
                raise ValueError(f"stress_range lists {stress:g} twice")
            if next_mean > mean:
                raise ValueError(f"mean_log10 rises between {stress:g} and {next_stress:g} MPa; life must fall")
        return self

    def _rows(self) -> list[tuple[float, float, float]]:
        return sorted(zip(self.stress_range, self.mean_log10, self.sigma_log10, strict=True))

    @property
    def supported_stress_range(self) -> tuple[float, float]:
        return self.tested_stress_range or (min(self.stress_range), max(self.stress_range))

    def log10_moments(self, stress: Values) -> tuple[Values, Values]:
        stresses, means, sigmas = np.array(self._rows()).T
        knots = np.log(stresses)
        log_stress = np.log(stress)
        slopes = np.diff(means) / np.diff(knots)
        below_table = slopes[0] * np.minimum(log_stress - knots[0], 0)
        above_table = slopes[-1] * np.maximum(log_stress - knots[-1], 0)
        mean = np.interp(log_stress, knots, means) + (below_table + above_table)
        return mean, np.interp(log_stress, knots, sigmas)

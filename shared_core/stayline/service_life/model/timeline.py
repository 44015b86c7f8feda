"""How often a load has been repeated by each age of a structure.

The life is a row of *periods*: any past ones, each at a steady rate, and then the present one, which has no end. In the
present period the load repeats `r (1 + growth)^(t - age)` times a year at the age `t`, where `r` is today's rate.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from stayline.numerics.hazard import Floats

_LARGEST_EXPONENT = 400.0
"""Caps `t ln(1 + growth)`, far beyond any life, so that the repeats stay finite."""


@dataclass(frozen=True)
class Timeline:
    """Ages are in years from new. Arrays by period have the past periods first, and the present one last."""

    rate: float
    """Today's repeats a year."""
    age: float = 0.0
    growth: float = 0.0
    """The yearly growth of the rate, as a fraction of 1."""
    past_years: tuple[float, ...] = ()
    """The length of each past period, from new."""
    past_rates: tuple[float, ...] = ()

    @property
    def periods(self) -> int:
        return len(self.past_years) + 1

    @property
    def _starts(self) -> Floats:
        return np.cumsum([0.0, *self.past_years])

    @property
    def _exponent(self) -> float:
        """`k = ln(1 + growth)`."""
        return float(np.log1p(self.growth))

    @property
    def _first_rate(self) -> float:
        """`r_0`, the rate at the start of the present period."""
        return self.rate * float(np.exp(self._exponent * (self._starts[-1] - self.age)))

    def repeats(self, ages: ArrayLike) -> Floats:
        """The repeats by each age, with one row a period: `r_0 (e^(k t) - 1) / k` after `t` years of the last."""
        lengths = np.array([*self.past_years, np.inf])[:, None]
        elapsed = np.clip(np.atleast_1d(ages) - self._starts[:, None], 0, lengths)
        if k := self._exponent:
            elapsed[-1] = np.expm1(np.minimum(k * elapsed[-1], _LARGEST_EXPONENT)) / k
        return np.array([*self.past_rates, self._first_rate])[:, None] * elapsed

    def ages_at(self, lives: Floats) -> Floats:
        """The ages at which Miner's sum over the periods reaches 1, or `inf` if it never does.

        Args:
            lives: The life in repeats under each period's load alone, with one row a period and one column a case.
        """
        lives = np.maximum(lives, 1e-300)
        ages = np.full(lives.shape[1], np.inf)
        left = np.ones(lives.shape[1])
        with np.errstate(divide="ignore", over="ignore", invalid="ignore"):
            for start, years, rate, life in zip(self._starts, self.past_years, self.past_rates, lives, strict=False):
                needed = left * life / rate
                ages = np.where(np.isinf(ages) & (needed <= years), start + needed, ages)
                left = left - years * rate / life
            needed = np.maximum(left, 0) * lives[-1] / self._first_rate
            if k := self._exponent:
                # Traffic that falls has a finite total, which may never be enough.
                needed = np.log1p(np.maximum(k * needed, -1)) / k
        return np.where(np.isinf(ages), self._starts[-1] + needed, ages)

    def ages_at_units(self, totals: Floats, units: Floats) -> Floats:
        """The ages by which some totals are reached, if each period's repeat adds so many `units`, such as cycles."""
        with np.errstate(divide="ignore", invalid="ignore"):
            return self.ages_at(np.where(units[:, None] > 0, totals / units[:, None], np.inf))

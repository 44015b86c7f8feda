"""The doubt in the calculated stresses and in Miner's rule (JCSS Probabilistic Model Code, part 3.12).

Failure comes when `sum n / N(B s)` reaches `Delta`. Both factors are lognormal with a mean of 1, independent of each
other and of the scatter in the S-N field, and keep one value for the whole life.
"""

from dataclasses import dataclass
from typing import Annotated, Self

import numpy as np
from pydantic import Field, model_validator

from stayline.core.schema import Model, Number
from stayline.numerics.hazard import Floats, Values


@dataclass(frozen=True)
class LognormalFactor:
    """A factor of mean 1, whose logarithm is `Normal(-sigma^2 / 2, sigma)`, with `sigma^2 = ln(1 + cov^2)`."""

    cov: float

    @property
    def sigma(self) -> float:
        return float(np.sqrt(np.log1p(self.cov**2)))

    def at(self, scores: Values) -> Floats:
        """The factor at standard normal scores."""
        return np.exp(self.sigma * np.asarray(scores) - self.sigma**2 / 2)


class ModelUncertainty(Model):
    """The doubt in the stresses and in Miner's rule, as lognormal factors of mean 1."""

    stress_cov: Annotated[Number, Field(ge=0, le=0.5)] = 0.0
    """The coefficient of variation of a factor on every stress range. JCSS suggests 0.1."""
    miner_cov: Annotated[Number, Field(ge=0, le=1)] = 0.0
    """The coefficient of variation of the sum at which Miner's rule gives failure. JCSS suggests 0.3."""

    @model_validator(mode="before")
    @classmethod
    def _check_given(cls, given: object) -> object:
        if given == {}:
            raise ValueError("give stress_cov, miner_cov or both; JCSS suggests 0.1 and 0.3")
        return given

    def if_any(self) -> Self | None:
        """None if there is no doubt at all."""
        return self if self.stress_cov or self.miner_cov else None

    @property
    def stress(self) -> LognormalFactor:
        return LognormalFactor(self.stress_cov)

    @property
    def miner(self) -> LognormalFactor:
        return LognormalFactor(self.miner_cov)

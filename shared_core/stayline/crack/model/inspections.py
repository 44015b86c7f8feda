"""Inspections, and the likelihood of what each found, given the size of the crack."""

from abc import abstractmethod
from itertools import pairwise
from typing import Annotated, Literal, Self, TypeAlias

import numpy as np
from pydantic import Field, StrictBool, model_validator
from scipy import special

from stayline.core.schema import Model, Number
from stayline.numerics.hazard import Floats

Size: TypeAlias = Annotated[Number, Field(ge=1e-9, le=100)]
Years: TypeAlias = Annotated[Number, Field(ge=0, le=1e6)]


class _Detection(Model):
    ceiling: Annotated[Number, Field(gt=0, le=1)] = 1.0
    """The factor on the whole curve. Below 1, even a large crack may be missed, as when the wrong place is examined."""

    @property
    @abstractmethod
    def typical_m(self) -> float:
        """A size at which the curve rises."""

    @abstractmethod
    def log_missed(self, size: Floats) -> Floats:
        """`ln(1 - POD)` of the curve itself, which keeps its precision where a miss is rare."""

    def log_probability(self, size: Floats, is_found: bool) -> Floats:
        """`ln POD(a)` if the crack is found, and otherwise `ln(1 - POD(a))`."""
        with np.errstate(divide="ignore"):
            log_missed = self.log_missed(size)
            if is_found:
                return np.log(-self.ceiling * np.expm1(log_missed))
            if self.ceiling == 1:
                return log_missed
            return np.log1p(self.ceiling * np.expm1(log_missed))


class ExponentialDetection(_Detection):
    """`POD = 1 - exp(-a / mean_m)`."""

    model: Literal["exponential"]
    """`exponential` selects the exponential curve."""
    mean_m: Size
    """The mean size, in metres, at which a crack becomes detectable."""

    @property
    def typical_m(self) -> float:
        return self.mean_m

    def log_missed(self, size: Floats) -> Floats:
        return -size / self.mean_m


class LogLogisticDetection(_Detection):
    """`POD = 1 - 1 / (1 + (a / median_m)^shape)`."""

    model: Literal["log_logistic"]
    """`log_logistic` selects the log-logistic, or log-odds, curve."""
    median_m: Size
    """The size, in metres, that is found half of the time."""
    shape: Annotated[Number, Field(ge=0.05, le=100)]
    """The steepness of the curve."""

    @property
    def typical_m(self) -> float:
        return self.median_m

    def log_missed(self, size: Floats) -> Floats:
        return special.log_expit(-self.shape * np.log(size / self.median_m))


class LognormalDetection(_Detection):
    """`POD = Phi(ln(a / median_m) / log_sd)`."""

    model: Literal["lognormal"]
    """`lognormal` selects the lognormal, or probit, curve."""
    median_m: Size
    """The size, in metres, that is found half of the time."""
    log_sd: Annotated[Number, Field(ge=0.01, le=20)]
    """The width of the curve. It is `ln(a90 / a50) / 1.28`, from the sizes found 90% and 50% of the time."""

    @property
    def typical_m(self) -> float:
        return self.median_m

    def log_missed(self, size: Floats) -> Floats:
        return special.log_ndtr(-np.log(size / self.median_m) / self.log_sd)


class TabulatedDetection(_Detection):
    """A curve that is linear between rows. It is 0 below the first, and keeps the last value above the last."""

    model: Literal["table"]
    """`table` selects a tabulated curve."""
    size_m: Annotated[list[Annotated[Number, Field(ge=0, le=100)]], Field(min_length=1, max_length=1000)]
    """Rising sizes, in metres."""
    probability: Annotated[list[Annotated[Number, Field(ge=0, le=1)]], Field(max_length=1000)]
    """The probability of finding a crack of each of those sizes."""

    @model_validator(mode="after")
    def _check_table(self) -> Self:
        if len(self.size_m) != len(self.probability) or any(a >= b for a, b in pairwise(self.size_m)):
            raise ValueError("size_m must rise, and have one probability a row")
        return self

    @property
    def typical_m(self) -> float:
        return self.size_m[len(self.size_m) // 2]

    def log_missed(self, size: Floats) -> Floats:
        return np.log1p(-np.interp(size, self.size_m, self.probability, left=0.0))


Detection: TypeAlias = Annotated[
    ExponentialDetection | LogLogisticDetection | LognormalDetection | TabulatedDetection, Field(discriminator="model")
]


class Inspection(Model):
    """An inspection that has been made. The detail had not failed by then, and was not repaired."""

    years: Years
    """The age of the detail at the inspection, in years."""
    found: StrictBool
    """Whether a crack was found."""
    size_m: Size | None = None
    """The measured size of the crack that was found, in metres, in the same sense as `initial_m`."""
    size_sd_m: Size | None = None
    """The standard deviation of that measurement's normal error, in metres."""
    detection: Detection | None = None
    """The method's probability of detection against size. By default it is the `detection` given for all."""

    @model_validator(mode="after")
    def _check_finding(self) -> Self:
        if (self.size_m is None) != (self.size_sd_m is None):
            raise ValueError("size_m and size_sd_m go together")
        if self.size_m and not self.found:
            raise ValueError("size_m is given, so found must be true")
        return self

    def log_likelihood(self, size: Floats) -> Floats:
        """Of the finding, for a crack of each size. A measurement's density is scaled to a peak of 1."""
        log_likelihood = self._log_detection(size)
        if self.size_m and self.size_sd_m:
            return log_likelihood - ((size - self.size_m) / self.size_sd_m) ** 2 / 2
        return log_likelihood

    def chance(self, size: Floats, weights: Floats) -> float:
        """The probability of the finding, among cracks of these sizes and probabilities.

        For a measurement, it is the lesser of those of one at least so large, and of a smaller one or none.
        """
        found = weights * np.exp(self._log_detection(size))
        if not (self.size_m and self.size_sd_m):
            return float(found.sum())
        larger = float(found @ special.ndtr((size - self.size_m) / self.size_sd_m))
        return max(min(larger, float(weights.sum()) - larger), 0.0)

    def _log_detection(self, size: Floats) -> Floats:
        return self.detection.log_probability(size, self.found) if self.detection else np.zeros(len(size))

"""The parameters of `sn.kitagawa`."""

from typing import Annotated, Any, Self, TypeAlias

import numpy as np
from pydantic import BaseModel, Discriminator, Field, Tag, model_validator

from stayline.core.schema import Confidence, Cycles, Model, Number, Probability, Stress
from stayline.sn.analyses.references import FieldOrFit
from stayline.sn.laboratory.kitagawa import CrackLength, GeometryFactor, GeometryTable, Threshold

_MOST_FAILURES = 600
"""The limit on cracks times stresses times lives. Under an ensemble, each is asked of every draw."""


def _form_of(given: Any) -> str:
    return "<table>" if isinstance(given, dict | BaseModel) else "<number>"


FactorOrTable: TypeAlias = Annotated[
    Annotated[GeometryFactor, Tag("<number>")] | Annotated[GeometryTable, Tag("<table>")], Discriminator(_form_of)
]


class KitagawaParams(Model):
    field: FieldOrFit
    """The S-N field of the uncracked material, or the job that fits it."""
    threshold_intensity: Annotated[Number, Field(ge=0.01, le=1000)]
    """The threshold range of stress intensity `K_th`, in MPa times the square root of a metre."""
    geometry_factor: FactorOrTable = 1.0
    """The factor `Y` in the range of stress intensity, `Y s sqrt(pi a)`: a number, or a table against `a`."""
    cycles: Cycles | Annotated[list[Cycles], Field(min_length=1, max_length=6)]
    """The life in cycles for which to draw a curve, or a list of lives."""
    probabilities: Annotated[list[Probability], Field(min_length=1, max_length=10)] = [0.05, 0.5]
    """The probabilities of failure within that life, each of which has its own curve."""
    crack_lengths_m: Annotated[list[CrackLength], Field(max_length=100)] = []
    """The crack lengths in metres at which to give the stress range."""
    at_stress: Annotated[list[Stress], Field(max_length=20)] = []
    """The stress ranges in MPa at which to give the probability of failure with each of `crack_lengths_m`."""
    confidence: Confidence = 0.95
    """The confidence of the bounds that an ensemble fit gives, as a fraction of 1."""

    @property
    def lives(self) -> list[float]:
        return np.atleast_1d(self.cycles).tolist()

    @property
    def threshold(self) -> Threshold:
        return Threshold(self.threshold_intensity, self.geometry_factor)

    @model_validator(mode="after")
    def _check_cracks(self) -> Self:
        if self.at_stress and not self.crack_lengths_m:
            raise ValueError("at_stress needs crack_lengths_m, the cracks whose probability of failure is wanted")
        if len(self.at_stress) * len(self.crack_lengths_m) * len(self.lives) > _MOST_FAILURES:
            raise ValueError(f"at_stress, crack_lengths_m and cycles may make at most {_MOST_FAILURES} combinations")
        longest = max(self.crack_lengths_m, default=0)
        if longest > self.threshold.longest_crack:
            raise ValueError(
                f"crack_lengths_m reaches {longest:g} m, but the table in geometry_factor ends at "
                f"{self.threshold.longest_crack:g} m; extend the table"
            )
        return self

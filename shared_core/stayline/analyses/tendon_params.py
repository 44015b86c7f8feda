"""The parameters that describe a tendon in fatigue."""

import math
from typing import Annotated, Literal, Self, TypeAlias

from pydantic import Field, model_validator

from stayline.analyses.references import FieldOrFit
from stayline.schema import Count, Length, Model, Probability, Seed

MOST_WIRES = 10_000
MOST_DRAWS = 2 * 10**11

Samples: TypeAlias = Annotated[Count, Field(ge=1000, le=10**10)]
Probabilities: TypeAlias = Annotated[list[Probability], Field(max_length=100)]


class TendonParams(Model):
    field: FieldOrFit
    """The wire's S-N field, with its `length_m`."""
    wires: Annotated[Count, Field(ge=1, le=MOST_WIRES)]
    length_m: Length
    """The tendon's free length."""
    breaks: Annotated[Count, Field(ge=1)] | None = None
    """The tendon is spent when this many wires are broken. By default 5% of them, rounded up."""
    transfer: Literal["probability", "miner"] = "probability"
    """What a wire keeps when a neighbour breaks and its stress steps up: its probability level or its Miner number."""
    probabilities: Probabilities = [0.05, 0.5]
    """Probabilities of failure at which to answer."""
    samples: Samples = 1_000_000
    """Tendons to simulate."""
    seed: Seed | None = None
    """Drawn and recorded if not given."""

    @property
    def fatal_break(self) -> int:
        return self.breaks or math.ceil(self.wires / 20)

    @model_validator(mode="after")
    def _check_size(self) -> Self:
        if self.fatal_break > self.wires:
            raise ValueError(f"breaks ({self.breaks}) cannot be more than wires ({self.wires})")
        if self.samples * self.fatal_break > MOST_DRAWS:
            raise ValueError(f"samples times breaks must be at most {MOST_DRAWS:.0e}")
        return self

"""The options of a damage assessment: the code's factors, the rule of damage, and the figures wanted."""

from itertools import pairwise
from typing import Annotated, Literal, Self, TypeAlias

import numpy as np
from pydantic import Field, StrictBool, model_validator

from stayline.core.schema import Cycles, Model, Number, Positive, Probability, Stress
from stayline.damage.model.miner import Variant
from stayline.numerics.hazard import Floats

PartialFactor: TypeAlias = Annotated[Number, Field(ge=1, le=5)]


class Factors(Model):
    """The design code's factors of safety, and the curve on which damage is summed."""

    gamma_ff: PartialFactor = 1.0
    """The partial factor that multiplies the stress ranges, in the code's check (`code_miner`) only."""
    gamma_mf: PartialFactor = 1.0
    """The partial factor that divides the fatigue strength, in `code_miner` and `miner`."""
    dff: Annotated[Number, Field(ge=1, le=100)] = 1.0
    """The design fatigue factor: the check is `code_miner <= 1 / dff`."""
    reference_probability: Probability | None = None
    """The probability of failure of the S-N curve on which `miner` is summed. By default it is the design curve's own,
    or 5% for a fitted field.
    """


class Exponents(Model):
    """Marco and Starkey's `x(s)`: linear in `ln s` between rows, and constant beyond them."""

    stress_range: Annotated[list[Stress], Field(min_length=1, max_length=1000)]
    """The stress ranges at which the exponent is given, rising, in MPa."""
    exponent: Annotated[list[Annotated[Number, Field(ge=0.1, le=20)]], Field(max_length=1000)]
    """The exponent `x` in `D = (n/N)^x` at each of those ranges."""

    @model_validator(mode="after")
    def _check_table(self) -> Self:
        if len(self.stress_range) != len(self.exponent) or any(a >= b for a, b in pairwise(self.stress_range)):
            raise ValueError("stress_range must rise, and have one exponent a row")
        return self

    def at(self, stress: Floats) -> Floats:
        return np.interp(np.log(stress), np.log(self.stress_range), self.exponent)


class Questions(Factors):
    """The rule by which damage adds up, and the figures wanted."""

    rule: Literal["miner", "probability"] = "miner"
    """The rule says what is carried from one stress range to the next: the Miner sum, or the probability of failure."""
    variant: Variant = "standard"
    """The variant changes the S-N curve below its knee or, for `corten_dolan` and `marco_starkey`, the rule by which
    damage adds up.
    """
    corten_dolan_slope: Annotated[Positive, Field(le=100)] | None = None
    """The slope of Corten and Dolan's line through the life at the greatest range. By default it is 0.85 of the field's
    upper slope.
    """
    marco_starkey: Exponents | None = None
    """The table of exponents against stress range that the variant `marco_starkey` needs."""
    probabilities: Annotated[list[Probability], Field(max_length=100)] | None = None
    """The probabilities of failure at which to give the life. By default they are 5% and 50%, if the field has scatter.
    """
    at_years: Annotated[list[Annotated[Positive, Field(le=1e6)]], Field(max_length=100)] = []
    """The ages, in years, at which to give the probability of failure if the same loading goes on."""
    equivalent_cycles: Cycles = 2e6
    """The number of cycles at which to give the equivalent range."""
    miner_at_failure: StrictBool = False
    """If this is true, the distribution of Miner's sum at failure is given too."""
    least_life_cycles: Cycles | None = None
    """A life, in cycles, within which nothing fails at any range. The Miner numbers that allow for it are given too."""
    screening: StrictBool = False
    """If this is true, the result says whether every range is so low that DNV-RP-C203 needs no further check."""

    @model_validator(mode="after")
    def _check_variant(self) -> Self:
        if (self.variant == "marco_starkey") != bool(self.marco_starkey):
            raise ValueError("variant 'marco_starkey' and the table marco_starkey go together")
        if self.corten_dolan_slope and self.variant != "corten_dolan":
            raise ValueError("corten_dolan_slope needs variant 'corten_dolan'")
        if self.rule == "probability" and self.variant in ("corten_dolan", "marco_starkey"):
            raise ValueError(f"variant {self.variant!r} is a rule of its own, and does not go with rule 'probability'")
        return self

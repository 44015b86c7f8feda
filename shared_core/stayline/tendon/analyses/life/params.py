"""The parameters of `tendon.life`."""

from itertools import pairwise
from typing import Annotated, Self

from pydantic import Field, StrictBool, model_validator

from stayline.core.schema import Cycles, Number, Positive, Stress
from stayline.service_life.model.uncertainty import ModelUncertainty
from stayline.service_life.params import Service
from stayline.tendon.analyses.params import TendonParams
from stayline.tendon.model.history import History


class TendonLifeParams(TendonParams):
    """The parameters of `tendon.life`."""

    stress_range: Stress | None = None
    """The stress range in each wire, in MPa, while none is broken. Give this or a `spectrum`."""
    history: History | None = None
    """The wire breaks recorded so far. Lives are then conditional on them, and still counted from new."""
    service: Service | None = None
    """The tendon's age, its design life, and how often the load comes. A repeat of a `stress_range` is one cycle."""
    break_years: Annotated[list[Annotated[Positive, Field(le=1e6)]], Field(max_length=1000)] | None = None
    """With a `service`, the tendon's age in years at each wire break so far, in place of a `history`. An empty list
    says that no wire has broken."""
    model_uncertainty: ModelUncertainty | None = None
    """The doubt in the stresses and in Miner's rule, which all the wires share. It enters every probability and life.
    """
    at_cycles: Annotated[list[Cycles], Field(max_length=100)] = []
    """The ages, in cycles from new, at which to give the probability of failure."""
    cycles_per_year: Annotated[Number, Field(ge=1e-3, le=1e12)] | None = None
    """The number of load cycles in a year. By default it is that of a counted record or a live channel."""
    at_years: Annotated[list[Annotated[Positive, Field(le=1e6)]], Field(max_length=100)] = []
    """The ages, in years from new, at which to give the probability of failure."""
    asymptotic: StrictBool = False
    """If this is true, the Poisson and Gumbel approximations are given too, with their errors."""

    @model_validator(mode="after")
    def _check_together(self) -> Self:
        if (self.stress_range is None) == (self.spectrum is None):
            raise ValueError("give either stress_range or spectrum")
        broken = len(self.history.break_cycles) if self.history else len(self.break_years or [])
        if broken >= self.fatal_break:
            raise ValueError(f"the history already has {broken} breaks, and the tendon is spent at {self.fatal_break}")
        if self.service and self.cycles_per_year and self.service.stated_rate:
            raise ValueError("give the rate once: as cycles_per_year, or in service")
        return self

    @model_validator(mode="after")
    def _check_break_years(self) -> Self:
        if self.break_years is None:
            return self
        if self.history or not self.service:
            raise ValueError("break_years goes with a service, in place of a history")
        for earlier, later in pairwise([*self.break_years, self.service.age_years]):
            if later < earlier:
                raise ValueError(f"break_years must rise, up to service.age_years: {later:g} comes after {earlier:g}")
        return self

    @property
    def uncertainty(self) -> ModelUncertainty | None:
        return self.model_uncertainty and self.model_uncertainty.if_any()

"""The parameters and the summary of `load.spectral`."""

from typing import Annotated, Self

from pydantic import Field, model_validator

from stayline.core.schema import Model, Number, Sparse, Stress
from stayline.engine.references import Table
from stayline.load.analyses.made_spectra import MomentOptions
from stayline.load.model.spectral.methods import Method

GAMMAS = (1.0, 20.0)


class LongTermWeibull(Model):
    """A Weibull law of all the ranges of a long time, as in the simplified method of DNV-RP-C203."""

    shape: Annotated[Number, Field(ge=0.4, le=5)]
    """The shape `h`, which for waves is usually between 0.7 and 1.3."""
    max_range: Stress
    """The range that is passed once in `cycles`."""
    cycles: Annotated[Number, Field(ge=10, le=1e15)]
    """The number of cycles in `duration_years`."""


class SpectralParams(MomentOptions):
    psd: Table | None = None
    """The one-sided spectral density of the stress: `frequency_hz`, and `density` in MPa²/Hz. It is straight between
    its points, and 0 beyond them.
    """
    sea_states: Table | None = None
    """A row for each sea state: its significant height `hs_m`, its period `tp_s` or `tz_s`, its `share` of the time,
    and optionally its own `gamma`. A scatter diagram with `Hs/Tp` or `Hs/Tz` in its corner will do too.
    """
    transfer_function: Table | None = None
    """For sea states, the amplitude of stress in a regular wave of 1 m amplitude: `frequency_hz` or `period_s`, and
    `stress_per_m` in MPa. It is straight between its frequencies, and 0 beyond them.
    """
    gamma: Annotated[Number, Field(ge=GAMMAS[0], le=GAMMAS[1])] = 1.0
    """The JONSWAP factor on the peak of the waves' density, often 3.3. At 1 it is the Pierson-Moskowitz density."""
    weibull: LongTermWeibull | None = None
    """A long-term law of the ranges, in place of a density or sea states."""
    method: Method = "dirlik"
    """How a density gives ranges. `narrow_band` is an upper bound on the damage, and the others correct it."""
    duration_years: Annotated[Number, Field(ge=1e-9, le=1e6)] | None = None
    """The time that the spectrum covers. By default it is one year, and for `weibull` unknown."""

    @model_validator(mode="after")
    def _check_source(self) -> Self:
        if sum(source is not None for source in (self.psd, self.sea_states, self.weibull)) != 1:
            raise ValueError("give one of psd, sea_states and weibull")
        if (self.sea_states is None) != (self.transfer_function is None):
            raise ValueError("sea_states and transfer_function need each other")
        return self

    def unused(self) -> dict[str, str]:
        reasons = {} if self.sea_states else {"gamma": "there are no sea_states"}
        if self.weibull:
            reasons["method"] = "weibull gives the ranges themselves"
        return reasons


class Process(Model):
    """The stress as a stationary process."""

    deviation: float
    """Its standard deviation, `sqrt(m0)`, in MPa."""
    crossing_rate_hz: float
    """The rate at which it crosses its mean upwards, `sqrt(m2/m0)`."""
    peak_rate_hz: float
    """The rate of its peaks, `sqrt(m4/m2)`."""
    irregularity: float
    """Crossings per peak, `alpha_2`, which is 1 for a narrow band."""


class MethodMoments(Model):
    """What one method gives."""

    method: Method
    """The method."""
    moments: list[float]
    """Its `sum n s^m` for each of `slopes`."""


class SeaStateShare(Model):
    """What one sea state adds."""

    row: int
    """Its row in the table, from 1."""
    significant_height_m: float
    """`Hs`."""
    peak_period: float
    """`Tp`, in seconds."""
    share: float
    """Its share of the time."""
    deviation: float
    """The standard deviation of the stress in it, in MPa."""
    damage_shares: list[float]
    """Its share of the moment for each of `slopes`, which is its share of the damage on a curve of that one slope."""


class SpectralSummary(Sparse):
    method: Method | None = None
    """How the ranges were found from a density."""
    duration_years: float | None = None
    """The time that the spectrum covers."""
    cycles: float
    """The number of cycles in that time."""
    max_range: float
    """The range that is passed once in that time, on average, in MPa. The table goes on to rarer ranges."""
    slopes: list[float]
    """The S-N slopes to which the lists of moments, equivalent ranges and shares belong."""
    moments: list[float]
    """The sum `sum n s^m` for each of `slopes`, in closed form, with `s` in MPa."""
    equivalent_ranges: list[float]
    """The range of equal damage for each of `slopes`: `(moment / equivalent_cycles)^(1/m)`."""
    weibull_scale: float | None = None
    """The scale of a long-term Weibull law, in MPa."""
    process: Process | None = None
    """The stress that a `psd` describes."""
    methods: list[MethodMoments] = []
    """The moments by each method, to show how much the choice matters."""
    worst_sea_states: list[SeaStateShare] = []
    """The ten sea states with the most damage at the first slope. The table `sea_states` has them all."""

"""A channel's setting `service`, by which monitoring can begin on a structure that is already old."""

from typing import Annotated, Any, Self

import numpy as np
from pydantic import Field, model_validator

from stayline.core.schema import LARGEST_STRESS, Number
from stayline.engine.references import InlineTable, Spectrum
from stayline.load.model.blocks import Blocks
from stayline.service_life.params import LONGEST_SERVICE, Service, ServiceTerms

_MOST_PAST_BLOCKS = 1000
"""The settings are read at every batch, so they must stay small."""


class ChannelService(ServiceTerms):
    """The structure's age and design life. Outside the `past` periods, the load has always been like the record's."""

    age_years: Annotated[Number, Field(ge=0, le=LONGEST_SERVICE)] = 0.0
    """The years that the structure had been in service at the start of the channel's `coverage`."""

    @model_validator(mode="before")
    @classmethod
    def _check_no_rate(cls, given: object) -> object:
        if isinstance(given, dict) and given.keys() & {"repeats_per_day", "repeats_per_year"}:
            raise ValueError("takes no repeats_per_day or repeats_per_year: a channel's own record gives the rate")
        return given

    @model_validator(mode="after")
    def _check_periods(self) -> Self:
        for position, period in enumerate(self.past):
            if period.spectrum is None:
                if period.stated_rate:
                    raise ValueError(f"past.{position} cannot count repeats of a record that grows: give a rate_factor")
            elif period.stated_rate is None:
                raise ValueError(f"past.{position} needs repeats_per_day or repeats_per_year for its spectrum")
            else:
                past_blocks(period.spectrum, f"past.{position}.spectrum")
        return self

    def after(self, monitored_years: float, covered_years: float) -> Service:
        """The service as it stands at the last sample.

        The record gives the mean rate over the `T` years monitored. Under growth the rate at their end is
        `k T / (1 - e^(-k T))` times that mean, with `k = ln(1 + growth)`, so those years keep their measured damage.
        """
        exponent = monitored_years * np.log1p(self.growth)
        rise = exponent / -np.expm1(-exponent) if exponent else 1.0
        terms: dict[str, Any] = dict(self) | {"age_years": self.age_years + monitored_years}
        return Service.model_construct(repeats_per_year=float(rise / covered_years), **terms)


def past_blocks(spectrum: Spectrum, parameter: str) -> tuple[Blocks, None]:
    """A past period's own spectrum, which has no duration. It is written out, so that the channel needs no dataset."""
    if not isinstance(spectrum, InlineTable) or spectrum.columns.keys() != {"stress_range", "cycles"}:
        raise ValueError(f'{parameter} must be written out as {{"columns": {{"stress_range": ..., "cycles": ...}}}}')
    stress = spectrum.columns["stress_range"]
    cycles = spectrum.columns["cycles"]
    if not 0 < len(stress) <= _MOST_PAST_BLOCKS:
        raise ValueError(f"{parameter} must have from 1 to {_MOST_PAST_BLOCKS:,} rows")
    if not all(type(cell) in (int, float) and cell >= 0 for cell in stress + cycles) or max(stress) > LARGEST_STRESS:
        raise ValueError(f"{parameter} must hold numbers from 0 up, and ranges up to {LARGEST_STRESS:g} MPa")
    return Blocks.of(np.array(stress, dtype=float), np.array(cycles, dtype=float)), None

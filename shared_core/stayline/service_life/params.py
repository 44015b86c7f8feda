"""The parameter `service`: how old a structure is, how long it must last, and how often its load comes."""

from collections.abc import Iterator, Sequence
from typing import Annotated, Self, TypeAlias

from pydantic import Field, model_validator

from stayline.core.errors import InputError
from stayline.core.notices import Notice
from stayline.core.schema import Model, Number, Positive
from stayline.core.units import DAYS_A_YEAR
from stayline.core.warning_codes import Code
from stayline.core.words import about, duration
from stayline.engine.references import Spectrum
from stayline.service_life.model.timeline import Timeline

LONGEST_SERVICE = 1000
"""In years."""
MOST_PERIODS = 20
_SHORTEST_RECORD = 7 / DAYS_A_YEAR
"""In years. Traffic has a weekly round, which a shorter record cannot show."""
_SAME_TIME = 1.01
_ROUNDING_YEARS = 1e-9

Years: TypeAlias = Annotated[Positive, Field(le=LONGEST_SERVICE)]
Rate: TypeAlias = Annotated[Number, Field(ge=0, le=1e12)]


class Repeating(Model):
    """How often a load comes."""

    repeats_per_day: Rate | None = None
    """How many times a day the whole load is applied, such as the trains a day if it is one train's."""
    repeats_per_year: Rate | None = None
    """The same for a year. With neither, a load that knows its duration repeats without a pause."""

    @model_validator(mode="after")
    def _check_one_rate(self) -> Self:
        if self.repeats_per_day is not None and self.repeats_per_year is not None:
            raise ValueError("give repeats_per_day or repeats_per_year, not both")
        return self

    @property
    def stated_rate(self) -> float | None:
        """The repeats a year, if they are given."""
        return self.repeats_per_year if self.repeats_per_day is None else DAYS_A_YEAR * self.repeats_per_day


class Period(Repeating):
    """Some past years with other traffic. What is not given is as it is today."""

    years: Years
    """The length of the period, in years."""
    rate_factor: Annotated[Number, Field(ge=0, le=100)] | None = None
    """The rate in those years as a multiple of today's, such as 0.5 for half as many trains."""
    stress_factor: Annotated[Number, Field(ge=0.01, le=10)] = 1.0
    """The factor on the stress ranges in those years, such as 0.8 for lighter axles."""
    spectrum: Spectrum | None = None
    """The load of those years, in MPa, in place of today's. It needs its own rate, unless it knows its duration."""

    @model_validator(mode="after")
    def _check_rate_factor(self) -> Self:
        if self.rate_factor is not None and (self.stated_rate is not None or self.spectrum is not None):
            raise ValueError("rate_factor multiplies today's rate, and does not go with a rate or a spectrum")
        return self

    @property
    def has_other_stresses(self) -> bool:
        return self.spectrum is not None or self.stress_factor != 1


class ServiceTerms(Model):
    """What a service is, apart from today's rate."""

    age_years: Annotated[Number, Field(ge=0, le=LONGEST_SERVICE)] = 0.0
    """The years that the structure has been in service."""
    design_life_years: Years
    """The years from new that it must last. The verdict is for this whole period."""
    growth: Annotated[Number, Field(ge=-0.2, le=0.2)] = 0.0
    """The yearly growth of the rate, as a fraction of 1, such as 0.02. It holds for the past too, back to the last of
    the `past` periods."""
    past: Annotated[list[Period], Field(max_length=MOST_PERIODS)] = []
    """The periods with other traffic, in order from new. Today's traffic takes over where they end."""
    target_index: Annotated[Number, Field(ge=0, le=7)] | None = None
    """The least reliability index that is accepted over the design life. Usual ones for fatigue are 1.5 to 3.8."""

    @model_validator(mode="after")
    def _check_past(self) -> Self:
        years = sum(period.years for period in self.past)
        if years > self.age_years + _ROUNDING_YEARS:
            raise ValueError(f"the past periods last {years:g} years, and age_years is only {self.age_years:g}")
        return self


class Service(Repeating, ServiceTerms):
    """The structure's age, its design life, and how often the load comes."""

    @model_validator(mode="after")
    def _check_rate(self) -> Self:
        if self.stated_rate is not None and self.stated_rate < 1e-6:
            raise ValueError("the load must repeat: give a rate above zero")
        return self

    def timeline(self, years: float | None, past_years: Sequence[float | None]) -> Timeline:
        """Lay the repeats out in time.

        Args:
            years: The time that today's load covers, if it is known.
            past_years: That of each past period's own spectrum.
        """
        rate = self.stated_rate or (years and 1 / years)
        if not rate:
            message = "needs repeats_per_day or repeats_per_year, because the time that the load covers is not known"
            raise InputError(message, field="service")
        rates = []
        for position, (period, own_years) in enumerate(zip(self.past, past_years, strict=True)):
            if period.stated_rate is not None:
                rates.append(period.stated_rate)
            elif period.spectrum is None:
                rates.append(rate if period.rate_factor is None else period.rate_factor * rate)
            elif own_years:
                rates.append(1 / own_years)
            else:
                message = "needs repeats_per_day or repeats_per_year, because its spectrum does not know its duration"
                raise InputError(message, field=f"service.past.{position}")
        return Timeline(rate, self.age_years, self.growth, tuple(period.years for period in self.past), tuple(rates))

    def notes(self, years: float | None) -> Iterator[str]:
        """Say where the rate comes from, if the load has a duration."""
        if years and self.stated_rate:
            yield f"The load covers {duration(years)}, and comes {about(self.stated_rate)} times a year as stated."
        elif years:
            yield f"The load covers {duration(years)}, and is taken to repeat without a pause."

    def doubts(self, years: float | None, past_years: Sequence[float | None]) -> Iterator[Notice]:
        """The arguments are those of `timeline`."""
        yield from _doubt_rate(self, years, "The load")
        for position, (period, own_years) in enumerate(zip(self.past, past_years, strict=True), start=1):
            if period.spectrum is not None or period.stated_rate:
                covered = years if period.spectrum is None else own_years
                yield from _doubt_rate(period, covered, f"The load of past period {position}")
        if self.age_years > self.design_life_years:
            message = (
                f"The design life of {self.design_life_years:g} years is already over. The verdict is for the "
                f"{about(self.age_years)} years so far: give a longer design_life_years to judge further service."
            )
            yield Notice(code=Code.DESIGN_LIFE_PASSED, message=message)


def _doubt_rate(given: Repeating, years: float | None, load: str) -> Iterator[Notice]:
    rate = given.stated_rate
    if years and rate and rate * years > _SAME_TIME:
        message = (
            f"{load} covers {duration(years)}, so {about(rate)} repeats a year are {about(rate * years)} times the "
            "traffic that it shows. If that is not meant, leave the rate out, and its duration will give it."
        )
        yield Notice(code=Code.TWO_CLOCKS, message=message)
    if years and rate is None and years * _SAME_TIME < _SHORTEST_RECORD:
        message = (
            f"{load} covers only {duration(years)}, and is taken to repeat without a pause for years. That is right "
            "only if so short a time is typical, and not if it holds one event, such as a train."
        )
        yield Notice(code=Code.SHORT_RECORD, message=message)

"""Between a tendon's cycles and its years: at one steady rate, or by a `service`."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, field, replace

import numpy as np
from numpy.typing import ArrayLike

from stayline.core.errors import InputError
from stayline.core.notices import Notice
from stayline.core.warning_codes import Code
from stayline.core.words import about, number
from stayline.engine.inputs import Inputs
from stayline.load.analyses.spectra import read_spectrum
from stayline.load.model.conversion import ToStress, doubt_unit
from stayline.numerics.hazard import Floats
from stayline.service_life.model.timeline import Timeline
from stayline.service_life.params import Service
from stayline.sn.fields.basquin import Basquin
from stayline.sn.fields.weibull_basquin import WeibullBasquin
from stayline.tendon.analyses.life.params import TendonLifeParams
from stayline.tendon.model.history import History
from stayline.tendon.model.tendon import Tendon

_SAME_AGE = 0.01
"""A history's age in cycles may differ by this share from that which the service gives."""


@dataclass(frozen=True)
class Calendar:
    timeline: Timeline
    cycles_a_repeat: Floats
    """For each period, in cycles of today's load that do the same damage."""
    warnings: list[Notice] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)

    @classmethod
    def steady(cls, cycles_per_year: float) -> "Calendar":
        return cls(Timeline(rate=cycles_per_year), np.ones(1))

    def cycles_by(self, years: ArrayLike) -> Floats:
        return self.cycles_a_repeat @ self.timeline.repeats(years)

    def years_at(self, cycles: float) -> float:
        return float(self.timeline.ages_at_units(np.array([cycles]), self.cycles_a_repeat)[0])

    def history(self, params: TendonLifeParams) -> History | None:
        """The recorded breaks in cycles, whose age must be the service's."""
        if not params.service:
            return params.history
        now = float(self.cycles_by(self.timeline.age)[0])
        if params.break_years is not None:
            cycles = self.cycles_by(np.array(params.break_years))
            if not (now > 0 and (cycles > 0).all()):
                raise InputError("needs some damaging service before each break and before now", field="break_years")
            return History(break_cycles=np.minimum(cycles, now).tolist(), age_cycles=now)
        if params.history and not math.isclose(params.history.age_cycles, now, rel_tol=_SAME_AGE):
            message = (
                f"is {number(params.history.age_cycles)}, and the service gives {number(now)} cycles by now. "
                "Give the breaks as break_years instead"
            )
            raise InputError(message, field="history.age_cycles")
        if params.history:
            # The service's age is followed, so that both mean the same moment by now.
            return History(break_cycles=[min(at, now) for at in params.history.break_cycles], age_cycles=now)
        return None


def calendar_of(params: TendonLifeParams, tendon: Tendon, inputs: Inputs, *, is_ensemble: bool) -> Calendar | None:
    """None if the cycles in a year are not known."""
    cycles_per_year = params.cycles_per_year or tendon.loading.cycles_per_year
    if not params.service:
        return Calendar.steady(cycles_per_year) if cycles_per_year else None
    service = params.service
    if params.spectrum:
        stress, cycles, origin = read_spectrum(inputs, params.spectrum, "spectrum", params)
        years = origin.years
    else:
        stress = tendon.loading.stresses
        cycles = np.ones(1)
        years = None
    if params.cycles_per_year:
        service = service.model_copy(update={"repeats_per_year": params.cycles_per_year / cycles.sum()})

    today = _log_damage(tendon, stress, cycles)
    equivalents = []
    past_years = []
    warnings: list[Notice] = []
    for position, period in enumerate(service.past):
        parameter = f"service.past.{position}"
        own_stress, own_cycles, own_years = stress, cycles, None
        if period.spectrum is not None:
            own_stress, own_cycles, origin = read_spectrum(inputs, period.spectrum, f"{parameter}.spectrum", ToStress())
            own_years = origin.years
            warnings += doubt_unit(own_stress.max(initial=0.0))
        ratio = 1.0
        if period.has_other_stresses and today == -np.inf:
            message = "cannot be turned into cycles of today's load, which does no damage to the wire that decides"
            raise InputError(message, field=parameter)
        if period.has_other_stresses:
            ratio = np.exp(_log_damage(tendon, period.stress_factor * own_stress, own_cycles) - today)
        equivalents.append(ratio * cycles.sum())
        past_years.append(own_years)
    calendar = Calendar(
        service.timeline(years, past_years),
        np.array([*equivalents, cycles.sum()]),
        [*warnings, *service.doubts(years, past_years)],
        list(service.notes(years)),
    )
    remarks = list(_conversions(service, calendar))
    if is_ensemble or not isinstance(tendon.field, Basquin | WeibullBasquin):
        caveat = "That is exact only for one straight S-N line: weaker tendons may have fared otherwise."
        doubts = [Notice(code=Code.PAST_CONVERTED, message=f"{remark} {caveat}") for remark in remarks]
        return replace(calendar, warnings=[*calendar.warnings, *doubts])
    return replace(calendar, notes=[*calendar.notes, *remarks])


def _log_damage(tendon: Tendon, stress: Floats, cycles: Floats) -> float:
    """`ln sum n / N`, on the percentile curve of the wire whose break spends the tendon."""
    fatal_level = np.log(tendon.breaks / tendon.wires / tendon.pieces.count)
    is_loaded = (stress > 0) & (cycles > 0)
    log_lives = tendon.field.log_life(fatal_level, stress[is_loaded] * tendon.pieces.hot_spot_factor)
    return float(np.logaddexp.reduce(np.log(cycles[is_loaded]) - log_lives))


def _conversions(service: Service, calendar: Calendar) -> Iterator[str]:
    rates = calendar.timeline.past_rates
    for position, period in enumerate(service.past):
        if period.has_other_stresses:
            cycles = period.years * rates[position] * calendar.cycles_a_repeat[position]
            yield f"Past period {position + 1} counts as {about(cycles)} cycles of today's load, by Miner's rule."

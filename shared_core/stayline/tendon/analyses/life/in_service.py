"""A tendon's life in years, and the entry `service` of its summary."""

import numpy as np

from stayline.numerics.hazard import Floats
from stayline.service_life.model.life import LifeInRepeats, Reading, ServiceLife
from stayline.service_life.params import Service
from stayline.service_life.summary import ServiceSummary, states, target_entries
from stayline.tendon.analyses.life.calendar import Calendar
from stayline.tendon.analyses.life.rows import Rows


def life_in_years(rows: Rows, calendar: Calendar) -> ServiceLife:
    """After a record of breaks it is conditional on that record, so its probability is 0 up to now."""

    def failure_within(cycles: Floats) -> Reading:
        ahead = cycles - rows.age
        estimate, *interval = rows.distribution.failure(ahead)
        if rows.posterior:
            _, bound, predictive = rows.posterior.probabilities(ahead, rows.confidence)
            floor = np.where(rows.posterior.is_resolved(ahead) | (ahead <= 0), 0.0, rows.posterior.resolution)
            return Reading(estimate, bound, predictive, floor, np.array(interval))
        if rows.bootstrap:
            bound = np.array([rows.bootstrap.probability(*pair) for pair in zip(ahead, estimate, strict=True)])
            return Reading(estimate, bound, interval=np.array(interval))
        return Reading(estimate, interval=np.array(interval))

    def life_at(probabilities: Floats) -> Reading:
        estimate, *interval = rows.distribution.life(probabilities)
        bound = None
        predictive = None
        if rows.posterior:
            _, bound, predictive = rows.posterior.values(probabilities, rows.confidence)
        elif rows.bootstrap:
            bound = np.array([rows.bootstrap.life(*pair) for pair in zip(probabilities, estimate, strict=True)])
        return Reading(estimate, bound, predictive, interval=np.array(interval)).mapped(lambda left: rows.age + left)

    return LifeInRepeats(calendar.timeline, failure_within, life_at, calendar.cycles_a_repeat)


def service_summary(life: ServiceLife, service: Service, calendar: Calendar) -> ServiceSummary:
    ages = np.array([service.age_years, service.design_life_years])
    now, end = states(ages, calendar.cycles_by(ages), life.failure(ages))
    target = target_entries(life, service.target_index, service.design_life_years)
    return ServiceSummary(**target, repeats_per_year=life.timeline.rate, now=now, end=end)

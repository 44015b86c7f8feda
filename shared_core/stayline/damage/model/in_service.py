"""A detail's life in years, under the loads of all the periods of its service.

Miner's sum adds over the periods on each percentile curve: `D(t) = sum_j n_j(t) / R_j`, where `n_j(t)` is the repeats
of period `j` by the age `t`, and `R_j` the life in repeats under that period's load alone.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import special

from stayline.damage.model.detail import Detail, Load
from stayline.damage.model.miner import NEGLIGIBLE_DAMAGE, probability_reached
from stayline.numerics import hazard
from stayline.numerics.hazard import Floats
from stayline.service_life.model.life import Reading, ServiceLife
from stayline.service_life.model.timeline import Timeline

_CURVE_SCORES = np.arange(-8, 4.01, 0.1)
"""The normal scores of the probabilities at which a curve is drawn."""


@dataclass(frozen=True)
class Traffic:
    """Every load of a detail's life, and how often each comes."""

    timeline: Timeline
    loads: tuple[Load, ...]
    """One for each period. Periods that differ only in their rate have the very same object."""

    @cached_property
    def distinct(self) -> list[Load]:
        return list({id(load): load for load in self.loads}.values())

    @cached_property
    def membership(self) -> Floats:
        """1 where a period has a load, and 0 elsewhere, with one row for each of `distinct` and one column a period."""
        return np.array([[load is own for own in self.loads] for load in self.distinct], dtype=float)

    @cached_property
    def greatest(self) -> Floats:
        """The greatest range in MPa that ever comes, of normal stress and of any shear."""
        rates = (*self.timeline.past_rates, self.timeline.rate)
        applied = [load for load, rate in zip(self.loads, rates, strict=True) if rate]
        return np.max([[blocks.stress.max(initial=0.0) for blocks in load] for load in applied], axis=0)

    def by_period(self, by_load: Floats) -> Floats:
        """Give each period the row of its load."""
        return by_load[self.membership.argmax(axis=0)]

    def totals(self, ages: Floats) -> tuple[Floats, Floats]:
        """The repeats and the cycles of normal stress by each age. Both are infinite at an infinite age."""
        is_finite = np.isfinite(ages)
        repeats = self.timeline.repeats(np.where(is_finite, ages, 0.0))
        cycles = np.array([load[0].total_cycles for load in self.loads]) @ repeats
        return np.where(is_finite, repeats.sum(axis=0), np.inf), np.where(is_finite, cycles, np.inf)


class CodeCheck:
    """The code's sum against age, and the age at which it reaches its limit `1 / dff`."""

    def __init__(self, detail: Detail, traffic: Traffic) -> None:
        self._timeline = traffic.timeline
        self._sums = traffic.by_period(np.array([detail.code_sum(load, traffic.greatest) for load in traffic.distinct]))
        self.limit = 1 / detail.asked.dff

    def sums(self, ages: Floats) -> Floats:
        return self._sums @ self._timeline.repeats(ages)

    def age_at_limit(self) -> float:
        lives = np.where(self._sums > NEGLIGIBLE_DAMAGE, self.limit / np.maximum(self._sums, NEGLIGIBLE_DAMAGE), np.inf)
        return float(self._timeline.ages_at(lives[:, None])[0])


class ExactLife(ServiceLife):
    """The life under one field and exact loads, from the rule itself with no table between."""

    def __init__(self, detail: Detail, traffic: Traffic) -> None:
        super().__init__(traffic.timeline)
        self._traffic = traffic
        self._rules = [detail.rule(load, traffic.greatest) for load in traffic.distinct]

    def _lives(self, levels: Floats) -> Floats:
        """`R_j`, by distinct load and level."""
        return np.array([rule.repeats_at(levels) for rule in self._rules])

    def after(self, repeats: Floats) -> Reading:
        by_load = self._traffic.membership @ repeats

        def is_reached(levels: Floats) -> Floats:
            with np.errstate(over="ignore"):
                return (by_load / np.maximum(self._lives(levels), NEGLIGIBLE_DAMAGE)).sum(axis=0) >= 1

        return Reading(probability_reached(is_reached, repeats.shape[1]))

    def ages_at(self, probabilities: Floats) -> Reading:
        lives = self._lives(hazard.from_probability(probabilities))
        return Reading(self.timeline.ages_at(self._traffic.by_period(lives)))

    def curve(self, horizon: float) -> tuple[Floats, Reading]:
        # The age at a probability takes one sum, and the probability at an age some fifty.
        probabilities = special.ndtr(_CURVE_SCORES)
        ages = self.ages_at(probabilities).estimate
        is_shown = ages < horizon
        last = self.failure([horizon]).estimate
        return np.append(ages[is_shown], horizon), Reading(np.append(probabilities[is_shown], last))

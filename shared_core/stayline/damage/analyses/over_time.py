"""An assessment carried over the years of a `service`, or through a `model_uncertainty`, or both."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from stayline.core.notices import Notice
from stayline.core.warning_codes import Code
from stayline.damage.model.assessment import Assessment, safety_index
from stayline.damage.model.in_service import CodeCheck, Traffic
from stayline.damage.model.screening import screen
from stayline.damage.model.service_life import service_life
from stayline.damage.model.summary import DamageFailure, DamageLife, DamageSummary
from stayline.damage.model.uncertain_life import UncertainLife
from stayline.numerics.hazard import Floats
from stayline.service_life.model.life import LifeInRepeats, Reading, ServiceLife
from stayline.service_life.model.timeline import Timeline
from stayline.service_life.model.uncertainty import ModelUncertainty
from stayline.service_life.params import ServiceTerms
from stayline.service_life.summary import ServiceSummary, probability_entries, states, target_entries
from stayline.sn.analyses.posteriors import about_draws, unresolved
from stayline.sn.analyses.uncertainty import PessimisticLives

_ROW_NAMES = {"failure_probability": "probability", "failure_probability_bound": "confidence_bound"}
_JUDGED_AFRESH = (Code.PREDICTIVE_UNRESOLVED, Code.FEW_DRAWS, Code.ORDER_NOT_USED)
"""These warnings about the load applied once say nothing of its repeats."""


def repeated_as_given(assessment: Assessment) -> Traffic:
    """With no service, the load has come once and goes on. If it has no duration, a repeat counts as a year."""
    years = assessment.years or 1.0
    return Traffic(Timeline(rate=1 / years, age=years), (assessment.load,))


class OverTime:
    """Rewrites whatever in an assessment's summary depends on time, or on the doubt in the model.

    Args:
        assessment: That of today's load, applied once.
        traffic: The loads of the whole life.
        terms: The design life and the target, or None if there is no service.
        uncertainty: The doubt in the stresses and in Miner's rule.
        at_years: The ages at which the probability of failure is wanted.

    Attributes:
        life: The distribution of life in years, or None if the field has no scatter.
        code: The code's check over the years, if there are both a design curve and a service.
    """

    def __init__(
        self,
        assessment: Assessment,
        traffic: Traffic,
        terms: ServiceTerms | None,
        uncertainty: ModelUncertainty | None,
        at_years: Sequence[float] = (),
    ) -> None:
        self._assessment = assessment
        self.traffic = traffic
        self._terms = terms
        self._uncertainty = uncertainty
        self._at_years = np.array(at_years, dtype=float)
        self.has_years = bool(terms or assessment.years)
        detail = assessment.detail
        needs_scatter = uncertainty or len(at_years) or (terms and terms.target_index is not None)
        self._unbounded = service_life(detail, traffic, uncertainty) if detail.has_scatter or needs_scatter else None
        self.life: ServiceLife | None = self._unbounded
        self.code = CodeCheck(detail, traffic) if detail.has_code_check and terms else None
        self._is_resolved = True

    def repeats_at(self, probabilities: Floats) -> Floats:
        """The estimated life in repeats."""
        assert self._unbounded
        return self.traffic.totals(self._unbounded.ages_at(probabilities).estimate)[0]

    def bound_by(self, bounds: PessimisticLives) -> None:
        """Add a bootstrap's bounds, which are in repeats of the one load that every period has."""
        life = self._unbounded
        assert life

        def failure_within(repeats: Floats) -> Reading:
            reading = life.after(self._of_todays_load(repeats))
            pairs = zip(repeats, reading.estimate, strict=True)
            return replace(reading, bound=np.array([bounds.probability(*pair) for pair in pairs]))

        def life_at(probabilities: Floats) -> Reading:
            repeats = self.repeats_at(probabilities)
            pairs = zip(probabilities, repeats, strict=True)
            return Reading(repeats, np.array([bounds.life(*pair) for pair in pairs]))

        self.life = LifeInRepeats(self.traffic.timeline, failure_within, life_at)

    def _of_todays_load(self, repeats: Floats) -> Floats:
        """So many repeats in the present period, and none in the past ones."""
        return np.vstack([np.zeros((self.traffic.timeline.periods - 1, len(repeats))), repeats])

    def summary(self, once: DamageSummary) -> DamageSummary:
        """`once` is the assessment's own summary."""
        entries = {name: getattr(once, name) for name in once.model_fields_set}
        if self.life:
            entries["life"] = self.lives_at(self._assessment.life_probabilities)
            entries["failure"] = self._failures(self.life)
        if self.life and self._uncertainty:
            reading = self.life.after(self._of_todays_load(np.ones(1)))
            entries |= probability_entries(reading if self._terms else self._checked(reading), 0)
            if once.admissible_probability is not None:
                entries["safety_index"] = safety_index(float(reading.governing[0]), once.admissible_probability)
        if self._uncertainty or len(self.traffic.distinct) > 1:
            entries.pop("models", None)
        if once.screening:
            entries["screening"] = screen(self._assessment.detail, self.traffic.greatest[0])
        if self._terms:
            entries["service"] = service = self._service(self._terms)
            if self.code:
                entries |= {"passes": service.passes, "code_life": self._life(self.code.age_at_limit())}
        return DamageSummary(**entries)

    def _checked(self, reading: Reading) -> Reading:
        """Keep note of a predictive probability that rests on too few draws."""
        if reading.floor is not None and reading.floor.any():
            self._is_resolved = False
        return reading

    def _service(self, terms: ServiceTerms) -> ServiceSummary:
        timeline = self.traffic.timeline
        ages = np.array([timeline.age, terms.design_life_years])
        verdicts: dict[str, Any] = {}
        sums = None
        reading = None
        if self.code:
            sums = self.code.sums(ages)
            verdicts["passes"] = bool(sums.max() <= self.code.limit)
            verdicts["code_limit"] = self.code.limit
            verdicts["code_remaining_years"] = self.code.age_at_limit() - timeline.age
        if self.life:
            reading = self._checked(self.life.failure(ages))
            verdicts |= target_entries(self.life, terms.target_index, terms.design_life_years)
            if reading.floor is not None and np.isfinite(years := verdicts.get("years_to_target", np.inf)):
                self._checked(self.life.failure([timeline.age + years]))
        now, end = states(ages, self.traffic.totals(ages)[1], reading, sums)
        return ServiceSummary(**verdicts, repeats_per_year=timeline.rate, now=now, end=end)

    def _failures(self, life: ServiceLife) -> list[DamageFailure]:
        if not len(self._at_years):
            return []
        reading = self._checked(life.failure(self._at_years))
        rows = []
        for position, years in enumerate(self._at_years):
            entries = probability_entries(reading, position)
            rows.append(DamageFailure(years=years, **{_ROW_NAMES.get(name, name): entries[name] for name in entries}))
        return rows

    def lives_at(self, probabilities: Sequence[float]) -> list[DamageLife]:
        assert self.life
        if not probabilities:
            return []
        ages = self.life.ages_at(np.array(probabilities, dtype=float))
        if ages.predictive is not None:
            self._checked(self.life.failure(ages.predictive[np.isfinite(ages.predictive)]))
        lives = []
        for position, probability in enumerate(probabilities):
            doubts = {}
            for name, found in (("confidence_bound", ages.bound), ("predictive", ages.predictive)):
                if found is not None:
                    doubts[name] = self.traffic.totals(found)[1][position]
                    doubts |= {f"{name}_years": found[position]} if self.has_years else {}
            lives.append(self._life(ages.estimate[position], probability=probability, **doubts))
        return lives

    def _life(self, age: float, **known: float) -> DamageLife:
        """A life that ends at an age, in repeats, cycles and years, from new and from now."""
        now = self.traffic.timeline.age
        (repeats, _), (cycles, borne) = self.traffic.totals(np.array([age, now]))
        years = {"years": age, "remaining_years": max(age - now, 0)} if self.has_years else {}
        return DamageLife(repeats=repeats, cycles=cycles, remaining_cycles=max(cycles - borne, 0), **years, **known)

    def doubts(self, once: DamageSummary, summary: DamageSummary) -> Iterator[Notice]:
        """Those of the assessment that still bear on the answer, and those of the years. Ask after `summary`."""
        assessment = self._assessment
        for notice in assessment.doubts(once):
            if notice.code not in _JUDGED_AFRESH and not self._is_overtaken(notice):
                yield notice
        judged = [summary.service.now, summary.service.end] if summary.service else []
        yield from assessment.doubt_loads(self.traffic.distinct, [state.failure_probability for state in judged])
        if assessment.detail.has_order_effect and len(assessment.blocks.stress) > 1 and not self._terms:
            message = "Under a model_uncertainty the blocks are taken as finely mixed."
            yield Notice(code=Code.ORDER_NOT_USED, message=message)
        if assessment.detail.draws and isinstance(self._unbounded, UncertainLife):
            yield from about_draws(self._unbounded.at_median, assessment.detail.confidence)
            if not self._is_resolved:
                yield unresolved(self._unbounded.at_median)

    def _is_overtaken(self, notice: Notice) -> bool:
        """Whether a warning that every range is below the knee is untrue of the whole life."""
        return notice.code == Code.BELOW_FATIGUE_LIMIT and not self._assessment.is_below_knee(self.traffic.greatest[0])

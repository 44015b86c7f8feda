"""One member, by its own analysis: `damage.assess`, `tendon.life` or `crack.growth`."""

from collections.abc import Iterator
from contextlib import closing
from typing import Any, TypeVar

import numpy as np

from stayline.core.errors import InputError
from stayline.core.notices import Notice
from stayline.core.warning_codes import Code
from stayline.crack.analyses.growth.analysis import CrackGrowth
from stayline.damage.analyses.assess import DamageAssess
from stayline.engine.analysis import Analysis
from stayline.engine.inputs import Inputs
from stayline.numerics.hazard import Floats
from stayline.service_life.model.life import ServiceLife
from stayline.structure.analyses.assess.cases import Case
from stayline.structure.analyses.assess.member_inputs import LOAD, MemberInputs
from stayline.structure.analyses.members import MemberCrack, MemberTendon
from stayline.structure.model.outcome import Outcome
from stayline.tendon.analyses.life.analysis import TendonLife
from stayline.tendon.analyses.notices import NO_BOUNDS

AnalysisT = TypeVar("AnalysisT", bound=Analysis[Any])


def years_ahead(horizon_years: float) -> Floats:
    """Now, each whole year from now, and the horizon."""
    return np.append(np.arange(0.0, horizon_years), horizon_years)


def outcome_of(case: Case, inputs: Inputs) -> Outcome:
    """A member that cannot be assessed does not stop the others."""
    # Thousands of members would otherwise hold as many files open.
    with closing(inputs):
        alone = _Alone(case, MemberInputs(inputs))
        try:
            return alone.outcome()
        except InputError as error:
            return Outcome(state="not_assessed", reason=str(error), warnings=alone.inputs.inherited_warnings)


class _Alone:
    def __init__(self, case: Case, inputs: MemberInputs) -> None:
        self.inputs = inputs
        self._case = case
        self._member = case.member
        self._history = case.history
        # One more year, so that an assessment a little later still finds its horizon among them.
        self._ages = case.history.age + np.append(years_ahead(case.horizon_years), case.horizon_years + 1)
        self._summary: dict[str, Any] = {}
        self._remarks: dict[str, Any] = {}

    def outcome(self) -> Outcome:
        member = self._member
        if member.not_assessed:
            raise InputError(member.not_assessed)
        if member.crack:
            return self._crack(member.crack)
        if found := [event for event in self._history.inspected if event.found]:
            raise InputError(
                f"A crack was found on {found[0].at:%Y-%m-%d}, so its S-N life no longer holds. Give the member a "
                "crack, or record its repair"
            )
        return self._tendon(member.tendon) if member.tendon else self._detail()

    def _run(self, kind: type[AnalysisT], params: dict[str, Any], stress: float = 1.0, rate: float = 1.0) -> AnalysisT:
        """`stress` and `rate` are further factors on today's load."""
        stress_factor = self._member.load_factor * self._history.stress_factor * stress
        self.inputs.read_load(self._member, stress_factor, self._case.rate_factor * rate)
        analysis = kind(kind.parse(params | {"spectrum": LOAD.model_dump()}), self.inputs)
        analysis.wants_exhibits = False
        result = analysis.result()
        self._summary = result.summary
        warnings = [warning for warning in result.warnings if warning != NO_BOUNDS.model_dump()]
        self._remarks = {"warnings": warnings, "notes": result.notes}
        return analysis

    def _in_service(self) -> dict[str, Any]:
        """The parameters that a detail and a tendon share."""
        case = self._case
        member = self._member
        service = {
            "age_years": self._history.age,
            "design_life_years": self._history.age + case.horizon_years,
            "target_index": case.target_index,
            "repeats_per_year": member.stated_rate,
            "growth": member.growth,
            "past": [era._asdict() for era in self._history.eras(member.growth)],
        }
        return {"service": service} | member.model_dump(mode="json", include={"field", "model_uncertainty"})

    def _from_life(self, life: ServiceLife | None) -> Outcome:
        assert life
        age = self._history.age
        reading = life.failure(self._ages)
        service = self._summary["service"]
        years = service["years_to_target"]
        bound = service.get("years_to_target_bound")
        return Outcome(
            ages=self._ages.tolist(),
            probabilities=reading.governing.tolist(),
            target_age=None if years is None else age + years,
            target_age_bound=None if bound is None else age + bound,
            is_predictive=reading.predictive is not None,
            **self._remarks,
        )

    def _detail(self) -> Outcome:
        return self._from_life(self._run(DamageAssess, self._in_service() | {"probabilities": []}).life)

    def _tendon(self, tendon: MemberTendon) -> Outcome:
        history = self._history
        own = [] if history.is_renewed else tendon.break_years or []
        breaks = sorted([*own, *history.break_years])
        if len(breaks) >= tendon.fatal_break:
            reason = f"{len(breaks)} wires are broken, and it is spent at {tendon.fatal_break}."
            return Outcome(state="spent", reason=reason, target_age=breaks[tendon.fatal_break - 1])
        is_recorded = (breaks or tendon.break_years is not None) and history.age > 0
        params = tendon.model_dump(mode="json") | {"break_years": breaks if is_recorded else None}
        return self._from_life(self._run(TendonLife, params | self._in_service() | {"seed": self._case.seed}).life)

    def _crack(self, crack: MemberCrack) -> Outcome:
        case = self._case
        age = self._history.age
        inspections = [*([] if self._history.is_renewed else crack.inspections), *self._history.inspections]
        if any(inspection.years > age + 1e-6 for inspection in inspections):
            raise InputError(f"one is later than now, at the age of {age:.4g} years", field="crack.inspections")
        params = crack.model_dump(mode="json") | {
            "inspections": [inspection.model_dump(mode="json") for inspection in inspections],
            "at_years": [age + case.horizon_years],
            "horizon_years": age + case.horizon_years,
            "target_index": case.target_index,
            "seed": case.seed,
        }
        eras = list(self._history.eras(0.0))
        stress = max([1.0, *(era.stress_factor for era in eras)])
        rate = max([1.0, *(era.rate_factor for era in eras)])
        self.inputs.inherited_warnings += _about_one_load(bool(eras))
        if self._member.field:
            self.inputs.notes.append("Its field is not used: the growth of its crack decides.")
        prognosis = self._run(CrackGrowth, params, stress, rate).prognosis
        if "never_fails" not in self._summary:
            raise InputError("has no random input, so it gives no probability of failure", field="crack")
        return Outcome(
            ages=self._ages.tolist(),
            probabilities=prognosis.present.probability(self._ages).value.tolist(),
            target_age=self._summary["years_to_target"],
            plan=[planned["years"] for planned in self._summary.get("plan", [])],
            **self._remarks,
        )


def _about_one_load(has_changed: bool) -> Iterator[Notice]:
    if has_changed:
        message = (
            "Its load has changed, and a crack is grown under one load: the most severe, throughout. An inspection "
            "that found nothing under a lighter load therefore counts for more than it should."
        )
        yield Notice(code=Code.PAST_CONVERTED, message=message)

"""From the members' outcomes to their ranking, and to the dates by which each must be seen to."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import date, datetime
from functools import cached_property
from typing import Any, NamedTuple, get_args

import numpy as np

from stayline.core.warning_codes import Code
from stayline.numerics.hazard import Floats, reliability_index
from stayline.structure.analyses.assess.alone import years_ahead
from stayline.structure.analyses.assess.cases import Case
from stayline.structure.analyses.assess.summary import MemberState, RankedMember, Visit
from stayline.structure.model.history import YEAR
from stayline.structure.model.outcome import Outcome

_STATE_OF_WARNING: dict[str, MemberState] = {
    Code.IMPLAUSIBLE_HISTORY: "early_breaks",
    Code.SILENT_CHANNEL: "silent",
    Code.SUSPECT_CHANNEL: "suspect",
    Code.FUTURE_DATES: "suspect",
    Code.RECOUNTING: "suspect",
}
_FURTHEST_DATE = 1000
"""In years."""
_AT_ONCE: dict[MemberState, str] = {
    "not_assessed": "Supply what its assessment lacks",
    "spent": "Replace it",
    "early_breaks": "Find out why its wires break early",
    "silent": "Restore its sensor",
    "suspect": "Examine its sensor's record",
}
_AT_TARGET = {
    "detail": "Inspect it, and assess it as a crack; or repair it",
    "tendon": "Count its broken wires, or replace it",
    "crack": "Inspect it for a crack",
}


class Before(NamedTuple):
    """A member in the earlier assessment."""

    hashes: dict[str, str]
    outcome: Outcome
    age: float
    """That which it would have now, had it not been renewed since."""


@dataclass(frozen=True)
class Standing:
    case: Case
    outcome: Outcome
    notice_years: float
    now: datetime | None

    @property
    def is_assessed(self) -> bool:
        return self.outcome.state != "not_assessed"

    @property
    def years_to_target(self) -> float:
        return _years_to_target(self.outcome, self.case.history.age)

    @property
    def is_due(self) -> bool:
        return self.years_to_target <= self.notice_years

    @cached_property
    def probabilities(self) -> Floats:
        """At `years_ahead`."""
        return self.outcome.probabilities_at(self.case.history.age + years_ahead(self.case.horizon_years))

    @cached_property
    def verdict(self) -> tuple[MemberState, str | None]:
        """Its state, and the reason for it."""
        if self.outcome.state != "assessed":
            return self.outcome.state, self.outcome.reason
        for code, state in _STATE_OF_WARNING.items():
            for warning in self.outcome.warnings:
                if warning.code == code:
                    return state, warning.message
        return "due" if self.is_due else "ok", None

    @property
    def state(self) -> MemberState:
        return self.verdict[0]

    @property
    def rank(self) -> tuple[int, float, float, str]:
        at_horizon = self.probabilities[-1] if self.is_assessed else 0.0
        return get_args(MemberState).index(self.state), self.years_to_target, -at_horizon, self.case.name

    def date_in(self, years: float) -> date | None:
        return (self.now + years * YEAR).date() if self.now and abs(years) <= _FURTHEST_DATE else None

    def row(self, earlier: dict[str, Before] | None) -> RankedMember:
        case = self.case
        state, reason = self.verdict
        entries = {"reason": reason} if reason else {}
        return RankedMember(
            name=case.name,
            state=state,
            governs=case.member.governs,
            age_years=case.history.age,
            target_index=case.target_index,
            warnings=self.outcome.warnings,
            **entries,
            **(self._figures() if self.is_assessed else {}),
            **({} if earlier is None else self._changes(earlier.get(case.name))),
        )

    def _figures(self) -> dict[str, Any]:
        now = float(self.probabilities[0])
        entries = {
            "years_to_target": self.years_to_target,
            "is_due": self.is_due,
            "failure_probability": now,
            "reliability_index": reliability_index(now),
            "horizon_probability": float(self.probabilities[-1]),
            "is_predictive": self.outcome.is_predictive,
        }
        if self.outcome.target_age_bound is not None:
            entries["years_to_target_bound"] = self.outcome.target_age_bound - self.case.history.age
        target_date = self.date_in(self.years_to_target)
        return entries | ({"target_date": target_date} if target_date else {})

    def _changes(self, before: Before | None) -> dict[str, Any]:
        if before is None:
            return {"changed": ["new"]}
        changed = self.case.changes_from(before.hashes)
        if not changed or before.outcome.state == "not_assessed":
            return {"changed": changed}
        return {"changed": changed, "earlier_years_to_target": _years_to_target(before.outcome, before.age)}

    def visits(self) -> Iterator[Visit]:
        age = self.case.history.age
        due = [(0.0, _AT_ONCE[self.state])] if self.state in _AT_ONCE else []
        if self.outcome.state == "assessed":
            times = [planned - age for planned in self.outcome.plan] or [self.years_to_target]
            # A plan that was not kept is void from there on.
            times = [0.0] if times[0] <= 0 else times
            due += [(years, _AT_TARGET[self.case.member.governs]) for years in times]
        for years, action in due:
            if years <= self.case.horizon_years:
                dated = {"due": self.date_in(years)} if self.now else {}
                yield Visit(member=self.case.name, years=years, action=action, **dated)


def _years_to_target(outcome: Outcome, age: float) -> float:
    return np.inf if outcome.target_age is None else outcome.target_age - age


def inspection_plan(ranked: Sequence[Standing]) -> list[Visit]:
    return sorted((visit for standing in ranked for visit in standing.visits()), key=lambda visit: visit.years)

"""What is kept of an assessment beside its job, for lists, metrics and histories; and what is announced of it."""

from collections.abc import Mapping
from datetime import timedelta
from typing import Any

from sqlalchemy.orm import Session

from stayline.core.schema import Model, Sparse, Unbounded
from stayline.structure.analyses.assess.summary import MemberState
from stayline_catalogue.database.records import now
from stayline_catalogue.structures.records import AssessmentRow, Structure
from stayline_catalogue.webhooks.outbox import announce

_RETRY_AFTER = timedelta(minutes=10)
_MOST_ANNOUNCED = 100


class MemberFigures(Sparse):
    """The chief figures of a member in one assessment. See the summary of `structure.assess`."""

    state: MemberState
    reason: str | None = None
    is_due: bool = False
    years_to_target: Unbounded = None
    target_date: str | None = None
    reliability_index: float | None = None
    changed: list[str] = []


class Findings(Model):
    answer: str
    states: dict[MemberState, int]
    """The number of members in each state."""
    due: int
    """The number that are within `notice_years` of their targets, whatever their state."""
    first: str
    """The member at the top of the ranking."""
    years_to_target: float | None
    """The least of any member. Null if none is finite."""
    failure_probability: float | None
    computed: int
    """The number of members that were worked out afresh."""


def note_success(session: Session, structure: Structure, row: AssessmentRow, result: Mapping[str, Any]) -> None:
    summary = result["summary"]
    ranked = summary["members"]
    years = [member["years_to_target"] for member in ranked if member.get("years_to_target") is not None]
    row.findings = Findings(
        answer=result["answer"],
        states=summary["states"],
        due=sum(member.get("is_due", False) for member in ranked),
        first=ranked[0]["name"],
        years_to_target=min(years, default=None),
        failure_probability=summary["failure_probability"],
        computed=summary["computed"],
    ).model_dump()
    row.members = members = {
        member["name"]: {name: member[name] for name in MemberFigures.model_fields if name in member}
        for member in ranked
    }
    if row.number < (structure.latest or 0):
        return
    earlier = session.get(AssessmentRow, structure.latest or 0)
    before = (earlier and earlier.members) or {}
    structure.latest = row.number
    structure.error = None
    news = [{"name": name, **figures} for name, figures in members.items() if _is_news(figures, before.get(name))]
    if news and structure.webhook:
        data = {"name": structure.name, "job": row.job_id, "count": len(news), "members": news[:_MOST_ANNOUNCED]}
        announce(session, structure.webhook, "structure.attention", structure.name, data)


def _is_news(figures: Mapping[str, Any], before: Mapping[str, Any] | None) -> bool:
    """Whether a member needs attention for a reason that it did not have before."""
    return bool(_needs(figures) - (_needs(before) if before else set()))


def _needs(figures: Mapping[str, Any]) -> set[str]:
    years = figures.get("years_to_target")
    needs = {figures["state"], "due" if figures.get("is_due") else "ok"}
    return (needs | {"overdue"} if years is not None and years <= 0 else needs) - {"ok"}


def note_failure(session: Session, structure: Structure, reason: str, job_id: str | None) -> None:
    """It is announced once, and tried again after a while, or at once if there is a new cause."""
    if structure.webhook and not structure.error:
        data = {"name": structure.name, "job": job_id, "error": reason}
        announce(session, structure.webhook, "structure.failed", structure.name, data)
    structure.error = reason
    if not (job_id and structure.causes):
        structure.due_at = now() + _RETRY_AFTER

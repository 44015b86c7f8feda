"""Each member with all that decides its answer, and hashes by which a later assessment sees what has changed."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import datetime
from functools import cached_property
from typing import Any

from stayline.core.dates import LATEST
from stayline.core.provenance import code_sha256, digest
from stayline.engine.inputs import Inputs
from stayline.structure.analyses.assess.params import StructureParams
from stayline.structure.analyses.members import Member
from stayline.structure.model.history import YEAR, History

_HASH_DIGITS = 24


@dataclass(frozen=True)
class Case:
    name: str
    member: Member
    history: History
    target_index: float
    horizon_years: float
    seed: int | None
    hashes: dict[str, str]
    """Of each input that is not at its default, by its name. The passing of time changes none."""

    @cached_property
    def key(self) -> str:
        return digest(self.hashes)

    def changes_from(self, earlier: dict[str, str]) -> list[str]:
        return sorted(name for name in {*earlier, *self.hashes} if earlier.get(name) != self.hashes.get(name))

    @property
    def rate_factor(self) -> float:
        """Of today's rate over the one that the register states."""
        member = self.member
        years = (self.history.now - member.load_date) / YEAR if member.load_date else 0.0
        return self.history.rate_factor * (1 + member.growth) ** years


def cases_of(params: StructureParams, inputs: Inputs) -> Iterator[Case]:
    # With no date in the request, any will do.
    now = params.date or LATEST
    structure_age = params.age_on(now)
    events = params.events_by_member()
    for name, member in params.members.items():
        age = max((now - member.installed) / YEAR, 0.0) if member.installed else structure_age
        history = History.of(now, age, [*events[None], *events[name]], is_tendon=bool(member.tendon))
        target = params.target_index if member.target_index is None else member.target_index
        seed = params.seed if member.tendon or member.crack else None
        given = member.model_dump(mode="json", exclude_defaults=True, exclude={"remark"})
        given |= {"target_index": target, "horizon_years": params.horizon_years, "seed": seed}
        given |= {"stayline": code_sha256()} | _dated(member, history, params.opened)
        hashes = {key: digest(_by_content(value, inputs))[:_HASH_DIGITS] for key, value in given.items()}
        yield Case(name, member, history, target, params.horizon_years, seed, hashes)


def _dated(member: Member, history: History, opened: datetime | None) -> dict[str, Any]:
    """What ties the member's ages to dates."""
    events = [event.model_dump(mode="json", exclude={"member", "remark"}) for event in history.events]
    entries: dict[str, Any] = {"events": events} if events else {}
    is_anchored = opened or member.installed
    if opened and not member.installed:
        entries["opened"] = str(opened)
    if not is_anchored and (events or member.load_date):
        entries["date"] = [str(history.now), history.age]
    is_of_this_age = (member.growth and not member.load_date) or (member.tendon and member.tendon.history)
    return entries | ({"age_years": history.age} if is_of_this_age else {})


def _by_content(value: Any, inputs: Inputs) -> Any:
    if isinstance(value, list):
        return [_by_content(item, inputs) for item in value]
    if not isinstance(value, dict) or "columns" in value:
        return value
    if name := value.get("dataset") or value.get("job"):
        return [inputs.identity(name), value.get("table")]
    return {key: _by_content(item, inputs) for key, item in value.items()}

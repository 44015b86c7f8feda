"""The parameters of `structure.assess`."""

from collections import defaultdict
from datetime import datetime, timedelta
from typing import Annotated, Any, Self

from pydantic import Field, model_validator

from stayline.core.errors import InputError, at
from stayline.core.notices import Notice
from stayline.core.schema import Model, Number, Seed
from stayline.engine.references import JobRef
from stayline.service_life.params import LONGEST_SERVICE
from stayline.structure.analyses.members import Member, TargetIndex
from stayline.structure.model.events import AnyEvent, Event, Inspected, MemberName, When, WireBreak
from stayline.structure.model.history import YEAR
from stayline.tables.kinds import MEMBERS

MOST_MEMBERS = MEMBERS.most_rows
MOST_EVENTS = 100_000
CLOCKS_DIFFER = timedelta(days=1)
"""An event may be dated so far ahead, since a date has no zone."""


class EarlierRef(JobRef):
    """An earlier assessment of the same structure."""

    kinds = ("structure.assess",)


class RegisterWarning(Model):
    """A doubt about the register."""

    code: Annotated[str, Field(min_length=1, max_length=80)]
    """Its code, such as `unread_columns`."""
    message: Annotated[str, Field(max_length=10_000)]
    """Its words."""

    def as_notice(self) -> Notice:
        return Notice(code=self.code, message=self.message)


class Register(Model):
    """A structure's members, its age, and what is asked of them."""

    members: Annotated[dict[MemberName, Member], Field(min_length=1, max_length=MOST_MEMBERS)]
    """Every stay and detail, by its name."""
    age_years: Annotated[Number, Field(ge=0, le=LONGEST_SERVICE)] | None = None
    """The years that the structure has been in service."""
    opened: When | None = None
    """In its place, the date on which the structure was opened."""
    horizon_years: Annotated[Number, Field(ge=1, le=200)] = 50.0
    """The years from now for which probabilities are given and inspections are planned."""
    target_index: TargetIndex
    """The least reliability index that is accepted of a member, cumulative from new. Usual ones are 1.5 to 3.8."""
    notice_years: Annotated[Number, Field(ge=0, le=200)] = 5.0
    """A member is due once it has no more than so many years to its target."""
    warnings: Annotated[list[RegisterWarning], Field(max_length=200)] = []
    """Doubts about the register itself, such as those from reading it, which the result carries."""
    seed: Seed | None = None
    """The seed with which each member is simulated. One is drawn and recorded if none is given."""

    @model_validator(mode="before")
    @classmethod
    def _refuse_too_many_at_once(cls, given: Any) -> Any:
        members = given.get("members") if isinstance(given, dict) else None
        if isinstance(members, dict) and len(members) > MOST_MEMBERS:
            raise ValueError(f"a structure has at most {MOST_MEMBERS:,} members, and this has {len(members):,}")
        return given

    @model_validator(mode="after")
    def _check_age(self) -> Self:
        if (self.age_years is None) == (self.opened is None):
            raise ValueError("give either age_years or opened")
        return self

    def age_on(self, date: datetime) -> float:
        if self.opened and self.opened > date:
            raise InputError("is in the future; for a design, give age_years 0", field="opened")
        return (date - self.opened) / YEAR if self.opened else self.age_years or 0.0

    def check_dates(self, date: datetime) -> None:
        self.age_on(date)
        for name, member in self.members.items():
            if member.installed and member.installed > date + CLOCKS_DIFFER:
                raise InputError("is in the future", field=f"members.{name}.installed")

    def check_event(self, event: AnyEvent, date: datetime) -> None:
        """Refuse an event that cannot have happened to this structure by a date."""
        member = self.members.get(event.member) if event.member else None
        if event.member and member is None:
            raise InputError(f"the structure has no member {event.member!r}", field="member")
        if event.at > date + CLOCKS_DIFFER:
            raise InputError("is in the future", field="at")
        installed = member.installed if member else None
        if installed and event.at < installed:
            raise InputError(f"is before the member was installed, on {installed:%Y-%m-%d}", field="at")
        if not installed and (date - event.at) / YEAR > self.age_on(date):
            raise InputError("is before the structure was opened", field="at")
        if member is None:
            return
        if isinstance(event, WireBreak) and not member.tendon:
            raise InputError(f"{event.member!r} is not a tendon, so it has no wires to break", field="member")
        if member.tendon and member.tendon.history:
            raise InputError(f"{event.member!r} has a history in cycles; give break_years instead", field="member")
        lacks_detection = member.crack and not member.crack.detection
        if lacks_detection and isinstance(event, Inspected) and not (event.detection or event.size_m):
            raise InputError("is needed, since the member's crack has none for all", field="detection")


class StructureParams(Register):
    events: Annotated[list[Event], Field(max_length=MOST_EVENTS)] = []
    """What has happened to the members: wire breaks, inspections, repairs, replacements and changes of load."""
    date: When | None = None
    """The time that is "now". If any other date is given, it is by default the present, which is recorded."""
    earlier: EarlierRef | None = None
    """An earlier assessment. Members whose inputs are unchanged are taken from it, and the others say what changed."""

    @property
    def has_dates(self) -> bool:
        dated = (member.installed or member.load_date for member in self.members.values())
        return bool(self.opened or self.events or any(dated))

    @property
    def is_sampled(self) -> bool:
        return any(member.tendon or member.crack for member in self.members.values())

    def check_together(self) -> None:
        if self.date:
            self.check_dates(self.date)
            for position, event in enumerate(self.events):
                with at(f"events.{position}"):
                    self.check_event(event, self.date)

    def events_by_member(self) -> dict[str | None, list[AnyEvent]]:
        """Those of all members are under None."""
        found = defaultdict(list)
        for event in self.events:
            found[event.member].append(event)
        return found

    def unused(self) -> dict[str, str]:
        return {} if self.is_sampled else {"seed": "no member is a tendon or a crack"}

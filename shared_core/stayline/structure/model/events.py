"""The dated events of a structure's life."""

import re
from datetime import UTC, date, datetime, time
from typing import Annotated, Any, Literal, Self, TypeAlias

from pydantic import AfterValidator, AwareDatetime, BeforeValidator, Field, StrictBool, model_validator

from stayline.core.schema import Count, Model, Number
from stayline.crack.model.inspections import Detection, Inspection, Size

EARLIEST = datetime(1700, 1, 1, tzinfo=UTC)
_LATEST = datetime(2150, 1, 1, tzinfo=UTC)


def _day_as_midnight(given: Any) -> Any:
    if isinstance(given, str) and re.fullmatch(r"\d{4}-\d\d-\d\d", given):
        given = date.fromisoformat(given)
    if isinstance(given, date) and not isinstance(given, datetime):
        return datetime.combine(given, time(), UTC)
    if not isinstance(given, str | datetime) or str(given).replace(".", "").isdigit():
        # A year would be taken for seconds from 1970.
        raise ValueError("must be a date, such as 1987-06-30, or a time with its zone")
    return given


def _in_utc(moment: datetime) -> datetime:
    if not EARLIEST < moment < _LATEST:
        raise ValueError(f"must be between the years {EARLIEST.year} and {_LATEST.year}")
    return moment.astimezone(UTC)


When: TypeAlias = Annotated[AwareDatetime, BeforeValidator(_day_as_midnight), AfterValidator(_in_utc)]
MemberName: TypeAlias = Annotated[str, Field(min_length=1, max_length=80, pattern=r"^[^\x00-\x1f\x7f]+$")]
Factor: TypeAlias = Annotated[Number, Field(ge=0.1, le=10)]


class _Event(Model):
    at: When
    """Its date, or its time with the zone."""
    remark: Annotated[str, Field(max_length=1000, pattern=r"^[^\x00]*$")] = ""
    """Words for whoever reads the record."""


class WireBreak(_Event):
    """Wires of a tendon have broken. Once one break is recorded, the record is taken to hold all since it was new."""

    type: Literal["wire_break"]
    """`wire_break` selects this kind of event."""
    member: MemberName
    """The name of the tendon."""
    wires: Annotated[Count, Field(ge=1, le=1000)] = 1
    """The number of wires that broke then."""


class Inspected(_Event):
    """A member was searched for a crack."""

    type: Literal["inspection"]
    """`inspection` selects this kind of event."""
    member: MemberName
    """The name of the member."""
    found: StrictBool
    """Whether a crack was found."""
    size_m: Size | None = None
    """The measured size of that crack, in metres."""
    size_sd_m: Size | None = None
    """The standard deviation of that measurement's error, in metres."""
    detection: Detection | None = None
    """The method's probability of detection against size. By default it is that of the member's `crack`."""

    @model_validator(mode="after")
    def _check_finding(self) -> Self:
        self.at_age(1.0)
        return self

    def at_age(self, years: float) -> Inspection:
        return Inspection(
            years=years, found=self.found, size_m=self.size_m, size_sd_m=self.size_sd_m, detection=self.detection
        )


class Renewal(_Event):
    """A detail is as good as new after a repair or a replacement. A tendon is so only after a replacement."""

    type: Literal["repair", "replacement"]
    """`repair` or `replacement` selects this kind of event."""
    member: MemberName
    """The name of the member."""


class LoadChange(_Event):
    """From this date on, the load is what it was before, times these factors."""

    type: Literal["load_change"]
    """`load_change` selects this kind of event."""
    member: MemberName | None = None
    """The name of the member. By default the change is to all."""
    stress_factor: Factor = 1.0
    """The factor on the stress ranges, such as 1.1 for heavier axles."""
    rate_factor: Factor = 1.0
    """The factor on the cycles in a year, such as 2 for twice as many trains."""

    @model_validator(mode="after")
    def _check_change(self) -> Self:
        if self.stress_factor == self.rate_factor == 1:
            raise ValueError("give a stress_factor or a rate_factor other than 1")
        return self


AnyEvent: TypeAlias = WireBreak | Inspected | Renewal | LoadChange
Event: TypeAlias = Annotated[AnyEvent, Field(discriminator="type")]

"""The queries, bodies and answers of the structure routes."""

from datetime import datetime
from typing import Annotated, Any, Self, TypeAlias

from pydantic import Field

from stayline.core.notices import Notice
from stayline.core.schema import Model
from stayline.structure.model.events import MemberName
from stayline_catalogue.structures.events import Entered
from stayline_catalogue.structures.findings import Findings, MemberFigures
from stayline_catalogue.structures.records import AssessmentRow, Structure
from stayline_gateway.channels.schemas import CHANNEL_NAME
from stayline_gateway.common import Paging, View

EventId: TypeAlias = Annotated[str, Field(pattern=CHANNEL_NAME)]


class Identified(Model):
    id: EventId | None = None


class OfMember(Paging):
    member: MemberName | None = None


class HistoryQuery(Paging):
    member: MemberName
    limit: Annotated[int, Field(ge=1, le=100)] = 50


class AssessmentView(View):
    job_id: str
    """The `structure.assess` job, which has the whole result and the report."""
    date: datetime
    """The time that was "now" for it."""
    causes: list[str]
    """Why it was made."""
    state: str
    """`pending`, `succeeded`, `failed` or `cancelled`."""
    findings: Findings | None


class StructureEntry(View):
    name: str
    description: str
    members: int
    version: str
    """Of its register. It serves as `If-Match` just as the ETag does."""
    assessment: AssessmentView | None
    """The latest that succeeded."""
    is_current: bool
    """Whether that takes in every event and edit so far, and no later attempt has failed."""
    error: str | None
    """Why the last attempt to assess it failed."""
    due_at: datetime
    """When the next assessment starts."""
    created_at: datetime
    updated_at: datetime

    @classmethod
    def of(cls, structure: Structure, latest: AssessmentRow | None, **more: Any) -> Self:
        own = {name: getattr(structure, name) for name in StructureEntry.model_fields if hasattr(structure, name)}
        is_current = bool(latest and latest.revision == structure.revision and not structure.error)
        return cls(**own, assessment=latest and AssessmentView.model_validate(latest), is_current=is_current, **more)


class StructureView(StructureEntry):
    is_assessing: bool
    """Whether an assessment is under way, or about to be. `wait` holds the answer until none is."""
    settings: dict[str, Any]
    """Its register, in the form that `PUT` takes."""
    summary: dict[str, Any] | None
    """That of the latest assessment, with its ranked `members`."""
    warnings: list[Notice]
    """Those of that assessment, or else those from reading the register."""
    notes: list[str] = []
    """In the answer to a `PUT`, what was converted in its table."""


class EventView(View):
    id: str
    event: dict[str, Any]
    key_id: str | None
    """The API key with which it was recorded."""
    created_at: datetime
    withdrawn_at: datetime | None
    withdrawal: dict[str, Any] | None
    """The `reason` for withdrawing it, and the `key_id`."""


class EnteredEvent(EventView):
    is_new: bool
    """False if it was recorded already."""
    warnings: list[Notice]

    @classmethod
    def of(cls, entered: Entered) -> Self:
        return cls(**dict(EventView.model_validate(entered.row)), is_new=entered.is_new, warnings=entered.warnings)


class MemberThen(View):
    job_id: str
    date: datetime
    causes: list[str]
    figures: MemberFigures

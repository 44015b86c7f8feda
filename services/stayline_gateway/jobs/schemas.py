"""Jobs on the wire. The types of each kind's request and result are made from the registry."""

import operator
from datetime import datetime
from functools import cache, reduce
from typing import Annotated, Any, Literal

from fastapi import Header
from pydantic import BaseModel, Field, create_model

from stayline.core.notices import Notice
from stayline.core.provenance import Provenance
from stayline.core.schema import Model
from stayline.engine.references import Name
from stayline.registry import ANALYSES
from stayline_catalogue.database.records import JobState
from stayline_catalogue.webhooks.outbox import WebhookUrl
from stayline_gateway.common import Paging, View

IdempotencyKey = Annotated[str | None, Header(min_length=1, max_length=200)]
LabelKey = Annotated[str, Field(max_length=64, pattern=r"^[A-Za-z0-9_.-]{1,64}$")]


class JobRequest(Model):
    kind: Name
    params: dict[str, Any]
    """They are validated by the kind's own schema."""
    labels: Annotated[dict[LabelKey, Name], Field(max_length=32)] = {}
    """Your own marks, by which jobs can be listed."""
    webhook: WebhookUrl | None = None
    """Called when the job ends. The operator must allow its host."""


class JobFilter(Paging):
    kind: Annotated[list[Name], Field(max_length=100)] = []
    """A job may be of any of these kinds."""
    state: JobState | None = None
    label: Annotated[list[Name], Field(max_length=32)] = []
    """A job must have all of these labels, each given as `KEY:VALUE`."""
    id_prefix: Annotated[str, Field(pattern=r"^job_[0-9a-f]{1,20}$", max_length=24)] | None = None
    """The beginning of a job's id."""


class Wait(Model):
    wait: Annotated[float, Field(ge=0)] = 0
    """Hold the answer until the job ends, for at most this many seconds and never more than 60."""


class JobError(View):
    code: str
    message: str
    field: str | None


class JobView(View):
    id: str
    kind: str
    state: JobState
    progress: float
    """The share of its tasks that is done, from 0 to 1."""
    shards: int
    """How many pieces it was split into; 0 if it runs whole or has not started."""
    error: JobError | None
    """Why it failed. On a running job, the fault of the store that holds it up."""
    labels: dict[str, str]
    created_at: datetime
    started_at: datetime | None
    finished_at: datetime | None


class RequestView(View):
    kind: str
    params: dict[str, Any]
    labels: dict[str, str]


class TableLink(View):
    rows: int
    columns: list[str]
    href: str


class FigureLink(View):
    href: str


class ResultView(View):
    kind: str
    summary: dict[str, Any]
    answer: str
    """The finding in words."""
    warnings: list[Notice]
    notes: list[str]
    """What was converted, checked or passed over without harm."""
    tables: dict[str, TableLink]
    figures: dict[str, FigureLink]
    provenance: Provenance


class ChannelBatchResult(ResultView):
    kind: Literal["channel.batch"]


class ChannelRecountResult(ResultView):
    kind: Literal["channel.recount"]


def _one_for_each_kind(base: type[BaseModel], suffix: str, field: str, attribute: str, *others: Any) -> Any:
    members = list(others)
    for kind, analysis in ANALYSES.items():
        fields: dict[str, Any] = {"kind": (Literal[kind], ...), field: (getattr(analysis, attribute), ...)}
        members.append(create_model(analysis.__name__ + suffix, __base__=base, **fields))
    return Annotated[reduce(operator.or_, members), Field(discriminator="kind")]


@cache
def typed_request() -> Any:
    return _one_for_each_kind(JobRequest, "Request", "params", "params_model")


def typed_result() -> Any:
    return _one_for_each_kind(
        ResultView, "Result", "summary", "summary_model", ChannelBatchResult, ChannelRecountResult
    )


EXAMPLES = {
    kind: {"summary": f"{kind}: {analysis.title}", "value": {"kind": kind, "params": analysis.example}}
    for kind, analysis in ANALYSES.items()
}

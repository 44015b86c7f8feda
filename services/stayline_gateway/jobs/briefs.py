"""The `/v1/briefs` resource: jobs in a line or two each, for lists."""

from contextlib import suppress
from functools import cache
from typing import Annotated, Any

from fastapi import APIRouter, Query
from pydantic import Field

from stayline.core.schema import Model
from stayline.core.words import label, number
from stayline.engine.references import Name
from stayline.registry import ANALYSES
from stayline_catalogue.catalogue import Catalogue
from stayline_catalogue.database.records import Job
from stayline_catalogue.errors import LostError, NotFoundError
from stayline_gateway.common import CatalogueDep, Page, View

router = APIRouter(prefix="/v1/briefs", tags=["jobs"])

_LONGEST_VALUE = 60
_MOST_ITEMS = 4
_MOST_DEPTH = 2
_SAID_BY_ITS_VALUE = ("model", "distribution", "shape", "kind", "rule")


class BriefQuery(Model):
    job: Annotated[list[Name], Field(min_length=1, max_length=50)]
    """The ids of the jobs. One that does not exist is left out of the answer."""


class Brief(View):
    id: str
    inputs: dict[str, str]
    """The parameters that differ from their defaults, by their titles, in shortened words. The wording may change."""
    answer: str | None
    """The finding in words, once the job has succeeded."""
    warnings: int


@router.get("")
def list_briefs(query: Annotated[BriefQuery, Query()], catalogue: CatalogueDep) -> Page[Brief]:
    """What each of several jobs was given, and what it found."""
    briefs = []
    for job_id in dict.fromkeys(query.job):
        with suppress(NotFoundError):
            briefs.append(_brief(catalogue, catalogue.jobs.get(job_id, with_params=True)))
    return Page(items=briefs, next_cursor=None)


def _brief(catalogue: Catalogue, job: Job) -> Brief:
    inputs = _inputs(catalogue, job)
    if job.result_key is None:
        return Brief(id=job.id, inputs=inputs, answer=None, warnings=0)
    try:
        document = catalogue.results.document(job)
    except LostError:
        return Brief(id=job.id, inputs=inputs, answer="Its result is lost.", warnings=0)
    return Brief(id=job.id, inputs=inputs, answer=document["answer"], warnings=len(document["warnings"]))


def _inputs(catalogue: Catalogue, job: Job) -> dict[str, str]:
    if job.kind not in ANALYSES:
        return {}
    schema = _schema(job.kind)
    inputs = {}
    for name, value in job.params.items():
        described = schema["properties"].get(name, {})
        if name != "seed" and value not in (None, [], {}, described.get("default")):
            words = _in_words(catalogue, value, _defaults(job.kind))
            inputs[described.get("title", label(name))] = _shortened(words)
    return inputs


def _in_words(catalogue: Catalogue, value: Any, defaults: list[tuple[str, Any]], depth: int = 0) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, int | float):
        return number(value)
    if not isinstance(value, list | dict):
        return str(value)
    if isinstance(value, dict) and (source := _source(catalogue, value)):
        return source
    if depth >= _MOST_DEPTH:
        return "…"
    if isinstance(value, list):
        parts = [_in_words(catalogue, item, defaults, depth + 1) for item in value[: _MOST_ITEMS + 1]]
    else:
        tags = [item for name, item in value.items() if name in _SAID_BY_ITS_VALUE and isinstance(item, str)]
        given = [pair for pair in value.items() if pair[1] not in (None, [], {}, *tags) and pair not in defaults]
        parts = tags + [
            f"{name} {_in_words(catalogue, item, defaults, depth + 1)}" for name, item in given[:_MOST_ITEMS]
        ]
    return ", ".join(parts[:_MOST_ITEMS]) + (" …" if len(parts) > _MOST_ITEMS else "")


def _source(catalogue: Catalogue, value: dict[str, Any]) -> str | None:
    """The name of the dataset, job or channel that a value refers to."""
    if isinstance(value.get("dataset"), str):
        return catalogue.datasets.get(value["dataset"]).name
    if isinstance(value.get("job"), str):
        job = catalogue.jobs.get(value["job"])
        return f"from {job.labels.get('name') or job.id}"
    if isinstance(value.get("channel"), str):
        return f"channel {value['channel']}"
    if isinstance(value.get("columns"), dict) and all(isinstance(cells, list) for cells in value["columns"].values()):
        return f"{max(map(len, value['columns'].values()), default=0):,} typed rows"
    return None


def _shortened(words: str) -> str:
    return words if len(words) <= _LONGEST_VALUE else words[:_LONGEST_VALUE].rsplit(" ", 1)[0] + " …"


@cache
def _schema(kind: str) -> dict[str, Any]:
    return ANALYSES[kind].params_model.model_json_schema()


@cache
def _defaults(kind: str) -> list[tuple[str, Any]]:
    """Each name and default value of the models within a kind's parameters."""
    models = _schema(kind).get("$defs", {}).values()
    fields = [pair for model in models for pair in model.get("properties", {}).items()]
    return [(name, field["default"]) for name, field in fields if "default" in field]

"""The queries, bodies and answers of the dataset routes."""

import json
from datetime import datetime
from typing import Annotated, Any, TypeAlias

from pydantic import AfterValidator, Field, JsonValue

from stayline.core.errors import InputError
from stayline.core.notices import Notice
from stayline.core.schema import Model, parse
from stayline.core.texts import parse_pairs
from stayline.engine.references import Name
from stayline.tables.detection import AUTO
from stayline.tables.kinds import KINDS
from stayline.tables.options import Hints, Options
from stayline_catalogue.database.records import Dataset
from stayline_gateway.common import Paging, View
from stayline_gateway.downloads import TableQuery

_LARGEST_METADATA = 2**16


def _small_and_finite(metadata: dict[str, JsonValue]) -> dict[str, JsonValue]:
    if len(json.dumps(metadata, allow_nan=False)) > _LARGEST_METADATA:
        raise ValueError(f"may have {_LARGEST_METADATA:,} characters as JSON")
    return metadata


Header: TypeAlias = Annotated[str, Field(max_length=10_000)]
Tags: TypeAlias = Annotated[list[Name], Field(max_length=50)]
Description: TypeAlias = Annotated[str, Field(max_length=10_000, pattern=r"^[^\x00]*$")]


class UploadQuery(Hints):
    kind: Annotated[str, Field(json_schema_extra={"enum": [*KINDS, AUTO]})]
    """With `auto` the kind is told from the file, and a note gives the evidence."""
    name: Name | None = None
    """The same name again makes a new version."""
    column: Annotated[list[Header], Field(max_length=10_000)] = []
    """`ROLE:HEADER`, where a column is not recognised."""
    scale: Annotated[list[Header], Field(max_length=10_000)] = []
    """`ROLE:FACTOR`, to bring a column to MPa, cycles, metres or seconds, in place of what its header implies."""
    tag: Tags = []
    description: Description = ""
    metadata: Tags = []
    """Free metadata, each entry as `KEY:VALUE`."""
    dry_run: bool = False
    """Show how the file would be read, and store nothing."""

    def options(self) -> Options:
        given = {"columns": parse_pairs(self.column, "column"), "scales": parse_pairs(self.scale, "scale")}
        try:
            return parse(Options, self.model_dump(include=set(Hints.model_fields)) | given)
        except InputError as error:
            raise InputError(
                error.reason, field="scale" if str(error.field).startswith("scales") else "column"
            ) from None

    def remarks(self) -> dict[str, Any]:
        return {"tags": self.tag, "description": self.description, "properties": parse_pairs(self.metadata, "metadata")}


class DatasetChange(Model):
    """Each field that is given replaces the old value."""

    tags: Tags = []
    description: Description = ""
    properties: Annotated[
        dict[Name, JsonValue], Field(alias="metadata", max_length=20_000), AfterValidator(_small_and_finite)
    ] = {}


class DatasetFilter(Paging):
    name: Name | None = None
    kind: Name | None = None
    tag: Tags = []
    """A dataset must have all of these tags."""
    q: Name | None = None
    """Words, each of which must be in the name, the description or a tag."""


class DataQuery(TableQuery):
    column: Annotated[list[Header], Field(max_length=1000)] = []
    """Only these columns are returned, together with the time."""
    start: Name | None = None
    """From this time on: ISO 8601, or seconds if the dataset has no dates."""
    end: Name | None = None
    """Up to this time, and not including it."""


class PreviewQuery(Model):
    rows: Annotated[int, Field(ge=1, le=1000)] = 20


class OutlineQuery(Model):
    column: Header
    points: Annotated[int, Field(ge=10, le=20_000)] = 2000


class Rows(View):
    columns: dict[str, list[bool | float | str | None]]


class Outline(View):
    row: list[int]
    time: list[float | str | None]
    """The time of each point. The list is empty if the dataset has no time."""
    value: list[float | None]


class ColumnView(View):
    unit: str | None
    min: bool | float | str | None
    max: bool | float | str | None
    missing: int
    mean: float | None
    sd: float | None


class Reading(View):
    kind: str
    rows: int
    columns: dict[str, ColumnView]
    notes: list[str]
    """Everything that was inferred, changed or left unread."""
    warnings: list[Notice]
    """What could change an answer. Every result that is built on the dataset inherits them."""
    sha256: str
    """The SHA-256 of the file as it was uploaded."""
    content_sha256: str
    """The SHA-256 of the Parquet table that was made from the file."""


class DryRun(Reading):
    headers: list[str]
    """The file's own columns."""
    preview: Rows


class DetectionView(View):
    kind: str
    reason: str
    """The evidence, in words that follow 'because'."""
    headers: list[str]
    """The file's own columns."""


class Identified(View):
    id: str
    name: str
    version: int


class DatasetView(Reading, Identified):
    tags: list[str]
    description: str
    metadata: dict[str, Any]
    options: dict[str, Any] | None
    """The options with which the file was read. It is null where they were not kept."""
    created_at: datetime

    @classmethod
    def of(cls, dataset: Dataset) -> "DatasetView":
        renamed = {"metadata": dataset.properties, "options": dataset.recipe["options"] if dataset.recipe else None}
        return cls(**{name: getattr(dataset, name) for name in cls.model_fields if name not in renamed}, **renamed)

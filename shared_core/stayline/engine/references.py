"""How parameters name their tables and earlier results."""

from collections.abc import Iterator
from typing import Annotated, Any, ClassVar, Self, TypeAlias

from pydantic import (
    AfterValidator,
    AwareDatetime,
    BaseModel,
    ConfigDict,
    Discriminator,
    Field,
    StrictInt,
    Tag,
    model_validator,
)

from stayline.core.dates import plausible_date
from stayline.core.errors import InputError
from stayline.core.schema import Model

INLINE_CELLS = 1_000_000

Name: TypeAlias = Annotated[str, Field(min_length=1, max_length=200, pattern=r"^[^\x00-\x1f\x7f]+$")]
Moment: TypeAlias = Annotated[AwareDatetime, AfterValidator(plausible_date)]
ChannelChoice: TypeAlias = StrictInt | Name
"""A column, by its name or by its position from 1."""


class DatasetRef(Model):
    """An uploaded dataset."""

    dataset: Name
    """Its id, or its name for the latest version."""


class ChannelRef(Model):
    """A live channel's cycles. At submission they are saved as a dataset, which the job then refers to."""

    channel: Name
    start: Moment | None = None
    """Take only the samples from this time on, counted alone."""
    end: Moment | None = None
    """Take only those before this time."""


class JobRef(Model):
    """The result of another job, which need not have finished."""

    model_config = ConfigDict(json_schema_extra=lambda schema, model: schema.update({"x-kinds": list(model.kinds)}))

    job: Name
    """The job's id, or within a batch its position, as `#0`."""

    kinds: ClassVar[tuple[str, ...]] = ()
    """The job kinds that will do; any, if empty."""
    finds: ClassVar[tuple[str, Any]]
    """For a reference that stands for a value: the entry of the job's summary that holds it, and its type."""

    def check_kind(self, kind: str, parameter: str) -> None:
        if self.kinds and kind not in self.kinds:
            raise InputError(f"needs a job of kind {' or '.join(self.kinds)}, and this one is {kind}", field=parameter)


class JobTableRef(JobRef):
    """A table of another job's result."""

    table: Name
    """The table's name in that result."""


class InlineTable(Model):
    """A table written out, column by column."""

    columns: Annotated[
        dict[Name, Annotated[list[Any], Field(max_length=INLINE_CELLS)]], Field(min_length=1, max_length=1000)
    ]
    """The cells of each column, by the column's name."""

    @model_validator(mode="after")
    def _check_cells(self) -> Self:
        lengths = {name: len(cells) for name, cells in self.columns.items()}
        if len(set(lengths.values())) > 1:
            raise ValueError(f"the columns differ in length: {lengths}")
        if sum(lengths.values()) > INLINE_CELLS:
            raise ValueError(f"an inline table holds at most {INLINE_CELLS:,} cells; upload this one as a dataset")
        for name, cells in self.columns.items():
            for row, cell in enumerate(cells, start=1):
                if not (cell is None or isinstance(cell, str) or (isinstance(cell, int | float) and abs(cell) < 1e300)):
                    raise ValueError(f"row {row}, column {name!r}: {str(cell)[:40]} is not a finite number or text")
        return self


def by_key(expected: str, *keys: str, otherwise: str | None = None) -> Discriminator:
    """Tell the members of a union apart by the first of `keys` that is present, so that errors speak of one only."""

    def tag(value: Any) -> str | None:
        present = type(value).model_fields if isinstance(value, BaseModel) else value
        if not isinstance(present, dict):
            return None
        return next((f"<{key}>" for key in keys if key in present), otherwise)

    return Discriminator(tag, custom_error_type="wrong_form", custom_error_message=f"must be {expected}")


Table: TypeAlias = Annotated[
    Annotated[DatasetRef, Tag("<dataset>")]
    | Annotated[JobTableRef, Tag("<job>")]
    | Annotated[InlineTable, Tag("<columns>")],
    by_key('{"dataset": ID or NAME}, {"job": ID, "table": NAME} or {"columns": {...}}', "dataset", "job", "columns"),
]
Spectrum: TypeAlias = Annotated[
    Annotated[DatasetRef, Tag("<dataset>")]
    | Annotated[JobTableRef, Tag("<job>")]
    | Annotated[InlineTable, Tag("<columns>")]
    | Annotated[ChannelRef, Tag("<channel>")],
    by_key(
        '{"dataset": ID or NAME}, {"job": ID, "table": NAME}, {"columns": {...}} or {"channel": NAME}',
        *("dataset", "job", "columns", "channel"),
    ),
]


def references(value: Any, path: str = "") -> Iterator[tuple[str, DatasetRef | JobRef | ChannelRef]]:
    """Every reference within some parameters, with its dotted path."""
    if isinstance(value, DatasetRef | JobRef | ChannelRef):
        yield path, value
    elif isinstance(value, BaseModel | dict | list) and not isinstance(value, InlineTable):
        for key, item in enumerate(value) if isinstance(value, list) else dict(value).items():
            yield from references(item, f"{path}.{key}".lstrip("."))


def within(document: Any, path: str) -> dict[str, Any]:
    """The part of a document at one of those paths. A user's name in it may itself hold full stops."""
    keys = path.split(".")
    while keys:
        if isinstance(document, list):
            document = document[int(keys.pop(0))]
            continue
        length = next(length for length in range(len(keys), 0, -1) if ".".join(keys[:length]) in document)
        document = document[".".join(keys[:length])]
        del keys[:length]
    return document

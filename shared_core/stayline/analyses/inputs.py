"""An analysis's view of its inputs, wherever they are kept."""

from abc import ABC, abstractmethod
from collections.abc import Mapping
from contextlib import ExitStack
from typing import Any, TypeVar

import pyarrow as pa
from pydantic import TypeAdapter

from stayline.analyses.references import DatasetRef, FitRef, InlineTable, JobRef, JobTableRef
from stayline.errors import InputError, at
from stayline.notices import Notice
from stayline.schema import Model
from stayline.sn.field import SnField
from stayline.sn.models import AnyField
from stayline.tables.kinds import Kind
from stayline.tables.reading import Reading
from stayline.tables.sources import MemorySource, Source

ModelT = TypeVar("ModelT", bound=Model)


class Inputs(ABC):
    def __init__(self) -> None:
        self.inherited_warnings: list[Notice] = []
        """Doubts about an input are doubts about the result."""
        self._files = ExitStack()

    def close(self) -> None:
        self._files.close()

    @abstractmethod
    def stored_table(self, reference: DatasetRef | JobTableRef) -> Source: ...

    @abstractmethod
    def stored_result(self, reference: JobRef) -> Mapping[str, Any]:
        """A result's `kind`, `summary` and `warnings`."""

    def source(self, table: DatasetRef | JobTableRef | InlineTable) -> Source:
        if isinstance(table, InlineTable):
            return MemorySource.from_columns(table.columns)
        if isinstance(table, JobRef):
            self.summary(table)
        return self.stored_table(table)

    def table(self, table: DatasetRef | JobTableRef | InlineTable, kind: Kind, parameter: str) -> pa.Table:
        """A whole table, checked to be of a kind."""
        with at(parameter):
            reading = Reading(self.source(table), kind)
            rows = reading.table()
            if isinstance(table, InlineTable) and reading.unread:
                raise InputError(f"unknown column {reading.unread[0]!r}; the columns are {kind.describe_roles()}")
        if isinstance(table, DatasetRef) and reading.unread:
            message = f"{parameter}: {' '.join(reading.notes)} The columns that count are {kind.describe_roles()}."
            self.inherited_warnings.append(Notice(code="unread_columns", message=message))
        return rows

    def summary(self, reference: JobRef) -> Mapping[str, Any]:
        result = self.stored_result(reference)
        self.inherited_warnings += [
            Notice(code=warning["code"], message=f"From the {result['kind']} used here: {warning['message']}")
            for warning in result["warnings"]
        ]
        return result["summary"]

    def resolve(self, given: ModelT | JobRef, key: str, form: Any) -> ModelT:
        """A parameter given either outright, or as the `key` of another job's summary, which is of type `form`."""
        return TypeAdapter(form).validate_python(self.summary(given)[key]) if isinstance(given, JobRef) else given

    def field(self, given: SnField | FitRef) -> SnField:
        return self.resolve(given, "field", AnyField)

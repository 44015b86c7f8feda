"""An analysis's view of its inputs, wherever they are kept."""

from abc import ABC, abstractmethod
from collections.abc import Mapping
from contextlib import ExitStack
from typing import Any, TypeVar

import pyarrow as pa
from pydantic import TypeAdapter

from stayline.analyses.references import ChannelRef, DatasetRef, FitRef, InlineTable, JobRef, JobTableRef, Spectrum
from stayline.errors import InputError, at
from stayline.hazard import Floats
from stayline.loads.spectra import Origin
from stayline.notices import Notice
from stayline.schema import Model
from stayline.sn.field import SnField
from stayline.sn.models import AnyField
from stayline.tables.files import read
from stayline.tables.kinds import SPECTRUM, Kind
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

    def source(self, table: Spectrum, parameter: str) -> Source:
        with at(parameter):
            if isinstance(table, InlineTable):
                return MemorySource.from_columns(table.columns)
            assert not isinstance(table, ChannelRef), "channels are replaced by datasets at submission"
            if isinstance(table, JobRef):
                self.summary(table)
            return self.stored_table(table)

    def table(self, table: Spectrum, kind: Kind, parameter: str) -> pa.Table:
        """A whole table, checked to be of a kind."""
        source = self.source(table, parameter)
        with at(parameter):
            if isinstance(table, InlineTable) and kind.roles:
                _require_exact_names(source.names, kind)
            reading = read(source, kind)
            rows = reading.table()
        if isinstance(table, DatasetRef) and reading.unread:
            self._warn(
                "unread_columns", f"{parameter}: {' '.join(reading.inferences)} It takes {kind.describe_roles()}."
            )
        elif isinstance(table, DatasetRef) and reading.inferences:
            self._warn("how_read", f"{parameter}: {' '.join(reading.inferences)}")
        return rows.replace_schema_metadata(dict(source.metadata))

    def spectrum(self, table: Spectrum, parameter: str) -> tuple[Floats, Floats, Origin]:
        """Its ranges, its cycles, and what it knows of itself."""
        blocks = self.table(table, SPECTRUM, parameter)
        origin = Origin.of(blocks.schema.metadata or {})
        if not origin.is_whole:
            raise InputError("lists only some of the cycles; use the table 'spectrum'", field=parameter)
        if "mean_stress" in blocks.column_names and blocks["mean_stress"].to_numpy().any():
            self._warn(
                "mean_stress_ignored", f"The mean_stress of {parameter} is not used; correct for it in counting."
            )
        self.inherited_warnings += origin.warnings
        return blocks["stress_range"].to_numpy(), blocks["cycles"].to_numpy(), origin

    def _warn(self, code: str, message: str) -> None:
        self.inherited_warnings.append(Notice(code=code, message=message))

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


def _require_exact_names(names: list[str], kind: Kind) -> None:
    """A request is written by a program, and nothing in it is guessed."""
    for name in names:
        if name not in kind.role_names:
            raise InputError(f"unknown column {name!r}; the columns are {kind.describe_roles()}")
    for role in kind.roles:
        if role.required and role.name not in names:
            raise InputError(f"needs a column {role.name!r}; the columns are {kind.describe_roles()}")

"""An analysis's view of its inputs, wherever they are kept."""

import json
from abc import ABC, abstractmethod
from collections.abc import Mapping
from contextlib import ExitStack
from typing import Any

import pyarrow as pa
from pydantic import TypeAdapter

from stayline.core.errors import InputError, at
from stayline.core.notices import Notice
from stayline.core.schema import Model
from stayline.core.warning_codes import Code
from stayline.engine.references import ChannelRef, DatasetRef, InlineTable, JobRef, JobTableRef, Spectrum
from stayline.tables.files import read
from stayline.tables.kinds import COUNT, Kind
from stayline.tables.meaning.counts import repeated
from stayline.tables.meaning.reading import Reading
from stayline.tables.sources import SCALED_KEY, UNITS_KEY, WARNINGS_KEY, MemorySource, Source


class Inputs(ABC):
    """The tables and earlier results that parameters refer to. It also gathers what must be said about them."""

    def __init__(self) -> None:
        self.inherited_warnings: list[Notice] = []
        """Doubts about an input are doubts about the result."""
        self.notes: list[str] = []
        self._files = ExitStack()

    def close(self) -> None:
        """Close the files that were opened."""
        self._files.close()

    @abstractmethod
    def stored_table(self, reference: DatasetRef | JobTableRef) -> Source:
        """Open a dataset, or a table of an earlier result."""

    @abstractmethod
    def stored_result(self, reference: JobRef) -> Mapping[str, Any]:
        """A result's `kind`, `summary` and `warnings`."""

    def stored_params(self, reference: JobRef) -> Mapping[str, Any]:
        """Only a service, which keeps the results of earlier releases, needs to answer."""
        return {}

    def identity(self, name: str) -> str:
        """What stands for the content of a dataset or of a job's result. On a service, an id never changes its own."""
        return name

    def source(self, table: Spectrum, parameter: str) -> Source:
        """Open a table without giving its columns a meaning. `parameter` names it in errors."""
        with at(parameter):
            if isinstance(table, InlineTable):
                return MemorySource.from_columns(table.columns)
            assert not isinstance(table, ChannelRef), "channels are replaced by datasets at submission"
            if isinstance(table, JobRef):
                self.summary(table)
            return self.stored_table(table)

    def table(self, table: Spectrum, kind: Kind, parameter: str) -> pa.Table:
        """A whole table, checked to be of a kind. A row with a `count` is repeated so many times."""
        source = self.source(table, parameter)
        with at(parameter):
            if isinstance(table, InlineTable) and kind.roles:
                _require_exact_names(source.names, kind)
            reading = read(source, kind)
            rows = reading.table()
            if COUNT in kind.roles:
                rows = repeated(rows, COUNT.name, kind.most_rows)
        self._account_for(reading, table, parameter)
        return marked(rows, reading)

    def _account_for(self, reading: Reading, table: Spectrum, parameter: str) -> None:
        """Pass on what a reading warned of, inferred or left unread."""
        self.inherited_warnings += reading.warnings
        if not reading.inferences:
            return
        remarks = f"{parameter}: {' '.join(reading.inferences)}"
        if not isinstance(table, DatasetRef):
            self.notes.append(remarks)
        elif reading.unread and reading.kind.roles:
            self.warn(Code.UNREAD_COLUMNS, f"{remarks} It takes {reading.kind.describe_roles()}.")
        else:
            self.warn(Code.HOW_READ, remarks)

    def warn(self, code: Code, message: str) -> None:
        """Add a warning about an input to the result."""
        self.inherited_warnings.append(Notice(code=code, message=message))

    def summary(self, reference: JobRef) -> Mapping[str, Any]:
        """An earlier job's summary. Its warnings become this result's too."""
        result = self.stored_result(reference)
        self.inherited_warnings += [
            Notice(code=warning["code"], message=f"From the {result['kind']} used here: {warning['message']}")
            for warning in result["warnings"]
        ]
        return result["summary"]

    def resolve(self, given: Model) -> Any:
        """A value that was given either outright, or as a reference to the job that finds it."""
        if not isinstance(given, JobRef):
            return given
        entry, form = given.finds
        return TypeAdapter(form).validate_python(self.summary(given)[entry])

    # The name under which analyses that were written against the first release ask for their S-N field.
    field = resolve


def marked(rows: pa.Table, reading: Reading) -> pa.Table:
    """With its units and warnings in its metadata, where a stored dataset has them."""
    source = reading.source
    marks = {
        UNITS_KEY: reading.units,
        SCALED_KEY: [name for name in reading.units if name in source.options.scales or name in source.scaled],
        WARNINGS_KEY: [notice.model_dump() for notice in reading.warnings],
    }
    return rows.replace_schema_metadata({key: json.dumps(value) for key, value in marks.items()})


def _require_exact_names(names: list[str], kind: Kind) -> None:
    """A request is written by a program, and nothing in it is guessed."""
    for name in names:
        if name not in kind.role_names:
            raise InputError(f"unknown column {name!r}; the columns are {kind.describe_roles()}")
    for role in kind.roles:
        if role.required and role.name not in names:
            raise InputError(f"needs a column {role.name!r}; the columns are {kind.describe_roles()}")

"""Giving a source's columns their roles, with a note of everything that was not as given."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field

import numpy as np
import pyarrow as pa

from stayline.errors import InputError, TooLargeError, unknown
from stayline.tables.cells import Cells
from stayline.tables.kinds import SN_TESTS, Kind, Role
from stayline.tables.sources import Source, check_names

_LARGEST_WHOLE_TABLE = 2**28
_SAYS_FAILED = re.compile(r"fail|broke|fractur", re.IGNORECASE)


@dataclass(frozen=True)
class Options:
    columns: dict[str, str] = field(default_factory=dict)
    """The header to read for each role."""
    scales: dict[str, float] = field(default_factory=dict)
    runout_at: float | None = None


class Reading:
    def __init__(self, source: Source, kind: Kind, options: Options | None = None) -> None:
        self._source, self._kind, self._options = source, kind, options or Options()
        self.notes: list[str] = []
        self._headers = self._match_roles() if kind.roles else self._rename()
        self.unread = [name for name in source.names if name not in self._headers.values()]
        self.units = {role.name: role.unit for role in kind.roles}
        self._check_options()
        self._check_size(source.rows or 0)
        if self.unread:
            self.notes.append(f"Not read: {', '.join(map(repr, self.unread))}.")
        if kind is SN_TESTS:
            self._settle_runouts()

    def _match_roles(self) -> dict[str, str]:
        names, headers = self._source.names, {}
        for role in self._kind.roles:
            if header := self._options.columns.get(role.name):
                if header not in names:
                    raise unknown("column", header, map(repr, names), field="column")
                self.notes.append(f"{role.name} is read from {header!r}.")
                headers[role.name] = header
                continue
            matches = [name for name in names if _plain(name) == _plain(role.name)]
            if len(matches) > 1 or (role.required and not matches):
                raise InputError(
                    f"exactly one column must be named {role.name!r}, and there are {', '.join(map(repr, names))[:400]}"
                    f". Rename it, or upload with column={role.name}:HEADER"
                )
            if matches:
                headers[role.name] = matches[0]
        if len(set(headers.values())) < len(headers):
            raise InputError("gives one column two roles", field="column")
        return headers

    def _rename(self) -> dict[str, str]:
        """Without roles, `column` gives a column another name."""
        names, new_names = self._source.names, {header: name for name, header in self._options.columns.items()}
        for header, name in new_names.items():
            if header not in names:
                raise unknown("column", header, map(repr, names), field="column")
            self.notes.append(f"{name} is read from {header!r}.")
        check_names(renamed := [new_names.get(name, name) for name in names])
        return dict(zip(renamed, names, strict=True))

    def _check_options(self) -> None:
        roles = [role.name for role in self._kind.roles] or list(self._headers)
        for name in self._options.columns.keys() - roles:
            raise unknown(f"{self._kind.name} role", name, roles, field="column")
        scalable = [name for name in self._headers if name != "runout"]
        for name, factor in self._options.scales.items():
            if name not in scalable:
                raise unknown("column to scale named", name, scalable, field="scale")
            self.notes.append(f"{name} is multiplied by {factor:g}.")
        if self._options.runout_at is not None and (self._kind is not SN_TESTS or "runout" in self._headers):
            raise InputError("applies only to sn_tests that have no runout column", field="runout_at")

    def _settle_runouts(self) -> None:
        if header := self._headers.get("runout"):
            if _SAYS_FAILED.search(header):
                raise InputError(f"{header!r} seems to mark failures, and runout must mark run-outs", field="column")
        elif self._options.runout_at is not None:
            self.notes.append(f"Specimens at or beyond {self._options.runout_at:g} cycles are run-outs.")
        elif self.unread:
            # Any of them might mark run-outs, and reading a run-out as a failure misleads the fit.
            raise InputError(
                f"there is no 'runout' column, and {self.unread[0]!r} is not understood. Upload with "
                "column=runout:HEADER, or with runout_at=CYCLES (beyond the longest life, if every specimen failed)"
            )
        else:
            self.notes.append("There is no runout column, so every specimen is read as a failure.")

    def _check_size(self, rows: int) -> None:
        if rows > self._kind.most_rows:
            raise TooLargeError(f"a dataset of kind {self._kind.name} has at most {self._kind.most_rows:,} rows")

    def _raw_batches(self) -> Iterator[tuple[int, pa.RecordBatch]]:
        rows = 0
        for batch in self._source.batches(list(self._headers.values())):
            self._check_size(rows + len(batch))
            yield rows, batch
            rows += len(batch)
        if rows == 0:
            raise InputError("the table has no rows")

    def batches(self) -> Iterator[pa.RecordBatch]:
        if self._kind.roles:
            yield from (self._conform(batch, rows_before) for rows_before, batch in self._raw_batches())
            return
        # Whether a column is numbers depends on all of it.
        whole = _gather(batch for _, batch in self._raw_batches())
        columns = {}
        for name, header in self._headers.items():
            cells, factor = Cells(header, whole[header].combine_chunks()), self._options.scales.get(name)
            columns[name] = Cells(name, pa.array(cells.numbers() * factor)).as_found() if factor else cells.as_found()
        yield pa.record_batch(columns)

    def table(self) -> pa.Table:
        return _gather(self.batches())

    def _conform(self, batch: pa.RecordBatch, rows_before: int) -> pa.RecordBatch:
        columns = {}
        for role in self._kind.roles:
            if header := self._headers.get(role.name):
                columns[role.name] = self._values(role, Cells(header, batch[header], rows_before))
            elif role.name == "runout":
                columns[role.name] = pa.array(np.asarray(columns["cycles"]) >= (self._options.runout_at or np.inf))
        return pa.record_batch(columns)

    def _values(self, role: Role, cells: Cells) -> pa.Array:
        if role.is_flag:
            return pa.array(cells.flags())
        with np.errstate(over="ignore"):
            values = cells.numbers() * self._options.scales.get(role.name, 1.0)
        cells.refuse(~np.isfinite(values), "is not a finite number")
        if role.least >= 0:
            cells.refuse(values < 0, "is negative")
        limits = f"is outside {role.least:g} to {role.most:g} {role.unit or ''}".strip()
        cells.refuse((values < role.least) | (values > role.most), limits)
        return pa.array(values)


def _plain(header: str) -> str:
    return re.sub(r"[ _-]", "", header.lower())


def _gather(batches: Iterator[pa.RecordBatch]) -> pa.Table:
    gathered, size = [], 0
    for batch in batches:
        gathered.append(batch)
        if (size := size + batch.nbytes) > _LARGEST_WHOLE_TABLE:
            raise TooLargeError(f"the table unpacks to more than {_LARGEST_WHOLE_TABLE >> 20} MiB")
    return pa.Table.from_batches(gathered)

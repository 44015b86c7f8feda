import re
from collections.abc import Iterator

import numpy as np
import pyarrow as pa

from stayline.errors import InputError
from stayline.tables.cells import Cells
from stayline.tables.kinds import SN_TESTS, Kind, Role
from stayline.tables.reading import Options, Reading
from stayline.tables.sources import Source

_SAYS_FAILED = re.compile(r"fail|broke|fractur", re.IGNORECASE)


class RoleReading(Reading):
    """A kind whose columns have fixed names, units and limits."""

    def __init__(self, source: Source, kind: Kind, options: Options) -> None:
        super().__init__(source, kind, options)
        if kind is SN_TESTS:
            self._settle_runouts()

    def _match(self) -> dict[str, str]:
        names, headers = self.source.names, {}
        for role in self._kind.roles:
            if header := self._options.columns.get(role.name):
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

    def _settle_runouts(self) -> None:
        if header := self.headers.get("runout"):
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

    def batches(self) -> Iterator[pa.RecordBatch]:
        for rows_before, batch in self._raw_batches(self.source, list(self.headers.values())):
            yield self._conform(batch, rows_before)

    def _conform(self, batch: pa.RecordBatch, rows_before: int) -> pa.RecordBatch:
        columns = {}
        for role in self._kind.roles:
            if header := self.headers.get(role.name):
                columns[role.name] = self._values(role, Cells(header, batch[header], rows_before))
            elif role.name == "runout" and self._kind is SN_TESTS:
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

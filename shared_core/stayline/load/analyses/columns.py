"""Finding the columns of a small table of numbers by their headers, and accounting for whatever is left over."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from enum import IntEnum

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from stayline.core.errors import InputError, TooLargeError
from stayline.core.warning_codes import Code
from stayline.core.words import quoted
from stayline.engine.inputs import Inputs
from stayline.engine.references import Table
from stayline.load.analyses.headers import Header, parse_header
from stayline.load.model.compound_units import SizeOf
from stayline.numerics.hazard import Floats
from stayline.tables.kinds import TABLE
from stayline.tables.meaning.notation import looks_like_number
from stayline.tables.sources import MemorySource

_HARMLESS = re.compile(r"(?:node|point|row|(?:sea )?state)? ?(?:id|no|nr|number|index|name)?|phase(?: angle)?")
_LARGEST_NUMBER = 1e30


@dataclass(frozen=True)
class Role:
    """A column that a table may have."""

    name: str
    """The header that needs no interpreting."""
    unit: str
    """The unit that its values are brought to."""
    size_of: SizeOf
    labels: str
    """A pattern for what else it may be called."""
    is_told_by_unit: bool = True
    """Whether its unit alone can identify it. A period in seconds cannot, since there are several kinds."""
    unstated_size: float | None = None
    """The size of its unit if the header gives none, where that is too usual to need a warning."""


class _Match(IntEnum):
    """How well a header fits a role."""

    NONE = 0
    WRONG_UNIT = 1
    IN_PART = 2
    LABEL = 3
    LABEL_AND_UNIT = 4
    EXACT = 5


@dataclass(frozen=True)
class Column:
    """A column's values in its role's unit."""

    name: str
    role: Role
    values: Floats
    size: float
    """The factor that brought them there."""
    has_unit: bool

    def refuse(self, is_bad: NDArray[np.bool_], reason: str) -> None:
        """Raise an error that quotes the first bad value, if there is one."""
        if is_bad.any():
            row = int(is_bad.argmax())
            raise InputError(f"data row {row + 1}, column {self.name!r}: {self.values[row] / self.size:g} {reason}")


class Columns:
    """A table from which columns are taken one by one. `account_for_the_rest` then warns of the others."""

    def __init__(self, inputs: Inputs, table: Table, parameter: str) -> None:
        self._inputs = inputs
        self._parameter = parameter
        self._adopt(inputs.table(table, TABLE, parameter))

    def _adopt(self, table: pa.Table) -> None:
        self._table = table
        self._marks = MemorySource(table)
        self._spare = list[str](table.column_names)

    def rearrange(self, how: Callable[[pa.Table], pa.Table]) -> bool:
        """Bring another layout to that of a column for each role, and say whether there was anything to do."""
        given = self._table
        self._adopt(how(given))
        return self._table is not given

    def check_rows(self, fewest: int, most: int) -> None:
        if len(self._table) < fewest:
            raise InputError(f"needs at least {fewest} rows")
        if len(self._table) > most:
            raise TooLargeError(f"has {len(self._table):,} rows, and the limit is {most:,}")

    def require(self, *roles: Role, unit_is_settled_later: bool = False) -> Column:
        column = self.take(*roles, unit_is_settled_later=unit_is_settled_later)
        if column is None:
            wanted = " or ".join(role.name for role in roles)
            raise InputError(
                f"needs a column {wanted}, and has {quoted(self._table.column_names)}. If it is among them, name it "
                f"with column={roles[0].name}:HEADER"
            )
        return column

    def take(self, *roles: Role, unit_is_settled_later: bool = False) -> Column | None:
        """The column that best fits one of some roles, which are alternatives. In a tie the earlier role has it."""
        matches = {(name, role): self._match(name, role) for role in roles for name in self._spare}
        best = max(matches.values(), default=_Match.NONE)
        if best is _Match.NONE:
            return None
        name, role = next(pair for pair, match in matches.items() if match is best)
        rivals = [other for other in self._spare if matches[other, role] is best]
        if len(rivals) > 1:
            raise InputError(f"{quoted(rivals)} could each be {role.name}; choose one with column={role.name}:HEADER")
        header = self._header(name, role)
        if best is _Match.WRONG_UNIT:
            raise InputError(
                f"{name!r} is in {header.unit!r}, which cannot be brought to {role.unit}. Correct the header, or give "
                f"the factor to {role.unit} as scale={name}:FACTOR"
            )
        if best is _Match.IN_PART:
            message = f"{name!r} is read as {role.name}, but {header.label!r} is not understood and could qualify it."
            self.warn(Code.HOW_READ, f"{message} If it is right, give column={role.name}:{name}.")
        size = header.size or role.unstated_size
        if size is None and not unit_is_settled_later:
            self.warn(Code.SUSPECT_UNIT, f"{name!r} names no unit, and is taken in {role.unit}. Put one in its header.")
        elif size and size != 1:
            self.note(f"{name!r} is multiplied by {size:.6g} to give {role.unit}.")
        self._spare.remove(name)
        return Column(name, role, self._numbers(name) * (size or 1.0), size or 1.0, size is not None)

    def account_for_the_rest(self) -> None:
        labels = {name: parse_header(name, None, lambda _: None).label for name in self._spare}
        harmless = [name for name, label in labels.items() if label and _HARMLESS.fullmatch(label)]
        if harmless:
            self.note(f"Not needed: {quoted(harmless)}.")
        if others := [name for name in self._spare if name not in harmless]:
            message = f"Not read: {quoted(others)}. If that does not matter, give ignore_column={others[0]}."
            self.warn(Code.UNREAD_COLUMNS, message)

    def warn(self, code: Code, message: str) -> None:
        self._inputs.warn(code, f"{self._parameter}: {message}")

    def note(self, text: str) -> None:
        self._inputs.notes.append(f"{self._parameter}: {text}")

    def _header(self, name: str, role: Role) -> Header:
        header = parse_header(name, self._marks.units.get(name), role.size_of)
        # A scale is the whole factor, whatever the header says.
        return header._replace(size=1.0) if name in self._marks.scaled else header

    def _match(self, name: str, role: Role) -> _Match:
        label, unit, size = self._header(name, role)
        is_named = bool(re.fullmatch(role.labels, label))
        has_its_word = bool(re.search(rf"\b(?:{role.labels})\b", label))
        if unit and not size:
            return _Match.WRONG_UNIT if is_named or has_its_word else _Match.NONE
        if name == role.name:
            return _Match.EXACT
        if is_named:
            return _Match.LABEL_AND_UNIT if size else _Match.LABEL
        # `per kN` is common to several roles, and a scaled column has lost its unit.
        is_whole_unit = unit and not re.match(r"p(?:er|ro|or|ar)[\s_]", unit.lower()) and name not in self._marks.scaled
        if role.is_told_by_unit and is_whole_unit:
            return _Match.IN_PART if label else _Match.LABEL
        return _Match.IN_PART if has_its_word else _Match.NONE

    def _numbers(self, name: str) -> Floats:
        cells = self._table[name]
        if not pa.types.is_floating(cells.type):
            texts = [str(cell) for cell in cells.to_pylist()]
            row = next((row for row, text in enumerate(texts) if not looks_like_number(text)), 0)
            shown = "an empty cell" if cells[row].as_py() is None else repr(texts[row][:40])
            raise InputError(f"data row {row + 1}, column {name!r}: {shown} is not a plain number")
        values = cells.to_numpy()
        is_bad = ~(np.abs(values) < _LARGEST_NUMBER)
        if is_bad.any():
            fault = "is empty" if np.isnan(values[is_bad][0]) else "is too large"
            raise InputError(f"data row {is_bad.argmax() + 1}, column {name!r}: the cell {fault}")
        return values

"""A register's members as a table of one row each, read and written.

A column is named by the path of its parameter, such as `tendon.wires`, or by one of a few short names.
"""

import json
import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from datetime import UTC, datetime
from typing import Any

import pyarrow as pa

from stayline.core import units
from stayline.core.errors import InputError, at
from stayline.core.notices import Notice
from stayline.core.schema import parse
from stayline.core.warning_codes import Code
from stayline.core.words import quoted, unit_of
from stayline.engine.local_tables import TableLike
from stayline.engine.reading import read
from stayline.structure.analyses.members import Member
from stayline.tables.kinds import MEMBERS

_SHORT_NAMES = {
    "member": "name",
    "id": "name",
    "stay": "name",
    "wires": "tendon.wires",
    "length": "tendon.length_m",
    "length_m": "tendon.length_m",
    "breaks": "tendon.breaks",
    "fit": "field.job",
    "category": "field.category",
    "detail_category": "field.category",
    "sigma_log10": "field.sigma_log10",
    "sensor": "channel",
    "dataset": "spectrum.dataset",
    "factor": "load_factor",
    "target": "target_index",
    "remarks": "remark",
}
_TEXTS = re.compile(r"name|remark|not_assessed|field|(.*\.)?(channel|dataset|job|table|curve|standard)")
"""These stay text even if they look like numbers."""
_BASE_UNITS = {"MPa": "MPa", "m": "m", "mm²": "mm2"}
_FORMULA_GUARD = re.compile(r"^'(?=[=+\-@])")


@dataclass(frozen=True)
class MemberTable:
    """The members that a table gives, ready for `structure.assess`, and what must be said of its reading."""

    members: dict[str, dict[str, Any]]
    """Each member's parameters, by its name."""
    warnings: list[dict[str, str]]
    """What could change an answer. Give them to `structure.assess` as its `warnings`."""
    notes: list[str]
    """What was converted without harm."""


def read_members(table: TableLike, fields: Mapping[str, Any] | None = None, **options: Any) -> MemberTable:
    """Read a spreadsheet that has one row a member.

    Args:
        table: A path, a DataFrame, an Arrow table or a dict of arrays.
        fields: The S-N fields or fits that the column `field` names.
        options: Those of `stayline.read`, such as `sheet`.
    """
    dataset = read(table, MEMBERS.name, **options)
    found = members_of(dataset.table, dataset.units, fields or {})
    return MemberTable(found.members, [*dataset.warnings, *found.warnings], [*dataset.notes, *found.notes])


def members_of(table: pa.Table, column_units: Mapping[str, str | None], fields: Mapping[str, Any]) -> MemberTable:
    columns = _columns(table.column_names, column_units)
    members: dict[str, dict[str, Any]] = {}
    for number, row in enumerate(table.to_pylist(), start=1):
        cells = {column.path: column.value(row[column.header]) for column in columns}
        name = cells.pop("name")
        if name is None or name in members:
            problem = "has no name" if name is None else f"repeats the name {name!r}"
            raise InputError(f"row {number} of the members {problem}")
        with at(f"members.{name}"):
            members[name] = _member(cells, fields)

    warnings = []
    if unread := [name for name in table.column_names if name not in {column.header for column in columns}]:
        message = f"The members' table has columns that are not read, and could change the answer: {quoted(unread)}."
        warnings.append(Notice(code=Code.UNREAD_COLUMNS, message=message))
    named = {
        cell for column in columns if column.path == "field" for cell in map(_text, table[column.header].to_pylist())
    }
    if idle := [name for name in fields if name not in named]:
        warnings.append(Notice(code=Code.UNUSED_PARAMETER, message=f"No member has the fields {quoted(idle)}."))
    notes = [f"{it.header!r} is multiplied by {it.factor:g} to give {it.path}." for it in columns if it.factor != 1]
    return MemberTable(members, [warning.model_dump() for warning in warnings], notes)


@dataclass(frozen=True)
class _Column:
    header: str
    path: str
    factor: float

    def value(self, cell: Any) -> Any:
        if cell is None or _TEXTS.fullmatch(self.path):
            return _text(cell)
        if isinstance(cell, datetime):
            return cell.replace(tzinfo=cell.tzinfo or UTC).isoformat()
        if isinstance(cell, str):
            cell = _from_json(cell)
        if isinstance(cell, bool) or not isinstance(cell, int | float):
            return cell
        if self.path in ("installed", "load_date") and cell == int(cell) and 1700 < cell < 2150:
            # A year alone is taken from its beginning, which makes the member older.
            return f"{cell:.0f}-01-01"
        return cell * self.factor


def _text(cell: Any) -> str | None:
    if isinstance(cell, float):
        return f"{cell:.15g}"
    return None if cell is None else _FORMULA_GUARD.sub("", str(cell))


def _from_json(cell: str) -> Any:
    """A column that mixes numbers with lists is all text."""
    try:
        return json.loads(cell.lower() if cell.lower() in ("true", "false") else cell)
    except (ValueError, RecursionError):
        return cell


def _columns(headers: list[str], column_units: Mapping[str, str | None]) -> list[_Column]:
    found: dict[str, _Column] = {}
    for header in headers:
        path = _path(header)
        unit = column_units.get(header)
        if path is None:
            label, unit_in_header = units.split_header(header, "m")
            path = _path(label)
            unit = unit or unit_in_header
        if path in found:
            raise InputError(f"both {found[path].header!r} and {header!r} give a member's {path}")
        if path:
            found[path] = _Column(header, path, _factor(header, path, unit))
    if "name" not in found:
        raise InputError(f"the members' table needs a column 'name'; it has {quoted(headers)}")
    return list(found.values())


def _path(header: str) -> str | None:
    path = re.sub(r"[\s-]+", "_", header.strip().lower())
    path = _SHORT_NAMES.get(path, path)
    return path if re.fullmatch(r"[a-z0-9_.]+", path) and path.split(".")[0] in ("name", *Member.model_fields) else None


def _factor(header: str, path: str, unit: str | None) -> float:
    """From the column's unit to the parameter's."""
    # The end of a name such as `thickness_mm` is the parameter's own unit. A row of units may give another.
    is_in_the_name = header == path and unit == units.split_header(header).unit
    if not unit or not unit.strip("-") or is_in_the_name:
        return 1.0
    base = _BASE_UNITS.get(unit_of(path.rpartition(".")[2]))
    factor = base and units.factor(unit, base)
    if not factor:
        raise InputError(f"the column {header!r} is in {unit}, which does not suit a member's {path}")
    return factor


def _member(cells: Mapping[str, Any], fields: Mapping[str, Any]) -> dict[str, Any]:
    member: dict[str, Any] = {}
    for path, value in sorted(cells.items()):
        if value is None:
            continue
        *parents, last = path.split(".")
        part = member
        for parent in parents:
            part = part.setdefault(parent, {})
            if not isinstance(part, dict):
                raise InputError(f"is given both whole and as {path}", field=parent)
        part[last] = value
    if isinstance(member.get("spectrum"), str):
        member["spectrum"] = {"dataset": member["spectrum"]}
    field = member.get("field")
    if isinstance(field, dict) and "category" in field:
        field.setdefault("model", "ec3")
    if isinstance(field, str) and field not in fields:
        raise InputError(f"{field!r} is not among the fields: {quoted(fields) or 'none'}", field="field")
    # A named field may be any object that an analysis takes, and is checked there.
    parse(Member, member | ({"field": {"job": field}} if isinstance(field, str) else {}))
    return member | ({"field": fields[field]} if isinstance(field, str) else {})


def table_of(members: Mapping[str, Member]) -> pa.Table:
    """The table that `members_of` reads back as the same members."""
    rows = [
        {"name": name, **dict(_cells(member.model_dump(mode="json", exclude_unset=True, exclude_none=True)))}
        for name, member in members.items()
    ]
    paths = dict.fromkeys(path for row in rows for path in row)
    return pa.table({path: _column([row.get(path) for row in rows]) for path in paths})


def _cells(document: Mapping[str, Any], within: str = "") -> Iterator[tuple[str, Any]]:
    for name, value in document.items():
        path = f"{within}{name}"
        if isinstance(value, Mapping) and value:
            yield from _cells(value, f"{path}.")
        elif isinstance(value, list | dict | bool):
            yield path, json.dumps(value)
        else:
            yield "channel" if path == "spectrum.channel" and len(document) == 1 else path, value


def _column(cells: list[Any]) -> pa.Array:
    if any(isinstance(cell, str) for cell in cells):
        return pa.array([None if cell is None else str(cell) for cell in cells], pa.string())
    return pa.array(cells, pa.float64())

"""Finding each specimen's crack lengths, in metres, and its stress range in a table of any columns."""

from collections.abc import Callable
from typing import Literal

import numpy as np
import pyarrow as pa

from stayline.core import units
from stayline.core.errors import InputError
from stayline.core.schema import LARGEST_STRESS, Model
from stayline.core.words import quoted
from stayline.engine.references import Name
from stayline.tables.meaning.growth.curve import Curve
from stayline.tables.meaning.growth.table import CurveTable
from stayline.tables.meaning.vocabulary import term_of
from stayline.tables.sources import MemorySource

_LENGTHS = ("a", "crack", "crack length", "crack size", "crack depth", "length", "size", "depth", "half length")
"""The labels of a column of sizes."""
_WHOLE_LENGTHS = ("2a", "2 a")


class Layout(Model):
    """How a table of crack lengths is laid out."""

    form: Literal["wide", "long"] | None = None
    """The table has a column a specimen (`wide`) or a row a reading (`long`). By default this is inferred."""
    cycles_column: Name | None = None
    """The name of the column of cycles. In a wide table that has one, the specimens' columns hold sizes."""
    size_column: Name | None = None
    """The name of the column of the crack's size `a`, which is half the length of a centre crack."""
    specimen_column: Name | None = None
    """The name of the column that names the specimens in a long table, by default `specimen`."""
    size_unit: Literal["m", "mm", "um", "in"] | None = None
    """The unit of the sizes in the table. By default it is that in their header."""


class Readings(CurveTable):
    """A table of tests, with the role of each of its columns worked out."""

    conditions = ()
    most_cycles = 1e15
    damage_option = "size_column"

    def __init__(self, table: pa.Table, layout: Layout) -> None:
        super().__init__(table, layout.cycles_column, layout.specimen_column, layout.size_column)
        self._layout = layout
        self._source = MemorySource(table)
        self._cycles = self._cycles or self._only(lambda name: term_of(name).meaning in ("cycles", "n"))
        self._damage = self._damage or self._only(lambda name: _label(name) in _LENGTHS + _WHOLE_LENGTHS)
        self._stress = self._only(lambda name: _label(name, "MPa") == "stress range")
        is_long = self._specimen or (self._cycles and self._damage)
        self.form: Literal["wide", "long"] = layout.form or ("long" if is_long else "wide")
        if not (self._cycles or self._damage):
            message = f"no column of cycles or of sizes is clear among {quoted(self._names)}"
            raise InputError(f"{message}; name them in cycles_column and size_column")

    def _only(self, is_it: Callable[[str], bool]) -> str | None:
        names = list(filter(is_it, self._names))
        return names[0] if len(names) == 1 else None

    @property
    def damage_name(self) -> str:
        others = self._other_than(self._cycles, self._specimen, self._stress)
        if not self._damage and len(others) != 1:
            raise InputError("the form 'long' needs a column of sizes; name it in size_column")
        return self._damage or others[0]

    @property
    def unread(self) -> list[str]:
        """Columns that might have changed the meaning of the others."""
        if self.form == "wide":
            return []
        return self._other_than(self._cycles, self._specimen, self.damage_name, self._stress)

    def unused(self) -> dict[str, str]:
        if self.form == "long":
            return {}
        names = ["specimen_column", *(["size_column"] if self._cycles else [])]
        return dict.fromkeys(names, "the table has a column for each specimen")

    def curves(self) -> list[Curve]:
        """With sizes in metres."""
        if self.form == "wide":
            if self._stress:
                raise InputError("a wide table cannot give each specimen's stress_range; use a row for each reading")
            try:
                curves = self._wide()
            except InputError as error:
                hint = "If the table has a row for each reading, name its specimen_column and size_column"
                raise type(error)(f"read with a column for each specimen, {error.reason}. {hint}") from None
            headers = [curve.name if self._cycles else self.damage_name for curve in curves]
        else:
            if not self._cycles:
                raise InputError("the form 'long' needs a column of cycles; name it in cycles_column")
            if self._specimen:
                curves = self._long()
            else:
                curves = [Curve.of("1", self._numbers(self.damage_name), self._cycles_in(self._cycles))]
            headers = [self.damage_name] * len(curves)
        if not curves:
            raise InputError("has no specimens")
        factors = {header: self._metres_a_unit(header) for header in dict.fromkeys(headers)}
        return [Curve(it.name, it.damage * factors[name], it.cycles) for it, name in zip(curves, headers, strict=True)]

    def _metres_a_unit(self, name: str) -> float:
        own = self._source.units.get(name) or units.split_header(name, "m").unit
        own_factor = units.factor(own, "m") if own and name not in self._source.scaled else None
        factor = units.factor(self._layout.size_unit, "m") if self._layout.size_unit else own_factor
        if factor is None:
            raise InputError(f"the sizes in {name!r} name no unit of length; give size_unit")
        if own_factor and own_factor != factor:
            raise InputError(f"{name!r} is in {own}, and size_unit is {self._layout.size_unit}; leave that out")
        if _label(name) in _WHOLE_LENGTHS:
            self.notes.append(f"{name!r} is halved, to give the size a.")
            return factor / 2
        return factor

    def stress_ranges(self, curves: list[Curve]) -> list[float] | None:
        """Each specimen's, in MPa, if the table gives them."""
        if not self._stress:
            return None
        unit = self._source.units.get(self._stress) or units.split_header(self._stress, "MPa").unit
        factor = units.factor(unit, "MPa") if unit and self._stress not in self._source.scaled else 1.0
        if factor is None:
            raise InputError(f"{self._stress!r} is in {unit!r}, which is no stress")
        stress = self._numbers(self._stress) * factor
        owners = self._table[self._specimen].cast(pa.string()).to_pylist() if self._specimen else ["1"] * len(stress)
        found: dict[str, set[float]] = {curve.name: set() for curve in curves}
        for owner, value in zip(owners, stress.tolist(), strict=True):
            if not np.isnan(value):
                found[owner].add(value)
        for name, values in found.items():
            if len(values) != 1 or not 0 < min(values) <= LARGEST_STRESS:
                raise InputError(f"specimen {name!r} must have one stress range, above 0 and up to {LARGEST_STRESS:g}")
        return [values.pop() for values in found.values()]


def _label(name: str, base: str = "m") -> str:
    return units.plain(units.split_header(name, base).label).replace("_", " ").strip()

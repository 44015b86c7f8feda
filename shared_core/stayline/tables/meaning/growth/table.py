"""Finding each specimen's curve in a table of any columns."""

from abc import ABC, abstractmethod
from typing import ClassVar

import numpy as np
import pyarrow as pa

from stayline.core import units
from stayline.core.errors import InputError, TooLargeError, unknown
from stayline.numerics.hazard import Floats
from stayline.tables.meaning.growth.curve import Curve
from stayline.tables.meaning.vocabulary import term_of
from stayline.tables.sources import MemorySource

MOST_SPECIMENS = 10_000

_USUAL_HEADERS = {
    "cycles": ("cycles", "life", "lives"),
    "specimen": ("specimen", "replicate", "test", "id"),
    "damage": ("damage", "crack_length", "crack"),
}


class CurveTable(ABC):
    """A table with a column for each specimen (`wide`), or a row for each reading (`long`).

    The columns of cycles, specimens and damage are those that are named, or else those with the usual headers.
    """

    conditions: ClassVar[tuple[str, ...]]
    """The headers of columns that describe the tests, and hold no readings."""
    most_cycles: ClassVar[float]
    """The longest test."""
    damage_option: ClassVar[str] = "damage_column"
    """The parameter that names the column of damage."""

    def __init__(self, table: pa.Table, cycles: str | None, specimen: str | None, damage: str | None) -> None:
        self._table = table
        self._names = list[str](table.column_names)
        self._cycles = self._find("cycles", cycles)
        self._specimen = self._find("specimen", specimen)
        self._damage = self._find("damage", damage, self.damage_option)
        self.notes: list[str] = []

    @property
    @abstractmethod
    def damage_name(self) -> str:
        """The header of the column of damage."""

    def _find(self, role: str, given: str | None, option: str = "") -> str | None:
        if given and given not in self._names:
            raise InputError(f"for {option or f'{role}_column'}, {unknown('column', given, self._names)}")
        by_lower_case = {name.lower(): name for name in self._names}
        return given or next((by_lower_case[name] for name in _USUAL_HEADERS[role] if name in by_lower_case), None)

    def _other_than(self, *names: str | None) -> list[str]:
        return [name for name in self._names if name not in names]

    def _wide(self) -> list[Curve]:
        shared = self._cycles or self.damage_name
        specimens = self._other_than(shared, *self.conditions)
        self._check_count(len(specimens), "wide")
        if self._cycles:
            cycles = self._cycles_in(shared)
            return [Curve.of(name, self._numbers(name), cycles) for name in specimens]
        damage = self._numbers(shared)
        return [Curve.of(name, damage, self._cycles_in(name)) for name in specimens]

    def _long(self) -> list[Curve]:
        if not (self._cycles and self._specimen):
            raise InputError("a long table needs columns of cycles and specimens; name them")
        damage = self._numbers(self.damage_name)
        cycles = self._cycles_in(self._cycles)
        incomplete = int((np.isnan(damage) != np.isnan(cycles)).sum())
        if incomplete:
            self.notes.append(f"{incomplete:,} readings lack their damage or their cycles, and are left out.")
        if self._table[self._specimen].null_count:
            raise InputError(f"column {self._specimen!r} has empty cells; name the specimen in every row")
        labels = self._table[self._specimen].combine_chunks().cast(pa.string()).dictionary_encode()
        names = labels.dictionary.to_pylist()
        self._check_count(len(names), "long")
        owners = labels.indices.to_numpy()
        rows = np.split(np.argsort(owners, kind="stable"), np.cumsum(np.bincount(owners))[:-1])
        return [
            Curve.of(name, damage[specimen_rows], cycles[specimen_rows])
            for name, specimen_rows in zip(names, rows, strict=True)
        ]

    def _check_count(self, specimens: int, form: str) -> None:
        if specimens > MOST_SPECIMENS:
            found = f"in the form {form!r} there are {specimens:,}"
            raise TooLargeError(f"at most {MOST_SPECIMENS:,} specimens can be fitted, and {found}")

    def _numbers(self, name: str) -> Floats:
        return numbers_in(self._table, name)

    def _cycles_a_unit(self, name: str) -> float:
        """The cycles in one unit of a column, whose header may count in thousands or millions."""
        source = MemorySource(self._table)
        term = term_of(name)
        unit = source.units.get(name) or term.unit
        if name in source.scaled or term.meaning not in ("cycles", "n") or not unit:
            return 1.0
        factor = units.factor(unit, "cycles")
        if factor is None:
            raise InputError(f"{name!r} is in {unit!r}, which is no number of cycles; upload it with a scale")
        if factor != 1:
            self.notes.append(f"{name!r} is multiplied by {factor:g} to give cycles.")
        return factor

    def _cycles_in(self, name: str) -> Floats:
        cycles = self._numbers(name) * self._cycles_a_unit(name)
        bad = np.flatnonzero((cycles < 0) | (cycles > self.most_cycles))
        if bad.size:
            raise InputError(f"data row {bad[0] + 1}, column {name!r}: cycles must be from 0 to {self.most_cycles:g}")
        return cycles


def numbers_in(table: pa.Table, name: str) -> Floats:
    """A column as floats, with NaN where a cell is empty."""
    try:
        return table[name].cast(pa.float64()).to_numpy()
    except pa.ArrowException as error:
        raise InputError(f"column {name!r} must hold numbers ({str(error)[:100]})") from None

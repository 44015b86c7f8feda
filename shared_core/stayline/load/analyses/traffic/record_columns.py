"""What each column of a table of weigh-in-motion records holds, as far as its header tells."""

import re
from collections import defaultdict
from dataclasses import dataclass
from typing import Literal, NamedTuple, TypeAlias

from stayline.core import units
from stayline.core.errors import InputError
from stayline.core.warning_codes import Code
from stayline.core.words import quoted
from stayline.engine.inputs import Inputs
from stayline.load.analyses.headers import Header, parse_header
from stayline.load.model import compound_units
from stayline.tables.meaning.vehicles import VehicleReading

Quantity: TypeAlias = Literal["load", "spacing", "offset"]

_WORDS: dict[Quantity, str] = {
    "spacing": r"spacings?|space|spc|sp|s|as|asp|dist(?:ance)?|d|gap|wheelbase|(?:achs)?abstand|entraxe|distancia",
    "offset": r"offset|position|pos|x",
    "load": r"loads?|weight|wt|wgt|w|aw|p|mass|(?:achs)?(?:last|gewicht)|poids|peso|carga",
}
_AXLE = r"axles?|axl|ax|achse|essieu|eje"
_FILLER = rf"{_AXLE}|to|and|between|of|no|\d+"
_SINGLES = {
    "axles": rf"(?:(?:number|num|no|nr|n) (?:of )?)?(?:axles|achsen)|n?axles?|nax|(?:{_AXLE}) count|achszahl",
    "gross": r"gvw|gvm|(?:gross|total)(?: vehicle)?(?: weight| load| mass)?|gesamtgewicht",
    "count": r"count|vehicles|passages",
    "lane": r"lane(?: no| number)?|track|spur|fahrstreifen",
    "direction": r"direction|dir|richtung",
}
_HARMLESS = re.compile(
    r"(?:vehicle |veh |record )?(?:id|no|nr|number|index|class|category|type|speed|velocity|length|plate)"
    r"|vehicle|record|site|station|temp(?:erature)?|headway|time|date|year|month|day|hour|minute|second|geschwindigkeit"
    r"|klasse|zeit|uhrzeit"
)


class Measured(NamedTuple):
    """A column, and the factor that brings it to kN or to metres."""

    name: str
    size: float


@dataclass(frozen=True)
class _Numbered:
    """A column that belongs to one axle, such as `Axle 3 (kg)`."""

    name: str
    number: int
    header: Header
    quantity: Quantity
    is_understood: bool

    @property
    def series(self) -> str:
        return re.sub(r"\d+", "", self.header.label).strip()


class RecordColumns:
    """Finds the numbered columns of loads and of spacings, and accounts for all the others."""

    def __init__(
        self, reading: VehicleReading, inputs: Inputs, load_unit: str | None, spacing_unit: str | None
    ) -> None:
        self._reading = reading
        self._inputs = inputs
        self.unused: dict[str, str] = {}
        numbers = [name for name, content in reading.contents.items() if content == "numbers"]
        found = [column for name in reading.contents if (column := self._numbered(name))]
        loads = self._one_series([column for column in found if column.quantity == "load"], "loads")
        spacings = self._one_series([column for column in found if column.quantity != "load"], "spacings")
        if not loads or (len(loads) > 1 and not spacings):
            raise InputError(
                "needs a row for each vehicle, with the columns load_1_kn, load_2_kn, ... and spacing_1_m, ...; it "
                f"has {quoted(reading.contents)}"
            )
        if texts := [column.name for column in (*loads, *spacings) if column.name not in numbers]:
            raise InputError(f"{texts[0]!r} must hold plain numbers. If a word stands for no axle, give it as missing")
        self.are_offsets = bool(spacings) and spacings[0].quantity == "offset"
        """Whether the lengths are measured from one point of the vehicle, and not from axle to axle."""
        self._check_numbering(loads, spacings)
        self.loads = self._measured(loads, "load_unit", load_unit, _load_size(load_unit))
        spacing_size = compound_units.metres(spacing_unit) if spacing_unit else None
        self.spacings = self._measured(spacings, "spacing_unit", spacing_unit, spacing_size)

        self._spare = [name for name in reading.contents if name not in {column.name for column in found}]
        self.time = self._take([name for name in self._spare if reading.contents[name] == "dates"])
        self.axles = self._take([name for name in self._named("axles") if name in numbers])
        self.count = self._take([name for name in self._named("count") if name in numbers])
        self.gross = self._gross([name for name in self._named("gross") if name in numbers])
        self.streams = [name for role in ("lane", "direction") if (name := self._take(self._named(role)))]
        """The columns that part the traffic into lanes or directions."""
        self._account_for_the_rest()

    @property
    def names(self) -> list[str]:
        """The columns that are read."""
        singles = [self.time, self.axles, self.count, self.gross.name if self.gross else None, *self.streams]
        return [*(column.name for column in (*self.loads, *self.spacings)), *filter(None, singles)]

    def _header(self, name: str, size_of: compound_units.SizeOf) -> Header:
        header = parse_header(name, self._reading.units[name], size_of)
        return header._replace(size=1.0) if name in self._reading.scaled else header

    def _numbered(self, name: str) -> _Numbered | None:
        as_load = self._header(name, compound_units.kilonewtons)
        as_length = self._header(name, compound_units.metres)
        header = as_length if as_length.size and as_length.unit and not as_load.unit else as_load
        words = header.label.split()
        number = next((int(word) for word in words if word.isdecimal()), None)
        if number is None:
            return None
        words = [word for word in words if not re.fullmatch(_FILLER, word)]
        quantity = next((each for each, known in _WORDS.items() if any(re.fullmatch(known, w) for w in words)), None)
        is_understood = quantity is not None and all(re.fullmatch(_WORDS[quantity], word) for word in words)
        if quantity is None and name not in self._reading.scaled and as_length.size:
            quantity = "spacing"
        elif quantity is None and (as_load.size or (not words and re.search(_AXLE, header.label))):
            quantity = "load"
            is_understood = not words
        if quantity is None:
            return None
        return _Numbered(name, number, as_load if quantity == "load" else as_length, quantity, is_understood)

    def _one_series(self, columns: list[_Numbered], what: str) -> list[_Numbered]:
        series = defaultdict(list)
        for column in columns:
            series[column.series].append(column)
        if len(series) > 1:
            firsts = quoted(members[0].name for members in series.values())
            raise InputError(f"has several series of {what}, such as {firsts}; leave the others out with ignore_column")
        if columns and not columns[0].is_understood:
            message = (
                f"records: {columns[0].name!r} and the like are read as the axles' {what}, but {columns[0].series!r} "
                "is not understood and could qualify them. If that is right, name them load_1, ... or spacing_1, ..."
            )
            self._inputs.warn(Code.HOW_READ, message)
        return sorted(columns, key=lambda column: column.number)

    def _check_numbering(self, loads: list[_Numbered], spacings: list[_Numbered]) -> None:
        for series, firsts in ((loads, (0, 1)), (spacings, (0, 1, 2))):
            numbers = [column.number for column in series]
            allowed = [list(range(first, first + len(series))) for first in firsts]
            # As in d12, d23 and d34.
            allowed.append([int(f"{axle}{axle + 1}") for axle in range(1, len(series) + 1)])
            if numbers not in allowed:
                raise InputError(f"the columns {quoted(column.name for column in series)} skip or repeat an axle")
        if len(spacings) not in (len(loads) - 1, len(loads)):
            raise InputError(
                f"has {len(loads)} columns of loads, which need {len(loads) - 1} of spacings, not {len(spacings)}"
            )

    def _measured(self, series: list[_Numbered], option: str, unit: str | None, size: float | None) -> list[Measured]:
        measured = []
        for column in series:
            _, own_unit, own_size = column.header
            if own_size and size and own_size != size:
                raise InputError(f"{option} is {unit!r}, and {column.name!r} says otherwise")
            factor = own_size or size
            if factor is None:
                fault = f"is in {own_unit!r}, which is not understood" if own_unit else "names no unit"
                raise InputError(f"{column.name!r} {fault}; give {option}")
            measured.append(Measured(column.name, factor))
        if all(column.header.size for column in series):
            self.unused[option] = "the headers give the unit"
        for factor, name in {column.size: column.name for column in reversed(measured)}.items():
            if factor != 1:
                base = "kN" if option == "load_unit" else "m"
                self._inputs.notes.append(
                    f"records: {name!r} and the like are multiplied by {factor:g} to give {base}."
                )
        return measured

    def _named(self, role: str) -> list[str]:
        labels = {name: self._header(name, compound_units.kilonewtons).label for name in self._spare}
        return [name for name, label in labels.items() if re.fullmatch(_SINGLES[role], label)]

    def _take(self, candidates: list[str]) -> str | None:
        if not candidates:
            return None
        self._spare.remove(candidates[0])
        return candidates[0]

    def _gross(self, candidates: list[str]) -> Measured | None:
        name = self._take(candidates)
        if name is None:
            return None
        return Measured(name, self._header(name, compound_units.kilonewtons).size or self.loads[0].size)

    def _account_for_the_rest(self) -> None:
        def any_unit(text: str) -> float | None:
            return 1.0 if units.is_unit(text) or text.lower() in ("kmh", "kph", "km/h", "mph") else None

        harmless = [name for name in self._spare if _HARMLESS.fullmatch(parse_header(name, None, any_unit).label)]
        if harmless:
            self._inputs.notes.append(f"records: Not needed: {quoted(harmless)}.")
        if others := [name for name in self._spare if name not in harmless]:
            message = f"records: Not read: {quoted(others)}. If that does not matter, give ignore_column={others[0]}."
            self._inputs.warn(Code.UNREAD_COLUMNS, message)


def _load_size(unit: str | None) -> float | None:
    if unit == "100 kg":
        return 100 * (compound_units.kilonewtons("kg") or 0.0)
    return compound_units.kilonewtons(unit) if unit else None

"""Any summary or set of parameters as a few small tables of text."""

import math
import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from statistics import NormalDist
from typing import Any

from stayline.core.words import LEAST_STATED, label, number, sentences, unit_of
from stayline.reports import doubts, service
from stayline.reports.description import Description
from stayline.reports.labels import COMMON

MOST_ROWS = 50
_MOST_IN_A_CELL = 12
_MOST_ACROSS = 8
# Their keys are users' own names, and are shown as they were written.
_NAMED = {"variables", "components", "levels", "loads", "tractions", "shares", "sensitivities", "columns"}
# In these, null is infinite. Elsewhere it means that the figure does not apply.
_UNBOUNDED = re.compile(
    r"(remaining_)?(cycles|years)|repeats|\w+_(life|bound)|return_period|value|safety_index|on_curve"
    r"|predictive(_years)?|confidence_bound_years|code_remaining_years|years_to_target"
)
_PROBABILITY = re.compile(
    r"(\w+_)?probability(_bound)?|predictive|confidence_bound|safety_index|never_fails"
    r"|risk|form|breitung|hohenbichler|(\w+_)?p_value|probability_of_so_few|weight|chance"
)
_OF_A_PROBABILITY = ("interval", "bounds", "envelope", "risk_interval", "never_fails_interval")
_HIGHEST_INDEX = -NormalDist().inv_cdf(LEAST_STATED)


class Figure(str):
    """A number as it is shown, which keeps its `value` for a spreadsheet."""

    value: float

    @classmethod
    def of(cls, value: float, text: str) -> "Figure":
        figure = cls(text)
        figure.value = value
        return figure


@dataclass(frozen=True)
class Sheet:
    """A small table of text, ready for a page or a terminal."""

    title: str
    columns: list[str]
    """Empty if each row is a name and its value."""
    rows: list[list[str]]
    note: str = ""
    is_leading: bool = False
    """Whether a page shows it directly under the answer, as it does a verdict or a bound beside its estimate."""


def described(summary: Mapping[str, Any], description: Description | None) -> list[Sheet]:
    """A summary as its analysis, if that is known, wants it shown."""
    if description is None:
        return of_summary(summary, {})
    if description.result_sheets:
        return description.result_sheets(summary)
    return of_summary(summary, description.units, description.reporting.labels)


def of_summary(
    summary: Mapping[str, Any], units: Mapping[str, str], labels: Mapping[str, str] | None = None
) -> list[Sheet]:
    """A result's summary, rounded for reading. The other arguments are those of its `Description`."""
    writer = _Writer(
        units,
        is_exact=False,
        confidence=summary.get("confidence"),
        labels={**(labels or {}), **service.verdict_labels(summary)},
    )
    if summary.get("service"):
        return _in_service(summary, writer)
    found = list(writer.sheets(summary, "", ""))
    return _as_an_ensemble(found) if summary.get("weights") else found


def _in_service(summary: Mapping[str, Any], writer: "_Writer") -> list[Sheet]:
    """The service leads. The figures of the load applied once come after it, and say that this is what they are."""
    verdicts = dict(summary["service"])
    states = {"Now": verdicts.pop("now"), "At the end": verdicts.pop("end")}
    leading = [*writer.sheets(verdicts, "service", service.SERVICE), writer.side_by_side(states, service.STATES)]
    rest = {name: value for name, value in summary.items() if name not in ("service", "passes", "code_limit")}
    facts, *others = writer.sheets(rest, "", "")
    if "miner" in summary:
        facts = replace(facts, title=service.ONE_REPEAT)
    return [*(replace(sheet, is_leading=True) for sheet in leading), facts, *others]


def _as_an_ensemble(found: list[Sheet]) -> list[Sheet]:
    """An ensemble's `field` is one among many, so it goes last and says so."""
    others = [sheet for sheet in found if sheet.title != COMMON[".field"]]
    fields = [sheet for sheet in found if sheet.title == COMMON[".field"]]
    return others + [replace(sheet, title="Likeliest field", note=doubts.LIKELIEST_FIELD) for sheet in fields]


def of_params(params: Mapping[str, Any], labels: Mapping[str, str] | None = None) -> list[Sheet]:
    """A request's parameters, with every digit kept."""
    return list(_Writer({}, is_exact=True, labels=labels).sheets(params, "", ""))


class _Writer:
    """Lays out nested JSON: plain values as a list of facts, and lists of objects as tables."""

    def __init__(
        self,
        units: Mapping[str, str],
        *,
        is_exact: bool,
        confidence: float | None = None,
        labels: Mapping[str, str] | None = None,
    ) -> None:
        self._units = units
        self._labels = labels or {}
        self._is_exact = is_exact
        self._confidence = confidence
        self._explained: set[str] = set()

    def sheets(self, value: Any, name: str, title: str) -> Iterator[Sheet]:
        if isinstance(value, list):
            yield self._table(name, title, value, None)
        elif name == "columns":
            rows = list(zip(*value.values(), strict=True))
            cells = [[self._text(cell, "") for cell in row] for row in rows[:MOST_ROWS]]
            yield Sheet(title.removesuffix(": columns"), list(value), cells, _cut(len(rows)))
        elif len(value) > 1 and all(isinstance(item, Mapping) for item in value.values()) and title:
            yield self._table(name, title, list(value.values()), list(value))
        else:
            yield from self._facts(value, name, title)

    def side_by_side(self, cases: Mapping[str, Mapping[str, Any]], title: str) -> Sheet:
        """A few cases as columns, with one row a figure."""
        listed = list(cases.values())
        keys = [key for key in dict.fromkeys(key for case in listed for key in case) if _fits_a_column(key, listed)]
        rows = [
            [
                self._label(key, "service", listed),
                *("" if case.get(key) is None else self._cell(case, key) for case in listed),
            ]
            for key in keys
        ]
        return Sheet(title, ["", *cases], rows, self._legend(keys, "service"))

    def _facts(self, value: Mapping[str, Any], name: str, title: str) -> Iterator[Sheet]:
        shown = {key: item for key, item in value.items() if item not in ([], {}) and self._applies(key, item)}
        names = {key: key if name in _NAMED else self._label(key, name, [value]) for key in shown}
        parts = [key for key, item in shown.items() if _is_table(item) or isinstance(item, Mapping)]
        # A reference is a fact, not a section.
        parts = [
            key for key in parts if not {"job", "dataset"} & set(shown[key] if isinstance(shown[key], Mapping) else ())
        ]
        if keys := doubts.in_order([key for key in shown if key not in parts]):
            if name.endswith("intervals"):
                facts = [[names[key], self._text(shown[key], f"{key}_interval")] for key in keys]
            else:
                facts = [[names[key], self._cell(shown, key)] for key in keys]
            yield Sheet(title, [], facts, "" if name in _NAMED else self._legend(keys, name))
        for key in parts:
            own = names[key] if name in _NAMED or not title else _in_lower_case(names[key])
            yield from self.sheets(shown[key], "" if name in _NAMED else key, f"{title}: {own}" if title else own)

    def _table(self, within: str, title: str, rows: list[Mapping[str, Any]], names: list[str] | None) -> Sheet:
        listed = rows[:MOST_ROWS]
        note = _cut(len(rows))
        if names and any(row.keys() != listed[0].keys() for row in listed):
            facts = [[name, self._text(row, "")] for name, row in zip(names, listed, strict=False)]
            return Sheet(title, [], facts, note)
        keys = [key for key in dict.fromkeys(key for row in listed for key in row) if _fits_a_column(key, listed)]
        columns = [["", *names[:MOST_ROWS]]] if names else []
        keys = doubts.in_order(sorted(keys, key=lambda key: key != "name"))
        for key in keys:
            cells = [self._cell(row, key) if key in row and self._applies(key, row[key]) else "" for row in listed]
            columns.append([self._label(key, within, listed), *cells])
        # A few rows of many figures fit a page better on their side.
        is_wide = len(columns) > _MOST_ACROSS > len(listed)
        head, *body = columns if is_wide else [list(row) for row in zip(*columns, strict=True)] or [list[str]()]
        note = sentences([note, self._legend(keys, within)])
        return Sheet(title, head, body, note, doubts.is_leading(keys, within))

    def _legend(self, keys: list[str], within: str) -> str:
        """Explain each kind of doubt under the first table that has it."""
        if self._is_exact:
            return ""
        fresh = [text for text in doubts.explanations(keys, within) if text not in self._explained]
        self._explained.update(fresh)
        return sentences(fresh)

    def _label(self, key: str, within: str, rows: list[Mapping[str, Any]]) -> str:
        """Where the rows of a summary have a `unit`, it takes the place of MPa."""
        own = self._units.get(f"{within}.{key}")
        known_units = self._units if own is None else {key: own}
        text = _heading(COMMON, key, within) or label(key, known_units)
        if stated := _heading(self._labels, key, within):
            text = stated
        elif not self._is_exact and (heading := doubts.label_of(key, within, self._confidence)):
            unit = known_units.get(key, unit_of(key))
            text = f"{heading} ({unit})" if unit and not heading.endswith(")") else heading
        if self._is_exact:
            return text
        units = {str(row.get("unit", "MPa")) for row in rows}
        return text.replace(" (MPa)", f" ({units.pop()})" if len(units) == 1 else "")

    def _applies(self, key: str, value: Any) -> bool:
        """Whether to show a value. A null is shown only where it means unbounded."""
        return value is not None or (not self._is_exact and bool(_UNBOUNDED.fullmatch(key)))

    def _cell(self, row: Mapping[str, Any], key: str) -> str:
        """One figure of a row. Where sampling found next to no failure, only its interval's upper end is known."""
        at_most = 0.0 if self._is_exact else _unresolved_bound(row, key)
        if not at_most:
            return self._text(row[key], key)
        if key == "reliability_index":
            index = -NormalDist().inv_cdf(max(at_most, LEAST_STATED))
            return f"above {math.floor(10 * index) / 10:g}"
        return f"below {number(max(at_most, LEAST_STATED))}"

    def _text(self, value: Any, key: str) -> str:
        if isinstance(value, bool):
            return "yes" if value else "no"
        if isinstance(value, Mapping):
            return ", ".join(f"{name} {self._text(item, name)}" for name, item in value.items() if item is not None)
        if isinstance(value, list):
            is_span = len(value) == 2 and (
                key.endswith(("interval", "bounds", "envelope", "tested_stress_range")) or None in value
            )
            if is_span and value[0] == value[1] and not self._is_exact:
                return self._text(value[0], "probability" if key in _OF_A_PROBABILITY else "")
            if is_span and key in _OF_A_PROBABILITY and not self._is_exact and None not in value:
                return _span(*value)
            texts = [self._text(item, "") for item in value[: MOST_ROWS if self._is_exact else _MOST_IN_A_CELL]]
            if len(value) > len(texts):
                texts.append(f"and {len(value) - len(texts)} more")
            if any(isinstance(item, list) for item in value):
                texts = [f"({text.replace('; ', ', ')})" for text in texts]
            return (" to " if is_span else "; ").join(texts)
        if isinstance(value, str):
            return value
        if self._is_exact:
            if value is None:
                return ""
            return str(value) if key == "seed" else Figure.of(value, _exact(value))
        return number(value) if value is None else Figure.of(value, _rounded(value, key))


def _heading(labels: Mapping[str, str], key: str, within: str) -> str | None:
    return labels.get(f"{within}.{key}") or labels.get(key)


def _unresolved_bound(row: Mapping[str, Any], key: str) -> float:
    """The upper end of a sampled probability's interval if the estimate is next to nothing, and otherwise 0."""
    if key == "risk":
        estimate, interval = row[key], row.get("risk_interval")
    elif key in ("probability", "failure_probability", "reliability_index"):
        estimate, interval = row.get("probability", row.get("failure_probability")), row.get("interval")
    else:
        return 0.0
    if not (isinstance(estimate, float | int) and isinstance(interval, list) and interval[1]):
        return 0.0
    return interval[1] if estimate < LEAST_STATED and interval[1] < 1 else 0.0


def _exact(value: float) -> str:
    """Four digits have no separator, since they may be a year."""
    return f"{value:,.12g}" if abs(value) >= 10_000 else f"{value:.12g}"


def _rounded(value: float, key: str) -> str:
    """No input is known so far into its tail that the digits of a smaller probability would mean anything."""
    if _PROBABILITY.fullmatch(key) and 0 < value < LEAST_STATED:
        return f"below {number(LEAST_STATED)}"
    if key.endswith("reliability_index") and value > _HIGHEST_INDEX:
        return f"above {_HIGHEST_INDEX:.0f}"
    if key == "return_period" and value > 1 / LEAST_STATED:
        return f"above {number(1 / LEAST_STATED)}"
    return number(value)


def _span(low: float, high: float) -> str:
    """An interval that may be a probability's. Those of lives and stresses never come so low."""
    if 0 < high < LEAST_STATED:
        return _rounded(high, "probability")
    return f"{_rounded(low, 'probability')} to {number(high)}"


def _in_lower_case(heading: str) -> str:
    """For the middle of a title. Symbols and units keep their case."""
    return heading[:1].lower() + heading[1:] if heading[1:2].islower() else heading


def _is_table(value: Any) -> bool:
    return isinstance(value, list) and isinstance(value[0], Mapping)


def _fits_a_column(key: str, rows: list[Mapping[str, Any]]) -> bool:
    """What is nested deeper than a cell can show stays in the JSON."""
    cells = [row[key] for row in rows if key in row]
    inner = [item for cell in cells if isinstance(cell, Mapping) for item in cell.values()]
    is_blank = all(cell in (None, [], {}) for cell in cells) and not _UNBOUNDED.fullmatch(key)
    return not is_blank and not any(isinstance(item, Mapping) for item in inner)


def _cut(rows: int) -> str:
    return f"The first {MOST_ROWS} of {rows:,} rows." if rows > MOST_ROWS else ""

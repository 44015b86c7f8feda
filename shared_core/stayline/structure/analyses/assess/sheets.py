"""A structure's result and register as the tables of its report. Every member is in them, however many there are."""

from collections.abc import Mapping
from typing import Any

from stayline.core.words import LEAST_STATED, about, number, stated_chance
from stayline.reports import sheets
from stayline.reports.sheets import Sheet

Document = Mapping[str, Any]

_STATES = {
    "not_assessed": "NOT ASSESSED",
    "spent": "SPENT",
    "early_breaks": "Early breaks",
    "silent": "Silent sensor",
    "suspect": "Suspect sensor",
}
_LONGEST_YEARS = 1000
_YEARS_LISTED = (0, 1, 2, 5, 10, 20, 30, 50, 75, 100, 150)
_LEADING_VISITS = 25
_SHARED = {
    "Field": ("field",),
    "Load": ("spectrum", "duration_years", "repeats_per_day", "repeats_per_year", "elastic_modulus", "area_mm2"),
    "Crack": ("crack",),
}


def of_summary(summary: Document) -> list[Sheet]:
    visits = [[it["member"], _when(it), it["action"]] for it in summary["inspections"]]
    headings = ["Member", "By", "Action"]
    has_cracks = any(member["governs"] == "crack" for member in summary["members"])
    supposing = "A crack's later dates suppose that each inspection before them finds nothing." if has_cracks else ""
    found = [
        Sheet("Inspection dates", headings, visits[:_LEADING_VISITS], supposing, is_leading=True),
        Sheet("Later inspection dates", headings, visits[_LEADING_VISITS:]),
        _changes(summary),
        _ranking(summary),
        _by_year(summary),
    ]
    return [sheet for sheet in found if sheet.rows]


def _when(visit: Document) -> str:
    if not visit["years"]:
        return "Now"
    return visit.get("due") or f"{about(visit['years'])} years from now"


def _years(member: Document, name: str = "years_to_target") -> str:
    if name not in member:
        return "not known"
    years = member[name]
    if years is None:
        return "never"
    return f"over {_LONGEST_YEARS:,}" if years > _LONGEST_YEARS else f"{years:,.1f}"


def _index(member: Document) -> str:
    probability = member.get("failure_probability")
    if probability is None or probability == 1:
        return ""
    return "above 7" if probability < LEAST_STATED else f"{member['reliability_index']:.2f}"


def _ranking(summary: Document) -> Sheet:
    horizon = f"Probability of failure in {about(summary['horizon_years'])} years"
    rows = [
        [
            member["name"],
            _STATES.get(member["state"], member["state"].replace("due", "Due").replace("ok", "")),
            member["governs"].title(),
            _years(member),
            f"{member['target_index']:g}",
            _index(member),
            stated_chance(member["horizon_probability"]) if "horizon_probability" in member else "",
            ", ".join(dict.fromkeys(warning["code"].replace("_", " ") for warning in member["warnings"])),
        ]
        for member in summary["members"]
    ]
    columns = ["Member", "State", "Governs", "Years to target", "Target index", "Index now", horizon, "Warnings"]
    return Sheet("Ranking", columns, rows, "Probabilities are cumulative, and suppose that nothing is done.")


def _changes(summary: Document) -> Sheet:
    rows = [
        [member["name"], ", ".join(member["changed"]), _years(member, "earlier_years_to_target"), _years(member)]
        for member in summary["members"]
        if member.get("changed")
    ]
    rows += [[name, "removed", "", ""] for name in summary.get("removed", [])]
    columns = ["Member", "What changed", "Years to target before", "Years to target now"]
    return Sheet("Changes since the assessment before", columns, rows)


def _by_year(summary: Document) -> Sheet:
    listed = [row for row in summary["by_year"] if row["years"] in (*_YEARS_LISTED, summary["horizon_years"])]
    rows = [
        [
            number(row["years"]),
            stated_chance(row["bounds"][0]),
            "not known" if row["failure_probability"] is None else stated_chance(row["failure_probability"]),
        ]
        for row in listed
    ]
    columns = ["Years from now", "If the members are fully dependent", "If they are independent"]
    return Sheet("Probability that some member has failed", columns, rows)


def of_params(params: Document) -> list[Sheet]:
    """Each field, load and crack is spelt out once, under a short name that the members' rows give."""
    general = {name: value for name, value in params.items() if name not in ("members", "events", "warnings")}
    labels: dict[str, dict[str, str]] = {part: {} for part in _SHARED}
    members = []
    for name, member in params["members"].items():
        cells = {part: _label(labels[part], part, member, keys) for part, keys in _SHARED.items()}
        shown = {"load_factor", *(key for keys in _SHARED.values() for key in keys)}
        rest = _in_words({key: value for key, value in member.items() if key not in shown})
        members.append([name, cells["Field"], cells["Load"], f"{member['load_factor']:g}", cells["Crack"], rest])
    shared = [[label, words] for of_part in labels.values() for words, label in of_part.items()]
    events = [
        [event["at"][:10], event["member"] or "All", event["type"].replace("_", " "), _event_in_words(event)]
        for event in sorted(params["events"], key=lambda event: event["at"])
    ]
    found = [
        Sheet("Fields, loads and cracks", [], shared),
        Sheet("Register", ["Member", "Field", "Load", "Load factor", "Crack", "Other inputs"], members),
        Sheet("Events", ["Date", "Member", "Event", "Particulars"], events),
    ]
    return [*sheets.of_params(general), *(sheet for sheet in found if sheet.rows)]


def _label(labels: dict[str, str], part: str, member: Document, keys: tuple[str, ...]) -> str:
    words = _in_words({key: member[key] for key in keys})
    return words and labels.setdefault(words, f"{part}\N{NO-BREAK SPACE}{len(labels) + 1}")


def _event_in_words(event: Document) -> str:
    return _in_words({name: value for name, value in event.items() if name not in ("at", "member", "type")})


def _in_words(value: Any) -> str:
    if isinstance(value, Mapping):
        given = {name: item for name, item in value.items() if item is False or item}
        return ", ".join(f"{name} {_nested(item)}" for name, item in given.items())
    if isinstance(value, list):
        more = f" and {len(value) - sheets.MOST_ROWS:,} more" if len(value) > sheets.MOST_ROWS else ""
        return " ".join(map(_nested, value[: sheets.MOST_ROWS])) + more
    if isinstance(value, bool):
        return "yes" if value else "no"
    return f"{value:.12g}" if isinstance(value, float) else str(value)


def _nested(value: Any) -> str:
    return f"({_in_words(value)})" if isinstance(value, Mapping | list) else _in_words(value)

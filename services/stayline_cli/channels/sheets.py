"""Live channels, for people."""

import json
from collections.abc import Mapping, Sequence
from dataclasses import replace
from datetime import UTC, datetime
from typing import Any, TypeAlias

from stayline.core.words import about, chance, duration, number, stated_chance
from stayline.reports import console
from stayline.reports.sheets import Sheet, of_params
from stayline_cli.display import print_rows

Document: TypeAlias = Mapping[str, Any]

_LISTED = 5
"""So many spikes, stuck stretches and gaps are shown. `--json` has the rest."""
_RECOUNTING = "Stored samples are still being counted again, so the figures are not final. `show --wait 60` waits."
_ALARMS = {"not_set": "not set", "no_data": "no data", "ok": "ok", "alarm": "ALARM"}


def print_channels(channels: Sequence[Document]) -> None:
    if not channels:
        return console.out.print("No channels.")
    print_rows([_row(channel) for channel in channels])


def _row(channel: Document) -> dict[str, Any]:
    # The alarm goes by the predictive probability, where an ensemble gives one.
    probability = channel["failure_probability"] if channel["predictive"] is None else channel["predictive"]
    return {
        "name": channel["name"],
        "alarm": "ALARM" if channel["is_in_alarm"] else "",
        "health": channel["health"]["state"],
        "life left": _life_left(channel["remaining_life"]),
        "probability": "" if probability is None else stated_chance(probability),
        "tags": ", ".join(channel["settings"]["tags"]),
    }


def _life_left(life: Document | None) -> str:
    if life is None:
        return ""
    if life["years"] is None:
        return "unbounded"
    return (duration(life["years"]) if life["years"] else "none") + _end_of(life)


def print_channel(channel: Document, exclusions: Sequence[Document]) -> None:
    health = channel["health"]
    alarm = channel["alarm"]
    threshold = f" (set at {chance(alarm['probability'])})" if alarm["probability"] else ""
    facts = {"Alarm": _ALARMS[alarm["state"]] + threshold, "Health": health["state"]}
    if channel["samples"]:
        facts |= _damage(channel["damage"]) | _life(channel["projected_life"]) | _record(channel)
    else:
        facts["Samples"] = "none yet"
    _print_facts(channel["name"], facts)
    settings = {key: value for key, value in channel["settings"].items() if value is not None}
    for sheet in of_params(settings):
        console.print_sheet(replace(sheet, title=sheet.title or "Settings"))
    _print_some("Spikes that do the most damage", [_spike(spike) for spike in health["spikes"]])
    _print_some("Stuck", [_span(stuck) | {"value": stuck["value"]} for stuck in reversed(health["stuck"])])
    _print_some("Gaps", [_span(gap) | {"samples": gap["samples"]} for gap in reversed(channel["gaps"])])
    if exclusions:
        print_rows([{"id": each["id"], **_span(each), "reason": each["reason"]} for each in exclusions], "Exclusions")
    warned = " ".join(warning["message"] for warning in channel["warnings"])
    for reason in health["reasons"]:
        if reason["message"] not in warned:
            console.out.print(f"Health ({reason['code']}): {reason['message']}", style="yellow")
    console.print_warnings(channel["warnings"])
    if channel["is_recounting"]:
        console.out.print(_RECOUNTING, style="bold")


def print_period(period: Document) -> None:
    facts = {"From (UTC)": _time(period["start"]), "To": _time(period["end"])}
    facts["Covered"] = f"{number(period['seconds'])} s"
    facts |= _damage(period["damage"])
    if life := period["projected_life"]:
        facts[f"Life from new{_end_of(life)}, if all were like this"] = _years(life.get("years"))
    _print_facts(period["name"], facts)
    console.print_warnings(period["warnings"])


def _damage(damage: Document) -> dict[str, str]:
    facts = {
        "Cycles": number(damage["cycles"]),
        "Greatest range (MPa)": number(damage["max_range"]),
        "Miner's sum": number(damage["miner"]),
    }
    service = damage.get("service")
    if service:
        facts["Miner's sum in the record alone"] = facts.pop("Miner's sum")
        facts |= _service(service)
    elif damage.get("code_miner") is not None:
        verdict = "passes" if damage["passes"] else "FAILS"
        period = duration(damage.get("duration_years", 0))
        facts["Miner's sum by the code"] = f"{number(damage['code_miner'])}, which {verdict} over the {period} covered"
    now = service["now"] if service else damage
    probabilities = {
        "failure_probability": "Probability of failure",
        "predictive": "Predictive probability",
        "failure_probability_bound": "Its upper confidence bound",
    }
    return facts | {label: stated_chance(now[key]) for key, label in probabilities.items() if now.get(key) is not None}


def _service(service: Document) -> dict[str, str]:
    last = max(service["end"], service["now"], key=lambda state: state["age_years"])
    period = f"over {_years(last['age_years'])} from new"
    facts = {"Age": _years(service["now"]["age_years"])}
    if "passes" in service:
        verdict = "passes" if service["passes"] else "FAILS"
        facts["Miner's sum by the code"] = f"{number(last['code_miner'])}, which {verdict} {period}"
    if "meets_target" in service:
        verdict = "met" if service["meets_target"] else "MISSED"
        facts["Target reliability index"] = f"{service['target_index']:g}, which is {verdict} {period}"
    return facts


def _life(life: Document | None) -> dict[str, str]:
    if not life:
        return {}
    facts = {f"Life left{_end_of(life)}, at this rate": _years(life.get("remaining_years"))}
    from_new = {"predictive_years": "Predictive life from new", "confidence_bound_years": "Lower bound from new"}
    return facts | {label: _years(life[key]) for key, label in from_new.items() if life.get(key) is not None}


def _end_of(life: Document) -> str:
    return f" to {chance(life['probability'])}" if life.get("probability") else " to the code's limit"


def _years(years: float | None) -> str:
    return "unbounded" if years is None else f"{about(years)} years"


def _record(channel: Document) -> dict[str, str]:
    coverage = channel["coverage"]
    uncounted = [
        f"{channel[key]:,} {key.replace('_', ' ')}" for key in ("missing", "excluded", "out_of_range") if channel[key]
    ]
    return {
        "Samples": f"{channel['samples']:,}" + (f" ({', '.join(uncounted)})" if uncounted else ""),
        "MPa for each unit": number(channel["mpa_per_unit"]) + (f" ({channel['unit']})" if channel["unit"] else ""),
        "From (UTC)": _time(coverage["start"]),
        "To": _time(coverage["end"]),
        "Covered": f"{number(100 * coverage['share'])}%",
        "Gaps": f"{coverage['gap_count']:,}",
    }


def _spike(spike: Document) -> dict[str, Any]:
    share = f"{spike['damage_share']:.1%}"
    return {"time (UTC)": _time(spike["time"]), "value": spike["value"], "share of the damage": share}


def _span(span: Document) -> dict[str, Any]:
    return {"from (UTC)": _time(span["start"]), "to": _time(span["end"])}


def _time(text: str | None) -> str:
    """In UTC, and in a form that can be pasted into a command."""
    if text is None:
        return ""
    moment = datetime.fromisoformat(text).astimezone(UTC).replace(tzinfo=None)
    return (moment.isoformat().rstrip("0") if moment.microsecond else moment.isoformat()) + "Z"


def _print_facts(title: str, facts: Mapping[str, str]) -> None:
    console.print_sheet(Sheet(title, [], [list(fact) for fact in facts.items()]))


def _print_some(title: str, rows: Sequence[Document]) -> None:
    if rows:
        print_rows(rows[:_LISTED], title if len(rows) <= _LISTED else f"{title} (--json has more)")


def print_feed(result: Document, dataset: Document) -> None:
    console.out.print(f"{dataset['id']}: {dataset['name']}, version {dataset['version']}")
    print_rows([{key.replace("_", " "): value for key, value in row.items()} for row in result["summary"]["channels"]])
    console.out.print(result["answer"], style="bold")
    console.print_remarks({"warnings": result["warnings"], "notes": dataset["notes"]})


def print_effect(before: Document, after: Document) -> None:
    """What a correction did to a channel."""
    if after["is_recounting"]:
        return console.out.print(_RECOUNTING)
    miner_before, miner_after = (number(channel["damage"]["miner"]) for channel in (before, after))
    console.out.print(f"Samples excluded: {before['excluded']:,} before, {after['excluded']:,} now.")
    console.out.print(f"Miner's sum: {miner_before} before, {miner_after} now. Health: {after['health']['state']}.")


def print_changes(changes: Sequence[Document]) -> None:
    for change in changes:
        author = f" with {change['key_id']}" if change["key_id"] else ""
        reason = f": {change['reason']}" if change["reason"] else ""
        console.out.print(f"{_time(change['created_at'][:19] + 'Z')} {change['action']}{author}{reason}", style="bold")
        for line in _details(change["details"]):
            console.out.print(f"    {line}")


def _details(details: Document) -> list[str]:
    if "before" in details:
        after = details["after"]
        return [f"{key}: {_json(old)} -> {_json(after[key])}" for key, old in details["before"].items()]
    given = details.get("after", details)
    return [f"{key}: {_json(value)}" for key, value in given.items() if value not in (None, [])]


def _json(value: Any) -> str:
    return json.dumps(value, ensure_ascii=False)

"""The answer, the warnings and the notes of `structure.assess`."""

from collections import defaultdict
from collections.abc import Iterator, Sequence

from stayline.core.notices import Notice
from stayline.core.warning_codes import Code
from stayline.core.words import about, duration, sentences, stated_chance
from stayline.structure.analyses.assess.ranking import Standing
from stayline.structure.analyses.assess.summary import RankedMember, StructureSummary

_NAMED = 5
_MESSAGES_A_CODE = 3
_MOST_NOTES = 30
_FIRST = {
    "not_assessed": "Not assessed, and so not known to be safe",
    "spent": "Spent",
    "early_breaks": "With more wire breaks than the field explains, so that the life may be far shorter",
    "silent": "With a silent sensor",
    "suspect": "With a suspect sensor",
}


def listed(names: Sequence[str]) -> str:
    more = f" and {len(names) - _NAMED:,} more" if len(names) > _NAMED else ""
    return ", ".join(names[:_NAMED]) + more


def answer(summary: StructureSummary) -> str:
    first = [f"{words}: {listed(names)}." for state, words in _FIRST.items() if (names := _in_state(summary, state))]
    return sentences([*first, _about_the_first(summary), _about_the_whole(summary)])


def _in_state(summary: StructureSummary, state: str) -> list[str]:
    return [member.name for member in summary.members if member.state == state]


def _about_the_first(summary: StructureSummary) -> str:
    assessed = [member for member in summary.members if member.state not in ("not_assessed", "spent")]
    finite = [(member.years_to_target, member) for member in assessed if member.years_to_target is not None]
    if not finite:
        return "No member that was assessed ever falls to its target." if assessed else ""
    years, first = min(finite, key=lambda pair: pair[0])
    due = sum(member.is_due for member in summary.members)
    count = f"{due:,} of the {len(summary.members):,} members {'is' if due == 1 else 'are'}" if due else "No member is"
    return f"{first.name} comes first: {_falls(first, years)}. {count} due within {duration(summary.notice_years)}."


def _falls(member: RankedMember, years: float) -> str:
    index = "its predictive reliability index" if member.is_predictive else "its reliability index"
    target = f"its target of {member.target_index:g}"
    when = f", in {member.target_date:%B %Y}" if member.target_date else ""
    if years < 0:
        return f"{index} fell to {target}, {duration(-years)} ago{when}"
    return f"{index} falls to {target} in {duration(years)}{when}"


def _about_the_whole(summary: StructureSummary) -> str:
    if summary.failure_probability is None:
        return "The probability for the whole structure is not known until every member is assessed."
    low, high = (stated_chance(bound) for bound in summary.by_year[-1].bounds)
    probability = high if low == high else f"between {low} and {high}"
    horizon = about(summary.horizon_years)
    return f"If nothing is done, the probability that some member has failed {horizon} years from now is {probability}."


def warnings(summary: StructureSummary) -> Iterator[Notice]:
    """The members' warnings, gathered so that hundreds of them stay readable."""
    by_code: dict[str, dict[str, list[str]]] = defaultdict(lambda: defaultdict(list))
    for member in summary.members:
        if member.state == "not_assessed":
            by_code[Code.MEMBER_NOT_ASSESSED][f"Not assessed: {member.reason}"].append(member.name)
        for warning in member.warnings:
            by_code[warning.code][warning.message].append(member.name)
    for code, by_message in by_code.items():
        messages = list(by_message.items())
        for message, names in messages[:_MESSAGES_A_CODE]:
            yield Notice(code=code, message=f"{listed(names)}: {message}")
        if others := list(dict.fromkeys(name for _, names in messages[_MESSAGES_A_CODE:] for name in names)):
            yield Notice(code=code, message=f"{listed(others)}: likewise. Each member's own row has its words.")


def notes(ranked: Sequence[Standing]) -> list[str]:
    by_note = defaultdict(list)
    for standing in ranked:
        for note in standing.outcome.notes:
            by_note[note].append(standing.case.name)
    commonest = sorted(by_note.items(), key=lambda item: -len(item[1]))
    found = [f"{listed(names)}: {note}" for note, names in commonest[:_MOST_NOTES]]
    if len(commonest) > _MOST_NOTES:
        found.append(f"{len(commonest) - _MOST_NOTES:,} more notes on single members are in the table 'members'.")
    return found

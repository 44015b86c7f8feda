"""The text around a record or a plain table, searched for a unit, a factor or a rate that the headers do not give."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property

from stayline.core import units
from stayline.core.notices import Notice
from stayline.core.quantities import FORCE, NOT_UNDERSTOOD, STRAIN, Heading, Measure
from stayline.core.warning_codes import Code
from stayline.tables.meaning.leftovers.remarks import LONGEST_TEXT, examine
from stayline.tables.sources import Remark

_NUMBER = r"\d{1,20}(?:[.,]\d+)?(?:e[-+]?\d+)?"
_TIMES = "x\N{MULTIPLICATION SIGN}"
_FACTOR_FORMS = (
    # x0.1, but not the 20 x 5 of a section
    rf"(?<![\w.,])(?<!\d )[{_TIMES}*÷] ?{_NUMBER}(?! ?[{_TIMES}]|\w|[.,]\d)",
    # 10^-6, 1e-6, 1/100, '000 and "in 0.1 mm"
    r"(?<![\d.,])10(?:\^|\*\*)[-+(]?\d|(?<![\w.,])1e[-+]?\d+\b|(?<![\d/])1/10+ ?[^\W\d]",
    r"(?<![\d.,])000'?s\b|\(\W?000\)|\b(?:in|en|em|w) (?:0[.,]0*1\b|10+s\b|1000\b)",
    r"\b(?:multipl(?:y|ied|ier|ic|iz|ie)|moltiplic|vermenigvuldig|divid|divis[eoi]\b|geteilt|gedeeld|pomno|умнож)",
    r"\b(?:thousand|hundred|tenths|millions?\b|billion|tausend|tsd\b|zehntel|millionen|mio\b|millones|millares)",
    r"\b(?:(?:en|de) miles|millier|dixieme|decimas|migliaia|milioni|decimi|milhar|milhoes|duizend|miljoen|tysi|тыс)",
    r"[(\[:\s][千万萬]|\d倍",
    # 0.5 MPa/count and 1 V = 200 MPa
    r"(?:/|\bper |\bpro |\bpor )(?:count|digit|bit|lsb|volt|m?v)\b|\d ?(?:count|digit|bit|lsb|m?v) ?= ?\d",
    # A gain other than 1. A gauge factor and a full scale describe the sensor, and are in the numbers already.
    r"(?<!gauge )(?<!gage )(?<!k-)(?<!full )(?<!full-)"
    r"\b(?:scal(?:e|ed|ing|a)|escala|echelle|gain|\w*fa[ck]tor|facteur|fattore|fator|skalierung|sensitivity)"
    rf"(?: (?:by|of))?[\s:=,;]{{1,4}}(?!1(?:[.,]0+)?(?![\d.,e])){_NUMBER}",
)
_FACTOR = re.compile("|".join(_FACTOR_FORMS))
_RAISED_TEN = re.compile("10[⁻⁺]?[⁰¹²³⁴⁵⁶⁷⁸⁹]")
_ON_THE_VALUES = re.compile(
    r"\b(?:units?\s*[:=]|units\b|einheit|unidad|unites?\b|unita\b|eenhe|jednost|enhet|единиц|values|\w*werte\b|valor[ei]"
    r"|valeurs|\w*waarden|wartosci|hodnoty|varden|значени|micro|mikro|микро|мк|raw\b|log10|logarithm|normali[sz]ed)"
    r"|单位|単位|單位|微应变|微應變|マイクロ"
)
"""Words with which a title speaks of the numbers themselves, so that whatever it says may bear on them."""
_LOAD_UNIT = r"(?P<unit>[km]?n|kip|t|kg|lb)(?:onne)?s?"
_PER_LOAD = re.compile(rf"(?:/ ?|per[ _]){_LOAD_UNIT}(?![a-z])")
_A_LOAD = re.compile(rf"(?<![\w.,])(?P<amount>{_NUMBER})[ -]?{_LOAD_UNIT}(?![\w/])")
_BOTH_SIDES = re.compile(r"\b(?:two|double|2)[ -]?sided|zweiseitig|bilateral")
_ON_MISSING = re.compile(r"\b(?:missing|no ?data|invalid|fill ?value|fehlwert|ungultig|sin datos|manquant|mancant)")
_SAMPLING = re.compile(
    r"sampl|\brate\b|\bfs\b|\bdt\b|delta|interval|step|abtast|messrate|muestre|echantill|campion|amostr"
)
_RATE = re.compile(rf"({_NUMBER})[\s,;]*(k?)(?:hz|s/s|sa/s|sps|samples?(?:/| per )s(?:ec(?:ond)?)?)\b")
_RATE_AFTER_UNIT = re.compile(rf"[(\[](k?)hz[)\]][\s:=,;]*({_NUMBER})")
_INTERVAL = re.compile(rf"({_NUMBER})[\s,;]*(ms|μs|us|s|sec|seconds?|min|minutes?|h|hours?)\b")
_BARE_RATE = re.compile(rf"(?:sampl\w* ?(?:rate|freq\w*|at)|\bfs|abtastrate|messrate)[\s:=,;]*({_NUMBER})")
_WORD = re.compile(r"[^\s,;:=()\[\]{}\"'|]+")
_BEFORE_A_UNIT = re.compile(r"(?:\b(?:in|en|em|w|i|в) |[(\[]|[:=] ?)$")
_SHORT_UNITS = ("kN", "MN", "Pa", "mV", "ue", "uE", "mm", "cm", "ms")
"""These are units wherever they stand. Other words of one or two letters are so only after `in` or in brackets."""
_NOT_UNITS = ("in", "strain", "eps", "bar", "gal", "amp", "adc", "min", "days", "tage", "dias", "jours", "second")
_CONTEXT = 30
"""The characters before a unit that can tell what it belongs to."""
_SAME_RATE = 0.02
_SHORT_FOOTER = 3
"""A line below the table of at most so many words, such as `End of file`, is harmless unless it states something."""
_MOST_WARNED = 10
_LONGEST_QUOTE = 160


@dataclass(frozen=True)
class Settled:
    """What the headers and the options have settled, with which a remark may agree."""

    headings: list[Heading]
    """Of the columns of numbers, as the file gives them, less those for which a `scale` was given."""
    has_missing: bool
    """Whether the user has named the marks of a missing value."""
    is_record: bool = False
    rate_hz: float | None = None
    """The rate that the record's own times give."""
    is_time_assumed: bool = False
    """Whether those times name no unit."""

    @cached_property
    def measures(self) -> set[Measure]:
        return {heading.measure for heading in self.headings}


def doubts(remarks: Iterable[Remark], settled: Settled) -> Iterator[Notice]:
    """Quote each remark that could change what the numbers mean."""
    found, unexamined = examine(remarks, lambda remark: _reason(remark, settled))
    yield from unexamined
    for remark, reason in found[:_MOST_WARNED]:
        text = remark.text if len(remark.text) <= _LONGEST_QUOTE else f"{remark.text[:_LONGEST_QUOTE]} ..."
        message = f"Line {remark.line} says {text!r}, and is not used. {reason} ignore_line={remark.line}."
        yield Notice(code=Code.UNREAD_TEXT, message=message)
    if rest := [str(remark.line) for remark, _ in found[_MOST_WARNED:]]:
        message = f"{len(rest):,} more lines are not used either, from line {rest[0]} on. Name each with ignore_line."
        yield Notice(code=Code.UNREAD_TEXT, message=message)


def _reason(remark: Remark, settled: Settled) -> str | None:
    """Say why a remark matters and what to do, in words that `ignore_line=N` completes; or None if it is harmless."""
    written = remark.text[:LONGEST_TEXT]
    text = units.plain(written)
    remedy = "If it applies, give scale=COLUMN:FACTOR; if not, give"
    if settled.headings and gives_a_factor(written):
        return f"It seems to give a factor. {remedy}"
    if _names_another_load(text, settled):
        return f"It names a load, and the headers are for a load of 1. {remedy}"
    if settled.headings and not settled.is_record and _BOTH_SIDES.search(text):
        return f"A two-sided density must be doubled. {remedy}"
    stated = list(_units_in(written))
    if unit := next((unit for unit in stated if _is_news(unit, settled)), None):
        return f"It names the unit {unit!r}, which the headers do not. {remedy}"
    if settled.is_record and (reason := _about_the_rate(text, settled)):
        return reason
    if _ON_MISSING.search(text) and re.search(r"\d", text) and not settled.has_missing:
        return "It may name a mark for missing values. If so, give that as missing=VALUE; if not, give"
    lacks_units = any(measure.unit is None for measure in settled.measures)
    if lacks_units and not stated and (_ON_THE_VALUES.search(text) or _is_in_another_script(text)):
        return f"It may say what the numbers are, and their headers give no unit. {remedy}"
    if lacks_units and remark.place == "header" and Heading(name=written).measure.quantity in (STRAIN, FORCE):
        return "It says that the numbers are not stresses. Name the columns for what they hold, and give"
    is_prose = len(re.findall(r"[^\W\d]{2,}", text)) > _SHORT_FOOTER
    if (remark.place == "among" and re.search(r"\w", text)) or (remark.place == "below" and is_prose and not stated):
        return "It may qualify the rows around it. If it does not matter, give"
    return None


def gives_a_factor(text: str) -> bool:
    return bool(_FACTOR.search(units.plain(text)) or _RAISED_TEN.search(text))


def _names_another_load(text: str, settled: Settled) -> bool:
    """Whether an influence line's ordinates are per unit of load, and a remark speaks of a load other than that."""
    headers = " ".join(f"{heading.name} {heading.unit or ''}" for heading in settled.headings)
    per = _PER_LOAD.search(units.plain(headers))
    if not per:
        return False
    return any((_value(load["amount"]), load["unit"]) != (1, per["unit"]) for load in _A_LOAD.finditer(text))


def _is_in_another_script(text: str) -> bool:
    """Whether the text is mostly in letters of which no list here knows more than a few words."""
    letters = re.findall(r"[^\W\d_]", text)
    return sum(not letter.isascii() for letter in letters) > max(len(letters) / 2, 1)


def _units_in(text: str) -> Iterator[str]:
    """The units that a remark names on their own. One that follows a number belongs to that, as in `span 30 m`."""
    for found in _WORD.finditer(text):
        word = found[0].rstrip(".")
        before = text[max(found.start() - _CONTEXT, 0) : found.start()]
        if units.plain(word) in _NOT_UNITS or re.search(r"(?<![^\W\d])\d+[\s,;]*$", before):
            continue
        if Heading(unit=word).measure.quantity in (None, NOT_UNDERSTOOD):
            continue
        is_sure = len(word) > 2 or word in _SHORT_UNITS or (len(word) == 2 and not word.isascii())
        is_last = not text[found.end() :].strip(" .)]")
        # In `Gauge (N)` and `Girder: E`, a letter is more likely a label.
        is_introduced = _BEFORE_A_UNIT.search(before) and (len(word) == 2 or (is_last and before[-2:-1].isalpha()))
        if is_sure or is_introduced:
            yield word


def _is_news(unit: str, settled: Settled) -> bool:
    """Whether a unit says something that the reading has not taken into account."""
    stated = Heading(unit=unit).measure
    if settled.is_record and stated.quantity == "time":
        return settled.is_time_assumed and units.factor(unit, "s") != 1
    if stated.quantity == "frequency" and settled.is_record:
        return False
    measures = settled.measures
    for measure in measures:
        is_same_size = stated.size is not None and (measure.quantity, measure.size) == (stated.quantity, stated.size)
        if is_same_size or units.spelling(measure.unit or "") == units.spelling(unit):
            return False
    if any(measure.unit and measure.quantity == stated.quantity for measure in measures):
        return True
    # Numbers without a unit are taken for MPa in any case.
    return units.factor(unit, "MPa") != 1 and any(measure.unit is None for measure in measures)


def _about_the_rate(text: str, settled: Settled) -> str | None:
    rates = [_value(digits) * (1e3 if kilo else 1) for digits, kilo in _RATE.findall(text)]
    rates += [_value(digits) * (1e3 if kilo else 1) for kilo, digits in _RATE_AFTER_UNIT.findall(text)]
    is_on_sampling = bool(_SAMPLING.search(text))
    if is_on_sampling:
        intervals = [_value(digits) * (units.factor(unit, "s") or 0) for digits, unit in _INTERVAL.findall(text)]
        rates += [1 / interval for interval in intervals if interval]
        rates = rates or [_value(digits) for digits in _BARE_RATE.findall(text)]
    if not rates:
        return None
    if settled.rate_hz is None:
        return "It seems to give a rate, and the record has no times. Give the analysis sample_rate_hz, and here give"
    agrees = any(abs(rate - settled.rate_hz) <= _SAME_RATE * settled.rate_hz for rate in rates)
    # Beside sure times, another frequency is more likely a filter's or a load's.
    if agrees or not (is_on_sampling or (settled.is_time_assumed and settled.rate_hz <= 1)):
        return None
    return (
        f"It seems to give a rate of {rates[0]:g} Hz, and the times give {settled.rate_hz:.4g} Hz. If they are not "
        "in seconds, give scale=time:FACTOR; if they are right, give"
    )


def _value(digits: str) -> float:
    return float(digits.replace(",", "."))

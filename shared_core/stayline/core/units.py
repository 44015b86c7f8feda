"""Units as people write them, and the factors that bring them to MPa, strain, N, m, mm², cycles and seconds."""

import re
import unicodedata
from typing import NamedTuple

DAYS_A_YEAR = 365.25
SECONDS_A_YEAR = DAYS_A_YEAR * 86400

_PSI = 6.894757293168361e-3
_KILOGRAM_FORCE = 9.80665
_POUND_FORCE = 4.4482216152605
_SPELLINGS: dict[str, dict[str, float]] = {
    "MPa": {
        "mpa n/mm2 nmm2 nmm-2 mn/m2": 1,
        "gpa kn/mm2": 1e3,
        "kpa kn/m2": 1e-3,
        "pa n/m2": 1e-6,
        "ksi kpsi kip/in2 kips/in2": 1e3 * _PSI,
        "psi lbf/in2 lb/in2": _PSI,
        "kgf/mm2 kg/mm2 kp/mm2": 9.80665,
        "kgf/cm2 kg/cm2 kp/cm2": 0.0980665,
        "dan/mm2 kn/cm2": 10,
    },
    "m/m": {
        "m/m mm/mm in/in strain ε e eps": 1,
        "mm/m mε millistrain mstrain ‰": 1e-3,
        "με uε μe ue μeps ueps μm/m um/m μin/in uin/in μstrain ustrain μstr ustr μst ust": 1e-6,
        "microstrain microstrains micro-strain microeps microepsilon microdeformaciones mikrodehnung": 1e-6,
    },
    "N": {
        "n newton newtons": 1,
        "dan": 10,
        "kn": 1e3,
        "mn": 1e6,
        "kgf kp": _KILOGRAM_FORCE,
        "tf tonnef": 1e3 * _KILOGRAM_FORCE,
        "lbf lb lbs": _POUND_FORCE,
        "kip kips klbf": 1e3 * _POUND_FORCE,
    },
    "m": {"m metres meters": 1, "cm": 0.01, "mm": 1e-3, "um μm": 1e-6, "in inch inches": 0.0254, "ft feet": 0.3048},
    "mm2": {"mm2 sqmm": 1, "cm2": 100, "m2": 1e6, "in2 sqin": 25.4**2},
    "s": {
        "s sec secs second seconds seg segundos sek sekunden secondes secondi seconden": 1,
        "ms msec millis milliseconds": 1e-3,
        "us μs microseconds": 1e-6,
        "ns": 1e-9,
        "min mins minutes minutos minuten minuti": 60,
        "h hr hrs hours horas stunden heures uur uren": 3600,
        "d days dias tage jours giorni dagen": 86400,
    },
}
_FACTORS = {
    base: {spelling: factor for spellings, factor in units.items() for spelling in spellings.split()}
    for base, units in _SPELLINGS.items()
}
_OF_CYCLES = r"(?:of|de|di)?(?:cycles?|cyc|ciclos|cicli|cycli|zyklen|lastwechsel|lastspiele|wisselingen|lw|ssp)?"
_MULTIPLES = {
    r"-?|1|n|nf|no|count": 1.0,
    r"k|kilo|thousands?|inthousands|miles|tausend|tsd|milliers|migliaia|milhares|duizend(?:en)?"
    r"|x?1[,.']?000s?|x?1e\+?0?3|x?103": 1e3,
    r"x?1e\+?0?4|x?104": 1e4,
    r"x?1e\+?0?5|x?105": 1e5,
    r"m|mega|mio|millions?|inmillions|millones|millionen|milioni|milhoes|miljoen(?:en)?|mln|x?1e\+?0?6|x?106": 1e6,
}
_OTHER_UNITS = re.compile(
    r"-*|%|[km]?n|[km]?n[-*·]?m|[mk]?v|volts?|ma|amps?|k?hz|rpm|deg[cf]?|°[cf]?|k|k?g|m/s2?|hpa|m?bar|[μu]m/m|mm/m+|m/m"
    r"|mv/v|[μu]?[eε]|(?:micro|[μu])strain|utc"
)
# Alone in a cell, these are more often a column's name than its unit.
_ALSO_NAMES = ("strain", "eps")
_BRACKETED = re.compile(r"[(\[{]([^()\[\]{}]*)[)\]}]")
_LONGEST_ENDING = 40
"""A unit, with what parts it from its label, is sought among so many of a header's last characters."""
_LAST_WORD = re.compile(r"(.+?)(?:\s+(?:in|en)\s+|\s*[,/]\s*|[\s_]+)(\S+)")


def plain(text: str) -> str:
    """Lower case, with no accents, and with superscripts as digits."""
    if text.isascii():
        return text.lower()
    return "".join(c for c in unicodedata.normalize("NFKD", text) if not unicodedata.combining(c)).lower()


def spelling(unit: str) -> str:
    """A unit in one standard form, without case, spaces, brackets or powers' marks."""
    return re.sub(r"[\s^()\[\]{}·]|\*\*|\.$", "", plain(unit)).replace("\N{MULTIPLICATION SIGN}", "x").replace("*", "x")


def factor(unit: str, base: str) -> float | None:
    """How many of `base` make one `unit`, if they measure the same thing."""
    spelt = spelling(unit)
    if base == "cycles":
        return next((size for form, size in _MULTIPLES.items() if re.fullmatch(f"({form}){_OF_CYCLES}", spelt)), None)
    if base == "N" and unit.strip() == "mN":
        # Case alone tells it from the meganewton.
        return 1e-3
    return _FACTORS[base].get(spelt)


def _is_convertible(text: str) -> bool:
    return any(factor(text, base) for base in (*_FACTORS, "cycles"))


def is_unit(text: str) -> bool:
    """Whether a cell or a part of a header looks like a unit."""
    if plain(text) in _ALSO_NAMES:
        return False
    return bool(_BRACKETED.fullmatch(text) or _OTHER_UNITS.fullmatch(spelling(text))) or _is_convertible(text)


def unbracketed(text: str) -> str:
    """The text within one pair of enclosing brackets, if it has them."""
    return text[1:-1].strip() if text[:1] + text[-1:] in ("()", "[]", "{}") else text


class Header(NamedTuple):
    label: str
    unit: str | None


def split_header(header: str, base: str | None = None) -> Header:
    """Part a header into its label and its unit.

    The unit is in brackets, or is the last word. That word must be a unit of `base`, or else unmistakably a unit.
    """
    for found in reversed(list(_BRACKETED.finditer(header))):
        if found[1].strip() and is_unit(found[1].strip()):
            return Header((header[: found.start()] + header[found.end() :]).strip(" _,"), found[1].strip())
    start = max(len(header) - _LONGEST_ENDING, 0)
    while split := _LAST_WORD.fullmatch(header, start):
        start = split.end(1)
        label = header[:start]
        word = split[2]
        if (factor(word, base or "MPa") or 0) > (base == "cycles") or (
            not base and plain(word) in ("mm", "cm", "kn", "hz")
        ):
            return Header(label, word)
    return Header(header, None)

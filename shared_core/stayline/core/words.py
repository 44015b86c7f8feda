"""How names and numbers are written, the same in forms, results and reports."""

import math
import re
from collections.abc import Iterable, Mapping

LEAST_STATED = 1e-12
_ALL_BUT_CERTAIN = 0.999
_A_YEAR = {"year": 1, "day": 365.25, "hour": 8766, "minute": 525_960, "second": 31_557_600}
_LONGEST_LIST = 400
_UNITS = {
    "MPa": (
        r"(\w+_)?stress(_ranges?)?|max_range|endurance_limit|next_level|equivalent_ranges?|category|gate|offset"
        r"|(static|ultimate|yield)_strength|bin_width|(elastic_)?modulus|(strength|hardening)_coefficient|s0|su|s_inf"
    ),
    "m": r"\w+_m",
    "mm": r"\w+_mm",
    "mm²": r"\w+_mm2",
    "mm³": r"\w+_mm3",
    "kN": r"\w+_kn",
    "Hz": r"\w+_hz",
    "cycles": r"(mean|miner)_life|cycle_limits?",
    "years": r"return_periods?|(duration|age)_years",
}
_SPELT = {
    "aic": "AIC",
    "ar": "AR",
    "cov": "coefficient of variation",
    "cv": "coefficient of variation",
    "dff": "DFF",
    "ma": "MA",
    "miner": "Miner",
    "psd": "PSD",
    "runout": "run-out",
    "runouts": "run-outs",
    "sd": "standard deviation",
}
_WHOLE = {
    "interval": "95% interval",
    "miner": "Miner's sum",
    "code_miner": "Miner's sum by the code",
    "at_cycles": "At ages in cycles",
    "at_years": "At ages in years",
    "never_fails": "Probability of never failing",
    "never_fails_interval": "Its 95% interval",
    "safety_index": "Safety index: probability over the admissible one",
    "gamma_ff": "Partial factor on loads",
    "gamma_mf": "Partial factor on strength",
    "sigma_log10": "Deviation of lg N",
    "shared_sigma_log10": "Shared deviation of lg N",
}


def unit_of(name: str) -> str:
    """The unit that a parameter's or a result's name implies, or an empty text."""
    return next((unit for unit, names in _UNITS.items() if re.fullmatch(names, name)), "")


def label(name: str, units: Mapping[str, str] | None = None) -> str:
    """A name as people read it, with its unit. `units` are for names whose meaning depends on the analysis."""
    unit = (units or {}).get(name, unit_of(name))
    words = " ".join(
        _SPELT.get(word, word)
        for word in re.sub(r"_(m|mm|mm2|mm3|kn|hz)$|(?<=duration)_years|(?<=age)_years", "", name).split("_")
    )
    # Symbols keep their case.
    text = _WHOLE.get(name) or (name if re.fullmatch(r"[a-z]\d?|su|s_inf|k_s", name) else words[:1].upper() + words[1:])
    return f"{text} ({unit})" if unit else text


def number(value: float | None, digits: int = 4) -> str:
    """A number to so many significant digits. None is unbounded."""
    if value is None or math.isinf(value):
        return "unbounded"
    if 0.99 < value < 1:
        # What matters in a reliability is its distance from 1.
        return f"{value:.{min(digits - 2 - math.floor(math.log10(1 - value)), 15)}f}".rstrip("0")
    if 10**digits <= abs(value) + 0.5 < 1e7 or (isinstance(value, int) and abs(value) < 1e12):
        return f"{value:,.0f}"
    return re.sub(
        r"e\+?(-?)0?", r"e\1", f"{value:,.{digits}g}" if abs(value) >= 1e-3 or not value else _small(value, digits)
    )


def _small(value: float, digits: int) -> str:
    return re.sub(r"\.?0*e", "e", f"{value:.{digits - 1}e}")


def about(value: float | None) -> str:
    """A number to the three figures that a sentence needs."""
    return number(None if value is None else float(f"{value:.3g}"), 3)


def rounded_down(value: float) -> float:
    """A lower bound to the three figures of `about`, so that rounding never claims more than was found."""
    step = 10.0 ** (math.floor(math.log10(value)) - 2) if 0 < value < math.inf else 0.0
    return math.floor(value / step + 1e-9) * step if step else value


def chance(probability: float) -> str:
    """A probability, as a percentage unless it is near 0 or 1."""
    return (
        f"{number(100 * probability, 3)}%"
        if 1e-3 <= probability <= 0.999
        else number(probability, 2 if probability < 0.5 else 4)
    )


def stated_chance(probability: float) -> str:
    """A computed probability. No input is known so far into its tail as one in a million million."""
    if probability > _ALL_BUT_CERTAIN:
        return f"above {chance(_ALL_BUT_CERTAIN)}"
    return f"below {number(LEAST_STATED)}" if probability < LEAST_STATED else chance(probability)


def duration(years: float) -> str:
    """A time in the unit that suits it, such as "25 years" or "40 seconds"."""
    unit = next((unit for unit, a_year in _A_YEAR.items() if years * a_year >= 0.9995), "second")
    count = about(years * _A_YEAR[unit])
    return f"{count} {unit}" if count == "1" else f"{count} {unit}s"


def sampled_chance(probability: float, at_most: float) -> str:
    """A sampled probability. If no failure was seen, it is only known to be below `at_most`."""
    if at_most >= LEAST_STATED > probability:
        return f"below {chance(at_most)}"
    return stated_chance(probability) if probability or at_most else "0"


def lifetime(cycles: float | None, years: float | None = None) -> str:
    """A life in cycles, and in years where those are known."""
    return f"{about(cycles)} cycles" + (f" ({duration(years)})" if years and math.isfinite(years) else "")


def reaches(probability: float, cycles: float | None, years: float | None) -> str:
    """A phrase such as "reaches 5% at 172,000 cycles"."""
    if cycles is None:
        return f"never reaches {chance(probability)}"
    return f"reaches {chance(probability)} at {lifetime(cycles, years)}"


def sentences(parts: Iterable[str]) -> str:
    """Join the parts that are not empty."""
    return " ".join(filter(None, parts))


def quoted(names: Iterable[str]) -> str:
    """Users' names in a message, cut short if they are many."""
    text = ", ".join(map(repr, names))
    return text if len(text) <= _LONGEST_LIST else f"{text[:_LONGEST_LIST]} ..."

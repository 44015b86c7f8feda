"""The units of axle loads, influence lines, densities and transfer functions.

Each function gives the size of a unit, as it is written, in Stayline's own unit; or None if it is no such unit. A unit
with nothing before its stroke, as in `stress_per_kn`, has Stayline's own there.
"""

import math
import re
from collections.abc import Callable
from typing import TypeAlias

from stayline.core import units

SizeOf: TypeAlias = Callable[[str], float | None]

_GRAVITY = 9.80665
# A "ton" may be short, long or metric, and is left out.
_TONNES = {"t": 1.0, "tonne": 1.0, "tonnes": 1.0, "kg": 1e-3, "kgs": 1e-3}
_HERTZ = {"hz": 1.0, "1/s": 1.0, "s-1": 1.0, "cps": 1.0, "khz": 1e3, "rpm": 1 / 60, "cpm": 1 / 60}
_HERTZ |= dict.fromkeys(("rad/s", "rad/sec", "rads-1"), 1 / (2 * math.pi))
_PER_FREQUENCY = {f"/{unit}": size for unit, size in _HERTZ.items()}
_PER_FREQUENCY |= {"hz-1": 1.0, "s/rad": _HERTZ["rad/s"], "srad-1": _HERTZ["rad/s"], "s": 1.0}
_PURE_NUMBER = ("-", "1")


def metres(unit: str) -> float | None:
    return 0.1 if units.spelling(unit) == "dm" else units.factor(unit, "m")


def seconds(unit: str) -> float | None:
    return units.factor(unit, "s")


def hertz(unit: str) -> float | None:
    return _HERTZ.get(units.spelling(unit))


def pure_number(unit: str) -> float | None:
    return 1.0 if units.spelling(unit) in _PURE_NUMBER else None


def fraction(unit: str) -> float | None:
    return {"%": 0.01, "percent": 0.01, "pct": 0.01, "‰": 1e-3}.get(units.spelling(unit)) or pure_number(unit)


def kilonewtons(unit: str) -> float | None:
    """A mass stands for its weight."""
    if tonnes := _TONNES.get(units.spelling(unit)):
        return tonnes * _GRAVITY
    newtons = units.factor(unit, "N")
    return newtons and newtons / 1e3


def stress_per_kn(unit: str) -> float | None:
    return _ratio(unit, _megapascals, kilonewtons)


def strain_per_kn(unit: str) -> float | None:
    return _ratio(unit, lambda strain: units.factor(strain, "m/m"), kilonewtons)


def force_per_kn(unit: str) -> float | None:
    return pure_number(unit) or _ratio(unit, kilonewtons, kilonewtons)


def moment_per_kn(unit: str) -> float | None:
    """In kNm per kN, which is a length."""
    return metres(unit) or _ratio(unit, _kilonewton_metres, kilonewtons)


def stress_per_m(unit: str) -> float | None:
    return _ratio(unit, _megapascals, metres)


def stress_density(unit: str) -> float | None:
    """In MPa²/Hz. A density per rad/s is 2 pi times as great per Hz."""
    spelt = units.spelling(unit).replace("n2/mm4", "mpa2").replace("n2/m4", "pa2")
    for ending, frequency in _PER_FREQUENCY.items():
        if spelt == ending and ending.startswith("/"):
            return 1 / frequency
        squared = re.fullmatch(rf"(.+)2[x.]?{re.escape(ending)}", spelt)
        if squared and (stress := _megapascals(squared[1])):
            return stress**2 / frequency
    return None


def _megapascals(unit: str) -> float | None:
    return units.factor(unit, "MPa")


def _kilonewton_metres(unit: str) -> float | None:
    spelt = re.sub(r"[-.x]", "", units.spelling(unit))
    for cut in range(1, len(spelt)):
        force = kilonewtons(spelt[:cut])
        arm = metres(spelt[cut:])
        if force and arm:
            return force * arm
    return None


def _ratio(unit: str, numerator: SizeOf, denominator: SizeOf) -> float | None:
    above, stroke, below = unit.rpartition("/")
    size = numerator(above) if above.strip() else 1.0
    per = denominator(below)
    return size / per if stroke and size and per else None

"""A column's header, parted into its words and its unit."""

import re
from typing import NamedTuple

from stayline.core import units
from stayline.load.model.compound_units import SizeOf

_BRACKETS = re.compile(r"\[([^\[\]]+)\]|\(((?:[^()]|\([^()]*\))+)\)|\{([^{}]+)\}")
_ARGUMENT = re.compile(r"(?<=\w)\((?:f|w|x|ω|omega)\)")
"""As in `S(f)`."""
_PER = re.compile(r"(?:^|[\s_]+)(?:per|pro|por|par)[\s_]+", re.IGNORECASE)
_WORD_START = re.compile(r"^|(?<=[\s_,/])(?=[^\s_,/])")


class Header(NamedTuple):
    label: str
    """Its words and numbers in lower case, with a space between each two."""
    unit: str | None
    size: float | None
    """Of that unit. It is None if there is no unit, or if that is of another quantity or not understood."""


def parse_header(name: str, reported_unit: str | None, size_of: SizeOf) -> Header:
    """Find a unit in brackets, or else the longest ending that `size_of` knows.

    Args:
        name: The column's name.
        reported_unit: What the reader gives as its unit. That prevails if it came from elsewhere than this name, such
            as a row of units or the header of a column that was renamed.
        size_of: The size of a unit of the quantity that the column may hold.
    """
    label, unit = _split(_ARGUMENT.sub("", name), size_of)
    if reported_unit and reported_unit != units.split_header(name).unit:
        unit = reported_unit
    words = re.findall(r"[^\W\d_]+|\d+", units.plain(re.sub(r"(?<=[a-z])(?=[A-Z][a-z])", " ", label)))
    if unit and words[-1:] in (["in"], ["en"]):
        words.pop()
    return Header(" ".join(words), unit, _size(unit, size_of) if unit else None)


def _split(name: str, size_of: SizeOf) -> tuple[str, str | None]:
    if brackets := list(_BRACKETS.finditer(name)):
        last = brackets[-1]
        outside = name[: last.start()] + name[last.end() :]
        # The brackets may be part of a unit, as in MPa²/(rad/s).
        if not outside.rstrip().endswith("/"):
            return outside, "".join(last.groups("")).strip()
    for start in _WORD_START.finditer(name):
        ending = name[start.end() :]
        if _size(ending, size_of):
            return name[: start.end()], ending
    return name, None


def _size(unit: str, size_of: SizeOf) -> float | None:
    """An underscore may stand for a stroke, as in `rad_s`, or for nothing."""
    stroked = _PER.sub("/", unit)
    return size_of(stroked.replace("_", "/")) or size_of(stroked.replace("_", ""))

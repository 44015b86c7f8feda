"""A line of a file as a row of cells, and what such a cell or row looks like."""

import re
from typing import TypeAlias

from stayline.core.units import is_unit
from stayline.tables.meaning.dates import looks_like_moment
from stayline.tables.meaning.notation import MISSING_WORDS, looks_like_number
from stayline.tables.meaning.vocabulary import term_of

Row: TypeAlias = list[str]
COMMENT = re.compile(r"(?:#(?!\d|N/?[AVD]|DIV|VALUE|REF|NUM|NAME)|//|%(?=[ %\w]))[#/% ]*")
_USUAL_VALUE = re.compile(r"-?\d+\.?\d*|\d{4}-\d\d-\d\d[T ]\d\d:\d\d:\d\d(?:\.\d+)?Z?", re.ASCII)
"""The numbers and dates that programs write, which are far quicker to recognise than all those that people do."""
_LONGEST_VALUE = 60
"""A cell of this many characters is text, and is not matched against the patterns of numbers and dates."""


def is_value(cell: str) -> bool:
    """Whether a cell looks like a number, a date or a time."""
    if len(cell) >= _LONGEST_VALUE:
        return False
    return bool(_USUAL_VALUE.fullmatch(cell)) or looks_like_number(cell.lstrip("± ") or cell) or looks_like_moment(cell)


def is_absent(cell: str) -> bool:
    return not cell or cell.lower() in MISSING_WORDS


def is_comment(row: Row) -> bool:
    return bool(row and COMMENT.match(row[0]))


def trimmed(row: Row) -> Row:
    """Return the row without its trailing empty cells."""
    end = len(row)
    while end and not row[end - 1]:
        end -= 1
    return row[:end]


def text_of(row: Row) -> str:
    return " ".join(filter(None, row))


def known_names(row: Row) -> int:
    """Count the cells, among the first of a row, that are understood as a header."""
    return sum(bool(term_of(cell).meaning) for cell in list(filter(None, row))[:20])


def is_units(row: Row, header: Row) -> bool:
    """Whether a row gives the units of the row above.

    Under a title, `S, N` is a header; under `time, force`, `s, N` gives their units.
    """
    written = [cell for cell in row if cell]
    if sum(map(is_unit, written)) <= len(written) / 2 or any(map(str.isdigit, written)):
        return False
    return known_names(written) < 2 or known_names(header) > 0 or written[0][0] in "(["

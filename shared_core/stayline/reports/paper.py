"""Tables cut and folded to fit a page of A4, and formulas set for it."""

import math
import re
from dataclasses import replace

from markupsafe import Markup, escape

from stayline.reports.sheets import Sheet

_PAGE_CHARACTERS = 112
"""So many digits of a table's type fit across the page."""
_GUTTER = 2
_LONGEST_UNBROKEN = 24
"""A longer word, such as a hash, may be broken anywhere."""
_MOST_ROWS_UNFOLDED = 16
_MOST_FOLDS = 3
_WIDEST_FOLDED = 4
_SMALL_NUMBER = re.compile(r"(below )?\d[\d.]*e-\d+")
_SCRIPT = re.compile(r"([_^])(?:\(([^()]*)\)|(\N{MINUS SIGN}?[^\W_]+(?:\.\d+)?))")


def typeset(formula: str) -> Markup:
    """Lower what follows `_` and raise what follows `^`: one word or number, or all that is in brackets."""

    def shifted(found: re.Match[str]) -> str:
        tag = "sub" if found[1] == "_" else "sup"
        return f"<{tag}>{found[2] or found[3]}</{tag}>"

    return Markup(_SCRIPT.sub(shifted, str(escape(formula))))


def unbroken(cell: str) -> Markup:
    """A browser would end a line within 4.9e-4, and leave "4.9e-" to be misread."""
    return Markup(_SMALL_NUMBER.sub(r'<span class="number">\g<0></span>', str(escape(cell))))


def is_wordy(sheet: Sheet) -> bool:
    """Whether a list of facts has short names and long values, such as expressions."""
    if sheet.columns:
        return False
    has_short_names = all(len(name) <= _LONGEST_UNBROKEN for name, _ in sheet.rows)
    return has_short_names and any(len(value) > _PAGE_CHARACTERS / 2 for _, value in sheet.rows)


def fitted(sheet: Sheet) -> list[Sheet]:
    """A wide table goes on below itself, and a long, narrow one of numbers goes on beside itself."""
    if not sheet.columns:
        return [sheet]
    columns = list(zip(sheet.columns, *sheet.rows, strict=True))
    widths = [_width(column) for column in columns]
    if sum(widths) > _PAGE_CHARACTERS:
        return _in_parts(sheet, widths)
    is_of_numbers = all(" " not in cell for row in sheet.rows for cell in row)
    if is_of_numbers and len(sheet.rows) > _MOST_ROWS_UNFOLDED and len(columns) <= _WIDEST_FOLDED:
        return [_folded(sheet, min(_MOST_FOLDS, _PAGE_CHARACTERS // sum(widths)))]
    return [sheet]


def _width(column: tuple[str, ...]) -> int:
    longest = max((len(word) for cell in column for word in cell.split()), default=0)
    return min(longest, _LONGEST_UNBROKEN) + _GUTTER


def _in_parts(sheet: Sheet, widths: list[int]) -> list[Sheet]:
    """Each part repeats the first column, which names the rows."""
    parts = [[0]]
    for position in range(1, len(widths)):
        if sum(widths[column] for column in [*parts[-1], position]) > _PAGE_CHARACTERS:
            parts.append([0])
        parts[-1].append(position)
    return [
        replace(
            sheet,
            title=sheet.title if part is parts[0] else f"{sheet.title}, continued",
            columns=[sheet.columns[column] for column in part],
            rows=[[row[column] for column in part] for row in sheet.rows],
            note=sheet.note if part is parts[-1] else "",
        )
        for part in parts
    ]


def _folded(sheet: Sheet, folds: int) -> Sheet:
    """The rows are numbered, so that they are read down and not across."""
    height = math.ceil(len(sheet.rows) / folds)
    numbered = [[f"{position}.", *row] for position, row in enumerate(sheet.rows, 1)]
    numbered += [[""] * (1 + len(sheet.columns))] * (folds * height - len(numbered))
    rows = [[cell for row in numbered[line::height] for cell in row] for line in range(height)]
    return replace(sheet, columns=["Row", *sheet.columns] * folds, rows=rows)

"""The layout of a list of named things. Its rows may hold no number at all, so numbers cannot show where it is."""

from stayline.tables.formats.layout import Layout
from stayline.tables.formats.rows import Row, is_units, trimmed
from stayline.tables.formats.separators import split_line

_LINES_FOR_HEADER = 20


def list_separator(lines: list[str]) -> str:
    """A tab, semicolon or pipe that splits most lines, or else a comma. Names hold spaces, so it is never a space."""
    written = [line for line in lines if line.strip()]
    splitting = (mark for mark in "\t;|" if sum(len(split_line(line, mark)) > 1 for line in written) > len(written) / 2)
    return next(splitting, ",")


def list_layout(rows: list[Row], header_row: int | None) -> Layout:
    """The header is the first of the fullest lines, since it names every column that any row fills."""
    first = rows[:_LINES_FOR_HEADER]
    index = max(range(len(first)), key=lambda at: sum(map(bool, first[at])))
    if header_row:
        index = min(header_row, len(rows)) - 1
    header = trimmed(rows[index])
    below = rows[index + 1] if index + 1 < len(rows) else []
    # Every thing has a name, so a row of units is known by having none.
    leftmost = next((at for at, cell in enumerate(header) if cell), 0)
    if any(below) and not any(cell.strip("-[]()") for cell in below[: leftmost + 1]) and is_units(below, header):
        return Layout.of(rows, header, index, index + 2, below, index + 1)
    return Layout.of(rows, header, index, index + 1)

"""Finding the table among a file's first rows: titles, a header of one or more rows, and then the data."""

import re
from dataclasses import replace
from itertools import pairwise, takewhile, zip_longest

from stayline.core.errors import InputError
from stayline.core.notices import Notice
from stayline.core.units import is_unit
from stayline.core.warning_codes import Code
from stayline.tables.formats.first_rows import BODY_ROWS, FirstRows, Respell
from stayline.tables.formats.layout import Layout
from stayline.tables.formats.rows import (
    Row,
    is_absent,
    is_comment,
    is_units,
    is_value,
    known_names,
    text_of,
    trimmed,
)
from stayline.tables.meaning.spectra.headers import axes_of
from stayline.tables.meaning.vocabulary import term_of

SAMPLE_ROWS = 1200
"""The number of rows in which the table is sought. It exceeds the largest `header_row` that can be given."""
_DAMAGED_VALUE = re.compile(r"\d\W\d[^)\]]*$|^#[A-Z]|^ERR")
_MOST_FURTHER_ROWS = 4
"""The most rows of units and descriptions between the names and the data."""


def find_layout(rows: list[Row], header_row: int | None, respell: Respell | None = None) -> Layout:
    """Find the header, the units and the first row of data among a file's first rows.

    The later rows show which columns hold values. The header is the nearest row above the data that names most of those
    columns, unless `header_row` gives its line, from 1, or is 0 to say that there is none.
    """
    search = _Search(rows, respell)
    if header_row is not None:
        return search.with_header_at(header_row)
    return search.of_a_matrix() or search.of_a_list()


class _Search(FirstRows):
    def of_a_matrix(self) -> Layout | None:
        """A matrix has numbers for names, and is known by a corner such as `Range/Mean`."""
        for index, row in list(self._filled.items())[:BODY_ROWS]:
            written = [cell for cell in row if cell]
            if any(is_value(top) and axes_of(corner) for corner, top in pairwise(written[:3])):
                if self._is_of_words(index + 1) and all(map(is_unit, self._filled[index + 1])):
                    return Layout.of(self._rows, row, index, index + 2, self._filled[index + 1], index + 1)
                return Layout.of(self._rows, row, index, index + 1)
        return None

    def of_a_list(self) -> Layout:
        filled = self._filled
        if not self._value_columns:
            top = next(iter(filled))
            return Layout.of(self._rows, filled[top], top, top + 1)
        first = self._first_with_most_values()
        if layout := self._over_partial_rows(first):
            return layout
        above = [index for index in filled if index < first]
        for earlier, index in reversed(list(pairwise([None, *above]))):
            assert index is not None
            names = self._as_names(index)
            header = None if earlier is None else self._as_names(earlier)
            if earlier is not None and header and is_units(names or filled[index], header):
                return self._doubted(
                    Layout.of(self._rows, header, earlier, index + 1, names or filled[index], index), earlier
                )
            if joined := self._with_joined_header(index, names):
                return joined
            # In a table of one column, a damaged first value would otherwise pass for the header.
            if names and not (header and earlier == index - 1 and _DAMAGED_VALUE.search(names[self._value_columns[0]])):
                return self._under_units(names, index) or self._doubted(
                    Layout.of(self._rows, names, index, index + 1), index
                )
        return self._without_plain_header(first)

    def _over_partial_rows(self, first: int) -> Layout | None:
        """Rows that are blank over the first values, as over a time, describe the columns that a full row names."""
        leftmost = self._value_columns[0]
        stack = list(takewhile(self._is_of_words, range(first - 1, first - _MOST_FURTHER_ROWS - 2, -1)))
        top = next((index for index in stack if self._names_every_column(index)), None)
        if top is None or self._respell:
            return None
        header = self._filled[top]
        units_at = next((at for at in range(top + 1, first) if is_units(self._filled[at], header)), None)
        others = [self._filled[at] for at in range(top + 1, first) if at != units_at]
        if not others or any(any(row[: leftmost + 1]) for row in others):
            return None
        # Under a full row of titles, the lower row may well be the header of a table with an unnamed index.
        is_over_a_time = any(term_of(name).meaning == "time" for name in header[: leftmost + 2])
        if any(map(known_names, others)) or not (is_over_a_time or first - top > 2):
            return None
        return Layout.of(self._rows, header, top, first, [] if units_at is None else self._filled[units_at], units_at)

    def _under_units(self, names: Row, index: int) -> Layout | None:
        """The row above the data may only describe the columns, below the rows of their names and their units."""
        for units_at in range(index - 1, max(index - _MOST_FURTHER_ROWS, 0), -1):
            if (
                units_at not in self._filled
                or units_at - 1 not in self._filled
                or self._values_in(self._rows[units_at])
            ):
                return None
            header = self._as_names(units_at - 1)
            units = self._as_names(units_at) or self._filled[units_at]
            if not (header and len(header) == len(names) > 1 and is_units(units, header)):
                continue
            if known_names(header) > known_names(names) or known_names(header[:1]) > known_names(names[:1]):
                return Layout.of(self._rows, header, units_at - 1, index + 1, units, units_at)
            return None if known_names(names) else Layout.of(self._rows, names, index, index + 1, units, units_at)
        return None

    def _with_joined_header(self, index: int, names: Row | None) -> Layout | None:
        """Join a row that names only some columns to the row above, as `Stress` stands over `max` and `min`."""
        lower = self._filled[index]
        upper = self._filled.get(index - 1, [])
        if self._respell or any(map(is_value, [*lower, *upper])) or (names and len(names) >= self._width):
            return None
        pairs = list(zip_longest(upper, lower, fillvalue=""))
        is_wide_enough = len(pairs) >= self._width and len(pairs) > self._value_columns[-1]
        are_all_named = is_wide_enough and all(any(pairs[at]) for at in self._value_columns)
        # A single word could as well be a damaged value, unless it is known to describe a column.
        is_a_header = sum(map(bool, lower)) > 1 or known_names(lower)
        if not (is_a_header and are_all_named) or sum(map(bool, upper)) < 2 or len(upper) < self._width:
            return None
        header = []
        spanning = ""
        for top, bottom in pairs:
            spanning = top or spanning
            header.append(text_of([spanning if bottom else top, bottom]))
        layout = Layout.of(self._rows, header, index - 1, index)
        return replace(layout, start=index + 1, notes=[*layout.notes, f"Lines {index} and {index + 1} are one header."])

    def _doubted(self, layout: Layout, index: int) -> Layout:
        """Warn if the row above the chosen header is more like a header, or names a column that it leaves blank."""
        if not self._is_of_words(index - 1) or layout.width < 2 or known_names(layout.header):
            return layout
        above = self._as_names(index - 1) or self._filled[index - 1]
        leftmost = self._value_columns[0]
        is_full = len(above) == layout.width
        is_over_a_blank = any(above[leftmost : leftmost + 1]) and not any(layout.header[leftmost : leftmost + 1])
        signs = (is_full, is_over_a_blank, bool(known_names(above[:1])))
        if sum(signs) < 2 or any(cell.endswith((":", "=")) for cell in above):
            return layout
        message = (
            f"The columns are named by line {index + 1}, but line {index} could be their header: "
            f"{text_of(above)[:200]!r}. Give header_row={index} or header_row={index + 1}."
        )
        if is_over_a_blank:
            message += f" With the second, an unnamed time needs column=time:column_{leftmost + 1}."
        return replace(layout, warnings=[Notice(code=Code.UNREAD_TEXT, message=message)])

    def _without_plain_header(self, first: int) -> Layout:
        """Find the layout where the names are numbers, or stand in a comment, or are absent."""
        rows = self._rows
        width = self._width
        is_spaced = self._respell is not None
        for index in reversed([index for index in self._filled if index < first]):
            row = self._filled[index]
            if (
                len(row) == width > 2
                and not is_value(row[0])
                and len(set(row)) == width
                and all(map(is_value, row[1:]))
            ):
                return Layout.of(self._rows, row, index, index + 1)
            if not (self._values_in(row) or all(map(is_absent, row))) or len(rows[index]) < len(rows[first]):
                if index == first - 1 and (len(row) > 1 or is_spaced):
                    raise InputError(
                        f"line {index + 1} has {len(row)} names and the rows below have {width} values; give "
                        "separator= or decimal= if they are split wrongly, or header_row=0 if it is only a title"
                    )
                break
            first = index
        if comments := [index for index in range(first) if is_comment(rows[index])]:
            names = self._as_names(comments[-1]) or []
            is_prose = is_spaced and not any(term_of(name).meaning for name in names[:1])
            are_names = len(names) == len(set(names)) == width > 1 and all(re.search(r"\w", name) for name in names[1:])
            if are_names and not is_prose:
                return Layout.of(self._rows, names, comments[-1], first)
        widest = max(len(row) for index, row in self._filled.items() if index >= first and self._values_in(row))
        return replace(Layout.of(self._rows, [], first, first), width=widest)

    def with_header_at(self, header_row: int) -> Layout:
        rows = self._rows
        width = max(map(len, self._body), default=0)
        if header_row > len(rows):
            raise InputError(f"the file has only {len(rows)} lines", field="header_row")
        if header_row == 0:
            start = next((at for at, row in enumerate(rows) if any(map(is_value, row[:1])) and not is_comment(row)), 0)
            return replace(Layout.of(self._rows, [], start, start), width=width or len(rows[start]))
        index = header_row - 1
        spellings = [trimmed(rows[index])] if self._respell is None else self._respell(index)
        header = next((cells for cells in spellings if len(cells) == width), spellings[0])
        further = self._further_rows(header_row)
        units_at = next((at for at in [*further, header_row] if at < len(rows) and is_units(rows[at], header)), None)
        start = max([index, *further, index if units_at is None else units_at]) + 1
        layout = Layout.of(self._rows, header, index, start, [] if units_at is None else rows[units_at], units_at)
        return replace(layout, width=len(header) or width)

    def _further_rows(self, start: int) -> list[int]:
        """Return the rows between a given header and the data that have only words where the data have values."""
        further = []
        for index in range(start, start + _MOST_FURTHER_ROWS):
            if len(self._value_columns) < 2 or not self._is_of_words(index):
                break
            is_indented = not any(self._filled[index][: self._value_columns[0] + 1])
            if not (self._as_names(index) or (is_indented and not all(map(is_absent, self._filled[index])))):
                break
            further.append(index)
        return further

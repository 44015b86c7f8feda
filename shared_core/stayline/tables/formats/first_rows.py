"""A file's first rows: which columns hold values, and which rows could name them."""

from collections import Counter
from collections.abc import Callable, Sequence
from itertools import islice
from typing import TypeAlias

from stayline.core.errors import InputError
from stayline.tables.formats.rows import (
    COMMENT,
    Row,
    is_absent,
    is_comment,
    is_units,
    is_value,
    trimmed,
)

BODY_ROWS = 100
"""The number of rows, from the end of the sample and so clear of any title, that show which columns hold values."""
Respell: TypeAlias = Callable[[int], Sequence[Row]]
"""Gives other ways to split the row at an index, where the separator may also stand within a name."""


class FirstRows:
    def __init__(self, rows: list[Row], respell: Respell | None) -> None:
        self._rows = rows
        self._respell = respell
        self._filled = {index: trimmed(row) for index, row in enumerate(rows) if any(row) and not is_comment(row)}
        if not self._filled:
            raise InputError("the file has only comments")
        with_values = (row for row in reversed(self._filled.values()) if any(map(is_value, row)))
        body = list(islice(with_values, 2 * BODY_ROWS))[::-1]
        self._body = body = body[len(body) // 2 :][-BODY_ROWS:]
        counts = Counter(position for row in body for position, cell in enumerate(row) if is_value(cell))
        self._value_columns = sorted(position for position, count in counts.items() if count > len(body) / 2)
        self._width = Counter(map(len, body)).most_common(1)[0][0] if body else 0

    def _values_in(self, row: Row) -> int:
        return sum(position < len(row) and is_value(row[position]) for position in self._value_columns)

    def _first_with_most_values(self) -> int:
        fullest = 0
        most_values = -1
        for index, row in self._filled.items():
            if (values := self._values_in(row)) > most_values:
                fullest = index
                most_values = values
            if values == len(self._value_columns):
                break
        return fullest

    def _as_names(self, index: int) -> Row | None:
        """Split the row so that it could name the columns, or return None if it cannot."""
        row = self._rows[index]
        row = [COMMENT.sub("", row[0], 1), *row[1:]] if is_comment(row) else row
        columns = self._value_columns
        spellings = [trimmed(row)] if self._respell is None else self._respell(index)
        spellings = [cells for cells in spellings if len(cells) > columns[-1] and not self._values_in(cells)]
        if self._respell is not None:
            spellings = [cells for cells in spellings if len(cells) == self._width] or spellings[-1:]
        named = (
            cells for cells in spellings if sum(not is_absent(cells[at]) for at in columns) > (len(columns) - 1) / 2
        )
        return next(named, None)

    def _is_of_words(self, index: int) -> bool:
        return index in self._filled and not any(map(is_value, self._filled[index]))

    def _names_every_column(self, index: int) -> bool:
        names = self._filled[index][self._value_columns[0] :]
        is_full = len(self._filled[index]) >= self._width and all(names) and len(set(names)) == len(names)
        return is_full and not is_units(names, self._filled.get(index - 1, []))

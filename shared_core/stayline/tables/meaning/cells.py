"""Turning one column's cells into numbers, and pointing at the first that is not one."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from stayline.core.errors import InputError
from stayline.core.notices import Notice
from stayline.numerics.hazard import Floats
from stayline.tables.meaning.notation import (
    MISSING_WORDS,
    Notation,
    looks_like_number,
    respelt,
    with_points,
    with_points_if_plain,
)

_CELLS_SAMPLED = 1000
"""The number of cells by which a column is judged to hold numbers or text."""
_EMPTY = pa.scalar("")
_NULL = pa.scalar(None, pa.string())


@dataclass(frozen=True)
class Cells:
    """One column of a batch, with what is needed to read its cells and to say where a bad one is."""

    name: str
    values: pa.Array
    place: Callable[[int], str]
    """Where the cell at an index is, in the user's terms."""
    notation: Notation
    missing: Sequence[str]
    """What stands for a missing value here, besides the usual words."""
    note: Callable[[str], None]
    warn: Callable[[Notice], None]

    def holding(self, values: pa.Array) -> "Cells":
        return replace(self, values=values)

    def keeping(self, is_kept: NDArray[np.bool_]) -> "Cells":
        """Return only some of the rows, each of which still knows its place in the file."""
        kept = np.flatnonzero(is_kept)
        return replace(self, values=self.values.take(kept), place=lambda index: self.place(int(kept[index])))

    def written(self) -> list[str]:
        """Return each cell as text, which is empty if the cell is empty or says that its value is missing."""
        if pa.types.is_nested(self.values.type) or pa.types.is_binary(self.values.type):
            return [""] * len(self.values)
        return ["" if not cell or cell.lower() in MISSING_WORDS else cell for cell in self.text().to_pylist()]

    def refuse(self, bad: NDArray[np.bool_], reason: str) -> None:
        """Raise an error that quotes the first cell flagged as `bad`, if there is one."""
        if bad.any():
            raise self.error(int(bad.argmax()), reason)

    def error(self, index: int, reason: str) -> InputError:
        cell = self.values[index].as_py()
        shown = "an empty cell" if cell in (None, "") else repr(cell)[:40]
        return InputError(f"{self.place(index)}, column {self.name!r}: {shown} {reason}")

    def text(self) -> pa.Array:
        """Return the cells as trimmed text, with null for an empty one."""
        try:
            trimmed = pc.utf8_trim_whitespace(self.values.cast(pa.string()))
        except pa.ArrowException:
            raise InputError(f"column {self.name!r} holds {self.values.type}, not numbers or text") from None
        return pc.if_else(pc.equal(trimmed, _EMPTY), _NULL, trimmed)

    def present(self) -> pa.Array:
        """Return the text, with null also where a word says that the value is missing."""
        text = self.text()
        words = pa.array([*MISSING_WORDS, *map(str.lower, self.missing)])
        is_missing = pc.is_in(pc.utf8_lower(text), words)
        if not pc.any(is_missing).as_py():
            return text
        self.note(f"In {self.name!r}, {text.filter(is_missing)[0].as_py()!r} is read as missing.")
        return pc.if_else(is_missing, None, text)

    def share_of_numbers(self) -> float:
        """Return the share of numbers among the first cells that are not missing, or NaN if there are none."""
        if self._is_numeric or self.finite_numbers(_CELLS_SAMPLED) is not None:
            return 1.0
        first = [
            cell for cell in self.text().drop_null()[:_CELLS_SAMPLED].to_pylist() if cell.lower() not in MISSING_WORDS
        ]
        return float(np.mean([looks_like_number(cell) for cell in first])) if first else np.nan

    def finite_numbers(self, rows: int) -> Floats | None:
        """The first cells, if each is text that Arrow reads as it stands as a finite number, as most are."""
        numbers = as_numbers(self.values[:rows]) if pa.types.is_string(self.values.type) else None
        return numbers if numbers is not None and len(numbers) and np.isfinite(numbers).all() else None

    @property
    def _is_numeric(self) -> bool:
        return pa.types.is_floating(self.values.type) or pa.types.is_integer(self.values.type)

    def numbers(self) -> Floats:
        """Return the cells as numbers, with NaN for a missing one."""
        numbers = self._parsed()
        for mark in self.missing:
            value = as_numbers(pa.array([mark]))
            if value is None:
                continue
            is_missing = numbers == value[0]
            if is_missing.any():
                self.note(f"In {self.name!r}, {mark} is read as missing.")
                numbers = np.where(is_missing, np.nan, numbers)
        return numbers

    def _parsed(self) -> Floats:
        if self._is_numeric:
            return self.values.cast(pa.float64(), safe=False).to_numpy(zero_copy_only=False)
        mark = self.notation.mark(self.name, self.values)
        is_text = pa.types.is_string(self.values.type)
        # Each attempt is slower than the one before, and most files need only the first.
        if mark == "." and is_text and (numbers := as_numbers(self.values)) is not None:
            return numbers
        plain = with_points_if_plain(self.values) if mark == "," else None
        if plain is not None and (numbers := as_numbers(plain)) is not None:
            return numbers
        text = self.present()
        if mark == "." and (numbers := as_numbers(text)) is not None:
            return numbers
        if (numbers := as_numbers(with_points(text, mark))) is not None:
            return numbers
        text = with_points(respelt(text), mark)
        if (numbers := as_numbers(text)) is not None:
            return numbers
        reason = "is not a number with a decimal comma" if mark == "," else "is not a number"
        raise self.error(first_failure(text, as_numbers), reason)


def as_numbers(text: pa.Array) -> Floats | None:
    """Return the text as numbers, or None if any cell is not one."""
    try:
        # Arrow builds a message for every cell that fails, which takes long if all do.
        text[:8].cast(pa.float64())
        return text.cast(pa.float64()).to_numpy(zero_copy_only=False)
    except pa.ArrowInvalid:
        return None


def first_failure(text: pa.Array, convert: Callable[[pa.Array], object]) -> int:
    """Return the index of the first cell for which `convert` gives None.

    Arrow does not say which cell failed, so the slice that holds it is halved until one cell is left.
    """
    good = 0
    bad = len(text)
    while bad - good > 1:
        middle = (good + bad) // 2
        if convert(text[good:middle]) is None:
            bad = middle
        else:
            good = middle
    return good


def to_mask(flags: pa.Array) -> NDArray[np.bool_]:
    return flags.fill_null(False).to_numpy(zero_copy_only=False)

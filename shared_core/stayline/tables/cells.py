"""Turning one column's cells into numbers or flags, and pointing at the first that is neither."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from stayline.errors import InputError
from stayline.hazard import Floats

UTC_TIME = pa.timestamp("ns", "UTC")
_YES = ["true", "yes", "1", "1.0", "runout", "run-out", "censored"]
_NO = ["false", "no", "0", "0.0", "failure", "failed"]


@dataclass(frozen=True)
class Cells:
    name: str
    values: pa.Array
    rows_before: int = 0

    def refuse(self, bad: NDArray[np.bool_], reason: str) -> None:
        if bad.any():
            raise self._error(int(bad.argmax()), reason)

    def _error(self, index: int, reason: str) -> InputError:
        cell = self.values[index].as_py()
        shown = "an empty cell" if cell in (None, "") else repr(cell)[:40]
        return InputError(f"data row {self.rows_before + index + 1}, column {self.name!r}: {shown} {reason}")

    def text(self) -> pa.Array:
        """Trimmed, and null where empty."""
        try:
            trimmed = pc.utf8_trim_whitespace(self.values.cast(pa.string()))
        except pa.ArrowException:
            raise InputError(f"column {self.name!r} holds {self.values.type}, not numbers or text") from None
        return pc.if_else(pc.equal(trimmed, ""), None, trimmed)

    def numbers(self) -> Floats:
        """NaN where a cell is missing."""
        if pa.types.is_floating(self.values.type) or pa.types.is_integer(self.values.type):
            return self.values.cast(pa.float64(), safe=False).to_numpy(zero_copy_only=False)
        text = self.text()
        if (numbers := _as_numbers(text)) is not None:
            return numbers
        raise self._error(_first_failure(text, _as_numbers), "is not a number")

    def times(self) -> tuple[pa.Array, bool]:
        """Timestamps in UTC, and whether the cells named their zone."""
        if pa.types.is_timestamp(self.values.type):
            return self.values.cast(UTC_TIME), self.values.type.tz is not None
        text = self.text()
        is_zoned = _cast(text[:1], UTC_TIME) is not None
        form = UTC_TIME if is_zoned else pa.timestamp("ns")
        if (times := _cast(text, form)) is None:
            reason = "is not seconds, or an ISO 8601 time in the form of the first"
            raise self._error(_first_failure(text, lambda part: _cast(part, form)), reason)
        return times.cast(UTC_TIME), is_zoned

    def holds_numbers(self) -> bool:
        return not pa.types.is_temporal(self.values.type) and _as_numbers(self.text()) is not None

    def flags(self) -> NDArray[np.bool_]:
        words = pc.utf8_lower(self.text())
        yes, no = (pc.is_in(words, pa.array(marks)).to_numpy(zero_copy_only=False) for marks in (_YES, _NO))
        self.refuse(~(yes | no), "must be true for a run-out or censored test, or false for a failure")
        return yes

    def as_found(self) -> pa.Array:
        """Numbers if every cell is one, else text."""
        text = self.text()
        if _as_numbers(text) is None:
            return self.values if pa.types.is_boolean(self.values.type) else text
        numbers = self.numbers()
        self.refuse(np.isinf(numbers), "is not finite")
        return pa.array(numbers, from_pandas=True)


def _cast(text: pa.Array, form: pa.DataType) -> pa.Array | None:
    try:
        return text.cast(form)
    except pa.ArrowInvalid:
        return None


def _as_numbers(text: pa.Array) -> Floats | None:
    numbers = _cast(text, pa.float64())
    return None if numbers is None else numbers.to_numpy(zero_copy_only=False)


def _first_failure(text: pa.Array, convert: Callable[[pa.Array], object]) -> int:
    good, bad = 0, len(text)
    while bad - good > 1:
        middle = (good + bad) // 2
        good, bad = (good, middle) if convert(text[good:middle]) is None else (middle, bad)
    return good

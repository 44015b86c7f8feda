"""Quick looks at the first cells of a column, which refuse nothing and leave no notes."""

from dataclasses import replace
from typing import Literal

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from stayline.numerics.hazard import Floats
from stayline.tables.meaning.cells import Cells, as_numbers
from stayline.tables.meaning.dates import is_clock, looks_like_moment

ROWS_SAMPLED = 2000
"""The rows by which a column is judged. More would find little else, and would slow the reading of wide files."""


def sample_of(cells: Cells) -> Cells:
    return replace(cells, values=cells.values[:ROWS_SAMPLED], note=lambda _: None, warn=lambda _: None)


def form_of(cells: Cells) -> Literal["date", "clock"] | None:
    """Tell by its first cell whether a column holds a `date`, with or without a time of day, or only a `clock`."""
    if pa.types.is_floating(cells.values.type) or pa.types.is_integer(cells.values.type):
        return None
    if cells.finite_numbers(1) is not None:
        return None
    first = cells.holding(cells.values[:100]).text().drop_null()[:1].to_pylist()
    if not (first and looks_like_moment(first[0])):
        return None
    return "clock" if is_clock(first[0]) else "date"


def plain_numbers(cells: Cells) -> Floats | None:
    """The first cells as numbers with either decimal mark, or None unless every one is a finite number."""
    if (numbers := cells.finite_numbers(ROWS_SAMPLED)) is not None:
        return numbers
    numbers = as_numbers(pc.replace_substring(sample_of(cells).text(), ",", "."))
    return numbers if numbers is not None and len(numbers) and np.isfinite(numbers).all() else None


def holds_text(cells: Cells) -> bool:
    """Whether the first cells that are not missing are all something other than numbers."""
    if cells.share_of_numbers() != 0:
        return False
    return not cells.missing or sample_of(cells).present().null_count < min(len(cells.values), ROWS_SAMPLED)

"""A scatter diagram, with a row for each wave height and a column for each period, turned into a row for each state."""

import re

import numpy as np
import pyarrow as pa

from stayline.core.errors import InputError

_CORNER = re.compile(r"hs\W*(?:m\W*)?(?P<period>t[pz])\W*(?:s\W*)?", re.IGNORECASE)
r"""As in `Hs/Tz` and `Hs [m] \ Tp [s]`."""
_PERIOD = re.compile(r"\d+(?:[.,]\d+)?")


def as_states(table: pa.Table) -> pa.Table:
    """The cells that are not empty or 0, row by row. A table that is no scatter diagram is returned as it is."""
    corner, *headers = table.column_names
    if not any(_PERIOD.fullmatch(header) for header in headers):
        return table
    named = _CORNER.fullmatch(corner)
    if not named:
        raise InputError(
            f"seems to be a scatter diagram, and its first header is {corner!r}. Make that Hs/Tp or Hs/Tz, with the "
            "heights in metres down the side and the periods in seconds along the top"
        )
    if other := next((header for header in headers if not _PERIOD.fullmatch(header)), None):
        raise InputError(f"the header {other!r} is not one period. If it is of sums, give ignore_column={other}")

    heights = _numbers(table, corner)
    if np.isnan(heights).any():
        raise InputError(f"data row {np.isnan(heights).argmax() + 1} has no height. If it is of sums, leave it out")
    periods = np.array([float(header.replace(",", ".")) for header in headers])
    cells = np.nan_to_num(np.column_stack([_numbers(table, header) for header in headers]))
    rows, columns = np.nonzero(cells)
    # Fractions are shares, which must sum to 1. Anything else is in proportion, as are parts in 100,000.
    amount = "share" if cells.max() < 1 and cells.sum() < 2 else "count"
    period = f"{named['period'].lower()}_s"
    return pa.table({"hs_m": heights[rows], period: periods[columns], amount: cells[rows, columns]})


def _numbers(table: pa.Table, name: str) -> np.ndarray:
    try:
        return table[name].cast(pa.float64()).to_numpy()
    except (pa.ArrowInvalid, pa.ArrowNotImplementedError):
        message = f"the column {name!r} must hold plain numbers: the middle of each class, and no row of sums"
        raise InputError(message) from None

"""What the kinds that compute a spectrum, and do not count one, have in common."""

from collections.abc import Iterator
from typing import Annotated

import numpy as np
import pyarrow as pa
from pydantic import Field

from stayline.core.errors import InputError
from stayline.core.notices import Notice
from stayline.core.quantities import IN_MPA
from stayline.core.schema import LARGEST_STRESS, Cycles, Model, Number
from stayline.core.warning_codes import Code
from stayline.core.words import about
from stayline.load.model.spectra import Origin
from stayline.numerics.hazard import Floats

_PLAUSIBLE_RANGE = (0.5, 2000.0)
_LEAST_RANGE = 1e-6
"""In MPa. The high powers of a smaller range would underflow."""


class MomentOptions(Model):
    slopes: Annotated[list[Annotated[Number, Field(ge=1, le=30)]], Field(min_length=1, max_length=10)] = [3.0, 5.0]
    """The S-N slopes `m` for which to give the moments `sum n s^m`, the equivalent ranges and the shares of damage."""
    equivalent_cycles: Cycles = 2e6
    """The number of cycles at which to give the equivalent ranges."""

    def equivalent_ranges(self, moments: Floats) -> list[float]:
        return ((moments / self.equivalent_cycles) ** (1 / np.array(self.slopes))).tolist()


def spectrum_table(ranges: Floats, cycles: Floats, years: float | None) -> pa.Table:
    """Marked with its duration and its unit, so that a later job can take it as its spectrum."""
    origin = Origin(years=years, is_ordered=False, heading=IN_MPA)
    return origin.mark(pa.table({"stress_range": ranges, "cycles": cycles}))


def require_stress(greatest_range: float, suspects: str) -> None:
    """Refuse ranges that cannot be in MPa. `suspects` are the inputs whose units would explain them."""
    if not _LEAST_RANGE <= greatest_range <= LARGEST_STRESS:
        raise InputError(
            f"the ranges reach {greatest_range:.3g} MPa, and the limits are {_LEAST_RANGE:g} and {LARGEST_STRESS:g}; "
            f"check the units of {suspects}"
        )


def doubt_stress(greatest_range: float, suspects: str) -> Iterator[Notice]:
    least, most = _PLAUSIBLE_RANGE
    if not least <= greatest_range <= most:
        message = f"The greatest range is {about(greatest_range)} MPa. Check the units of {suspects}."
        yield Notice(code=Code.SUSPECT_UNIT, message=message)

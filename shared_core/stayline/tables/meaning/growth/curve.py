"""One specimen's curve of damage against cycles."""

from dataclasses import dataclass

import numpy as np

from stayline.core.errors import InputError
from stayline.numerics.hazard import Floats


@dataclass(frozen=True)
class Curve:
    """One specimen's readings of damage, such as crack length, against cycles. Both rise."""

    name: str
    damage: Floats
    cycles: Floats

    @classmethod
    def of(cls, name: str, damage: Floats, cycles: Floats) -> "Curve":
        """Sort readings into a curve. Incomplete ones are left out, as is the same damage seen again."""
        read = np.isfinite(damage) & np.isfinite(cycles)
        if not read.any():
            raise InputError(f"specimen {name!r} has no readings")
        in_time = np.lexsort([damage[read], cycles[read]])
        damage = damage[read][in_time]
        cycles = cycles[read][in_time]
        falls = np.flatnonzero(np.diff(damage) < 0)
        if falls.size:
            before = falls[0]
            after = falls[0] + 1
            raise InputError(
                f"the damage of specimen {name!r} falls from {damage[before]:g} to {damage[after]:g} at "
                f"{cycles[after]:g} cycles; damage can only grow, so correct or remove that reading"
            )
        damage, first = np.unique(damage, return_index=True)
        return cls(name, damage, cycles[first])

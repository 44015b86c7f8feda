"""The life of one whole wire, from the field of its pieces."""

from dataclasses import dataclass

from stayline.hazard import Floats, Values
from stayline.sn.field import SnField


@dataclass(frozen=True)
class Wire:
    """A wire of independent pieces under one stress."""

    field: SnField
    length_m: float

    def log_life(self, log_hazard: Values, stress: Values) -> Floats:
        return self.field.log_life(log_hazard - self.field.length_shift(self.length_m), stress)

"""Miner's sum on each percentile curve, and the probability of failure that follows from it."""

from dataclasses import dataclass
from typing import Literal, TypeAlias

import numpy as np

from stayline import hazard
from stayline.damage.blocks import Blocks
from stayline.errors import InputError
from stayline.hazard import Floats
from stayline.sn.basquin import Basquin
from stayline.sn.field import SnField
from stayline.sn.piecewise import CurveField, Piecewise

Variant: TypeAlias = Literal["standard", "no_cutoff", "one_slope", "haibach", "corten_dolan", "marco_starkey"]
LOWEST_LEVEL, HIGHEST_LEVEL = -700.0, 4.0


def straight_lines(field: SnField) -> Piecewise | None:
    """The field as lines of constant scatter, if it is that."""
    if isinstance(field, Basquin):
        knee_cycles = 10 ** (field.log10_intercept - 2 * field.slope)
        line = {"knee_stress": 100.0, "knee_cycles": knee_cycles, "slopes": (field.slope, field.slope)}
        return Piecewise.model_construct(None, **line, probability=0.5, sigma_log10=field.sigma_log10)  # type: ignore[arg-type]
    return field.as_piecewise() if isinstance(field, CurveField) else None


def varied(field: SnField, variant: Variant) -> SnField:
    """With the change that a variant makes below the knee."""
    if variant not in ("no_cutoff", "one_slope", "haibach"):
        return field
    if not isinstance(field, CurveField):
        raise InputError(f"{variant!r} needs a field with a knee: ec3, dnv or piecewise", field="variant")
    curve = field.as_piecewise()
    upper, lower = curve.slopes
    lower = {"no_cutoff": lower, "one_slope": upper, "haibach": 2 * upper - 1}[variant]
    return curve.model_copy(update={"slopes": (upper, lower), "cutoff_stress": None, "cutoff_cycles": None})


@dataclass(frozen=True)
class Miner:
    """A level of None is the stated curve of a field without scatter."""

    field: SnField
    blocks: Blocks
    corten_dolan_slope: float | None = None

    def log_lives(self, level: float | None, factor: float = 1.0) -> Floats:
        stress = self.blocks.stress * factor
        read_at = np.full_like(stress, stress.max(initial=0.0)) if self.corten_dolan_slope else stress
        if level is None:
            assert isinstance(self.field, CurveField)
            lives = self.field.as_piecewise().shifted_log_life(0.0, read_at)
        else:
            lives = self.field.log_life(level, read_at)
        return lives + (self.corten_dolan_slope or 0) * np.log(read_at / stress)

    def damages(self, level: float | None, factor: float = 1.0) -> Floats:
        return np.exp(np.minimum(np.log(self.blocks.cycles) - self.log_lives(level, factor), 600))


@dataclass(frozen=True)
class MinerRule:
    """Of one spectrum, or of normal and shear stress together, which share one probability level."""

    parts: tuple[Miner, ...]

    def damage(self, level: float) -> float:
        return float(sum(part.damages(level).sum() for part in self.parts))

    def repeats_to(self, level: float) -> float:
        """How many times the spectrum can be applied before a level is reached."""
        return 1 / damage if (damage := self.damage(level)) > 1e-300 else np.inf

    def failure_probability(self, repeats: float = 1.0) -> float:
        """The largest probability whose own curve is used up."""
        low, high = LOWEST_LEVEL, HIGHEST_LEVEL
        for _ in range(52):
            middle = (low + high) / 2
            low, high = (middle, high) if self._is_reached(middle, repeats) else (low, middle)
        return float(hazard.to_probability(low)) if low > LOWEST_LEVEL else 0.0

    def _is_reached(self, level: float, repeats: float) -> bool:
        return self.repeats_to(level) <= repeats

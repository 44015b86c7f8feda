"""The Palmgren-Miner sum on each percentile curve, and the probability of failure that follows from it.

`D = sum n / N(s)`, for `n` cycles at the range `s` in MPa, and failure is at `D = 1` (Palmgren, 1924; Miner, 1945). A
percentile curve is named by its level, `ln(-ln(1 - p))`, which keeps a tiny probability `p` accurate.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from stayline.core.errors import InputError
from stayline.load.model.blocks import Blocks
from stayline.numerics import hazard
from stayline.numerics.hazard import Floats, Values
from stayline.numerics.roots import bisect
from stayline.sn.fields.basquin import Basquin
from stayline.sn.fields.field import SnField
from stayline.sn.fields.piecewise import CurveField, OneSlopeWithCutoff, Piecewise

Variant: TypeAlias = Literal[
    "standard", "no_cutoff", "one_slope", "one_slope_with_cutoff", "haibach", "corten_dolan", "marco_starkey"
]
LOWEST_LEVEL = -700.0
"""The level of a probability near 1e-304, about the least that a float holds. Any less is given as 0."""
HIGHEST_LEVEL = 4.0
"""The level of a probability that rounds to 1."""
NEGLIGIBLE_DAMAGE = 1e-300
"""A Miner sum no greater than this gives an unbounded life, where its reciprocal could overflow."""
_LARGEST_LOG_DAMAGE = 600
"""Caps `ln(n / N)`, so that a sum over many blocks stays finite."""
_HALVINGS = 52
"""They narrow the level to 2e-13, which is then about the relative error of a small probability."""


def straight_lines(field: SnField) -> Piecewise | None:
    """The field as lines of constant scatter, if it is that."""
    if isinstance(field, Basquin):
        # One line has no knee, so any point of it will do: that at 100 MPa, where `lg s` is 2.
        knee_cycles = 10 ** (field.log10_intercept - 2 * field.slope)
        line = {"knee_stress": 100.0, "knee_cycles": knee_cycles, "slopes": (field.slope, field.slope)}
        return Piecewise.model_construct(None, **line, probability=0.5, sigma_log10=field.sigma_log10)  # type: ignore[arg-type]
    return field.as_piecewise() if isinstance(field, CurveField) else None


def varied(field: SnField, variant: Variant) -> SnField:
    """The field with the change that a variant makes below the knee.

    `no_cutoff` extends the lower line without end. `one_slope` extends the upper line, of slope `m`, instead, and
    `one_slope_with_cutoff` does so down to the cut-off. `haibach` goes on with the slope `2m - 1` (Haibach, 1970).
    """
    if variant not in ("no_cutoff", "one_slope", "one_slope_with_cutoff", "haibach"):
        return field
    if not isinstance(field, CurveField):
        raise InputError(f"{variant!r} needs a field with a knee: ec3, dnv, code or piecewise", field="variant")
    curve = field.at_variable_amplitude().as_piecewise()
    if variant == "one_slope_with_cutoff":
        return OneSlopeWithCutoff.model_construct(**dict(curve))
    uncut = curve.model_copy(update={"cutoff_stress": None, "cutoff_cycles": None})
    if variant == "no_cutoff":
        return uncut
    upper_slope = curve.slopes[0]
    lower_slope = upper_slope if variant == "one_slope" else 2 * upper_slope - 1
    return uncut.model_copy(update={"slopes": (upper_slope, lower_slope), "lower_knee_cycles": ()})


@dataclass(frozen=True)
class Miner:
    """`D = sum n / N(s)` on one percentile curve. A level of None is the stated curve of a field without scatter."""

    field: SnField
    blocks: Blocks
    corten_dolan_slope: float | None = None
    """`d` in `N(s) = N(s_max) (s_max / s)^d`, which then replaces the curve (Corten and Dolan, 1956)."""
    greatest_range: float = 0.0
    """The greatest range of the whole load, in MPa, if these blocks are only a part of it."""

    def log_lives(self, level: Values | None, factor: float = 1.0) -> Floats:
        """`ln N` of each block, with its range multiplied by `factor`. It is infinite where a block does no damage.

        A column of levels gives a row for each.
        """
        stress = self.blocks.stress * factor
        read_at = np.full_like(stress, stress.max(initial=0.0)) if self.corten_dolan_slope else stress
        log_lives = _log_lives(self.field, level, read_at)
        is_started = self.passes_fatigue_limit(level, factor)
        if is_started.any():
            varying = _log_lives(self.field.at_variable_amplitude(), level, read_at)
            log_lives = np.where(is_started & np.isinf(log_lives), varying, log_lives)
        return log_lives + (self.corten_dolan_slope or 0) * np.log(read_at / stress)

    def passes_fatigue_limit(self, level: Values | None, factor: float = 1.0) -> NDArray[np.bool_]:
        """Whether a range is above the limit for constant amplitude. It starts a crack, which smaller ones grow."""
        if self.field.at_variable_amplitude() is self.field or not len(self.blocks.stress):
            return np.array(False)
        greatest = factor * max(self.greatest_range, self.blocks.stress.max())
        return np.isfinite(_log_lives(self.field, level, greatest))

    def damages(self, level: Values | None, factor: float = 1.0) -> Floats:
        """`n / N` of each block, with its range multiplied by `factor`."""
        return np.exp(np.minimum(np.log(self.blocks.cycles) - self.log_lives(level, factor), _LARGEST_LOG_DAMAGE))


def _log_lives(field: SnField, level: Values | None, stress: Values) -> Floats:
    if level is not None:
        return field.log_life(level, stress)
    assert isinstance(field, CurveField)
    return field.as_piecewise().shifted_log_life(0.0, stress)


def probability_reached(is_reached: Callable[[Floats], ArrayLike], cases: int) -> Floats:
    """In each of some cases, the largest probability whose own curve is used up. `is_reached` says so of levels."""
    levels, _ = bisect(is_reached, np.full(cases, LOWEST_LEVEL), np.full(cases, HIGHEST_LEVEL), _HALVINGS)
    return np.where(levels > LOWEST_LEVEL, hazard.to_probability(levels), 0.0)


@dataclass(frozen=True)
class MinerRule:
    """Miner's rule for one spectrum, or for normal and shear stress, whose sums add at one probability level."""

    parts: tuple[Miner, ...]

    def damage(self, level: float) -> float:
        return float(sum(part.damages(level).sum() for part in self.parts))

    def repeats_to(self, level: float) -> float:
        """How many times the spectrum can be applied before a level is reached."""
        damage = self.damage(level)
        return 1 / damage if damage > NEGLIGIBLE_DAMAGE else np.inf

    def repeats_at(self, levels: Floats) -> Floats:
        """`repeats_to` for many levels at once."""
        damages = np.sum([part.damages(levels[:, None]).sum(axis=1) for part in self.parts], axis=0)
        return np.where(damages > NEGLIGIBLE_DAMAGE, 1 / np.maximum(damages, NEGLIGIBLE_DAMAGE), np.inf)

    def failure_probability(self, repeats: float = 1.0) -> float:
        """The largest probability on whose own curve `repeats` of the spectrum give a sum of 1 or more."""
        if lines := self._only_lines():
            blocks = self.parts[0].blocks
            level = min(lines.level_used_up(blocks.stress, repeats * blocks.cycles), HIGHEST_LEVEL)
            return float(hazard.to_probability(level)) if level > LOWEST_LEVEL else 0.0
        return float(probability_reached(lambda levels: self._is_reached(float(levels[0]), repeats), 1)[0])

    def _only_lines(self) -> Piecewise | None:
        """The field's lines, if the sum is a plain one on them. The probability then has a closed form."""
        part = self.parts[0]
        is_plain = type(self) is MinerRule and len(self.parts) == 1 and not part.corten_dolan_slope
        return straight_lines(part.field) if is_plain and part.field.at_variable_amplitude() is part.field else None

    def _is_reached(self, level: float, repeats: float) -> bool:
        return self.repeats_to(level) <= repeats

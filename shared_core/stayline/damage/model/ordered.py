"""Rules under which the order of the blocks matters.

A spectrum that is applied once, and whose order is known, is stepped through. One that is repeated, or whose order
was lost to binning, is taken as finely mixed.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from stayline.damage.model.miner import MinerRule
from stayline.length.model.pieces import Pieces
from stayline.load.model.loading import Loading
from stayline.numerics import hazard
from stayline.numerics.compiled import compiled
from stayline.numerics.hazard import Floats, Indices
from stayline.tendon.model.clocks import Clock
from stayline.tendon.model.tendon import Tendon

_DAMAGE_STEPS = np.append(0, np.geomspace(1e-30, 1, 700))
"""The grid of `D` on which Marco and Starkey's life is integrated. Each step is about 10%; more cost time."""
_MOST_RANGES = 2000
"""A finely mixed spectrum is condensed to this many ranges, which bounds the time that its life takes."""
_EXPONENT_DECIMALS = 3
"""Blocks whose exponents agree to this many decimals are integrated together."""
_LEAST_CYCLE_RATIO = 1e-290
"""A smaller `sum n / N` gives an unbounded life, where the integral could overflow."""
_LARGEST_DAMAGE = 1e300
"""Keeps `D` finite far beyond failure."""


class ProbabilityRule(MinerRule):
    """Damage carried as probability of failure (Castillo and Fernández-Canteli, 2009).

    The level that the blocks so far have reached is turned into the cycles that reach it at the next block's stress,
    and that block's cycles are added.
    """

    @cached_property
    def reached(self) -> tuple[float, float | None]:
        """The field's damage index after the last block, and the last stress that raised it."""
        (part,) = self.parts
        field = part.field
        index = -np.inf
        last_stress = None
        for stress, log_cycles in zip(part.blocks.stress, np.log(part.blocks.cycles), strict=True):
            log_equivalent_cycles = field.log_life_at_index(index, stress)
            if log_equivalent_cycles < np.inf:
                log_total_cycles = np.logaddexp(log_equivalent_cycles, log_cycles)
                index = max(index, float(field.damage_index(log_total_cycles, stress)))
                last_stress = stress
        return index, last_stress

    @cached_property
    def _clock(self) -> Clock:
        """The cycles to each level under the finely mixed spectrum: those of a tendon of one wire in one piece."""
        (part,) = self.parts
        loading = Loading.spectrum(part.blocks.stress, part.blocks.cycles).condensed(_MOST_RANGES)
        return Tendon(part.field, Pieces(1, 1, None, None), 1, 1, loading).sequence().clock

    def repeats_to(self, level: float) -> float:
        return float(self.repeats_at(np.array([level]))[0])

    def repeats_at(self, levels: Floats) -> Floats:
        cycles = self.parts[0].blocks.cycles.sum()
        return self._clock(np.array(0), levels) / cycles if cycles else np.full(len(levels), np.inf)

    def failure_probability(self, repeats: float = 1.0) -> float:
        (part,) = self.parts
        if repeats != 1 or not part.blocks.is_ordered:
            return super().failure_probability(repeats)
        index, stress = self.reached
        return float(hazard.to_probability(part.field.level_at_index(index))) if stress else 0.0


@dataclass(frozen=True)
class MarcoStarkey(MinerRule):
    """`D = (n/N)^x`, with an exponent for each block, and `D` carried to the next (Marco and Starkey, 1954)."""

    exponents: Floats

    def damage_of(self, ratios: Floats) -> float:
        """`D` after one pass through the blocks in order, from each one's cycle ratio `n / N`."""
        return _carry(ratios, self.exponents)

    def repeats_to(self, level: float) -> float:
        return self._repeats_of(self.parts[0].damages(level))

    def repeats_at(self, levels: Floats) -> Floats:
        return np.array([self._repeats_of(ratios) for ratios in self.parts[0].damages(levels[:, None])])

    @cached_property
    def _steps(self) -> tuple[Floats, Indices]:
        """`d(D^(1/x))`, by step of `D` and by group of blocks with one exponent, and the group of each block."""
        exponents, group = np.unique(self.exponents.round(_EXPONENT_DECIMALS), return_inverse=True)
        return np.diff(_DAMAGE_STEPS[:, None] ** (1 / exponents), axis=0), group

    def _repeats_of(self, ratios: Floats) -> float:
        """The repeats until `D = 1`, finely mixed: the integral of `1 / sum((n / N) / d(D^(1/x)))` over `D`."""
        if not ratios.sum() > _LEAST_CYCLE_RATIO:
            return np.inf
        steps, group = self._steps
        with np.errstate(divide="ignore", over="ignore", invalid="ignore"):
            return float((1 / np.nansum(np.bincount(group, ratios) / steps, axis=1)).sum())

    def _is_reached(self, level: float, repeats: float) -> bool:
        if repeats != 1 or not self.parts[0].blocks.is_ordered:
            return super()._is_reached(level, repeats)
        return self.damage_of(self.parts[0].damages(level)) >= 1


@compiled
def _carry(ratios: Floats, exponents: Floats) -> float:
    """`D <- (D^(1/x) + n/N)^x` for each block in turn."""
    damage = 0.0
    for block in range(len(ratios)):
        damage = min((damage ** (1 / exponents[block]) + ratios[block]) ** exponents[block], _LARGEST_DAMAGE)
    return damage

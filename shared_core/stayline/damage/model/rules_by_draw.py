"""The rules of `miner` and `ordered`, applied under all the draws of a posterior at once.

Arrays have one row a draw, and one column for each of its levels `ln H`.
"""

from collections.abc import Sequence
from functools import cached_property

import numpy as np

from stayline.damage.model.carried_by_draw import probabilities_in_order
from stayline.damage.model.lives_by_draw import KNOTS, LOG_ENDLESS, LivesByDraw, levels_at
from stayline.damage.model.options import Exponents, Questions
from stayline.load.model.blocks import Blocks
from stayline.numerics import hazard
from stayline.numerics.condense import condense
from stayline.numerics.hazard import Floats
from stayline.sn.ensemble import laws
from stayline.sn.ensemble.draws import Draws, Fields

MOST_ORDERED_BY_DRAW = 100
"""The most blocks that are followed in their order. Each costs as much as a block of the condensed spectrum."""
_BAND_EDGES = np.array(
    [0, 0.015, 0.04, 0.08, 0.13, 0.19, 0.26, 0.34, 0.43, 0.53, 0.64, 0.76, 0.9, 1.06, 1.25, 1.5, 1.8, 2.2, 2.8, 3.6, 5]
)
"""In `ln(greatest / s)`. More bands would follow a fatigue limit more closely, and cost time in proportion."""
_DAMAGE_STEPS = np.append(0, np.geomspace(1e-30, 1, 700))
"""The grid of `D` on which Marco and Starkey's life is integrated, as for one field."""
_LARGEST_DAMAGE = 1e100
_FIRST_INTEGRATED = int(np.searchsorted(KNOTS, -10))
"""Below this knot, a probability of 1e-23, the integral of a random fatigue limit would take most of the time."""


def condensed(blocks: Blocks) -> Blocks:
    """At most 43 distinct ranges: the greatest, and two for each band that keep its cycles and three moments."""
    stress, block = np.unique(blocks.stress, return_inverse=True)
    cycles = np.bincount(block, blocks.cycles).astype(float)
    if len(stress) > 2 * len(_BAND_EDGES) + 1:
        depths, cycles = condense(np.log(stress[-1] / stress), cycles, _BAND_EDGES)
        stress = stress[-1] * np.exp(-depths)
    return Blocks(stress, cycles, blocks.total_cycles, False)


class RulesByDraw:
    """A detail's life in repeats of its spectrum, and its probability of failure, under each draw.

    Args:
        draws: The posterior of the field for normal stress.
        blocks: The spectrum of normal stress.
        asked: The rule and its variant.
        shear: Any further loads, each with one field or with one for each draw.
    """

    def __init__(
        self, draws: Draws, blocks: Blocks, asked: Questions, shear: Sequence[tuple[Fields, Blocks]] = ()
    ) -> None:
        self._draws = draws
        self._blocks = blocks
        self._asked = asked
        self._mixed = condensed(blocks)
        self._loads = [(fields, some) for fields, some in [(draws, self._mixed), *shear] if len(some.stress)]
        highest = np.full(len(draws), -np.inf)
        for fields, some in self._loads:
            highest = np.maximum(highest, fields.highest_level(np.full((1, 1), some.stress.max()))[:, 0])
        self._failing_shares = hazard.to_probability(highest)
        self._levels = levels_at(self._failing_shares, KNOTS)
        self._scores = hazard.to_normal_score(self._levels)
        self.has_order_effect = asked.rule == "probability" or bool(asked.marco_starkey)
        self.follows_order = blocks.is_ordered and len(blocks.stress) <= MOST_ORDERED_BY_DRAW

    @cached_property
    def repeats(self) -> LivesByDraw:
        """The life in repeats of the spectrum, which is taken as finely mixed."""
        with np.errstate(divide="ignore", over="ignore", invalid="ignore"):
            if not self._loads:
                repeats = np.full(self._levels.shape, np.inf)
            elif self._asked.rule == "probability":
                repeats = self._repeats_by_probability()
            elif self._asked.marco_starkey:
                repeats = self._repeats_by_marco_starkey(self._asked.marco_starkey)
            else:
                repeats = 1 / np.sum([self._miner_sum(fields, blocks) for fields, blocks in self._loads], axis=0)
            return self._tabulated(np.log(repeats))

    def failure_probabilities(self, repeats: float) -> Floats:
        """Each draw's probability of failure. A spectrum that is applied once is taken in its order, if that counts."""
        lives = self.repeats
        if repeats == 1 and self.has_order_effect and self.follows_order:
            if not self._asked.marco_starkey:
                return self._probabilities_in_order
            lives = self._margins_in_order(self._asked.marco_starkey)
        return lives.probabilities_by_draw(np.array([repeats]))[:, 0]

    def share_from_outside(self, probability: float, lowest: float, highest: float) -> float:
        """The share of Miner's sum from ranges outside these, averaged over the draws that see any damage."""
        stress = self._mixed.stress
        if not len(stress):
            return 0.0
        level = hazard.from_probability(np.clip(self._failing_shares / 2, 1e-300, probability))
        damages = self._mixed.cycles * np.exp(-self._draws.log_life(level[:, None], stress[None]))
        damages = damages[damages.any(axis=1)]
        outside = damages[:, (stress < lowest) | (stress > highest)].sum(axis=1)
        return float(np.mean(outside / damages.sum(axis=1))) if len(damages) else 0.0

    def _tabulated(self, logs: Floats) -> LivesByDraw:
        return LivesByDraw.at_knots(logs, self._failing_shares, self._draws.models)

    def _log_lives(self, fields: Fields, stress: float) -> Floats:
        """`ln N` at one range. The far tail of a random fatigue limit goes on straight on its own probability paper."""
        if not isinstance(fields, Draws):
            return fields.log_life(self._levels, stress)
        has_limit = fields.models >= laws.NORMAL_LIMIT
        far = slice(_FIRST_INTEGRATED)
        first = slice(_FIRST_INTEGRATED, _FIRST_INTEGRATED + 1)
        second = slice(_FIRST_INTEGRATED + 1, _FIRST_INTEGRATED + 2)
        log_lives = np.empty(self._levels.shape)
        log_lives[:, _FIRST_INTEGRATED:] = fields.log_life(self._levels[:, _FIRST_INTEGRATED:], stress)
        paper = np.where((fields.models == laws.SEV_LIMIT)[:, None], self._levels, self._scores)
        slope = (log_lives[:, second] - log_lives[:, first]) / (paper[:, second] - paper[:, first])
        straight_on = log_lives[:, first] + slope * (paper[:, far] - paper[:, first])
        log_lives[:, far] = np.where(np.isfinite(slope), straight_on, log_lives[:, first])
        if not has_limit.all():
            others = np.flatnonzero(~has_limit)
            log_lives[others, far] = fields.take(others).log_life(self._levels[others, far], stress)
        return log_lives

    def _damage(self, fields: Fields, blocks: Blocks, block: int) -> Floats:
        """`n / N` of one block. Corten and Dolan's `N(s)` is `N(s_max) (s_max / s)^d`."""
        stress = blocks.stress[block]
        read_at = blocks.stress.max() if self._asked.corten_dolan_slope else stress
        log_lives = self._log_lives(fields, read_at) + (self._asked.corten_dolan_slope or 0) * np.log(read_at / stress)
        return np.exp(np.minimum(np.log(blocks.cycles[block]) - log_lives, LOG_ENDLESS))

    def _miner_sum(self, fields: Fields, blocks: Blocks) -> Floats:
        total = np.zeros(self._levels.shape)
        for block in range(len(blocks.stress)):
            total += self._damage(fields, blocks, block)
        return total

    def _repeats_by_probability(self) -> Floats:
        """Each step in level takes the harmonic mean of the blocks' steps in life, as in `spectrum_clock`."""
        blocks = self._mixed
        incubation = self._draws.incubation(blocks.stress[None])
        steps_a_repeat = np.zeros((len(self._draws), incubation.shape[1] + self._levels.shape[1]))
        for block, (stress, cycles) in enumerate(zip(blocks.stress, blocks.cycles, strict=True)):
            lives = np.exp(np.hstack([incubation[:, :, block], self._log_lives(self._draws, stress)]))
            life_steps = np.maximum(np.diff(lives, axis=1, prepend=0), 0)
            steps_a_repeat += np.where(np.isfinite(lives), cycles / life_steps, 0)
        return np.cumsum(1 / steps_a_repeat, axis=1)[:, incubation.shape[1] :]

    @cached_property
    def _probabilities_in_order(self) -> Floats:
        return probabilities_in_order(self._draws, self._blocks)

    def _repeats_by_marco_starkey(self, exponents: Exponents) -> Floats:
        """The integral of `1 / sum((n / N) / d(D^(1/x)))` over `D`, up to 1."""
        blocks = self._mixed
        ratios = [self._damage(self._draws, blocks, block) for block in range(len(blocks.stress))]
        steps = np.diff(_DAMAGE_STEPS ** (1 / exponents.at(blocks.stress)[:, None]), axis=1)
        speeds = 1 / np.maximum(steps, 1e-150)
        return np.array([(1 / (of_draw @ speeds)).sum(axis=1) for of_draw in np.stack(ratios, axis=-1)])

    def _margins_in_order(self, exponents: Exponents) -> LivesByDraw:
        """`1 / D` after `D <- (D^(1/x) + n/N)^x` for each block in turn. Like a life in repeats, it is 1 at failure."""
        damage = np.zeros(self._levels.shape)
        with np.errstate(divide="ignore", over="ignore", invalid="ignore"):
            for block, exponent in enumerate(exponents.at(self._blocks.stress)):
                ratio = self._damage(self._draws, self._blocks, block)
                damage = np.minimum((damage ** (1 / exponent) + ratio) ** exponent, _LARGEST_DAMAGE)
            return self._tabulated(-np.log(damage))

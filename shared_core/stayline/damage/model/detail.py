"""A detail apart from its load: its S-N fields and its rule of damage, ready to be tried under any stresses."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import TypeAlias

import numpy as np

from stayline.core.errors import InputError
from stayline.damage.model.lives_by_draw import KNOTS, LOG_ENDLESS, SCORES, LivesByDraw, levels_at
from stayline.damage.model.miner import HIGHEST_LEVEL, Miner, MinerRule, straight_lines, varied
from stayline.damage.model.options import Questions
from stayline.damage.model.ordered import MarcoStarkey, ProbabilityRule
from stayline.damage.model.rules_by_draw import RulesByDraw, condensed
from stayline.load.model.blocks import Blocks
from stayline.numerics import hazard
from stayline.sn.ensemble.draws import Draws, Fields, OneField
from stayline.sn.fields.assumptions import for_spectrum
from stayline.sn.fields.field import SnField
from stayline.sn.fields.piecewise import CurveField
from stayline.sn.fields.random_limit import RandomFatigueLimit

Load: TypeAlias = tuple[Blocks, ...]
"""The blocks of normal stress, and then those of any shear."""

_MOST_COSTLY_BLOCKS = 300
"""A spectrum is condensed to this many blocks for a field with a random fatigue limit, whose lives are slow."""
_MOST_SHEAR_BLOCKS = 300
"""For a shear field that is taken as exact beside an ensemble. It may have a cut-off, which fewer blocks would blur."""
_CORTEN_DOLAN_SHARE = 0.85
"""The usual ratio of Corten and Dolan's slope to that of the S-N curve."""
_DEEPEST_LEVEL = -80.0
"""If no detail fails at this `ln H`, a probability of 1e-35, none is taken to fail at all."""
_SECTIONS = 24
_ROUNDS = 4
"""So many rounds of so many sections give the share that ever fails to 3 parts in 10,000."""


def scaled(load: Load, factor: float) -> Load:
    """The same load with every range times a factor."""
    if factor == 1:
        return load
    return tuple(Blocks(factor * some.stress, some.cycles, some.total_cycles, some.is_ordered) for some in load)


def affordable(field: SnField, blocks: Blocks) -> Blocks:
    """A random fatigue limit makes lives a thousand times dearer, and has no cut-off that condensing could blur."""
    return blocks.condensed(_MOST_COSTLY_BLOCKS) if isinstance(field, RandomFatigueLimit) else blocks


@dataclass(frozen=True)
class Detail:
    """In its methods, `greatest` has each field's greatest range in MPa over the whole life, if a load is only a part.

    One range above a fatigue limit, at any time, makes the smaller ones count at all times.
    """

    fields: tuple[SnField, ...]
    """The field for normal stress, and then any for shear. Of an ensemble it is the likeliest."""
    asked: Questions
    draws: Draws | None = None
    """The posterior of the field for normal stress, if it is an ensemble."""
    shear_draws: tuple[Fields, ...] = ()
    """With those, the field for shear under each draw."""
    confidence: float = 0.95
    """Of an ensemble's bounds."""

    @property
    def has_scatter(self) -> bool:
        return all(field.has_scatter for field in self.fields)

    @property
    def has_code_check(self) -> bool:
        return all(isinstance(field, CurveField) for field in self.fields)

    @property
    def has_order_effect(self) -> bool:
        return self.asked.rule == "probability" or bool(self.asked.marco_starkey)

    def code_sum(self, load: Load, greatest: Iterable[float] = (0.0, 0.0)) -> float:
        """`sum n / N(gamma_ff gamma_mf s)`, on the code's own curve whatever the variant."""
        factor = self.asked.gamma_ff * self.asked.gamma_mf
        parts = zip(self.fields, load, greatest, strict=False)
        return float(sum(Miner(field, blocks, None, most).damages(None, factor).sum() for field, blocks, most in parts))

    def rule(self, load: Load, greatest: Iterable[float] = (0.0, 0.0)) -> MinerRule:
        """The rule of damage under one field."""
        asked = self.asked
        fields = self.fields
        if asked.rule == "probability":
            fields = (for_spectrum(fields[0], load[0].stress)[0],)
        parts = tuple(
            Miner(varied(field, asked.variant), affordable(field, blocks), self._corten_dolan(field), most)
            for field, blocks, most in zip(fields, load, greatest, strict=False)
        )
        if asked.marco_starkey:
            return MarcoStarkey(parts, asked.marco_starkey.at(parts[0].blocks.stress))
        return ProbabilityRule(parts) if asked.rule == "probability" else MinerRule(parts)

    def _corten_dolan(self, field: SnField) -> float | None:
        """The slope of Corten and Dolan's line, or None for any other variant."""
        if self.asked.variant != "corten_dolan" or self.asked.corten_dolan_slope:
            return self.asked.corten_dolan_slope
        if lines := straight_lines(field):
            return _CORTEN_DOLAN_SHARE * lines.slopes[0]
        raise InputError("is needed, because this field has no slope of its own", field="corten_dolan_slope")

    def rules_by_draw(self, load: Load) -> RulesByDraw:
        """The rule of damage under all the draws of an ensemble."""
        assert self.draws
        shear = [
            (fields, blocks.condensed(_MOST_SHEAR_BLOCKS) if isinstance(fields, OneField) else condensed(blocks))
            for fields, blocks in zip(self.shear_draws, load[1:], strict=True)
        ]
        return RulesByDraw(self.draws, load[0], self.asked, shear)

    def lives(self, load: Load, greatest: Iterable[float] = (0.0, 0.0)) -> LivesByDraw:
        """The distribution of life in repeats of a load, as a table with one row a draw, or one row for one field."""
        if self.draws:
            return self.rules_by_draw(load).repeats
        rule = self.rule(load, greatest)
        share = np.array([_share_that_fails(rule)])
        models = np.zeros(1, dtype=np.intp)
        # A cut-off puts steps into the table, and a smooth curve through a few knots would misplace them.
        has_steps = any(isinstance(field, CurveField) for field in self.fields)
        with np.errstate(divide="ignore"):
            logs = np.log(rule.repeats_at(levels_at(share, SCORES if has_steps else KNOTS)[0]))[None]
        if not has_steps:
            return LivesByDraw.at_knots(logs, share, models)
        rising = np.maximum.accumulate(np.clip(logs, -LOG_ENDLESS, 2 * LOG_ENDLESS), axis=1)
        return LivesByDraw(rising, np.ones(1), models, share)


def _share_that_fails(rule: MinerRule) -> float:
    """The greatest probability that the load reaches, however often it is repeated."""
    low = _DEEPEST_LEVEL
    high = HIGHEST_LEVEL
    for _ in range(_ROUNDS):
        levels = np.linspace(low, high, _SECTIONS + 1)
        reached = int(np.isfinite(rule.repeats_at(levels)).sum())
        if reached in (0, len(levels)):
            return float(hazard.to_probability(high)) if reached else 0.0
        low, high = levels[reached - 1 : reached + 1]
    return float(hazard.to_probability(low))

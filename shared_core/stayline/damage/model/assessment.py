"""A detail's damage under a spectrum: the code's check, and its probabilistic reading."""

from collections.abc import Callable, Iterator, Sequence
from functools import partial
from typing import Any

import numpy as np
from scipy import special

from stayline.core.errors import InputError
from stayline.core.notices import Notice
from stayline.core.warning_codes import Code
from stayline.damage.model.detail import Detail, Load, affordable
from stayline.damage.model.miner import NEGLIGIBLE_DAMAGE, Miner, MinerRule, straight_lines
from stayline.damage.model.miner_numbers import at_failure_on_lines, beyond_least_life, quantiles
from stayline.damage.model.options import Questions
from stayline.damage.model.ordered import MarcoStarkey, ProbabilityRule
from stayline.damage.model.screening import screen
from stayline.damage.model.summary import (
    CastilloIndices,
    DamageFailure,
    DamageLife,
    DamageSummary,
    EquivalentRange,
    MinerAtFailure,
    NamedCurve,
)
from stayline.load.model.blocks import MOST_ORDERED, Blocks
from stayline.load.model.conversion import doubt_unit
from stayline.numerics import hazard
from stayline.numerics.hazard import Floats
from stayline.sn.fields.assumptions import doubt_rising_life, for_spectrum
from stayline.sn.fields.castillo import Castillo
from stayline.sn.fields.code_curve import CodeCurve
from stayline.sn.fields.ec3 import Ec3
from stayline.sn.fields.field import SnField
from stayline.sn.fields.piecewise import CurveField, Piecewise

_MOST_QUICK_BLOCKS = 40
"""A spectrum is condensed to this many blocks for each replicate of a bootstrap, for speed."""
_CHARACTERISTIC_PROBABILITY = 0.05
"""The probability of failure of the design curve of a field that states none."""
_DEFAULT_PROBABILITIES = (0.05, 0.5)
_LEAST_EQUIVALENT_DAMAGE = 1e-250
"""A smaller Miner sum has an equivalent range of 0, where `cycles / damage` could overflow."""
_TOLERATED_EXTRAPOLATION = 0.05
"""The share of the damage that may come from untested ranges unwarned. Most spectra have a harmless low tail."""


class Assessment:
    """The damage, probability of failure and life of one detail.

    Args:
        loads: An S-N field with its blocks. A second pair is the shear stress on the same detail.
        asked: The factors, the rule, and the figures wanted.
        years: The time that the blocks cover, if it is known.
    """

    def __init__(self, loads: Sequence[tuple[SnField, Blocks]], asked: Questions, years: float | None) -> None:
        loads = [(field, affordable(field, blocks)) for field, blocks in loads]
        self._field, self.blocks = loads[0]
        self._asked = asked
        self.years = years
        self._loads = loads
        self._lines = straight_lines(self._field)
        self.load: Load = tuple(blocks for _, blocks in loads)
        self.detail = Detail(tuple(field for field, _ in loads), asked)
        self.has_scatter = self.detail.has_scatter
        self._check_questions()

        self._notices = for_spectrum(self._field, self.blocks.stress)[1] if asked.rule == "probability" else []
        self.rule = self.detail.rule(self.load)
        is_curve = isinstance(self._field, CurveField)
        self._design_probability = self._lines.probability if self._lines and is_curve else _CHARACTERISTIC_PROBABILITY
        self.reference_probability = asked.reference_probability or self._design_probability

    @property
    def life_probabilities(self) -> Sequence[float]:
        return _DEFAULT_PROBABILITIES if self._asked.probabilities is None else self._asked.probabilities

    def _check_questions(self) -> None:
        """Refuse what the fields and the load cannot answer."""
        asked = self._asked
        needs_scatter = asked.probabilities or asked.at_years or asked.reference_probability
        needs_scatter = needs_scatter or asked.miner_at_failure or asked.rule == "probability"
        if needs_scatter and not self.has_scatter:
            raise InputError("is needed: a field without scatter gives no probabilities", field="field.sigma_log10")
        if not self.has_scatter and not self.detail.has_code_check:
            raise InputError("is needed, to add a design curve's damage to a fitted field's", field="sigma_log10")
        if asked.at_years and not self.years:
            raise InputError("needs the time that the load covers: give duration_years", field="at_years")
        if len(self._loads) > 1 and (asked.rule == "probability" or asked.marco_starkey):
            raise InputError("is added by Miner's rule, and cannot go with a rule of order", field="shear")
        if len(self._loads) > 1 and asked.least_life_cycles:
            raise InputError("is for one S-N curve, and cannot go with shear", field="least_life_cycles")

    def _factored_score(self, probability: float) -> float:
        """The score of a percentile curve once `gamma_mf` has lowered it: `z* = z - m lg(gamma_mf) / sigma`.

        `m` is the curve's greatest slope, and `sigma` the constant deviation of `lg N`.
        """
        assert self._lines
        slope = max(self._lines.slopes)
        score = self._lines.score(hazard.from_probability(probability))
        return float(score - slope * np.log10(self._asked.gamma_mf) / self._lines.sigma)

    def reference_damages(self, part: Miner) -> Floats:
        """Each block's share of `miner`."""
        if not self.has_scatter:
            return part.damages(None, self._asked.gamma_mf)
        if not self._lines:
            return part.damages(float(hazard.from_probability(self.reference_probability)), self._asked.gamma_mf)
        level = float(self._lines.level(self._factored_score(self.reference_probability)))
        if level == -np.inf:
            raise InputError("moves the curve below the least life of the Weibull scatter", field="gamma_mf")
        return part.damages(level)

    def summary(self) -> DamageSummary:
        miner = float(sum(self.reference_damages(part).sum() for part in self.rule.parts))
        entries: dict[str, Any] = {"duration_years": self.years} if self.years else {}
        if self.detail.has_code_check:
            entries |= self._code_check()
        if isinstance(self._field, CodeCurve):
            entries["curve"] = NamedCurve.of(self._field)
        if self.has_scatter:
            entries |= self._probabilities(miner)
        entries |= self._on_request(miner)
        if isinstance(self.rule, MarcoStarkey) and self.blocks.is_ordered:
            entries["marco_starkey_damage"] = self.rule.damage_of(self.reference_damages(self.rule.parts[0]))
        if isinstance(self.rule, ProbabilityRule) and isinstance(self._field, Castillo) and self.blocks.is_ordered:
            entries |= _castillo_indices(self._field, *self.rule.reached)
        return DamageSummary(
            cycles=self.blocks.total_cycles,
            max_range=self.blocks.stress.max(initial=0.0),
            miner=miner,
            equivalent_range=self._equivalent(),
            **entries,
        )

    def _on_request(self, miner: float) -> dict[str, Any]:
        """The entries that are given only if an option asks for them."""
        asked = self._asked
        entries: dict[str, Any] = {}
        if asked.screening:
            entries["screening"] = screen(self.detail, self.blocks.stress.max(initial=0.0))
        if asked.miner_at_failure:
            entries["miner_at_failure"] = self._miner_at_failure(miner)
        if asked.least_life_cycles:
            damages = self.reference_damages(self.rule.parts[0])
            entries["least_life_miner"] = beyond_least_life(self.blocks, damages, asked.least_life_cycles)
        return entries

    def _miner_at_failure(self, miner: float) -> MinerAtFailure:
        """In general each quantile is `miner` times the life in repeats. Under constant scatter the load drops out."""
        probabilities = self.life_probabilities
        if self._lines and len(self.load) == 1 and not self._asked.marco_starkey:
            return at_failure_on_lines(self._lines, self._factored_score(self.reference_probability), probabilities)
        if miner <= NEGLIGIBLE_DAMAGE:
            raise InputError("is undefined: this load does no damage on the reference curve", field="miner_at_failure")
        sums = miner * self.rule.repeats_at(hazard.from_probability(np.array([0.5, *probabilities])))
        return MinerAtFailure(median=sums[0], quantiles=quantiles(probabilities, sums[1:]))

    def _code_check(self) -> dict[str, Any]:
        """The check `sum n / N(gamma_ff gamma_mf s) <= 1 / dff`, on the code's own curve whatever the variant.

        The partial factors are those of EN 1993-1-9, and the design fatigue factor that of DNV-RP-C203.
        """
        limit = 1 / self._asked.dff
        damage = self.detail.code_sum(self.load)
        life = self._life(limit / damage if damage > NEGLIGIBLE_DAMAGE else np.inf)
        return {"code_miner": damage, "code_limit": limit, "passes": damage <= limit, "code_life": life}

    def _probabilities(self, miner: float) -> dict[str, Any]:
        """The summary's probabilistic entries.

        Under constant lognormal scatter, a sum `D` on the curve of score `z*` means the probability `Phi(z* + lg(D) /
        sigma)`. `D = miner` gives the reference probability of failure, and `D = 1 / dff` on the design curve the
        admissible one.
        """
        asked = self._asked
        lines = self._lines
        probability = self.rule.failure_probability()
        entries: dict[str, Any] = {
            "reference_probability": self.reference_probability,
            "failure_probability": probability,
            "reliability_index": hazard.reliability_index(probability),
            "life": [self.life_at(share) for share in self.life_probabilities],
            "failure": [self._failure_at(age) for age in asked.at_years],
        }
        admissible = self._design_probability if asked.gamma_mf == asked.dff == 1 else None
        if lines:

            def probability_at(reference: float, damage: float) -> float:
                score = self._factored_score(reference) + (np.log10(damage) / lines.sigma if damage else -np.inf)
                return float(hazard.to_probability(lines.level(score)))

            entries["reference_failure_probability"] = probability_at(self.reference_probability, miner)
            admissible = probability_at(self._design_probability, 1 / asked.dff)
        if admissible is not None:
            entries["admissible_probability"] = admissible
            entries["safety_index"] = safety_index(probability, admissible)
        return entries

    def _failure_at(self, years: float) -> DamageFailure:
        probability = self.rule.failure_probability(years / (self.years or 1))
        return DamageFailure(
            years=years, probability=probability, reliability_index=hazard.reliability_index(probability)
        )

    def life_at(self, probability: float) -> DamageLife:
        return self._life(self.rule.repeats_to(float(hazard.from_probability(probability))), probability=probability)

    def _life(self, repeats: float, **known: float) -> DamageLife:
        """A life of so many repeats of the spectrum, in cycles and in years, from new and from now."""
        spans = {"cycles": self.blocks.total_cycles or 1.0} | ({"years": self.years} if self.years else {})
        whole = {name: repeats * span for name, span in spans.items()}
        remaining = {f"remaining_{name}": max(repeats - 1, 0) * span for name, span in spans.items()}
        return DamageLife(repeats=repeats, **known, **whole, **remaining)

    def repeats_under(self, field: SnField, probabilities: Floats) -> Floats:
        """The repeats to each probability if the field were another, found quickly from fewer blocks."""
        loads = [(field, self.blocks.condensed(_MOST_QUICK_BLOCKS)), *self._loads[1:]]
        rule = Assessment(loads, self._asked, self.years).rule
        return np.array([rule.repeats_to(level) for level in hazard.from_probability(probabilities)])

    def _equivalent(self) -> EquivalentRange:
        """The constant ranges that stand for the spectrum at `equivalent_cycles`, with no partial factor."""
        cycles = self._asked.equivalent_cycles
        blocks = self.blocks
        level = float(hazard.from_probability(self.reference_probability)) if self.has_scatter else None
        damage = self.rule.parts[0].damages(level).sum()
        if self._lines:
            entries = self._equivalent_on_lines(self._lines, level, damage)
        else:
            stress = float(self._field.stress(self.reference_probability, cycles / damage)) if damage else 0.0
            entries = {"damage": stress, "on_curve": stress}
        mean_square, area = ((blocks.cycles * blocks.stress**power).sum() / cycles for power in (2, 1))
        return EquivalentRange(cycles=cycles, root_mean_square=np.sqrt(mean_square), area=area, **entries)

    def _equivalent_on_lines(self, lines: Piecewise, level: float | None, damage: float) -> dict[str, Any]:
        """The range of equal damage: `s_knee (D N_knee / cycles)^(1/m)` on the upper line, and on the whole curve."""
        cycles = self._asked.equivalent_cycles
        slope = lines.slopes[0]
        knee_cycles = lines.knee_cycles * (1 if level is None else 10 ** lines.shift(level))
        entries: dict[str, Any] = {"damage": lines.knee_stress * (damage * knee_cycles / cycles) ** (1 / slope)}
        if self.has_scatter:
            entries["sigma_log10"] = lines.sigma / slope

        curve = self.rule.parts[0].field
        if self._ends_constant_amplitude(level):
            curve = curve.at_variable_amplitude()
        shift = 0.0 if level is None else float(lines.shift(level))
        on_curve: float | None = 0.0
        if damage > _LEAST_EQUIVALENT_DAMAGE:
            on_curve = (straight_lines(curve) or lines).stress_on_curve(shift, cycles / damage)
        if on_curve is not None:
            entries["on_curve"] = on_curve
        return entries

    def _ends_constant_amplitude(self, level: float | None, factor: float = 1.0) -> bool:
        """Whether some ranges are above the curve's fatigue limit, and others below it."""
        whole = Miner(self._field, self.blocks)
        least = Miner(self._field, Blocks.of(np.sort(self.blocks.stress)[:1], self.blocks.cycles[:1]))
        return bool(whole.passes_fatigue_limit(level, factor) and not least.passes_fatigue_limit(level, factor))

    def unused(self) -> dict[str, str]:
        """The factors that this field leaves without effect, and why."""
        if self.detail.has_code_check:
            return {}
        reason = "it belongs to the code's check, which needs an ec3, dnv, code or piecewise field"
        return {"gamma_ff": reason} | ({} if self._lines else {"dff": reason})

    def doubts(self, summary: DamageSummary) -> Iterator[Notice]:
        blocks = self.blocks
        yield from doubt_unit(blocks.stress.max(initial=0.0))
        yield from self._notices
        factor = self._asked.gamma_ff * self._asked.gamma_mf
        if isinstance(self._field, Ec3) and self._ends_constant_amplitude(None, factor) and self._lines:
            message = (
                f"constant_amplitude does not hold: the greatest range, {blocks.stress.max():.4g} MPa before any "
                f"factors, passes the fatigue limit of {self._lines.knee_stress:.4g} MPa. So the smaller ranges do "
                "damage too, and are summed on the curve for variable amplitude."
            )
            yield Notice(code=Code.NOT_CONSTANT_AMPLITUDE, message=message)
        probabilities = [summary.failure_probability, summary.reference_probability]
        probabilities += [row.probability for row in summary.life] + [row.probability for row in summary.failure]
        yield from self._doubt_rising_life(self.load, probabilities)
        if type(self.rule) is not MinerRule and not blocks.is_ordered:
            message = f"The cycles are binned, or more than {MOST_ORDERED:,}, so they are taken as finely mixed."
            yield Notice(code=Code.ORDER_NOT_USED, message=message)
        yield from self._doubt_extrapolation(self._share_from_outside, "the damage")
        if self.is_below_knee(blocks.stress.max(initial=0.0)) and self.reference_damages(self.rule.parts[0]).any():
            message = "Every range is below the knee. If no greater one ever comes, the standard sees no damage."
            yield Notice(code=Code.BELOW_FATIGUE_LIMIT, message=message)

    def doubt_loads(self, loads: Sequence[Load], probabilities: Sequence[float | None]) -> Iterator[Notice]:
        """The same doubts about all the loads of a service, at the probabilities that it reaches."""
        for load in loads:
            yield from self._doubt_rising_life(load, probabilities)
            if load is not self.load:
                yield from doubt_unit(load[0].stress.max(initial=0.0))
                share = partial(self._share_of_part, self.detail.rule(load).parts[0])
                yield from self._doubt_extrapolation(share, "a past period's damage")

    def _doubt_rising_life(self, load: Load, probabilities: Sequence[float | None]) -> Iterator[Notice]:
        for field, blocks in zip(self.detail.fields, load, strict=True):
            yield from doubt_rising_life(field, [share or 0.0 for share in probabilities], blocks.stress)

    def _share_from_outside(self, lowest: float, highest: float) -> float:
        """The share of the damage that is done by ranges outside these."""
        return self._share_of_part(self.rule.parts[0], lowest, highest)

    def _share_of_part(self, part: Miner, lowest: float, highest: float) -> float:
        stress = part.blocks.stress
        damages = self.reference_damages(part)
        return damages[(stress < lowest) | (stress > highest)].sum() / (damages.sum() or 1)

    def _doubt_extrapolation(self, share_from_outside: Callable[[float, float], float], whole: str) -> Iterator[Notice]:
        """Warn of damage from ranges that the field does not rest on."""
        if tested := self._field.supported_stress_range:
            outside = share_from_outside(*tested)
            if outside > _TOLERATED_EXTRAPOLATION:
                message = (
                    f"{outside:.0%} of {whole} is from ranges outside the {tested[0]:.4g} to "
                    f"{tested[1]:.4g} MPa that the field rests on."
                )
                yield Notice(code=Code.EXTRAPOLATION, message=message)

    def is_below_knee(self, greatest: float) -> bool:
        """Whether EN 1993-1-9 would count no damage under a load with this greatest range, in MPa."""
        field = self._field
        has_limit = isinstance(field, Ec3) and field.stress_type == "normal"
        has_limit |= isinstance(field, CodeCurve) and field.standard == "en1993-1-9:2025" and field.curve != "shear"
        factored = greatest * self._asked.gamma_ff * self._asked.gamma_mf
        return bool(has_limit and self._lines and factored < self._lines.knee_stress)


def safety_index(probability: float, admissible: float) -> float:
    if admissible:
        return probability / admissible
    return np.inf if probability else 0.0


def _castillo_indices(field: Castillo, v: float, stress: float | None) -> dict[str, CastilloIndices]:
    """`V` against the mean and the median of its Weibull law. There are none if no block did damage."""
    if stress is None:
        return {}
    mean = field.location + field.scale * special.gamma(1 + 1 / field.shape)
    median = field.location + field.scale * np.log(2) ** (1 / field.shape)
    log_index = float(field.log_life_at_index(v, stress) / field.log_life_at_index(median, stress))
    return {"castillo": CastilloIndices(v=v, v_over_mean=v / mean, v_over_median=v / median, log_index=log_index)}

"""A detail's assessment when its field is the posterior of an ensemble."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from stayline.core.errors import InputError
from stayline.core.notices import Notice
from stayline.core.warning_codes import Code
from stayline.damage.model.assessment import Assessment, safety_index
from stayline.damage.model.options import Questions
from stayline.damage.model.rules_by_draw import MOST_ORDERED_BY_DRAW
from stayline.damage.model.summary import DamageFailure, DamageLife, DamageSummary
from stayline.load.model.blocks import Blocks
from stayline.numerics.hazard import reliability_index
from stayline.sn.analyses.posteriors import about_draws, model_answers, unresolved
from stayline.sn.ensemble.answers import is_resolved, posterior_quantile
from stayline.sn.ensemble.draws import Draws, Fields, OneField
from stayline.sn.fields.assumptions import for_spectrum
from stayline.sn.fields.field import SnField

_OF_ONE_FIELD = (
    "miner",
    "miner_at_failure",
    "least_life_miner",
    "equivalent_range",
    "marco_starkey_damage",
    "castillo",
)
_GOLDEN_RATIO = (1 + np.sqrt(5)) / 2


class PosteriorAssessment(Assessment):
    """Probabilities and lives come from all the draws. Miner's sum and its kin are those of the likeliest field.

    Args:
        loads: As for `Assessment`, with each ensemble's likeliest field.
        asked: The factors, the rule, and the figures wanted.
        years: The time that the blocks cover, if it is known.
        draws: The posterior of the field for normal stress.
        confidence: The one-sided confidence of the bounds.
        shear_draws: The posterior of the field for shear, if that is an ensemble too.
    """

    def __init__(
        self,
        loads: Sequence[tuple[SnField, Blocks]],
        asked: Questions,
        years: float | None,
        draws: Draws,
        confidence: float,
        shear_draws: Draws | None = None,
    ) -> None:
        if asked.variant == "corten_dolan" and not asked.corten_dolan_slope:
            raise InputError("is needed, because an ensemble has no one slope", field="corten_dolan_slope")
        super().__init__(loads, asked, years)
        self.confidence = confidence
        self.first_probability = next(iter(self.life_probabilities), self.reference_probability)
        shear = tuple(self._shear(field, blocks, draws, shear_draws) for field, blocks in loads[1:])
        self.detail = replace(self.detail, draws=draws, shear_draws=shear, confidence=confidence)
        self.rules = self.detail.rules_by_draw(tuple(blocks for _, blocks in loads))

    def _shear(self, field: SnField, blocks: Blocks, draws: Draws, own: Draws | None) -> Fields:
        """The shear's field for each draw. Two fits are independent, and one fit has the same draw in both roles."""
        if own is None:
            field, notices = for_spectrum(field, blocks.stress)
            self._notices += notices
            if field.tested_stress_range:
                message = "The fit in shear.field is taken as exact. Fit it with model 'ensemble' to carry its doubt."
                self._notices.append(Notice(code=Code.FIELD_TAKEN_AS_EXACT, message=message))
            return OneField(field)
        if not np.array_equal(own.rows, draws.rows):
            # Draws stand in the order of their models. Steps of the golden ratio pair all models evenly, with no seed.
            own = own.take((np.arange(len(draws)) * _GOLDEN_RATIO % 1 * len(own)).astype(np.intp))
        return own

    def summary(self) -> DamageSummary:
        summary = super().summary()
        named = [name for name in _OF_ONE_FIELD if name in summary.model_fields_set]
        return summary.model_copy(update={"from_likeliest_field": named})

    def _probabilities(self, miner: float) -> dict[str, Any]:
        now = self.failure_after(1.0)
        cycles = self.rules.repeats.times(self.blocks.total_cycles or 1.0)
        entries = {
            "reference_probability": self.reference_probability,
            "failure_probability": now.pop("probability"),
            "failure_probability_bound": now.pop("confidence_bound"),
            **now,
            "confidence": self.confidence,
            "life": self._lives(self.life_probabilities),
            "failure": [self._failure_at(age) for age in self._asked.at_years],
            "models": [dict(row) for row in model_answers(cycles, self.first_probability, self.confidence)],
        }
        if self._asked.gamma_mf == self._asked.dff == 1:
            entries["admissible_probability"] = self._design_probability
            entries["safety_index"] = safety_index(now["predictive"], self._design_probability)
        return entries

    def failure_after(self, repeats: float) -> dict[str, Any]:
        """The entries of a `DamageFailure` after so many repeats of the spectrum."""
        by_draw = self.rules.failure_probabilities(repeats)
        median, bound = map(float, posterior_quantile(by_draw, [0.5, self.confidence]))
        predictive = float(by_draw.mean())
        return {
            "probability": median,
            "reliability_index": reliability_index(median),
            "confidence_bound": bound,
            "predictive": predictive,
            "predictive_reliability_index": reliability_index(predictive),
        }

    def _failure_at(self, years: float) -> DamageFailure:
        return DamageFailure(years=years, **self.failure_after(years / (self.years or 1)))

    def life_at(self, probability: float) -> DamageLife:
        return self._lives([probability])[0]

    def _lives(self, probabilities: Sequence[float]) -> list[DamageLife]:
        spread = self.rules.repeats.values(np.array(probabilities, dtype=float), self.confidence)
        lives = []
        for probability, median, bound, predictive in zip(probabilities, *spread, strict=True):
            repeats = {"confidence_bound": bound, "predictive": predictive}
            entries = {name: value * (self.blocks.total_cycles or 1.0) for name, value in repeats.items()}
            if self.years:
                entries |= {f"{name}_years": value * self.years for name, value in repeats.items()}
            lives.append(self._life(median, probability=probability, **entries))
        return lives

    def unused(self) -> dict[str, str]:
        return dict.fromkeys(
            ("gamma_ff", "dff"), "it belongs to the code's check, which needs an ec3, dnv, code or piecewise field"
        )

    def _is_predictive_resolved(self, summary: DamageSummary) -> bool:
        ages = [1.0, *(years / (self.years or 1) for years in self._asked.at_years)]
        lives = np.array([life.predictive for life in summary.life if life.predictive]) / self.blocks.total_cycles
        at_ages = np.column_stack([self.rules.failure_probabilities(repeats) for repeats in ages])
        return bool(is_resolved(at_ages).all() and self.rules.repeats.is_resolved(lives).all())

    def doubts(self, summary: DamageSummary) -> Iterator[Notice]:
        yield from super().doubts(summary)
        yield from about_draws(self.rules.repeats, self.confidence)
        if self.blocks.total_cycles and not self._is_predictive_resolved(summary):
            yield unresolved(self.rules.repeats)
        if self.rules.has_order_effect and self.blocks.is_ordered and not self.rules.follows_order:
            message = f"Under an ensemble, more than {MOST_ORDERED_BY_DRAW} blocks are taken as finely mixed."
            yield Notice(code=Code.ORDER_NOT_USED, message=message)

    def _share_from_outside(self, lowest: float, highest: float) -> float:
        return self.rules.share_from_outside(self.reference_probability, lowest, highest)

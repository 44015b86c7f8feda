"""The tables and figures of `damage.assess`."""

from typing import Any

import numpy as np
import pyarrow as pa
from scipy import special

from stayline.core.words import about, chance, duration, number, stated_chance
from stayline.damage.analyses.over_time import OverTime
from stayline.damage.analyses.posterior import PosteriorAssessment
from stayline.damage.figures import bands_figure, code_sum_figure, growth_figure, posterior_growth_figure
from stayline.damage.model.assessment import Assessment
from stayline.damage.model.summary import DamageSummary
from stayline.engine.chart import Spec
from stayline.load.figures import spectrum_figure
from stayline.load.model.blocks import Blocks
from stayline.load.model.matrix import bin_width, range_bin
from stayline.numerics import hazard
from stayline.service_life.figures import horizon_of, reliability_figure, reliability_table
from stayline.sn.figures import model_answers_figure

_BINS_A_BAND = 4
"""Of the rainflow matrix's 64 bins, which leaves at most 16 bands: few enough to read as bars."""
_CODE_AGES = 55
_BEYOND_LIFE = 1.5
"""Without a service, the reliability index is drawn to so many times the shortest life that was asked for."""
_DRAWN_LIVES = np.geomspace(1e4, 1e9, 120)
"""The cycles at which the S-N curve is drawn."""
_GROWTH_SCORES = np.linspace(-6, 2.4, 43)
"""The normal scores of the table `growth`: probabilities of failure from 1e-9 to 0.99."""


def tables_and_figures(
    assessment: Assessment, blocks: Blocks, summary: DamageSummary, over_time: OverTime | None, *, has_shear: bool
) -> tuple[dict[str, pa.Table], dict[str, Spec]]:
    scope = "; by the ensemble's likeliest field alone" if summary.from_likeliest_field else ""
    if has_shear:
        scope += "; normal stress only is drawn"
    caption = _sum_in_words(summary) + scope
    tables = {"bands": _bands(assessment)}
    figures = {
        "spectrum": spectrum_figure(blocks.stress, blocks.cycles, caption, _reference_curve(assessment)),
        "bands": bands_figure(tables["bands"], f"Shares of the sum on the reference curve{scope}"),
    }
    if over_time:
        return _with_reliability(tables, figures, summary, over_time)
    if isinstance(assessment, PosteriorAssessment):
        return _with_posterior(tables, figures, assessment, summary)
    if not assessment.has_scatter:
        return tables, figures
    growth = _growth(assessment)
    if len(growth):
        age = assessment.years or blocks.total_cycles
        caption = f"{stated_chance(summary.failure_probability or 0).capitalize()} {_period(summary)}, unfactored"
        tables["growth"] = growth
        figures["growth"] = growth_figure(growth, age, summary.admissible_probability, caption)
    return tables, figures


def _period(summary: DamageSummary) -> str:
    return f"over {duration(summary.duration_years)}" if summary.duration_years else "for the load applied once"


def _sum_in_words(summary: DamageSummary) -> str:
    """The sum that the answer quotes, if it quotes one. The summary has two, and a service has others."""
    if summary.service:
        return "One repeat of today's load, drawn with no partial factor"
    if summary.code_miner is not None:
        return f"The code's sum is {number(summary.code_miner)} {_period(summary)}; drawn with no partial factor"
    return f"Miner's sum on the reference curve is {about(summary.miner)} {_period(summary)}"


def _with_reliability(
    tables: dict[str, pa.Table], figures: dict[str, Spec], summary: DamageSummary, over_time: OverTime
) -> tuple[dict[str, pa.Table], dict[str, Spec]]:
    """Lead with the reliability index against the years, or for a curve with no scatter with the code's sum."""
    service = summary.service
    leading = {}
    if service:
        horizon = horizon_of(service)
        caption = f"Repeats of the load a year, today: {about(service.repeats_per_year)}"
    else:
        # Without a service, a load of no known duration counts as a year.
        lives = [life.years or life.repeats for life in summary.life if life.repeats]
        horizon = _BEYOND_LIFE * max(over_time.traffic.timeline.age, min(lives, default=0))
        caption = "If the same loading goes on"
    if over_time.life:
        table = reliability_table(over_time.life, horizon, "years" if over_time.has_years else "repeats")
        tables = tables | {"reliability": table}
        leading["reliability"] = reliability_figure(table, service, summary.confidence, caption)
    if service and over_time.code:
        changes = np.cumsum(over_time.traffic.timeline.past_years)
        ages = np.union1d(np.linspace(0, horizon, _CODE_AGES), changes)
        tables = tables | {"code_miner": pa.table({"years": ages, "code_miner": over_time.code.sums(ages)})}
        leading["code_miner"] = code_sum_figure(tables["code_miner"], service, caption)
    return tables, leading | figures


def _bands(assessment: Assessment) -> pa.Table:
    """The cycles and the share of `miner` in bands of stress range, which are closed on the right."""
    blocks = assessment.blocks
    width = _BINS_A_BAND * bin_width(blocks.stress.max(initial=0.0) or 1.0, None)
    band = range_bin(blocks.stress, width)
    weights = (blocks.cycles, assessment.reference_damages(assessment.rule.parts[0]))
    cycles, damage = (np.bincount(band, weight, 2)[1:].astype(float) for weight in weights)
    edges = np.arange(len(cycles) + 1) * width
    return pa.table({"low": edges[:-1], "high": edges[1:], "cycles": cycles, "damage": damage})


def _reference_curve(assessment: Assessment) -> tuple[str, Any, Any]:
    """The label, lives and stress ranges of the S-N curve that is drawn over the spectrum."""
    field = assessment.rule.parts[0].field
    lives = _DRAWN_LIVES
    if assessment.has_scatter:
        share = assessment.reference_probability
        return f"S-N curve for {chance(share)} failed", lives, field.stress(share, lives)
    # Any scatter will do: it leaves the stated curve, which is the one drawn, where it is.
    with_scatter = field.model_copy(update={"sigma_log10": 0.1})
    return "S-N curve", lives, with_scatter.stress(assessment.reference_probability, lives)


def _growth(assessment: Assessment) -> pa.Table:
    """The age at which each probability of failure is reached, if the same loading goes on."""
    probabilities = special.ndtr(_GROWTH_SCORES)
    repeats = np.array([assessment.rule.repeats_to(level) for level in hazard.from_probability(probabilities)])
    is_reached = np.isfinite(repeats)
    repeats = repeats[is_reached]
    probabilities = probabilities[is_reached]
    name, span = ("years", assessment.years) if assessment.years else ("cycles", assessment.blocks.total_cycles)
    return pa.table({"repeats": repeats, name: repeats * span, "probability": probabilities})


def _with_posterior(
    tables: dict[str, pa.Table], figures: dict[str, Spec], assessment: PosteriorAssessment, summary: DamageSummary
) -> tuple[dict[str, pa.Table], dict[str, Spec]]:
    """Lead with the growth of the probability under an ensemble, and with how its models differ."""
    probabilities = special.ndtr(_GROWTH_SCORES)
    confidence = assessment.confidence
    median, bound, predictive = assessment.rules.repeats.values(probabilities, confidence)
    is_reached = np.isfinite(np.minimum(bound, predictive))
    if not is_reached.any():
        return tables, figures
    name, age = ("years", assessment.years) if assessment.years else ("cycles", assessment.blocks.total_cycles)
    columns = {"repeats": median, name: median * age, "probability": probabilities}
    columns |= {f"{name}_confidence_bound": bound * age, f"{name}_predictive": predictive * age}
    growth = pa.table(columns).filter(is_reached)
    caption = f"{stated_chance(summary.predictive or 0).capitalize()} {_period(summary)}, over all the models"
    leading = {"growth": posterior_growth_figure(growth, age, summary.admissible_probability, confidence, caption)}
    lives = assessment.rules.repeats.times(age)
    if any(model.confidence_bound for model in summary.models):
        leading["models"] = model_answers_figure(lives, assessment.first_probability, confidence, name.capitalize())
    return tables | {"growth": growth}, leading | figures

"""The confidence bounds of an assessment whose field is a bootstrapped fit."""

from functools import partial

import numpy as np

from stayline.core.warning_codes import Code
from stayline.damage.analyses.over_time import OverTime
from stayline.damage.model.assessment import Assessment
from stayline.damage.model.summary import DamageSummary
from stayline.engine.inputs import Inputs
from stayline.sn.analyses.uncertainty import PROBABILITIES, QUICK_PROBABILITIES, FitUncertainty


def with_bootstrap(
    summary: DamageSummary,
    assessment: Assessment,
    over_time: OverTime | None,
    field: object,
    confidence: float,
    inputs: Inputs,
) -> DamageSummary:
    """Return the summary with its bounds, and hand them to `over_time`. `field` is the parameter as it was given."""
    blocks = assessment.blocks
    damages = assessment.reference_damages(assessment.rule.parts[0])
    stress = np.average(blocks.stress, weights=damages) if damages.any() else summary.max_range or 1.0
    uncertainty = FitUncertainty(field, inputs, confidence, stress)
    if not uncertainty.shards:
        return summary
    if over_time and len(over_time.traffic.distinct) > 1:
        message = (
            "A bootstrap's bounds are not carried across past periods with other stresses, so the fit is taken as "
            "exact. Fit with model 'ensemble' to carry its doubt."
        )
        inputs.warn(Code.FIELD_TAKEN_AS_EXACT, message)
        return summary
    repeats_under = partial(assessment.repeats_under, probabilities=QUICK_PROBABILITIES)
    parts = [uncertainty.shard(index, repeats_under) for index in range(uncertainty.shards)]
    fitted = assessment.detail.fields[0]
    if over_time:
        over_time.bound_by(uncertainty.merge(iter(parts), fitted, repeats_under, over_time.repeats_at(PROBABILITIES)))
    repeats = np.array([assessment.life_at(share).repeats or np.inf for share in PROBABILITIES])
    bounds = uncertainty.merge(iter(parts), fitted, repeats_under, repeats)
    cycles = summary.cycles or 1.0
    document = summary.model_dump()
    for life in document["life"]:
        life["confidence_bound"] = cycles * bounds.life(life["probability"], life["repeats"] or np.inf)
    for row in document["failure"]:
        row["confidence_bound"] = bounds.probability(row["years"] / (assessment.years or 1), row["probability"])
    bound = bounds.probability(1, document["failure_probability"])
    return DamageSummary(**document, failure_probability_bound=bound, confidence=uncertainty.confidence)

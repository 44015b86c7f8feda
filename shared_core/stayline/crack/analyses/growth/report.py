"""The summary, the tables and the answer of `crack.growth`."""

from typing import Any

import numpy as np
import pyarrow as pa
from scipy import special

from stayline.core.words import LEAST_STATED, about, chance, duration, lifetime, sampled_chance, sentences
from stayline.crack.analyses.growth.summary import End, Failure, Finding, GrowthSummary, Life, Planned
from stayline.crack.model.detail import Detail
from stayline.crack.model.geometry import SurfaceCrack
from stayline.crack.model.growth.records import Ending
from stayline.crack.model.prognosis import Prognosis
from stayline.crack.model.study import Study
from stayline.crack.model.updating import Questions
from stayline.numerics.hazard import Floats, reliability_index

_ENDS: dict[int, End] = {
    Ending.FINAL_SIZE: "final_size",
    Ending.FRACTURE: "fracture",
    Ending.GEOMETRY_LIMIT: "geometry_limit",
    Ending.ARREST: "arrest",
}
_ROWS = 81
"""Of the tables of size."""


def summary_of(detail: Detail, questions: Questions, prognosis: Prognosis) -> GrowthSummary:
    median = detail.median
    sample = detail.median_sample[0]
    optional: dict[str, Any] = {}
    if detail.is_in_years:
        optional["years"] = median.life[0]
    if isinstance(detail.crack.geometry, SurfaceCrack):
        optional["end_half_length_m"] = median.end_half_length[0]
    if questions.inspections:
        made = [(curve.inspection, curve.chance) for curve in prognosis.curves if not curve.is_planned]
        optional["inspections"] = [Finding(years=it.years, found=it.found, chance=share) for it, share in made if it]
    if questions.target:
        optional["years_to_target"] = float(prognosis.present.age_at(questions.target).value)
    if detail.is_random:
        optional |= _sampled(detail, questions, prognosis)
    return GrowthSummary(
        cycles=median.life[0] * sample["cycles_per_unit"],
        end=_ENDS[int(median.ending[0])],
        end_m=median.end_depth[0],
        initial_intensity=detail.intensity(sample["initial_depth"])[0] * sample["scale"] * detail.load.ranges.max(),
        failure=[_failure(detail, prognosis, age) for age in questions.ages],
        **optional,
    )


def _sampled(detail: Detail, questions: Questions, prognosis: Prognosis) -> dict[str, Any]:
    lives = zip(questions.probabilities, *prognosis.present.age_at(questions.probabilities), strict=True)
    entries: dict[str, Any] = {
        "life": [Life(probability=p, interval=(low, high), **_ages(detail, age)) for p, age, low, high in lives],
        "never_fails": prognosis.present.never_fails,
        "cov": prognosis.cov,
        "samples": prognosis.samples,
    }
    if detail.is_in_years:
        entries["horizon_years"] = questions.horizon
    if questions.target and questions.detection:
        entries["plan"] = []
        for before, curve in zip([prognosis.present, *prognosis.planned], prognosis.planned, strict=False):
            _, low, high = map(float, before.age_at(questions.target))
            survival = 1 - float(before.probability(curve.since).value)
            planned = Planned(
                years=curve.since,
                interval=(low, high),
                after_years=curve.since - before.since,
                finding_probability=max(1 - curve.chance / survival, 0.0),
            )
            entries["plan"].append(planned)
    return entries


def _ages(detail: Detail, age: Any) -> dict[str, Any]:
    """An age in each unit in which it is known."""
    if not detail.is_in_years:
        return {"cycles": age}
    if detail.inputs.varies("cycles_per_year"):
        return {"years": age}
    return {"years": age, "cycles": age * detail.inputs.medians["cycles_per_year"]}


def _failure(detail: Detail, prognosis: Prognosis, age: float) -> Failure:
    curve = prognosis.curve_at(age)
    probability, low, high = map(float, curve.probability(age))
    entries = _ages(detail, age)
    if detail.is_random:
        entries["interval"] = (low, high)
    if curve.inspection:
        entries["since_years"] = curve.since
    return Failure(probability=probability, reliability_index=reliability_index(probability), **entries)


def growth_table(detail: Detail, horizon: float) -> pa.Table:
    """The median crack, at ages that crowd towards its end, where it is fastest."""
    median = detail.median
    if np.isfinite(median.life[0]):
        ages = median.life[0] * (1 - np.linspace(1, 0, median.history.shape[1]) ** 2)
        depths = median.history[0, ::-1]
        half_lengths = median.half_length_history[0, ::-1]
    else:
        ages = np.linspace(0, horizon, _ROWS)
        arrested = detail.grow(detail.origin, ages)
        depths = arrested.depths[0]
        half_lengths = arrested.half_lengths[0]
    columns = {"cycles": ages * detail.median_sample["cycles_per_unit"][0]}
    if detail.is_in_years:
        columns["years"] = ages
    columns["size_m"] = depths
    if isinstance(detail.crack.geometry, SurfaceCrack):
        columns["half_length_m"] = half_lengths
    return pa.table(columns)


def sizes_table(study: Study) -> pa.Table:
    """The 5%, 50% and 95% sizes, with a row on each side of every inspection."""
    questions = study.questions
    dates = np.array([inspection.years for inspection in questions.inspections if inspection.years < questions.horizon])
    ages = np.unique(np.concatenate([np.linspace(0, questions.horizon, _ROWS), dates, np.nextafter(dates, np.inf)]))
    low, median, high = study.sizes(ages, np.array([0.05, 0.5, 0.95])).T
    unit = "years" if study.detail.is_in_years else "cycles"
    return pa.table({unit: ages, "size_5_m": low, "size_50_m": median, "size_95_m": high})


def reliability_table(detail: Detail, questions: Questions, prognosis: Prognosis) -> pa.Table:
    """The probability of failure year by year, without the plan and with it."""
    ages = np.array(questions.curve_ages)
    probability, low, high = prognosis.probability(ages)
    columns = _ages(detail, ages) | {"probability": probability, "low": low, "high": high}
    columns["reliability_index"] = _indices(probability)
    if prognosis.planned:
        columns["planned_probability"] = prognosis.probability(ages, with_plan=True).value
        columns["planned_reliability_index"] = _indices(columns["planned_probability"])
    return pa.table(columns)


def _indices(probability: Floats) -> pa.Array:
    return pa.array(-special.ndtri(probability), mask=(probability <= 0) | (probability >= 1))


def answer(summary: GrowthSummary, target_index: float | None) -> str:
    """The life of the median crack comes last, since it is far longer than any that can be relied on."""
    due = _about_target(summary, target_index) or _about_life(summary)
    return sentences([due, _about_failure(summary), _about_growth(summary)])


def _about_life(summary: GrowthSummary) -> str:
    first = min(summary.life, key=lambda life: life.probability, default=None)
    if first is None or not (first.cycles or first.years):
        return ""
    given = "Given the inspections, the" if summary.inspections else "The"
    age = lifetime(first.cycles, first.years) if first.cycles else duration(first.years or 0)
    return f"{given} probability of failure reaches {chance(first.probability)} at {age}."


def _about_growth(summary: GrowthSummary) -> str:
    subject = "With every input at its median, the crack" if summary.samples else "The crack"
    size = f"{about(1000 * summary.end_m)} mm"
    if summary.end == "arrest":
        return f"{subject} does not grow beyond {size}."
    if not summary.cycles:
        return f"{subject} fractures under the first peak."
    event = f"fractures at {size} after" if summary.end == "fracture" else f"reaches {size} in"
    return f"{subject} {event} {lifetime(summary.cycles, summary.years)}."


def _about_failure(summary: GrowthSummary) -> str:
    if not summary.samples:
        return ""
    row = max(summary.failure, key=lambda row: row.years or row.cycles or 0)
    assert row.interval
    age = f"{about(row.cycles)} cycles" if row.years is None else f"{about(row.years)} years"
    age = "1 year" if age == "1 years" else age
    subject = "The" if row.since_years is None else f"Given the inspections up to {about(row.since_years)} years, the"
    has_index = row.reliability_index is not None and row.probability >= LEAST_STATED
    index = f", an index of {row.reliability_index:.2f}" if has_index else ""
    return f"{subject} probability of failure by {age} is {sampled_chance(row.probability, row.interval[1])}{index}."


def _about_target(summary: GrowthSummary, target_index: float | None) -> str:
    if target_index is None or not summary.samples:
        return ""
    target = f"{target_index:g} ({chance(float(special.ndtr(-target_index)))})"
    if summary.years_to_target is None:
        return f"Too few of the sampled cracks ever fail for the index to fall to {target}."
    text = f"The reliability index falls to {target} at {about(summary.years_to_target)} years"
    if not summary.plan:
        return f"{text}."
    if len(summary.plan) == 1:
        return f"{text}, when an inspection is due."
    return f"{text}, when the first of {len(summary.plan)} planned inspections is due."

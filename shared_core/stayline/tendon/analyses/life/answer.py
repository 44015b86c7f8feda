"""The finding of `tendon.life` in a few sentences, led by what the tests leave open."""

from stayline.core.words import (
    LEAST_STATED,
    about,
    chance,
    lifetime,
    reaches,
    rounded_down,
    sampled_chance,
    sentences,
    stated_chance,
)
from stayline.service_life.answer import WITH_UNCERTAINTY, service_sentences
from stayline.sn.analyses.posteriors import what_is_left_out
from stayline.sn.fields.field import SnField
from stayline.tendon.analyses.life.summary import Failure, Life, TendonLifeSummary


def answer(summary: TendonLifeSummary, field: SnField, predictive_floor: float, *, is_uncertain: bool = False) -> str:
    """State any service's verdict, the life at the smallest probability, and the probability at the greatest age."""
    parts = service_sentences(summary.service, "tendon", has_record=bool(summary.history)) if summary.service else []
    if summary.life:
        first = min(summary.life, key=lambda life: life.probability)
        parts += _posterior_life(first, summary) if summary.models else _life(first, summary)
    if summary.failure:
        parts.append(_failure(max(summary.failure, key=lambda row: row.cycles), predictive_floor))
    if not parts:
        return "The tables give the distribution of the tendon's life."
    parts.append(failure_in_words(summary.breaks))
    if is_uncertain:
        parts.append(WITH_UNCERTAINTY)
    return sentences([*parts, "" if summary.models else what_is_left_out(field, is_bounded=bool(summary.confidence))])


def failure_in_words(breaks: int) -> str:
    return "Failure is the first broken wire." if breaks == 1 else f"Failure is {breaks:,} broken wires."


def _life(life: Life, summary: TendonLifeSummary) -> list[str]:
    parts = [f"The tendon's probability of failure {reaches(life.probability, life.cycles, life.years)}."]
    if life.remaining_cycles:
        parts.append(f"That is {lifetime(life.remaining_cycles, life.remaining_years)} from now.")
    if life.confidence_bound is not None and summary.confidence:
        parts.append(
            f"With {chance(summary.confidence)} confidence the tests support only {lifetime(life.confidence_bound)}."
        )
    return parts


def _posterior_life(life: Life, summary: TendonLifeSummary) -> list[str]:
    confidence = chance(summary.confidence or 0)
    share = chance(life.probability)
    if life.confidence_bound is None:
        return [f"With {confidence} confidence, the tendon's probability of failure never reaches {share}."]
    years = life.confidence_bound_years
    bound = lifetime(rounded_down(life.confidence_bound), years and rounded_down(years))
    estimate = "that it never does" if life.cycles is None else lifetime(life.cycles, life.years)
    parts = [
        f"With {confidence} confidence, the tendon lasts {bound} before its probability of failure reaches {share}.",
        f"The best estimate is {estimate}.",
    ]
    if life.remaining_cycles:
        age = (life.cycles or 0) - life.remaining_cycles
        parts.append(f"From now, those are {about(life.confidence_bound - age)} and {lifetime(life.remaining_cycles)}.")
    if life.predictive and life.predictive < life.confidence_bound:
        sooner = lifetime(life.predictive, life.predictive_years)
        parts.append(f"With the doubt about the field as part of the probability, {share} comes sooner, at {sooner}.")
    return parts


def _failure(row: Failure, predictive_floor: float) -> str:
    bound = row.confidence_bound or 0
    caveat = (
        f", and the tests cannot exclude {'a certain failure' if bound > 0.999 else chance(bound)}"
        if bound >= LEAST_STATED
        else ""
    )
    age = lifetime(row.cycles, row.years)
    if row.predictive is not None and row.predictive < predictive_floor:
        floor = chance(predictive_floor)
        return f"By {age} the probability over all the models is below about {floor}, the least that the fit resolves."
    if row.predictive is not None:
        return f"By {age} the probability over all the models is {stated_chance(row.predictive)}{caveat}."
    if max(row.probability, row.interval[1]) < LEAST_STATED:
        return f"By {age} the probability is {stated_chance(row.probability)}{caveat}."
    return f"By {age} the probability is {sampled_chance(row.probability, row.interval[1])}{caveat}."

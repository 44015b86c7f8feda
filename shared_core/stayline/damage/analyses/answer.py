"""The finding of `damage.assess` in a few sentences. No verdict is given without the period for which it holds."""

import math

from stayline.core.schema import SMALLEST_PROBABILITY
from stayline.core.words import about, chance, duration, lifetime, number, reaches, sentences, stated_chance
from stayline.damage.model.summary import DamageLife, DamageSummary, Screening
from stayline.service_life.answer import WITH_UNCERTAINTY, service_sentences
from stayline.sn.analyses.posteriors import what_is_left_out
from stayline.sn.fields.code_curve import CodeCurve
from stayline.sn.fields.field import SnField

_CLEARLY_SOONER = 0.99
"""With no partial factor, the 5% life is the code's but for rounding, and the code's check then leads."""


def answer(summary: DamageSummary, field: SnField, *, is_uncertain: bool = False) -> str:
    """State the code's check, the probability of failure, and the first life."""
    check = f"the check of {field.design_curve.citation}" if isinstance(field, CodeCurve) else "the code's check"
    if summary.service:
        parts = service_sentences(summary.service, "detail", check)
    elif summary.predictive is not None:
        parts = _under_an_ensemble(summary, summary.predictive)
    elif summary.code_life is None or _probability_governs(summary):
        parts = [*_under_one_field(summary, _period(summary)), *_code_check(summary, check, _same_period(summary))]
    else:
        parts = [*_code_check(summary, check, _period(summary)), *_under_one_field(summary, _same_period(summary))]
    if summary.screening:
        parts.append(_screening(summary.screening))
    if is_uncertain:
        parts.append(WITH_UNCERTAINTY)
    if field.tested_stress_range and summary.predictive is None and summary.failure_probability is not None:
        parts.append(what_is_left_out(field, is_bounded=bool(summary.confidence)))
    return sentences(parts) or f"{_period(summary)}, Miner's sum is {about(summary.miner)}."


def _first_life(summary: DamageSummary) -> DamageLife:
    return min(summary.life, key=lambda life: life.probability or 0)


def _probability_governs(summary: DamageSummary) -> bool:
    """Whether a probability that was asked for comes clearly before the limit of a check that passes."""
    if not (summary.passes and summary.code_life and summary.life):
        return False
    repeats = _first_life(summary).repeats
    return repeats is not None and repeats < _CLEARLY_SOONER * (summary.code_life.repeats or math.inf)


def _period(summary: DamageSummary) -> str:
    if summary.duration_years:
        return f"Over the {duration(summary.duration_years)} that this load covers"
    return "Under this load, applied once"


def _same_period(summary: DamageSummary) -> str:
    return "Over the same time" if summary.duration_years else "Under the same load"


def _code_check(summary: DamageSummary, check: str, period: str) -> list[str]:
    if summary.code_life is None:
        return []
    verdict = "passes" if summary.passes else "fails"
    sums = f"its sum is {number(summary.code_miner)} of {number(summary.code_limit)}"
    parts = [f"{period}, {check} {verdict}: {sums}."]
    life = summary.code_life
    if life.repeats is None:
        parts.append("However often the load is repeated, the sum does not grow.")
    elif summary.passes and life.years:
        parts.append(f"If the load goes on without a pause, the sum reaches its limit after {duration(life.years)}.")
    elif summary.passes:
        parts.append(
            f"That is no verdict on a service life: the sum reaches its limit in {about(life.repeats)} repeats."
        )
    else:
        spent = duration(life.years) if life.years else lifetime(life.cycles)
        parts.append(f"The sum reaches its limit after {spent}.")
    return parts


def _screening(screening: Screening) -> str:
    greatest = f"The greatest range, {number(screening.max_range)} MPa,"
    limit = f"DNV-RP-C203's screening limit of {number(screening.allowed_range)} MPa"
    if screening.is_exempt:
        return f"{greatest} is below {limit}: if that holds for the whole life, no further check is needed."
    return f"{greatest} is not below {limit}, so the check is needed."


def _under_one_field(summary: DamageSummary, period: str) -> list[str]:
    probability = summary.failure_probability
    if probability is None:
        return []
    bound = summary.failure_probability_bound or 0
    doubt = f", and the tests cannot exclude {chance(bound)}" if bound >= SMALLEST_PROBABILITY else ""
    factors = " with no partial factor" if summary.code_life else ""
    parts = [f"{period}, the probability of failure{factors} is {stated_chance(probability)}{doubt}."]
    if summary.life:
        life = _first_life(summary)
        parts.append(f"If the load goes on, it {reaches(life.probability or 0, life.cycles, life.years)}.")
    return [*parts, _at_the_last_age(summary)]


def _at_the_last_age(summary: DamageSummary) -> str:
    if not summary.failure:
        return ""
    last = max(summary.failure, key=lambda row: row.years)
    if last.predictive is not None:
        return f"By {duration(last.years)} the probability over all the models is {stated_chance(last.predictive)}."
    return f"By {duration(last.years)} the probability is {stated_chance(last.probability)}."


def _under_an_ensemble(summary: DamageSummary, predictive: float) -> list[str]:
    confidence = chance(summary.confidence or 0)
    bound = summary.failure_probability_bound or 0
    at_most = f"at most {chance(bound)}" if bound >= SMALLEST_PROBABILITY else stated_chance(bound)
    return [
        f"{_period(summary)}, the probability of failure over all the models is {stated_chance(predictive)}.",
        f"With {confidence} confidence the true one is {at_most}.",
        _bounded_life(_first_life(summary), confidence) if summary.life else "",
        _at_the_last_age(summary),
    ]


def _bounded_life(life: DamageLife, confidence: str) -> str:
    bound = reaches(life.probability or 0, life.confidence_bound, life.confidence_bound_years)
    if life.confidence_bound is None:
        return f"If the load goes on, with {confidence} confidence it {bound}."
    estimate = "that it never does" if life.cycles is None else lifetime(life.cycles, life.years)
    return f"If the load goes on, that bound {bound}. The best estimate is {estimate}."

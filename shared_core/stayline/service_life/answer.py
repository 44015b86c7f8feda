"""A service life in a few sentences. Every verdict names its period, and the one that comes due first leads."""

import math

from stayline.core.schema import SMALLEST_PROBABILITY
from stayline.core.words import about, chance, number, sampled_chance, stated_chance
from stayline.service_life.summary import ServiceState, ServiceSummary

WITH_UNCERTAINTY = "The probabilities include the model uncertainty."
_ALL_BUT_CERTAIN = 0.999


def service_sentences(service: ServiceSummary, member: str, check: str = "", *, has_record: bool = False) -> list[str]:
    """State the verdicts, and then the probabilities.

    Args:
        service: The figures.
        member: What is assessed, such as "detail".
        check: The name of the code's check.
        has_record: Whether the member is known to have lasted until now.
    """
    verdicts = []
    if service.passes is not None:
        verdicts.append((service.code_remaining_years, _code_verdict(service, member, check)))
    if service.target_index is not None:
        verdicts.append((service.years_to_target, _target_verdict(service, member)))
    verdicts.sort(key=lambda verdict: math.inf if verdict[0] is None else verdict[0])
    return [text for _, text in verdicts] + _probabilities(service, member, has_record)


def _period(service: ServiceSummary) -> str:
    if service.last is service.end:
        return f"its design life of {number(service.end.age_years)} years"
    return f"its {number(service.now.age_years)} years so far"


def _when(years: float, service: ServiceSummary) -> str:
    age = f"at an age of {about(service.now.age_years + years)} years"
    if not service.now.age_years:
        return age
    return f"{about(-years)} years ago, {age}" if years < 0 else f"in {about(years)} years, {age}"


def _code_verdict(service: ServiceSummary, member: str, check: str) -> str:
    verdict = f"Over {_period(service)} the {member} {'passes' if service.passes else 'fails'} {check}"
    sums = f"its sum comes to {number(service.last.code_miner)} against a limit of {number(service.code_limit)}"
    years = service.code_remaining_years
    if years is None:
        return f"{verdict}: {sums}, which it never reaches."
    return f"{verdict}: {sums}, which it {'reached' if years < 0 else 'reaches'} {_when(years, service)}."


def _target_verdict(service: ServiceSummary, member: str) -> str:
    verb = "meets" if service.meets_target else "misses"
    verdict = f"Over {_period(service)} the {member} {verb} the target reliability index of {service.target_index:g}"
    years = service.years_to_target
    if years is None:
        return f"{verdict}, to which it never falls."
    return f"{verdict}, to which it {'fell' if years < 0 else 'falls'} {_when(years, service)}."


def _probabilities(service: ServiceSummary, member: str, has_record: bool) -> list[str]:
    last = service.last
    if last.failure_probability is None:
        return []
    subject = f"the {member}'s probability of failure" + ("" if last.predictive is None else " over all the models")
    text = f"By {number(last.age_years)} years {subject} is {_probability(last)}"
    if has_record:
        text += ", given its record of breaks"
    elif last is service.end and 0 < service.now.age_years < last.age_years:
        text += f"; by now, at {number(service.now.age_years)} years, it is {_probability(service.now)}"
    bound = last.failure_probability_bound or 0
    if bound < SMALLEST_PROBABILITY:
        return [f"{text}."]
    worst = "a certain failure" if bound > _ALL_BUT_CERTAIN else chance(bound)
    return [f"{text}.", f"The tests cannot exclude {worst} by {number(last.age_years)} years."]


def _probability(state: ServiceState) -> str:
    probability = state.failure_probability or 0.0
    index = state.reliability_index
    if state.predictive_floor:
        return f"below about {chance(state.predictive_floor)} (the least that the fit resolves)"
    if state.predictive is not None:
        probability = state.predictive
        index = state.predictive_reliability_index
    elif state.interval and not probability and state.interval[1] >= SMALLEST_PROBABILITY:
        return sampled_chance(probability, state.interval[1])
    if index is None or not SMALLEST_PROBABILITY <= probability <= _ALL_BUT_CERTAIN:
        return stated_chance(probability)
    return f"{chance(probability)} (reliability index {index:.2f})"

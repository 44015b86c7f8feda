"""The answer and the warnings of `system.reliability`."""

from collections.abc import Iterator

import numpy as np

from stayline.core.notices import Notice
from stayline.core.warning_codes import Code
from stayline.core.words import LEAST_STATED, duration, quoted, sampled_chance, stated_chance
from stayline.system.analyses.reliability.params import SystemParams
from stayline.system.analyses.reliability.report import values_at
from stayline.system.analyses.reliability.summary import Check, SystemSummary
from stayline.system.model.outcome import Outcome
from stayline.system.model.system import WHOLE

_TOLERATED_FACTOR = 1.1
"""The gap allowed between a result's interval and its check's. Less would warn of errors that change no decision."""
_MOST_VARIABLES_SHOWN = 8


def answer(summary: SystemSummary, is_partly_undefined: bool) -> str:
    """Lead with any value that was solved for, and then with the whole service life, since that is what was asked."""
    period = duration(summary.years)
    text = ""
    if design := summary.design:
        text = (
            f"A reliability of {design.reliability:.12g} over {period} needs {design.parameter} = {design.value:.4g}. "
        )
    if summary.risk_interval and not summary.risk:
        at_most = sampled_chance(0, summary.risk_interval[1])
        text += f"No failure was found: its probability over {period} is {at_most}, with 95% confidence."
    else:
        given = f"With {design.parameter} as it is given, the" if design else "The"
        text += f"{given} probability of a failure over {period} is {_risk_in_words(summary)}."
        if summary.years > 1 and summary.risk >= LEAST_STATED:
            text += f" That is as if it were {stated_chance(summary.failure_probability)} in each year."
        if len(summary.components) > 1:
            first = summary.components[0]
            text += f" The largest share of it, {first.share:.0%}, is that of {first.name!r}."
    if summary.check and _disagrees(summary, summary.check):
        text += f" Do not rely on it: a sampled check gives {stated_chance(summary.check.failure_probability)} a year."
    if is_partly_undefined:
        text += " An expression is undefined in some samples, which count as failures."
    return text


def _risk_in_words(summary: SystemSummary) -> str:
    risk = stated_chance(summary.risk)
    if not summary.risk_interval or summary.risk < LEAST_STATED:
        return risk
    low, high = map(stated_chance, summary.risk_interval)
    return risk if low == high else f"{risk} (95% sampling interval {low} to {high})"


def about_precision(summary: SystemSummary, params: SystemParams) -> Iterator[Notice]:
    if summary.interval and not summary.failure_probability:
        message = f"No sample failed, so only the upper end of the interval, {summary.interval[1]:.2g}, has meaning."
        yield Notice(code=Code.NO_FAILURE_SEEN, message=message)
    elif summary.cov and summary.cov > params.target_cov:
        message = f"The coefficient of variation is {summary.cov:.2g}, not {params.target_cov:g}; give more `samples`."
        yield Notice(code=Code.TARGET_COV_MISSED, message=message)
    if summary.method in ("form", "sorm"):
        message = f"{summary.method.upper()} is an approximation, whose own error is in no interval. Compare `check`."
        yield Notice(code=Code.APPROXIMATION, message=message)
    if summary.check and _disagrees(summary, summary.check):
        message = (
            f"A sampled check gives {stated_chance(summary.check.failure_probability)} a year, against "
            f"{stated_chance(summary.failure_probability)}. Several failure regions, kinks and curvature mislead this "
            "method; use the method 'auto'."
        )
        yield Notice(code=Code.METHOD_DISAGREES, message=message)


def _disagrees(summary: SystemSummary, check: Check) -> bool:
    low, high = summary.interval or (summary.failure_probability, summary.failure_probability)
    check_low, check_high = check.interval or (check.failure_probability, check.failure_probability)
    return high * _TOLERATED_FACTOR < check_low or low > check_high * _TOLERATED_FACTOR


def about_undefined(outcome: Outcome) -> Iterator[Notice]:
    system = outcome.system
    for name, probability, point in zip(
        system.components, outcome.undefined(), outcome.tally.undefined_at, strict=True
    ):
        if not np.isnan(point).any():
            values = list(values_at(system.space, name, point).items())[:_MOST_VARIABLES_SHOWN]
            message = (
                f"{name!r} is not a number with a yearly probability of about {probability:.2g}, for instance at "
                f"{', '.join(f'{variable} = {value:.4g}' for variable, value in values)}. That is counted as failure."
            )
            yield Notice(code=Code.UNDEFINED_LIMIT_STATE, message=message)


def about_model(outcome: Outcome, params: SystemParams) -> Iterator[Notice]:
    if unused := sorted(params.variables.keys() - outcome.system.space.used):
        yield Notice(code=Code.UNUSED_VARIABLES, message=f"No component depends on these variables: {quoted(unused)}.")
    if outcome.system.ages(WHOLE):
        message = (
            "Fatigue grows with age, so the yearly probability is an average over the life, and late years may be far "
            "worse: see the table `service_life`. The intervals leave out those of the fatigue results."
        )
        yield Notice(code=Code.AGEING, message=message)

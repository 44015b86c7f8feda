"""Answering the questions in `predict`, from one field with its bounds or from a posterior."""

from collections.abc import Iterable, Iterator
from typing import Any

import numpy as np
from scipy import special

from stayline.core.notices import Notice
from stayline.core.warning_codes import Code
from stayline.numerics import hazard
from stayline.numerics.hazard import Floats, reliability_index
from stayline.numerics.roots import bisect
from stayline.sn.analyses.fit.summary import Prediction
from stayline.sn.ensemble.answers import is_resolved, posterior_quantile
from stayline.sn.ensemble.draws import Draws
from stayline.sn.fields.field import SnField
from stayline.sn.fitting.inference import Bounds, ExactBounds, Question

_LONGEST_LIFE = 1e40
_HALVINGS = 16
"""The predictive answer lies among the draws' own, and so many halvings narrow those to well under 0.1%."""


def predict(question: Question, field: SnField, bounds: Bounds | ExactBounds | None) -> Prediction:
    ends = dict(zip(("lower_bound", "upper_bound"), bounds.of_answer(question), strict=True)) if bounds else {}
    answer: dict[str, Any] = {question.unknown: question.from_log(question.log_answer(field))}
    if question.unknown == "probability":
        answer["reliability_index"] = reliability_index(answer["probability"])
    return Prediction(**dict(question) | answer, **ends)


def predict_from_draws(question: Question, draws: Draws, confidence: float) -> Prediction:
    by_draw = _answers(question, draws)
    lower, median, upper = posterior_quantile(by_draw, [1 - confidence, 0.5, confidence])
    answer: dict[str, Any] = {question.unknown: median, "lower_bound": lower, "upper_bound": upper}
    if question.probability is None:
        answer |= {"confidence_bound": upper, "predictive": by_draw.mean()}
        answer["reliability_index"] = reliability_index(median)
    else:
        answer |= {"confidence_bound": lower, "predictive": _predictive(question, draws, by_draw)}
    return Prediction(**dict(question) | answer)


def about_predictions(predictions: Iterable[tuple[Question, Prediction]], draws: Draws) -> Iterator[Notice]:
    """Warn of each predictive answer that rests on too few draws."""
    for position, (question, row) in enumerate(predictions):
        point = dict(question) | {question.unknown: row.predictive}
        if point["cycles"] and point["stress_range"]:
            probabilities = hazard.to_probability(draws.log_hazard(np.log(point["cycles"]), point["stress_range"]))
            if not is_resolved(probabilities[:, None]).all():
                message = f"The predictive answer of prediction {position} rests on a few draws, and may be unsafe."
                yield Notice(code=Code.PREDICTIVE_UNRESOLVED, message=message)


def _answers(question: Question, draws: Draws) -> Floats:
    if question.probability is None:
        return hazard.to_probability(draws.log_hazard(np.log(question.cycles or 0), question.stress_range or 0))
    level = hazard.from_probability(question.probability)
    if question.cycles is None:
        with np.errstate(over="ignore"):
            return np.exp(draws.log_life(level, question.stress_range or 0))
    return draws.stress(level, np.log(question.cycles))


def _predictive(question: Question, draws: Draws, by_draw: Floats) -> float:
    """The life or the stress at which the draws' mean probability of failure is the one asked for."""
    log_probability = np.log(question.probability or 0)

    def too_few_fail(log_answer: Floats) -> bool:
        log_cycles = log_answer if question.cycles is None else np.log(question.cycles)
        levels = draws.log_hazard(log_cycles, question.stress_range or np.exp(log_answer))
        with np.errstate(divide="ignore"):
            return bool(special.logsumexp(np.log(hazard.to_probability(levels)), b=1 / len(draws)) < log_probability)

    low, high = np.log(np.clip([by_draw.min(), by_draw.max()], 1 / _LONGEST_LIFE, _LONGEST_LIFE))
    if np.isinf(by_draw.max()) and too_few_fail(high):
        return np.inf
    extra_halvings = int(np.log2(max(high - low, 1)))
    return float(np.exp(bisect(too_few_fail, low, high, _HALVINGS + extra_halvings)[1]))

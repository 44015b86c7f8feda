"""The probabilities for which the samples are drawn."""

from typing import NamedTuple

import numpy as np

from stayline.crack.model.updating import Period, Questions
from stayline.numerics.hazard import Floats

SMALLEST_PRECISE = 1e-7
"""A smaller probability is still estimated, but no samples are added for its sake."""


class Goals(NamedTuple):
    """The ages within one period at which the probability of failure matters."""

    asked: Floats
    curve: Floats

    @classmethod
    def of(cls, period: Period, number: int, questions: Questions) -> "Goals":
        """`number` counts the inspections before the period."""
        is_last = number >= len(questions.inspections)
        start = period.since if number else -np.inf
        end = np.inf if is_last else questions.inspections[number].years

        def within(ages: Floats) -> Floats:
            return ages[(ages > start) & (ages <= end) & np.isfinite(ages)]

        levels = [questions.target] if is_last and questions.target else []
        if period.is_planned:
            due = within(period.age_at(np.array(levels)))
            return cls(np.minimum(due, questions.horizon), np.empty(0))
        if is_last:
            levels += questions.probabilities
        asked = np.concatenate([questions.ages, period.age_at(np.array(levels))])
        return cls(within(asked), within(np.array(questions.curve_ages, dtype=float)))


def worst_cov(period: Period, ages: Floats) -> float:
    """The greatest coefficient of variation among the probabilities by these ages that are to be precise."""
    probability, error = period.probability(ages)
    is_precise = probability + error >= SMALLEST_PRECISE
    return float((error[is_precise] / probability[is_precise]).max(initial=0.0))

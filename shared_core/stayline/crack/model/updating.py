"""Weighted cracks, and Bayes's rule as each inspection is passed.

After the inspections `1 .. k`, the last of them at the age `t_k`, a crack of life `T` has the weight
`w 1(T > t_k) prod L_i(a(t_i))`: its importance weight, its survival, and the likelihood of each finding. The
probability of failure by the age `t` is the share of the weight that has `T <= t`.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple, Self

import numpy as np

from stayline.crack.model.detail import Detail
from stayline.crack.model.inspections import Detection, Inspection
from stayline.numerics.hazard import Floats, Indices, Values

MOST_PLANNED = 50
"""Inspections in a plan."""
_HISTORY_POINTS = 32
"""Sizes kept of each crack, for a plan. Between them the error is some tenths of a percent."""


@dataclass(frozen=True)
class Questions:
    """What is asked of a crack. Ages are in the detail's unit of time."""

    horizon: float
    """The age up to which inspections are planned."""
    ages: Sequence[float] = ()
    """The probability of failure by each of these is wanted precisely."""
    probabilities: Sequence[float] = ()
    """So is the age at which each of these is reached, after the last inspection."""
    curve_ages: Sequence[float] = ()
    """The probability by these is wanted as precisely as a few seconds allow."""
    inspections: Sequence[Inspection] = ()
    """In the order of time, each with its own detection curve."""
    target: float | None = None
    """The probability of failure at which an inspection is due."""
    detection: Detection | None = None
    """That of the inspections to plan. Without it, there is no plan."""

    @property
    def has_plan(self) -> bool:
        return bool(self.target and self.detection)

    @property
    def numbers_a_crack(self) -> int:
        """How many single-precision numbers `Cracks` keeps of each."""
        return 4 + len(self.inspections) + (_HISTORY_POINTS if self.has_plan else 0)


class Cracks(NamedTuple):
    """Sampled cracks, with a row for each."""

    life: Floats
    log_weight: Floats
    """Of importance sampling: `ln(phi / q)`."""
    depths: Floats
    """At each inspection that has been made."""
    log_history: Floats
    """`ln a` at the ages of `Grown.history`. It is kept only for a plan, whose dates are not known beforehand."""

    @classmethod
    def grown(cls, detail: Detail, questions: Questions, points: Floats, log_weight: Floats) -> Self:
        ages = np.array([inspection.years for inspection in questions.inspections])
        grown = detail.grow(points, ages, questions.horizon, _HISTORY_POINTS if questions.has_plan else 0)
        return cls(grown.life, log_weight, grown.depths.astype("f4"), np.log(grown.history.astype("f4")))

    @classmethod
    def joined(cls, parts: Sequence[Self]) -> Self:
        return cls(*map(np.concatenate, zip(*parts, strict=True)))

    def depth_at(self, rows: Indices, age: float, horizon: float) -> Floats:
        """The size of some cracks at an age that they live to, and that is within the horizon."""
        position = np.sqrt(1 - age / np.minimum(self.life[rows], horizon)) * (_HISTORY_POINTS - 1)
        column = np.minimum(position.astype(int), _HISTORY_POINTS - 2)
        later = self.log_history[rows, column]
        earlier = self.log_history[rows, column + 1]
        return np.exp(later + (position - column) * (earlier - later))


@dataclass
class Period:
    """What is known from one inspection until the next: the cracks that have survived, in the order of their lives."""

    inspection: Inspection | None
    """That with which it begins. The first period has none."""
    rows: Indices
    """Of `Cracks`."""
    life: Floats
    log_weight: Floats
    is_planned: bool = False
    chance: float = 1.0
    """The probability, as it stood before, of lasting to the inspection and of its finding."""
    weights: Floats = field(init=False)
    """They add up to 1."""
    log_total: float = field(init=False)
    """Of the weights, before they were scaled so."""

    def __post_init__(self) -> None:
        greatest = self.log_weight.max()
        weights = np.exp(self.log_weight - greatest)
        self.weights = weights / weights.sum()
        self.log_total = float(greatest + np.log(weights.sum()))

    @property
    def since(self) -> float:
        return self.inspection.years if self.inspection else 0.0

    @cached_property
    def _sums(self) -> Floats:
        """Of the weights and of their squares, over the first 0, 1, 2 ... cracks."""
        sums = np.zeros((2, len(self.weights) + 1))
        np.cumsum(self.weights, out=sums[0, 1:])
        np.cumsum(self.weights**2, out=sums[1, 1:])
        return sums / [[sums[0, -1]], [1]]

    def failed_by(self, ages: Values) -> Indices:
        """How many of the cracks have failed by each age."""
        return np.searchsorted(self.life, ages, side="right")

    def probability(self, ages: Values) -> tuple[Floats, Floats]:
        """The probability of failure by each age, and its standard error `sqrt(sum w^2 (I - p)^2)`."""
        probability, squares = self._sums[:, self.failed_by(ages)]
        other_squares = np.maximum(self._sums[1, -1] - squares, 0)
        return probability, np.sqrt(squares * (1 - probability) ** 2 + other_squares * probability**2)

    def age_at(self, probabilities: Values) -> Floats:
        """The first age at which each probability is reached. It is infinite if too many cracks arrest."""
        return self.life[np.minimum(np.searchsorted(self._sums[0, 1:], probabilities), len(self.life) - 1)]

    def after(self, inspection: Inspection, depths: Floats, is_planned: bool) -> "Period | None":
        """The next period, given the sizes of the cracks that last until it. It is None if none fits the finding."""
        survivors = slice(int(self.failed_by(inspection.years)), None)
        log_weight = self.log_weight[survivors] + inspection.log_likelihood(depths)
        if not np.isfinite(log_weight).any():
            return None
        chance = inspection.chance(depths, self.weights[survivors])
        return Period(inspection, self.rows[survivors], self.life[survivors], log_weight, is_planned, chance)


def periods(cracks: Cracks, questions: Questions) -> Iterator[Period]:
    """Each period in turn: those of the inspections that were made, and then those of the plan.

    They end early at an inspection whose finding no crack fits.
    """
    rows = np.argsort(cracks.life)
    period: Period | None = Period(None, rows, cracks.life[rows], cracks.log_weight[rows])
    assert period
    yield period
    for column, inspection in enumerate(questions.inspections):
        survivors = period.rows[period.failed_by(inspection.years) :]
        period = period.after(inspection, cracks.depths[survivors, column].astype(float), is_planned=False)
        if period is None:
            return
        yield period
    if not (questions.target and questions.detection):
        return
    for _ in range(MOST_PLANNED):
        due = float(period.age_at(questions.target))
        if due >= questions.horizon:
            return
        depths = cracks.depth_at(period.rows[period.failed_by(due) :], due, questions.horizon)
        planned = Inspection.model_construct(years=due, found=False, detection=questions.detection)
        period = period.after(planned, depths, is_planned=True)
        if period is None:
            return
        yield period

"""The distribution of a member's life in years: the one interface to a detail or a tendon in service."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from stayline.numerics.hazard import Floats
from stayline.service_life.model.timeline import Timeline

_CURVE_AGES = 48
"""The ages at which a curve is drawn. Each is a whole evaluation."""


@dataclass(frozen=True)
class Reading:
    """Probabilities at some ages, or ages at some probabilities, with whatever is known of their doubt."""

    estimate: Floats
    """With an ensemble it is the posterior median."""
    bound: Floats | None = None
    """The confidence bound on the safe side, from an ensemble or a bootstrap."""
    predictive: Floats | None = None
    """With an ensemble, the answer for the mixture of its draws."""
    floor: Floats | None = None
    """Where too few draws make up a predictive probability, the least that they can show. Elsewhere it is 0."""
    interval: Floats | None = None
    """Of a simulation: the low and the high ends of the 95% sampling interval, in two rows."""

    @property
    def governing(self) -> Floats:
        """The answer on which to decide: the predictive one, if there is one."""
        return self.estimate if self.predictive is None else self.predictive

    def mapped(self, function: Callable[[Floats], Floats]) -> "Reading":
        """The same answers through a rising function, such as from cycles to years."""
        return replace(
            self,
            estimate=function(self.estimate),
            bound=None if self.bound is None else function(self.bound),
            predictive=None if self.predictive is None else function(self.predictive),
            interval=None if self.interval is None else np.array([function(end) for end in self.interval]),
        )


class ServiceLife(ABC):
    """Ask it with `failure`, `ages_at` and `years_to`. Ages are in years from new, and probabilities cumulative."""

    def __init__(self, timeline: Timeline) -> None:
        self.timeline = timeline

    @abstractmethod
    def after(self, repeats: Floats) -> Reading:
        """The probability of failure after so many repeats, given with one row a period and one column a case."""

    @abstractmethod
    def ages_at(self, probabilities: Floats) -> Reading:
        """The age at which each probability of failure is reached, or `inf` if it never is."""

    def failure(self, ages: ArrayLike) -> Reading:
        """The probability of failure by each age."""
        return self.after(self.timeline.repeats(ages))

    def years_to(self, target_index: float) -> Reading:
        """The years from now until the reliability index falls to a target, which are negative if it has done so."""
        return self.ages_at(special.ndtr([-target_index])).mapped(lambda ages: ages - self.timeline.age)

    def curve(self, horizon: float) -> tuple[Floats, Reading]:
        """Rising ages up to `horizon`, and the probabilities at them. They crowd in youth, where the index is steep."""
        ages = horizon * np.linspace(0, 1, _CURVE_AGES + 1)[1:] ** 1.5
        return ages, self.failure(ages)


class LifeInRepeats(ServiceLife):
    """A member with one distribution of life, which every period's repeats use up.

    Args:
        timeline: The repeats by age.
        failure_within: The probabilities of failure within so many units of life, from new.
        life_at: Its inverse.
        units: The units of life that one repeat takes in each period, such as its cycles. By default 1.
    """

    def __init__(
        self,
        timeline: Timeline,
        failure_within: Callable[[Floats], Reading],
        life_at: Callable[[Floats], Reading],
        units: Floats | None = None,
    ) -> None:
        super().__init__(timeline)
        self._failure_within = failure_within
        self._life_at = life_at
        self._units = np.ones(timeline.periods) if units is None else units

    def after(self, repeats: Floats) -> Reading:
        return self._failure_within(self._units @ repeats)

    def ages_at(self, probabilities: Floats) -> Reading:
        return self._life_at(probabilities).mapped(lambda lives: self.timeline.ages_at_units(lives, self._units))

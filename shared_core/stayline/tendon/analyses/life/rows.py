"""The rows of the summary of `tendon.life`: its lives, its probabilities of failure and its hand methods."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from stayline.numerics.hazard import Floats, reliability_index
from stayline.sn.analyses.uncertainty import PessimisticLives
from stayline.sn.ensemble.answers import Answers
from stayline.tendon.analyses.life.calendar import Calendar
from stayline.tendon.analyses.life.summary import Approximation, Asymptotic, Failure, Life
from stayline.tendon.analyses.mixed_life import MixedDistribution
from stayline.tendon.model import asymptotic
from stayline.tendon.model.bounds import LifeBounds
from stayline.tendon.model.distribution import LifeDistribution
from stayline.tendon.model.sequence import BreakSequence


@dataclass(frozen=True)
class Rows:
    """Everything here counts cycles from now, and the rows count them from new."""

    distribution: LifeDistribution | MixedDistribution
    exact_bounds: LifeBounds | None
    bootstrap: PessimisticLives | None
    posterior: Answers | None
    confidence: float
    age: float
    """In cycles, which is 0 without a history."""
    calendar: Calendar | None

    def lives(self, probabilities: Floats) -> Iterator[Life]:
        age = self.age
        exact_bounds = self.exact_bounds and (age + self.exact_bounds.life(probabilities)).T.tolist()
        spread = self.posterior and self.posterior.values(probabilities, self.confidence)
        estimates = zip(probabilities, *self.distribution.life(probabilities), strict=True)
        for row, (probability, remaining, low, high) in enumerate(estimates):
            interval = (age + low, age + high)
            extras: dict[str, Any] = {}
            if age:
                extras["remaining_cycles"] = remaining
            if self.bootstrap:
                extras["confidence_bound"] = age + self.bootstrap.life(probability, remaining)
            if spread:
                extras |= {"confidence_bound": age + spread.bound[row], "predictive": age + spread.predictive[row]}
            if self.calendar:
                years_at = self.calendar.years_at
                extras |= {f"{name}_years": years_at(extras[name]) for name in extras if name != "remaining_cycles"}
                extras |= {"years": years_at(age + remaining), "years_interval": [years_at(end) for end in interval]}
                if now := self.calendar.timeline.age or (age and years_at(age)):
                    extras["remaining_years"] = max(extras["years"] - now, 0)
            exact = exact_bounds[row] if exact_bounds else None
            yield Life(probability=probability, cycles=age + remaining, interval=interval, bounds=exact, **extras)

    def failures(self, ages: Floats) -> Iterator[Failure]:
        ahead = ages - self.age
        exact_bounds = self.exact_bounds and self.exact_bounds.failure(ahead).T.tolist()
        spread = self.posterior and self.posterior.probabilities(ahead, self.confidence)
        for row, (probability, low, high) in enumerate(zip(*self.distribution.failure(ahead), strict=True)):
            extras: dict[str, Any] = {}
            if self.calendar:
                extras["years"] = float(
                    f"{self.calendar.years_at(ages[row]):.14g}"
                )  # An age asked in years stays whole.
            if self.bootstrap:
                extras["confidence_bound"] = self.bootstrap.probability(ahead[row], probability)
            if spread:
                extras |= {"confidence_bound": spread.bound[row], "predictive": spread.predictive[row]}
                extras["predictive_reliability_index"] = reliability_index(spread.predictive[row])
            yield Failure(
                cycles=ages[row],
                probability=probability,
                reliability_index=reliability_index(probability),
                interval=(low, high),
                bounds=exact_bounds[row] if exact_bounds else None,
                **extras,
            )

    def hand_methods(self, probabilities: Floats, sequence: BreakSequence, pieces: float) -> Asymptotic:
        simulated_lives = self.age + self.distribution.life(probabilities).value

        def beside_simulated(lives: Floats) -> list[Approximation]:
            return [
                Approximation(
                    probability=probability,
                    cycles=life,
                    relative_error=life / simulated - 1 if np.isfinite(life + simulated) else None,
                )
                for probability, life, simulated in zip(probabilities, lives, simulated_lives, strict=True)
            ]

        return Asymptotic(
            mean_breaks=asymptotic.poisson_mean(sequence, probabilities).tolist(),
            poisson=beside_simulated(asymptotic.poisson_life(sequence, probabilities)),
            gumbel=beside_simulated(asymptotic.gumbel_life(sequence, probabilities, pieces)),
        )

"""The samplers: Monte Carlo, importance sampling and subset simulation.

Each draws weighted points of standard normal space, so that a probability is `sum(w I) / sum(w)`, with `I` the
indicator of the event. Each batch is independent of the others, and covers the whole space.
"""

from abc import ABC, abstractmethod
from collections.abc import Iterator
from typing import ClassVar, Literal, TypeAlias

import numpy as np
from scipy import special

from stayline.core.errors import TooLargeError
from stayline.numerics.hazard import Floats
from stayline.numerics.rare_events import subset
from stayline.numerics.rare_events.mixture import Mixture
from stayline.numerics.rare_events.space import Draw
from stayline.system.model.system import WHOLE, System

Sampling: TypeAlias = Literal["monte_carlo", "importance_sampling", "subset_simulation"]
Batch: TypeAlias = Iterator[tuple[Floats, Floats | float]]

_CACHED_NUMBERS = 2**17
"""A batch of so many coordinates stays in the processor's cache."""
_MOST_NUMBERS = 2**22
"""The numbers held for one batch, which bounds the memory."""
_FEWEST_IN_A_BATCH = 1024
"""With fewer samples, the interpreter's overhead outweighs what the cache saves."""


class Sampler(ABC):
    """A way to draw batches of weighted points for a system."""

    name: ClassVar[Sampling]
    plain_share = 1.0
    """The share of its samples that are drawn with no bias."""

    def __init__(self, system: System) -> None:
        self.system = system
        self.cost = system.cost(system.span)
        """Of one sample; roughly, in nanoseconds."""
        self._numbers_a_sample = max(len(system.space.used), len(system.limits)) * system.span + len(system.cells)

    def batch_size(self, wanted: int) -> int:
        """The number of samples to draw at once: at most `wanted`."""
        within_cache = max(_CACHED_NUMBERS // self.system.rows, _FEWEST_IN_A_BATCH)
        within_memory = _MOST_NUMBERS // self._numbers_a_sample
        return max(min(wanted, within_cache, within_memory), 1)

    @abstractmethod
    def batch(self, rng: np.random.Generator, size: int) -> Batch:
        """Points, one to a column, with their weights: one for each point, or one for all."""


class MonteCarlo(Sampler):
    """Crude Monte Carlo, with equal weights. Its coefficient of variation is `sqrt((1 - p) / (n p))`."""

    name = "monte_carlo"

    def batch(self, rng: np.random.Generator, size: int) -> Batch:
        yield rng.standard_normal((self.system.rows, size)), 1.0


class ImportanceSampling(Sampler):
    """Importance sampling from a defensive mixture `q` (Hesterberg, 1995).

    The permanent coordinates, and those of one year picked at random, come from `q`. The weight allows for every such
    pick: `w = 1 / mean(q(u_t) / phi(u_t))` over the years `t`. One term of `q` is the standard normal `phi` itself, so
    no weight is above `1 / plain_share`.
    """

    name = "importance_sampling"
    plain_share = 0.25
    """More keeps the weights lower and common events precise, and leaves fewer samples for the rare ones."""

    # Rough nanoseconds, beyond the model's own.
    _COST_OF_A_DRAW = 100
    _COST_OF_A_RATIO = 10

    def __init__(self, system: System, mixture: Mixture) -> None:
        super().__init__(system)
        plain = Mixture.about(np.zeros((1, system.space.size)))
        self._mixture = Mixture.blend([plain, mixture], [self.plain_share, 1 - self.plain_share])
        terms = len(self._mixture.shares)
        years = system.span if system.rows > system.space.permanent else 1
        self._numbers_a_sample += terms * years
        cost_of_a_term = self._COST_OF_A_RATIO * years + system.rows / 10
        # More samples fail than in Monte Carlo, and tallying them costs about as much again as the model.
        self.cost = 2 * self.cost + self._COST_OF_A_DRAW + terms * cost_of_a_term

    def batch(self, rng: np.random.Generator, size: int) -> Batch:
        system = self.system
        mixture = self._mixture
        permanent = system.space.permanent
        points = rng.standard_normal((system.rows, size))
        biased = mixture.draw(rng, size)
        biased_year = rng.integers(system.span, size=size)
        views = Draw(system.space, points, system.span)  # Writing to these changes `points`.
        views.permanent[:] = biased[:permanent]
        views.yearly[:, biased_year, np.arange(size)] = biased[permanent:]

        # The axes are the years, the mixture's terms and the samples.
        exponents = mixture.exponents(views.permanent, slice(permanent))[None]
        if len(views.yearly):
            exponents = exponents + mixture.exponents(views.yearly, slice(permanent, None)).swapaxes(0, 1)
        yield points, 1 / mixture.density_ratios(exponents).sum(axis=1).mean(axis=0)


class SubsetSimulation(Sampler):
    """Subset simulation of the system's margin over a whole span. A batch is one run."""

    name = "subset_simulation"
    RUN = 2000
    """The points in each level: enough that the method's bias, of order `1 / RUN`, does not show."""
    MOST_COST = 20_000
    """The limit for one sample of the system, since a run cannot be split; roughly, in nanoseconds."""
    _COST_OF_A_MOVE = 500
    """Of a chain's bookkeeping; roughly, in nanoseconds."""

    def __init__(self, system: System, rng: np.random.Generator) -> None:
        super().__init__(system)
        if not self.suits(system):
            raise TooLargeError("the system is too large for subset simulation over its life", field="method")
        levels = sum(1 for _ in self.batch(rng, self.RUN))
        # At each level a point is proposed, evaluated and tallied.
        self.cost = levels * (3 * self.cost + self._COST_OF_A_MOVE)

    @classmethod
    def suits(cls, system: System) -> bool:
        return system.cost(system.span) <= cls.MOST_COST

    def batch_size(self, wanted: int) -> int:
        return self.RUN

    def batch(self, rng: np.random.Generator, size: int) -> Batch:
        system = self.system

        def system_margin(points: Floats) -> Floats:
            return system.margin(WHOLE, system.draw(points, system.span))

        return subset.strata(system_margin, system.rows, size, rng)


class LonePlane(Sampler):
    """A single plane needs no sampling: a point on each side of it, weighted by `Phi`, is exact."""

    name = "monte_carlo"
    plain_share = np.inf

    def batch(self, rng: np.random.Generator, size: int) -> Batch:
        (limit,) = self.system.limits
        assert limit.direction is not None
        beta = limit.capacity.item()
        safe_and_failed = np.outer(limit.direction, [beta - 1, abs(beta) + 1])
        yield safe_and_failed, special.ndtr([beta, -beta])

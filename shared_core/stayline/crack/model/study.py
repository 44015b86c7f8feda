"""The sampling of a cracked detail: how many cracks to draw, in which shards, and what they show."""

import math
from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from stayline.core.errors import TooLargeError
from stayline.core.seeds import setup_stream, shard_sizes, shard_stream
from stayline.crack.model.detail import Detail
from stayline.crack.model.prognosis import Prognosis
from stayline.crack.model.proposal import FEWEST_ROUNDS, Proposal, adapt, last_measurement
from stayline.crack.model.ridge import GROWTHS
from stayline.crack.model.updating import Cracks, Questions, periods
from stayline.numerics.hazard import Floats

# Work is in rough nanoseconds, counted and not timed, so that a result does not depend on the machine.
_COST_OF_A_DRAW = 1000
_MOST_COST = 2e7
"""Of one crack. The adaptation, which cannot be shared out, then takes about a minute."""
_ROUND_WORK = 3e8
_ROUND = (400, 6000)
"""The fewest and the most cracks in a round of the adaptation."""
_ROUND_AT_UNIT_COV = 60
"""Over the coefficient of variation, the size of a round that pays: a rough answer gains little from a fine density."""
_SHARD_WORK = 2e9
_CURVE_WORK = 3e9
"""The most that is spent on the probabilities that were not asked for by name."""
_MOST_WORK_UNASKED = 6e10
_MOST_WORK = 4e12
MOST_NUMBERS = 5 * 10**7
"""Kept of all the cracks together, in single precision. It bounds the memory."""
_MOST_NUMBERS_IN_A_SHARD = 4 * 10**6
_FEWEST_SAMPLES = 2000
_SPARE = 1.25
"""The factor on the samples that the last round calls for, whose variance is itself an estimate."""
_BLOCK = 16384
"""Cracks drawn at once, whose arrays stay in the processor's cache."""
_TRIAL_CRACKS = 16


class Study:
    """The answers to some questions about a detail. `Study(...).prognosis()` does all of the work in one process.

    Args:
        detail: The crack, its law and its load. If nothing in it is random, its one crack is the whole sample.
        questions: What is asked.
        seed: Of the random numbers.
        target_cov: The coefficient of variation to reach.
        samples: The number of cracks to draw, whatever their precision.
    """

    def __init__(
        self, detail: Detail, questions: Questions, seed: int, target_cov: float = 0.01, samples: int | None = None
    ) -> None:
        self.detail = detail.for_sampling() if detail.is_random else detail
        self.questions = questions if detail.is_random else replace(questions, detection=None)
        self._seed = seed
        self._target_cov = None if samples else target_cov
        self.shard_sizes: list[int] = []
        if not detail.is_random:
            return
        rng = setup_stream(seed, "adapt")
        self._cost = self._cost_of_a_crack(rng)
        worthwhile = max(samples or _ROUND_AT_UNIT_COV / target_cov, _FEWEST_SAMPLES)
        self._round = int(np.clip(min(_ROUND_WORK / self._cost, worthwhile), *_ROUND))
        self._proposal, asked_variance, curve_variance = adapt(self.detail, questions, self._round, rng)
        self._most_samples = int(min(MOST_NUMBERS / questions.numbers_a_crack, _MOST_WORK / self._cost))
        if samples and samples > self._most_samples:
            raise TooLargeError(f"must be at most {self._most_samples:,} for this crack", field="samples")
        if not samples:
            for_asked = min(_SPARE * asked_variance / target_cov**2, _MOST_WORK_UNASKED / self._cost)
            for_curve = min(curve_variance / target_cov**2, _CURVE_WORK / self._cost)
            samples = int(min(max(for_asked, for_curve, _FEWEST_SAMPLES), self._most_samples))
        # Every process adapts the density anew, so a shard is at least as much work as that.
        largest = max(_SHARD_WORK / self._cost, 3 * FEWEST_ROUNDS * self._round)
        self._largest_shard = int(min(largest, _MOST_NUMBERS_IN_A_SHARD / questions.numbers_a_crack))
        self.shard_sizes = shard_sizes(samples, self._largest_shard)

    def _cost_of_a_crack(self, rng: np.random.Generator) -> float:
        space = self.detail.inputs.space
        work = float(self.detail.median.work[0])
        if work <= _MOST_COST:
            points, _ = Proposal(space.size).draw(rng, _TRIAL_CRACKS)
            work = float(self.detail.grow(points).work.mean())
        if work > _MOST_COST:
            raise TooLargeError(
                f"follows {len(self.detail.load.ranges):,} blocks in their order, which is too slow with random "
                "inputs; shorten or gate the load, fix the inputs, or leave retardation out",
                field="retardation",
            )
        growths = 1 + GROWTHS if last_measurement(self.detail, self.questions) else 1
        return growths * (work + space.cost(1)) + _COST_OF_A_DRAW

    def _draw(self, rng: np.random.Generator, count: int) -> Cracks:
        blocks = (self._proposal.draw(rng, size) for size in shard_sizes(count, _BLOCK))
        return Cracks.joined([Cracks.grown(self.detail, self.questions, *block) for block in blocks])

    def shard(self, index: int) -> Cracks:
        return self._draw(shard_stream(self._seed, index), self.shard_sizes[index])

    def prognosis(self, shards: Iterable[Cracks] | None = None) -> Prognosis:
        """Conclude from the shards, which are drawn here unless they are given. If they fall short, more are drawn."""
        if not self.detail.is_random:
            return Prognosis.of(
                Cracks.grown(self.detail, self.questions, self.detail.origin, np.zeros(1)), self.questions
            )
        cracks = Cracks.joined(list(map(self.shard, range(len(self.shard_sizes))) if shards is None else shards))
        prognosis = Prognosis.of(cracks, self.questions)
        if not self._target_cov or prognosis.cov <= self._target_cov:
            return prognosis
        wanted = _SPARE * prognosis.samples * (prognosis.cov / self._target_cov) ** 2
        affordable = min(self._most_samples, prognosis.samples + 2 * _SHARD_WORK / self._cost)
        more = math.ceil(min(wanted, affordable)) - prognosis.samples
        if more <= 0:
            return prognosis
        cracks = Cracks.joined([cracks, self._draw(setup_stream(self._seed, "top up"), more)])
        return Prognosis.of(cracks, self.questions)

    def sizes(self, ages: Floats, shares: Floats) -> Floats:
        """Quantiles of the size, with a row for each age, given the inspections before it.

        A crack that has failed counts at its last size. They come from a small sample of their own, for a figure.
        """
        points, log_weight = self._proposal.draw(setup_stream(self._seed, "sizes"), 2 * self._round)
        questions = replace(self.questions, detection=None)
        depths = self.detail.grow(points, ages).depths
        quantiles = np.empty((len(ages), len(shares)))
        known = list(periods(Cracks.grown(self.detail, questions, points, log_weight), questions))
        for column, age in enumerate(ages):
            period = [known[0], *(period for period in known if period.since < age)][-1]
            sizes = depths[period.rows, column]
            quantiles[column] = np.quantile(sizes, shares, weights=period.weights, method="inverted_cdf")
        return quantiles

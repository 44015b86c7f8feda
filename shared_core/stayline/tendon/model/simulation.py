"""Monte Carlo of a tendon's remaining life: a plain run, and importance sampling as far into the tail as is asked.

Each run answers for its own stretch of lives, and the stretches are joined into one distribution function.
"""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
from scipy import special

from stayline.core.seeds import setup_stream, shard_stream
from stayline.numerics.draws import Draws
from stayline.numerics.estimates import Z_95
from stayline.numerics.hazard import Floats
from stayline.tendon.model.distribution import LifeDistribution, plain_cdf, weighted_cdf
from stayline.tendon.model.histogram import Bins
from stayline.tendon.model.kernel import LifeKernels
from stayline.tendon.model.samplers import PlainSampler, Sampler
from stayline.tendon.model.sequence import BreakSequence
from stayline.tendon.model.tendon import Tendon
from stayline.tendon.model.tilting import tilts
from stayline.tendon.model.wire import Dependence

_DRAWS_AT_ONCE = 2**17
"""The size of a block of draws: small enough for the processor's caches, and large enough to hide Python's overhead."""
_FEWEST_AT_ONCE = 64
"""A block has at least so many tendons, however many their breaks, since the kernel reads each table for them all."""
_PILOT_DRAWS = 2**18
"""The work spent on the pilot run that places each run's bins."""
_PILOT_TENDONS = (200, 4096)
"""The fewest and the most tendons in a pilot run, whatever that work allows."""
_PILOT_SHORTEST_ONE_IN = 8
"""The shortest eighth of a tilted pilot is ignored, since it would spread the bins over lives that are never read."""
_SMALLEST_PLAIN_PROBABILITY = 0.01
"""Below this, plain sampling has too few failures, and tilted runs are added."""
_TILT_MARGIN = 0.5
"""A further tilt is added for any probability whose reliability index is above the tilt's own less this."""
_PLAIN_PER_TILTED = 4
"""The plain run has this many times the tendons of a tilted one, in which about half are failures that count."""
_ERROR_GROUPS = 40
"""The pilot tendons are averaged in so many groups by life. More would follow the dependence's error more noisily."""


@dataclass
class _Run:
    """One sampler and its histogram's bins, which answer for lives up to `longest`."""

    sampler: Sampler
    kernels: LifeKernels
    bins: Bins
    longest: float

    def tally(self, source: Draws, tendons: int) -> Floats:
        """Simulate so many tendons, a block at a time, into a histogram."""
        tally = self.bins.empty()
        kernel = self.kernels.quickest(tendons)
        block = max(_DRAWS_AT_ONCE // len(self.sampler.steps), _FEWEST_AT_ONCE)
        for done in range(0, tendons, block):
            draws = self.sampler.draw(source, min(block, tendons - done))
            self.bins.add(tally, kernel(draws), self.sampler.weights(draws))
        return tally


class LifeSimulation:
    """The runs that estimate the distribution of a tendon's remaining life. The first is plain, and the rest tilted.

    Args:
        sequence: The breaks still to come.
        seed: Fixes the pilot runs, so that every shard has the same bins.
        smallest_probability: The smallest probability at which a life will be read.
        shortest_life: The fewest cycles from now at which a probability will be read.
    """

    def __init__(
        self, sequence: BreakSequence, seed: int, smallest_probability: float, shortest_life: float = np.inf
    ) -> None:
        self.sequence = sequence
        self._seed = seed
        self._runs: list[_Run] = []
        if sequence.never_fails:
            return
        samplers, longest_lives = _choose_samplers(sequence, smallest_probability, shortest_life)
        # Each run's stretch begins where the next one's ends. The last has no such limit.
        shortest_lives = [*longest_lives[1:], np.inf]

        source = Draws(setup_stream(seed, "bins"))
        pilot_tendons = int(np.clip(_PILOT_DRAWS // sequence.steps, *_PILOT_TENDONS))
        self._pilots = [sampler.draw(source, pilot_tendons) for sampler in samplers]
        stretches = zip(samplers, self._pilots, shortest_lives, longest_lives, strict=True)
        for sampler, pilot, shortest, longest in stretches:
            kernels = LifeKernels(sequence, sampler)
            lives = np.sort(kernels.quickest(pilot_tendons)(pilot))
            if longest < np.inf:
                lives = np.minimum(lives[pilot_tendons // _PILOT_SHORTEST_ONE_IN :], longest)
            bins = Bins.around(np.append(lives, [shortest, longest]))
            self._runs.append(_Run(sampler, kernels, bins, longest))

    @property
    def grid(self) -> Floats:
        """The ends of each run's bins. Tallies may be added only if their grids agree."""
        return np.array([run.bins.edges[[0, -1]] for run in self._runs])

    def tally(self, rng: np.random.Generator, tendons: int) -> Floats:
        """Simulate one shard into a histogram for each run. The results of calls add up."""
        source = Draws(rng)
        return np.array([run.tally(source, self._run_size(run, tendons)) for run in self._runs])

    def _run_size(self, run: _Run, tendons: int) -> int:
        """The tendons that a run simulates in a shard of this size."""
        if run is self._runs[0]:
            return tendons
        return -(-tendons // _PLAIN_PER_TILTED)

    def distribution(self, shards: Iterable[tuple[Floats, Floats]], shard_sizes: list[int]) -> LifeDistribution:
        """Estimate the distribution of life from the `tally` and `grid` of shards of these sizes."""
        if not self._runs:
            return LifeDistribution.never_failing()
        tallies = self._add_up(shards)
        cycles = []
        stretches = []
        shortest = 0.0
        # From the far tail upwards, each run supplies the lives that the ones before did not.
        for run, tally in zip(reversed(self._runs), tallies[::-1], strict=True):
            estimator = plain_cdf if run is self._runs[0] else weighted_cdf
            samples = sum(self._run_size(run, size) for size in shard_sizes)
            cdf = np.array(estimator(tally, samples))
            in_stretch = (run.bins.edges > shortest) & (run.bins.edges <= run.longest)
            cycles.append(run.bins.edges[in_stretch])
            stretches.append(cdf[:, :-1][:, in_stretch])
            shortest = run.longest
            if shortest == np.inf:
                break
        ever_fails = cdf[:, -1]
        return LifeDistribution.joined(np.concatenate(cycles), np.concatenate(stretches, axis=1), ever_fails)

    def _add_up(self, shards: Iterable[tuple[Floats, Floats]]) -> Floats:
        tallies = np.array([run.bins.empty() for run in self._runs])
        for tally, grid in shards:
            if not np.array_equal(grid, self.grid):
                raise RuntimeError("the shards were binned differently; do all workers run the same version?")
            tallies += tally
        return tallies

    def with_dependence_error(
        self, distribution: LifeDistribution, tendon: Tendon, dependence: Dependence | None
    ) -> LifeDistribution:
        """Widen the 95% band by the sampling error of the dependent wire's law, if there is one."""
        error = self.dependence_error(tendon, dependence)
        return distribution.widened(*error) if error else distribution

    def dependence_error(self, tendon: Tendon, dependence: Dependence | None) -> tuple[Floats, Floats] | None:
        """Some lives, and at each the 95% half-width in `ln N` that the sampling of a dependent wire's law leaves."""
        if not (dependence and dependence.correction.paths and self._runs):
            return None
        return self._log_life_shifts(tendon.sequence(dependence, offset=Z_95))

    def in_one_shard(self, samples: int) -> LifeDistribution:
        """Simulate so many tendons here, and estimate the distribution of life from them."""
        tally = self.tally(shard_stream(self._seed, 0), samples)
        return self.distribution([(tally, self.grid)], [samples])

    def _log_life_shifts(self, other: BreakSequence) -> tuple[Floats, Floats]:
        """Some lives, and at each the size of the mean change in `ln N` when the pilot tendons follow `other`."""
        runs = zip(self._runs, self._pilots, strict=True)
        pilots = np.concatenate([run.sampler.added_hazards(pilot) for run, pilot in runs])
        with np.errstate(divide="ignore", invalid="ignore"):
            log_lives = np.log(self.sequence.lives(pilots))
            other_log_lives = np.log(other.lives(pilots))
        both_finite = np.isfinite(log_lives) & np.isfinite(other_log_lives)
        if both_finite.sum() < _ERROR_GROUPS:
            return np.ones(1), np.zeros(1)
        by_life = np.flatnonzero(both_finite)[np.argsort(log_lives[both_finite])]
        groups = np.array_split(by_life, _ERROR_GROUPS)
        mean_log_lives = [log_lives[group].mean() for group in groups]
        mean_shifts = [(other_log_lives[group] - log_lives[group]).mean() for group in groups]
        return np.exp(mean_log_lives), np.abs(mean_shifts)


def _choose_samplers(
    sequence: BreakSequence, smallest_probability: float, shortest_life: float
) -> tuple[list[Sampler], list[float]]:
    """The plain sampler and as many tilted ones as the tail needs, and the longest life that each answers for."""
    samplers: list[Sampler] = [PlainSampler(sequence.survivors, sequence.steps)]
    longest_lives = [np.inf]
    if smallest_probability >= _SMALLEST_PLAIN_PROBABILITY and shortest_life == np.inf:
        return samplers, longest_lives
    for tilt in tilts(sequence):
        if len(samplers) == 1:
            smallest_covered = _SMALLEST_PLAIN_PROBABILITY
        else:
            smallest_covered = special.ndtr(_TILT_MARGIN - tilt.reliability_index)
        if smallest_probability >= smallest_covered and shortest_life >= tilt.typical_life:
            break
        samplers.append(tilt.sampler)
        longest_lives.append(min(tilt.typical_life, longest_lives[-1]))
    return samplers, longest_lives


def simulate(
    tendon: Tendon,
    dependence: Dependence | None,
    seed: int,
    samples: int,
    smallest_probability: float,
    shortest_life: float = np.inf,
) -> LifeDistribution:
    """Run a whole `LifeSimulation` of `samples` tendons in one shard."""
    simulation = LifeSimulation(tendon.sequence(dependence), seed, smallest_probability, shortest_life)
    return simulation.with_dependence_error(simulation.in_one_shard(samples), tendon, dependence)

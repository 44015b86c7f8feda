from collections.abc import Iterator
from typing import Annotated

import numpy as np
from pydantic import Field

from stayline import examples
from stayline.analyses import tendon_notices, tendon_tables
from stayline.analyses.base import Analysis, Findings, Part
from stayline.analyses.tendon_params import TendonParams
from stayline.figures.tendon_life import breaks_figure, life_figure
from stayline.schema import Cycles, Model, Stress, Unbounded
from stayline.seeds import setup_stream, shard_sizes, shard_stream
from stayline.tendon.bounds import LifeBounds
from stayline.tendon.clocks import miner_clock, probability_clock, step_up
from stayline.tendon.distribution import LifeDistribution
from stayline.tendon.sequence import BreakSequence
from stayline.tendon.simulation import LifeSimulation
from stayline.tendon.wire import Wire

_DRAWS_A_SHARD = 50_000_000


class TendonLifeParams(TendonParams):
    stress_range: Stress
    """In each wire while none is broken."""
    at_cycles: Annotated[list[Cycles], Field(max_length=100)] = []
    """Ages at which to give the probability of failure."""


class Life(Model):
    probability: float
    cycles: Unbounded
    """Null if the tendon fails less often than this, however long it is loaded."""
    interval: tuple[Unbounded, Unbounded]
    """95%, from sampling alone."""
    bounds: tuple[Unbounded, Unbounded] | None
    """Exact: the lives if the last stress, and the first, acted throughout. Null where they do not hold."""


class Failure(Model):
    cycles: float
    probability: float
    interval: tuple[float, float]
    bounds: tuple[float, float] | None


class TendonLifeSummary(Model):
    life: list[Life]
    failure: list[Failure]
    never_fails: float
    """The probability of an infinite life."""
    never_fails_interval: tuple[float, float]
    breaks: int
    final_stress_range: float
    """In each wire while the last break is awaited."""
    samples: int


class TendonLife(Analysis[TendonLifeParams]):
    """The fatigue life of a tendon of parallel wires, each break passing its load to the survivors."""

    kind = "tendon.life"
    title = "Fatigue life of a tendon"
    params_model = TendonLifeParams
    summary_model = TendonLifeSummary
    example = {
        "field": examples.WIRE_FIELD,
        "wires": 200,
        "length_m": 100,
        "stress_range": 300,
        "breaks": 10,
        "at_cycles": [350_000],
        "seed": 1,
    }

    def prepare(self) -> None:
        params = self.params
        assert params.seed is not None
        self._seed, self._field = params.seed, self.inputs.field(params.field)
        self._stresses = params.stress_range * step_up(params.wires, np.arange(params.fatal_break))
        clock = probability_clock(Wire(self._field, params.length_m), params.wires, params.stress_range)
        if params.transfer == "miner":
            clock = miner_clock(clock, self._field.life(0.5, self._stresses))
        self._sequence = BreakSequence(clock, params.wires, params.fatal_break)
        self._simulation = LifeSimulation(
            self._sequence, params.seed, min(params.probabilities, default=1.0), min(params.at_cycles, default=np.inf)
        )
        self._sizes = shard_sizes(params.samples, _DRAWS_A_SHARD // self._sequence.steps)
        self.shards = 0 if self._sequence.immortal else len(self._sizes)

    def shard(self, index: int) -> Part:
        tally = self._simulation.tally(shard_stream(self._seed, index), self._sizes[index])
        return {"tally": tally, "grid": self._simulation.grid}

    def finish(self, parts: Iterator[Part]) -> Findings:
        params = self.params
        distribution = self._simulation.distribution(((part["tally"], part["grid"]) for part in parts), self._sizes)
        smallest = min([1e-3, *params.probabilities, *distribution.failure(np.array(params.at_cycles)).high])
        bounds = LifeBounds(self._sequence)
        exact = bounds if bounds.hold_down_to(max(smallest, 1e-15)) else None
        summary = self._summarise(distribution, exact)

        cdf = tendon_tables.life_cdf(distribution, exact, smallest)
        breaks = tendon_tables.break_sequence(self._sequence, self._stresses, setup_stream(self._seed, "breaks"))
        caption = f"{params.wires} wires, {params.length_m:g} m, {params.stress_range:g} MPa"
        figures = {
            "life": life_figure(cdf, f"{caption}; spent at break {params.fatal_break}"),
            "breaks": breaks_figure(breaks, caption),
        }
        warnings = [
            *tendon_notices.about_field(self._field, self._stresses[0], self._stresses[-1]),
            *tendon_notices.about_sampling(
                [(life.probability, life.cycles, life.interval) for life in summary.life],
                [(failure.cycles, failure.probability, failure.interval) for failure in summary.failure],
            ),
            *([] if exact else [tendon_notices.NO_BOUNDS]),
        ]
        return Findings(summary, {"life_cdf": cdf, "breaks": breaks}, figures, warnings)

    def _summarise(self, distribution: LifeDistribution, bounds: LifeBounds | None) -> TendonLifeSummary:
        probabilities, ages = np.array(self.params.probabilities), np.array(self.params.at_cycles)
        lives, failures = distribution.life(probabilities), distribution.failure(ages)
        life_bounds = bounds.life(probabilities).T.tolist() if bounds else [None] * len(probabilities)
        failure_bounds = bounds.failure(ages).T.tolist() if bounds else [None] * len(ages)
        ever = distribution.ever_fails
        return TendonLifeSummary(
            life=[
                Life(probability=probability, cycles=value, interval=(low, high), bounds=exact)
                for probability, value, low, high, exact in zip(probabilities, *lives, life_bounds, strict=True)
            ],
            failure=[
                Failure(cycles=age, probability=value, interval=(low, high), bounds=exact)
                for age, value, low, high, exact in zip(ages, *failures, failure_bounds, strict=True)
            ],
            never_fails=1 - ever.value,
            never_fails_interval=(0, 0) if self._sequence.mortal else (1 - ever.high, 1 - ever.low),
            breaks=self.params.fatal_break,
            final_stress_range=self._stresses[-1],
            samples=self.params.samples,
        )

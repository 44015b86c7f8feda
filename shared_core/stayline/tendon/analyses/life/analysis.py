"""The job kind `tendon.life`: its shards, and the assembly of its result."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import islice
from typing import Any

import numpy as np
import pyarrow as pa

from stayline import examples
from stayline.core.errors import InputError
from stayline.core.notices import Notice
from stayline.core.schema import SMALLEST_PROBABILITY
from stayline.core.seeds import setup_stream, shard_sizes, shard_stream
from stayline.core.words import about
from stayline.engine.analysis import Analysis, Findings, Part
from stayline.engine.chart import Spec
from stayline.length.model.dependence_correction import SAMPLES_PER_PATH
from stayline.numerics.hazard import Floats
from stayline.service_life.figures import horizon_of, reliability_figure, reliability_table
from stayline.service_life.model.life import ServiceLife
from stayline.sn.analyses.posteriors import NO_POSTERIOR, about_draws, about_predictive, model_answers, posterior_of
from stayline.sn.analyses.uncertainty import (
    PROBABILITIES,
    QUICK_PROBABILITIES,
    FitUncertainty,
    PessimisticLives,
)
from stayline.sn.fields.field import SnField
from stayline.sn.figures import model_answers_figure
from stayline.tendon.analyses import notices
from stayline.tendon.analyses.life import tables
from stayline.tendon.analyses.life.answer import answer
from stayline.tendon.analyses.life.calendar import calendar_of
from stayline.tendon.analyses.life.in_service import life_in_years, service_summary
from stayline.tendon.analyses.life.params import TendonLifeParams
from stayline.tendon.analyses.life.rows import Rows
from stayline.tendon.analyses.life.summary import (
    Record,
    SharedFactor,
    TendonLifeSummary,
)
from stayline.tendon.analyses.mixed_life import MixedDistribution, MixedFindings, MixedLife
from stayline.tendon.analyses.reporting import LIFE
from stayline.tendon.figures import breaks_figure, life_figure, posterior_life_figure
from stayline.tendon.model.bounds import LifeBounds
from stayline.tendon.model.distribution import LifeDistribution
from stayline.tendon.model.history import plausibility
from stayline.tendon.model.simulation import LifeSimulation

_DRAWS_A_SHARD = 50_000_000
"""The samples times breaks in a shard. Smaller shards spread better over workers, but each has to be set up."""
_BOOTSTRAP_BLOCKS = 40
"""A spectrum is condensed to so many blocks for the bootstrap's fields, each of which needs clocks of its own."""
_MIXED_TAIL = 1e-4
"""The simulation that corrects the quick lives reaches down to this if a probability is asked for, whatever that is."""
_ALWAYS_TABULATED_PROBABILITY = 1e-3
"""The table of the distribution reaches down to this, and further if a smaller probability is asked for."""


class TendonLife(Analysis[TendonLifeParams]):
    """The fatigue life of a tendon of parallel wires, each break passing its load to the survivors."""

    kind = "tendon.life"
    title = "Fatigue life of a tendon"
    method = (
        "Each wire fails at its weakest piece, and wires are independent of one another. The total load is constant "
        "and equally shared, so each break raises the stress in the survivors. The tendon is spent at the stated "
        "break. Its life is simulated, with weak tendons drawn more often and weighted back where small probabilities "
        "are asked for. An interval covers sampling alone. A confidence bound covers the scarcity of the tests: from "
        "an ensemble also the choice among its models, and from a bootstrap not. Under an ensemble, each draw's life "
        "is found from tabulated clocks, and corrected by one simulation; all of a tendon's wires have the same draw. "
        "A shared factor multiplies all their lives alike, and recorded breaks update both. A model uncertainty "
        "adds lognormal factors of mean 1 on the stresses and on the lives, which the breaks update too. A service "
        "turns cycles into years at its rate and growth. Friction, bending and corrosion are not modelled."
    )
    units = {"life.interval": "cycles", "life.bounds": "cycles", "life.confidence_bound": "cycles"}
    units |= dict.fromkeys(("life.predictive", "models.value", "models.confidence_bound"), "cycles")
    reporting = LIFE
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

    life: ServiceLife | None = None
    """After `finish`, with a `service`: the life in years, to be asked at any age."""

    def prepare(self) -> None:
        params = self.params
        tendon, self._loading_warnings = params.tendon(self.inputs, params.stress_range)
        self._draws = posterior_of(params.field, self.inputs)
        self._calendar = calendar = calendar_of(params, tendon, self.inputs, is_ensemble=bool(self._draws))
        self._history = calendar.history(params) if calendar else params.history
        tendon = replace(tendon, history=self._history)
        nominal_loading = tendon.loading
        self._age = self._history.age_cycles if self._history else 0.0
        if params.at_years and not calendar:
            raise InputError("needs cycles_per_year", field="at_years")
        self._ages = np.append(params.at_cycles, calendar.cycles_by(np.array(params.at_years)) if calendar else [])
        # The simulation counts cycles from now, and the user counts them from new.
        self._cycles_ahead = self._ages - self._age
        self._first_probability = smallest_probability = min(params.probabilities, default=0.5)
        shortest_life = self._cycles_ahead[self._cycles_ahead > 0].min(initial=np.inf)

        self._mixed = None
        if self._draws or params.shared_sigma_log10 or params.uncertainty:
            sigma = params.shared_sigma_log10
            self._mixed = MixedLife(
                tendon, self._draws, sigma, params.drawn_seed, smallest_probability, params.uncertainty
            )
            tendon = self._mixed.central
            if shortest_life < np.inf or params.service:
                smallest_probability = min(smallest_probability, _MIXED_TAIL)
                shortest_life = np.inf
        elif params.service:
            smallest_probability = SMALLEST_PROBABILITY
        self._tendon = tendon
        """The one that is simulated."""
        self._nominal = replace(tendon, loading=nominal_loading)
        """The same under the stresses as they were given, with no factor for their doubt."""
        self._dependence = tendon.sample_dependence(params.drawn_seed, params.samples // SAMPLES_PER_PATH)
        self._sequence = tendon.sequence(self._dependence)
        self._simulation = LifeSimulation(self._sequence, params.drawn_seed, smallest_probability, shortest_life)
        self._shard_sizes = shard_sizes(params.samples, _DRAWS_A_SHARD // self._sequence.steps)
        self._simulation_shards = 0 if self._sequence.never_fails else len(self._shard_sizes)

        least_damaging_stress, _ = tendon.damaging_stresses()
        self._bootstrap = FitUncertainty(params.field, self.inputs, params.confidence, least_damaging_stress)
        self.shards = self._simulation_shards + self._bootstrap.shards + (self._mixed.shards if self._mixed else 0)

    def unused(self) -> dict[str, str]:
        reasons = {} if self._draws or self._bootstrap.shards else {"confidence": NO_POSTERIOR}
        if self._mixed:
            reasons["asymptotic"] = "the hand methods are for one field and independent wires"
        return reasons

    def shard(self, index: int) -> Part:
        """Simulate some tendons, or in the later shards find the lives under a bootstrap's or an ensemble's fields."""
        if index < self._simulation_shards:
            tally = self._simulation.tally(shard_stream(self.params.drawn_seed, index), self._shard_sizes[index])
            return {"tally": tally, "grid": self._simulation.grid}
        if self._mixed and self._draws:
            return self._mixed.shard(index - self._simulation_shards)
        return self._bootstrap.shard(index - self._simulation_shards, self._typical_lives)

    def _typical_lives(self, field: SnField) -> Floats:
        """A quick approximation to the quantiles of remaining life, had the wires this field."""
        tendon = replace(self._tendon, field=field, loading=self._tendon.loading.condensed(_BOOTSTRAP_BLOCKS))
        return tendon.sequence(self._dependence).typical_lives(QUICK_PROBABILITIES)

    def _merge(self, parts: Iterator[Part]) -> tuple[Rows, MixedFindings | None, float]:
        """The distribution of life, what mixing found, and how far into the lower tail the answers go."""
        params = self.params
        tallies = ((part["tally"], part["grid"]) for part in islice(parts, self._simulation_shards))
        plain = self._simulation.distribution(tallies, self._shard_sizes)
        simulated = self._simulation.with_dependence_error(plain, self._tendon, self._dependence)
        mixed = self._mixed.merge(parts, simulated) if self._mixed else None
        distribution = mixed.distribution if mixed else simulated

        smallest_probability = self._smallest_probability(distribution)
        bounds = LifeBounds(self._sequence)
        rows = Rows(
            distribution,
            exact_bounds=bounds if not mixed and bounds.hold_down_to(smallest_probability) else None,
            bootstrap=self._merge_bootstrap(parts, distribution),
            posterior=mixed.answers if mixed and self._draws else None,
            confidence=params.confidence,
            age=self._age,
            calendar=self._calendar,
        )
        return rows, mixed, smallest_probability

    def finish(self, parts: Iterator[Part]) -> Findings:
        params = self.params
        rows, mixed, smallest_probability = self._merge(parts)
        summary = self._summarise(rows, mixed)
        exhibits, figures = self._exhibits(rows, mixed, smallest_probability) if self.wants_exhibits else ({}, {})
        if params.service and self._calendar:
            self.life = life = life_in_years(rows, self._calendar)
            service = service_summary(life, params.service, self._calendar)
            summary = summary.model_copy(update={"service": service})
        if self.life and summary.service and self.wants_exhibits:
            exhibits["reliability"] = table = reliability_table(self.life, horizon_of(summary.service))
            drawn = reliability_figure(table, summary.service, summary.confidence, self._caption())
            figures = {"reliability": drawn} | figures
        warnings = list(self._warnings(summary, rows))
        floor = self._predictive_floor(rows)
        sentence = answer(summary, self._tendon.field, floor, is_uncertain=bool(params.uncertainty))
        return Findings(summary, exhibits, figures, warnings, sentence, list(self._notes()))

    def _predictive_floor(self, rows: Rows) -> float:
        """If the predictive probability at the greatest age is not resolved, the value that it is known to be below."""
        last_age = np.sort(self._cycles_ahead)[-1:]
        if rows.posterior and (last_age > 0).any() and not rows.posterior.is_resolved(last_age).all():
            return rows.posterior.resolution
        return 0.0

    def _merge_bootstrap(
        self, parts: Iterator[Part], distribution: LifeDistribution | MixedDistribution
    ) -> PessimisticLives | None:
        """The lower confidence bound on the remaining life, if the field is a bootstrapped fit."""
        if not self._bootstrap.shards:
            return None
        estimates = distribution.life(PROBABILITIES).value
        return self._bootstrap.merge(parts, self._tendon.field, self._typical_lives, estimates)

    def _smallest_probability(self, distribution: LifeDistribution | MixedDistribution) -> float:
        """How far into the lower tail the answers go."""
        future_ages = self._cycles_ahead[self._cycles_ahead > 0]
        at_future_ages = np.empty(0) if self._draws else distribution.failure(future_ages).high
        smallest = min([_ALWAYS_TABULATED_PROBABILITY, *self.params.probabilities, *at_future_ages])
        return max(smallest, tables.SMALLEST_PROBABILITY)

    def _exhibits(
        self, rows: Rows, mixed: MixedFindings | None, smallest: float
    ) -> tuple[dict[str, pa.Table], dict[str, Spec]]:
        params = self.params
        caption = self._caption()
        stresses = self._nominal.stresses[:, -1]
        if mixed:
            breaks = tables.mixed_break_sequence(mixed, self._age, self._sequence.broken, stresses)
        else:
            breaks = tables.break_sequence(self._sequence, stresses, setup_stream(params.drawn_seed, "breaks"))
        if mixed and rows.posterior:
            cdf = tables.posterior_cdf(mixed.distribution, params.confidence, smallest, self._age)
            models = model_answers_figure(
                rows.posterior, self._first_probability, params.confidence, "Cycles", self._age
            )
            figures = {"life": posterior_life_figure(cdf, params.confidence, caption), "models": models}
        else:
            cdf = self._cdf_table(rows, smallest)
            figures = {"life": life_figure(cdf, caption)}
        recorded = np.array(self._history.break_cycles if self._history else [])
        figures["breaks"] = breaks_figure(breaks, recorded, caption, is_predictive=bool(rows.posterior))
        return {"life_cdf": cdf, "breaks": breaks}, figures

    def _cdf_table(self, rows: Rows, smallest: float) -> pa.Table:
        cdf = tables.life_cdf(rows.distribution, rows.exact_bounds, smallest, self._age)
        if not rows.bootstrap:
            return cdf
        points = zip(cdf["probability"].to_numpy(), cdf["cycles"].to_numpy() - self._age, strict=True)
        bound = np.array([rows.bootstrap.life(probability, remaining) for probability, remaining in points])
        return cdf.append_column("cycles_confidence_bound", pa.array(self._age + bound, pa.float64()))

    def _caption(self) -> str:
        params = self.params
        load = f"{self._nominal.loading.highest:.4g} MPa"
        if params.spectrum:
            load = f"a spectrum up to {load}"
        return f"{params.wires} wires, {params.length_m:g} m, {load}; spent at break {self._tendon.breaks}"

    def _warnings(self, summary: TendonLifeSummary, rows: Rows) -> Iterator[Notice]:
        if summary.history:
            yield from notices.about_history(summary.history)
        service_ages = self._service_ages(summary)
        in_service = [row for row in rows.failures(service_ages) if row.interval[1] >= SMALLEST_PROBABILITY]
        failures = [*summary.failure, *in_service]
        probabilities = [*self.params.probabilities, *(row.probability for row in failures)]
        yield from notices.about_stresses(self._nominal, self.params, probabilities)
        if rows.posterior:
            yield from about_draws(rows.posterior, rows.confidence)
            predictive_lives = [life.predictive - self._age for life in summary.life if life.predictive]
            yield from about_predictive(
                rows.posterior, np.concatenate([predictive_lives, self._cycles_ahead, service_ages - self._age])
            )
        elif not rows.bootstrap:
            yield from notices.about_fit(self._tendon)
        if not rows.posterior:
            yield from notices.about_sampling(summary.life, failures)
        if not (rows.exact_bounds or self._mixed):
            yield notices.NO_BOUNDS
        yield from self._loading_warnings
        yield from self._calendar.warnings if self._calendar else []

    def _service_ages(self, summary: TendonLifeSummary) -> Floats:
        """The cycles at which a service's figures are read: now, at its end, and when any target is reached."""
        service = summary.service
        if not (service and self._calendar):
            return np.empty(0)
        years = [service.now.age_years, service.end.age_years]
        if service.years_to_target is not None:
            years.append(service.now.age_years + service.years_to_target)
        return self._calendar.cycles_by(years)

    def _notes(self) -> Iterator[str]:
        yield from notices.notes_on_strength(self._nominal, self.params)
        yield from self._calendar.notes if self._calendar else []
        recorded_rate = self._tendon.loading.cycles_per_year
        if self.params.cycles_per_year and recorded_rate:
            yield f"cycles_per_year takes the place of the record's own {about(recorded_rate)} cycles a year."

    def _summarise(self, rows: Rows, mixed: MixedFindings | None) -> TendonLifeSummary:
        params = self.params
        sequence = self._sequence
        probabilities = np.array(params.probabilities)
        extras: dict[str, Any] = {}
        if self._history:
            expected, at_least, at_most = mixed.plausibility() if mixed else plausibility(sequence)
            extras["history"] = Record(
                breaks=sequence.broken, expected_breaks=expected, probability=at_least, probability_of_so_few=at_most
            )
        if mixed and self._history and params.shared_sigma_log10 and not params.uncertainty:
            mean, deviation = mixed.shared_factor()
            extras["shared_factor"] = SharedFactor(factor=10**mean, sigma_log10=deviation)
        if rows.bootstrap or rows.posterior:
            extras["confidence"] = params.confidence
        if rows.posterior:
            extras["models"] = model_answers(rows.posterior, self._first_probability, params.confidence, self._age)
        if params.asymptotic and not mixed:
            extras["asymptotic"] = rows.hand_methods(probabilities, sequence, self._tendon.pieces.count)
        ever_fails = rows.distribution.ever_fails
        always_fails = sequence.always_fails and not (rows.posterior or params.uncertainty)
        return TendonLifeSummary(
            life=list(rows.lives(probabilities)),
            failure=list(rows.failures(self._ages)),
            never_fails=1 - ever_fails.value,
            never_fails_interval=(0, 0) if always_fails else (1 - ever_fails.high, 1 - ever_fails.low),
            breaks=sequence.breaks,
            final_stress_range=self._nominal.stresses[-1, -1],
            samples=params.samples,
            **extras,
        )

"""A tendon's remaining life under each of many fields, given its record and with its shared factor."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy import special

from stayline.numerics.hazard import Floats
from stayline.sn.ensemble.draws import Fields, OneField
from stayline.sn.fields.field import LN_10
from stayline.tendon.model.mixtures import record, shared_factor
from stayline.tendon.model.mixtures.clock_tables import Clocks, ClockTables
from stayline.tendon.model.mixtures.paths import Paths, cycles_to_groups, log_remaining_lives
from stayline.tendon.model.tendon import Tendon
from stayline.tendon.model.wire import Dependence

_FURTHEST_SCORE = 8.5
_RECORD_LEVELS = (-25.0, 2.0)
"""With a record, the clocks are tabulated over at least these levels, since it can put the wires anywhere."""


@dataclass(frozen=True)
class _Effort:
    groups: int
    """Of the breaks to come."""
    recorded_stages: int
    """With more recorded breaks than this, each takes the clock of the nearest of so many stages."""
    factor_nodes: int
    log_density_span: float
    """The factor's nodes cover the values whose posterior density is within this of the highest."""
    lattice: int
    closeness: float
    """The share of its usual tolerance to which a design stress is sought."""


_FOR_DRAWS = _Effort(groups=7, recorded_stages=12, factor_nodes=21, log_density_span=14, lattice=1597, closeness=1)
_FOR_ONE_FIELD = _Effort(
    groups=40, recorded_stages=200, factor_nodes=301, log_density_span=42, lattice=121_393, closeness=0.2
)
"""The errors of a thousand draws average out. Those of one field do not, but it can afford much more."""


class Mixture:
    """One tendon, ready to be tried under any fields. Its own field is not used."""

    def __init__(self, tendon: Tendon, shared_sigma_log10: float, dependence: Dependence | None, like: Fields) -> None:
        self.tendon = tendon
        self.sigma = LN_10 * shared_sigma_log10
        """The deviation of `ln f`."""
        self.effort = _FOR_ONE_FIELD if isinstance(like, OneField) else _FOR_DRAWS
        history = tendon.history
        self.broken = len(history.break_cycles) if history else 0
        self.paths = Paths.of(tendon.wires, tendon.breaks, self.broken, self.effort.groups)
        past = np.unique(np.round(np.linspace(0, self.broken - 1, min(self.broken, self.effort.recorded_stages))))
        self.first_stage = len(past)
        stages = np.append(past, self.paths.stages)
        self.record_stages = np.abs(np.arange(self.broken + 1)[:, None] - stages[: len(past) + 1]).argmin(axis=1)
        low, high = np.log([self.paths.added_hazards.min(), self.paths.added_hazards.max()])
        levels = (min(low, _RECORD_LEVELS[0]), max(high, _RECORD_LEVELS[1])) if history else (low, high)
        self._clocks = Clocks(tendon, stages, levels, dependence)

    def under(self, fields: Fields, highest: Floats | None = None) -> "Lives":
        """`highest` gives each field a greatest stress range of its own, in place of the tendon's."""
        highest = np.full(len(fields), self.tendon.loading.highest) if highest is None else highest
        return Lives(self, self._clocks.tables(fields, highest))


class Lives:
    """The arrays are by field, and then by value of the factor's normal score `Z`."""

    def __init__(self, mixture: Mixture, tables: ClockTables) -> None:
        self._mixture = mixture
        self._tables = tables
        self.scores = self._factor_scores()
        self._states = self._run_record(self.scores)

    def _run_record(self, scores: Floats) -> record.States:
        mixture = self._mixture
        history = mixture.tendon.history
        if not history:
            return record.States(*np.zeros((3, *scores.shape)))
        ages = np.array([*history.break_cycles, history.age_cycles], dtype=float)
        return record.states(self._tables, mixture.record_stages, ages, mixture.tendon.wires, mixture.sigma * scores)

    def _prior_scores(self, nodes: int) -> Floats:
        scores = np.linspace(-_FURTHEST_SCORE, _FURTHEST_SCORE, nodes) if self._mixture.sigma else np.zeros(1)
        return np.tile(scores, (len(self._tables.tops), 1))

    def _factor_scores(self) -> Floats:
        """Close in on each field's posterior of `Z`, which a record can make very narrow."""
        effort = self._mixture.effort
        if not (self._mixture.sigma and self._mixture.tendon.history):
            return self._prior_scores(2)
        scores = self._prior_scores(2 * effort.factor_nodes)
        for _ in range(2):
            log_densities = self._run_record(scores).log_likelihoods - scores**2 / 2
            counts = log_densities >= log_densities.max(axis=1, keepdims=True) - effort.log_density_span
            step = scores[:, 1] - scores[:, 0]
            low = np.where(counts, scores, np.inf).min(axis=1) - step
            high = np.where(counts, scores, -np.inf).max(axis=1) + step
            scores = np.linspace(low, high, effort.factor_nodes, axis=1)
        return scores

    @cached_property
    def _log_densities(self) -> Floats:
        return self._states.log_likelihoods - self.scores**2 / 2

    @property
    def log_likelihoods(self) -> Floats:
        """Of the record under each field, with the factor integrated out, and up to a constant."""
        if not (self._mixture.sigma and self._mixture.tendon.history):
            return self._states.log_likelihoods[:, 0]
        return np.logaddexp.reduce(self._log_densities, axis=1) + np.log(self.scores[:, 1] - self.scores[:, 0])

    def factor_moments(self) -> Floats:
        """Two columns: each field's posterior mean of `Z`, and of its square."""
        weights = _normalised(self._log_densities)
        return np.column_stack([(weights * self.scores**power).sum(axis=1) for power in (1, 2)])

    @cached_property
    def conditional(self) -> Floats:
        """The log of the remaining life, by field, value of `Z` and score."""
        mixture = self._mixture
        # With no record the factor only multiplies the life, so one value stands for all.
        used = np.s_[:, :] if mixture.tendon.history else np.s_[:, :1]
        hazards, readings = (np.ascontiguousarray(values[used]) for values in self._states[1:])
        logs = log_remaining_lives(self._tables, mixture.first_stage, mixture.paths.added_hazards, hazards, readings)
        return logs + mixture.sigma * self.scores[..., None]

    def typical_logs(self) -> Floats:
        """The log of the remaining life by field and score, at the middle one of the factor's values."""
        return self.conditional[:, len(self.scores[0]) // 2]

    def likeliest(self, field: int) -> tuple[float, Floats]:
        """The most probable `ln f` under one field, and the log of the remaining life at each score given that."""
        if not self._mixture.tendon.history:
            return 0.0, self.conditional[field, 0] - self._mixture.sigma * self.scores[field, 0]
        node = int(self._log_densities[field].argmax())
        return float(self._mixture.sigma * self.scores[field, node]), self.conditional[field, node]

    def logs(self, corrections: Floats | float = 0.0) -> Floats:
        """The log of the remaining life by field and score, with the factor mixed in after any `corrections`."""
        corrected = np.maximum.accumulate(self.conditional + corrections, axis=-1)
        if not self._mixture.sigma:
            return corrected[:, 0]
        return shared_factor.mixed(corrected, self.scores, self._states.log_likelihoods, self._mixture.effort.lattice)

    def plausibility(self) -> Floats:
        """Three columns, as `history.plausibility` gives them, averaged over the factor's prior."""
        mixture = self._mixture
        scores = self._prior_scores(4 * mixture.effort.factor_nodes)
        failed = -np.expm1(-self._run_record(scores).present_hazards)
        wires = mixture.tendon.wires
        figures = (
            wires * failed,
            special.bdtrc(mixture.broken - 1, wires, failed),
            special.bdtr(mixture.broken, wires, failed),
        )
        return np.column_stack([(_normalised(-(scores**2) / 2) * figure).sum(axis=1) for figure in figures])

    def sample_breaks(self, tendons: int, rng: np.random.Generator) -> Floats:
        """Simulate the cycles from now to the end of each group of breaks, by field, tendon and group."""
        mixture = self._mixture
        ranks = mixture.paths.ranks
        shape = (len(self.scores), tendons)
        scores = rng.standard_normal(shape)
        if mixture.tendon.history:
            below = np.cumsum(_normalised(self._log_densities), axis=1)
            nodes = np.minimum((rng.random(shape)[..., None] > below[:, None]).sum(axis=2), below.shape[1] - 1)
            spacing = np.ptp(self.scores, axis=1, keepdims=True) / max(below.shape[1] - 1, 1)
            scores = np.take_along_axis(self.scores, nodes, axis=1) + spacing * rng.uniform(-0.5, 0.5, shape)
        states = self._run_record(scores)
        # The ordered probabilities of m wires are the partial sums of m + 1 exponentials, over their total.
        gaps = np.diff(ranks, prepend=0, append=mixture.tendon.wires - mixture.broken + 1)
        sums = np.cumsum(rng.standard_gamma(gaps, (*shape, len(gaps))), axis=-1)
        hazards = -np.log1p(-sums[..., :-1] / sums[..., -1:])
        cycles = np.empty(hazards.shape)
        for field, tendon in np.ndindex(shape):
            present = (float(states.present_hazards[field, tendon]), float(states.readings[field, tendon]))
            cycles_to_groups(
                self._tables, field, mixture.first_stage, present, hazards[field, tendon], cycles[field, tendon]
            )
        return cycles * np.exp(mixture.sigma * scores)[..., None]


def _normalised(log_weights: Floats) -> Floats:
    """Weights that add up to 1 along each row. A row of impossible values gets equal ones."""
    return special.softmax(np.maximum(log_weights, -1e300), axis=1)


def with_factor(tendon: Tendon, log_factor: float) -> Tendon:
    """The tendon whose lives, times the factor, are those of this one. Its record is in cycles over the factor."""
    if not (tendon.history and log_factor):
        return tendon
    factor = np.exp(log_factor)
    ages = {"break_cycles": [age / factor for age in tendon.history.break_cycles]}
    return replace(
        tendon, history=tendon.history.model_copy(update=ages | {"age_cycles": tendon.history.age_cycles / factor})
    )

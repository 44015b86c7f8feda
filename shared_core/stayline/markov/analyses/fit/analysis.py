"""The job kind `markov.fit`: a B-model fitted to lives, or to replicated curves of damage."""

from collections.abc import Iterator
from itertools import pairwise
from typing import Annotated

import numpy as np
import pyarrow as pa
from pydantic import Field

from stayline.core.errors import FitError, InputError, TooLargeError, at
from stayline.core.notices import Notice
from stayline.core.schema import Model, Number, Sparse
from stayline.core.warning_codes import Code
from stayline.core.words import quoted
from stayline.engine.analysis import Analysis, Findings, Part
from stayline.engine.references import Table
from stayline.examples.cracks import synthetic_crack_growth
from stayline.markov.analyses.fit.readings import Form, Layout, Readings
from stayline.markov.analyses.life.levels import States
from stayline.markov.analyses.reporting import FIT
from stayline.markov.figures import fit_figure, scatter_figure
from stayline.markov.model import curves, fit
from stayline.markov.model.matching import Moments
from stayline.markov.model.sequence import LoadSequence
from stayline.markov.model.transition import MOST_STATES
from stayline.numerics.hazard import Floats
from stayline.sn.fields.assumptions import doubt_ties
from stayline.tables.kinds import TABLE

_DEFAULT_LEVELS = 10
"""More follow the curves more closely, and each needs two states or more."""
_MOST_LEVELS_TIMES_SPECIMENS = 20_000
"""Bounds the time of the Kolmogorov distances, which evaluate the chain at every one of these."""
_FEW_SPECIMENS = 15
"""With fewer, the deviation of life is uncertain by about a fifth or more, and a warning says so."""
_DOUBTFUL_DISTANCE = 0.886
"""The 5% point of the Kolmogorov distance times `sqrt(n)`, for a normal law of estimated moments (Lilliefors, 1967)."""
_MOST_QUANTILES = 200
"""Rows for each damage level in the table `distributions`."""


class MarkovFitParams(Layout):
    data: Table
    """The tests: lives at one load level, or replicated curves of damage against cycles."""
    damage_levels: Annotated[list[Number], Field(min_length=1, max_length=50)] | None = None
    """The rising values of damage, in the data's unit, at which to match the moments; the last is failure. By default
    up to ten are chosen.
    """
    states: States | None = None
    """The number of states, counting failure. By default it is the fewest that match."""


class DamageLevel(Sparse):
    """The cycles to one level of damage, in the tests and in the chain."""

    damage: float | None = None
    """The damage, in the data's unit. It is absent if the data are lives."""
    state: int
    """The chain has this damage on entering this state."""
    mean: float
    """The mean of the specimens' cycles to this damage."""
    variance: float
    """The unbiased variance of the specimens' cycles to this damage, in cycles squared."""
    model_mean: float
    """The mean of the chain's cycles to this damage."""
    model_variance: float
    """The variance of the chain's cycles to this damage, in cycles squared."""
    kolmogorov_distance: float
    """The greatest gap between the chain's distribution function and the specimens'."""


class MarkovFitSummary(Model):
    form: Form
    """The form in which the table was read: `lives`, `wide` or `long`."""
    specimens: int
    """The number of specimens."""
    states: int
    """The number of states in the chain, counting failure."""
    advance: list[float]
    """The probability that a cycle leaves each state. `markov.life` takes it as the level `{"job": ID}`."""
    mean_life: float
    """The chain's mean life, in cycles."""
    variance_life: float
    """The variance of the chain's life, in cycles squared."""
    damage_levels: list[DamageLevel]
    """The chain beside the tests at each level of damage. The last level is failure."""


class MarkovFit(Analysis[MarkovFitParams]):
    """Fit a Markov chain of damage to lives, or to replicated crack-growth curves, at one load level."""

    kind = "markov.fit"
    title = "Fit a Markov damage model"
    method = (
        "Bogdanoff and Kozin's B-model: each cycle takes the damage one state further with a probability that depends "
        "on the state alone. Between one damage level and the next, two groups of states match the gain in the "
        "specimens' mean and variance of cycles exactly. The specimens must be replicates under one load, with no "
        "run-outs. Their moments are taken as exact, and the shape of the distribution is the chain's: the "
        "Kolmogorov distance says how well it fits."
    )
    reporting = FIT
    params_model = MarkovFitParams
    summary_model = MarkovFitSummary
    example = {"data": {"columns": synthetic_crack_growth()}}

    def prepare(self) -> None:
        self._notices: list[Notice] = []
        table = self.inputs.table(self.params.data, TABLE, "data")
        with at("data"):
            self._readings = Readings(table, self.params)
            lives = self._readings.lives() if self._readings.form == "lives" else None
            self._curves = self._readings.curves() if lives is None else []
        if unread := self._readings.unread:
            message = f"Not read from the data: {quoted(unread)}. No specimen may be a run-out, or under another load."
            self._notices.append(Notice(code=Code.UNREAD_COLUMNS, message=message))
        if lives is None:
            self._damage, self._cycles = self._given_levels() if self.params.damage_levels else self._chosen_levels()
        elif self.params.damage_levels:
            raise InputError("apply to curves, and the data are lives", field="damage_levels")
        else:
            self._damage = np.empty(0)
            self._cycles = lives[None]
            self._notices += doubt_ties(lives)
        if not np.ptp(self._cycles[-1]):
            raise FitError("every specimen has the same life, so there is no scatter to match", field="data")
        with at("states"):
            self._stretches = fit.fit_stretches(fit.sample_moments(self._cycles), self.params.states)

    def unused(self) -> dict[str, str]:
        return self._readings.unused()

    def _given_levels(self) -> tuple[Floats, Floats]:
        """The user's damage levels, and each specimen's cycles to them. Any that no chain can match is refused."""
        damage = np.array(self.params.damage_levels)
        with at("damage_levels"):
            if (np.diff(damage) <= 0).any():
                raise InputError("must rise")
            if len(damage) * len(self._curves) > _MOST_LEVELS_TIMES_SPECIMENS:
                raise TooLargeError(f"levels times specimens must be at most {_MOST_LEVELS_TIMES_SPECIMENS:,}")
            cycles = curves.cycles_at(self._curves, damage)
            for value, (earlier, later) in zip(damage, pairwise([fit.NEW, *fit.sample_moments(cycles)]), strict=True):
                if np.isinf(fit.fewest_steps(earlier, later)):
                    gain = later.since(earlier)
                    raise FitError(
                        f"on the way to {value:g} the mean gains {gain.mean:.6g} cycles and the variance "
                        f"{gain.variance:.6g}, which no chain of up to {MOST_STATES} states can do; "
                        "space the levels more widely, or leave them out to have them chosen"
                    )
        return damage, cycles

    def _chosen_levels(self) -> tuple[Floats, Floats]:
        """Damage levels about evenly spaced in time, and each specimen's cycles to them."""
        with at("data"):
            most = min(_DEFAULT_LEVELS, _MOST_LEVELS_TIMES_SPECIMENS // len(self._curves))
            damage = curves.evenly_in_time(self._curves, most)
        cycles = curves.cycles_at(self._curves, damage)
        kept = fit.matchable(fit.sample_moments(cycles), self.params.states or MOST_STATES)
        skipped = np.delete(damage, kept)
        if skipped.size:
            message = (
                f"The moments are not matched at the damage {', '.join(f'{value:g}' for value in skipped)}: the "
                "variance grows too slowly or too fast after it for a chain of this size."
            )
            self._notices.append(Notice(code=Code.LEVELS_SKIPPED, message=message))
        furthest = max(curve.damage[-1] for curve in self._curves)
        if furthest > damage[-1]:
            message = f"Failure is taken at {damage[-1]:g}, which every specimen reached; some went on to {furthest:g}."
            self._notices.append(Notice(code=Code.CURVES_CUT, message=message))
        return damage[kept], cycles[kept]

    def finish(self, parts: Iterator[Part]) -> Findings:
        levels, distributions = self._compare_levels()
        advance = np.concatenate(self._stretches)
        life = Moments.of(advance)
        summary = MarkovFitSummary(
            form=self._readings.form,
            specimens=self._cycles.shape[1],
            states=len(advance) + 1,
            advance=advance.tolist(),
            mean_life=life.mean,
            variance_life=life.variance,
            damage_levels=levels,
        )
        tables = {
            "damage_levels": pa.Table.from_pylist([level.model_dump() for level in levels]),
            "advance": pa.table({"state": np.arange(len(advance)) + 1, "advance": advance}),
            "distributions": pa.concat_tables(distributions),
        }
        caption = f"{summary.specimens} specimens, {summary.states} states"
        name = self._readings.damage_name if self._curves else ""
        figures = {"fit": fit_figure(distributions, name, caption)}
        if self._curves:
            figures["curves"] = scatter_figure(self._curves, distributions, name, caption)
        distance = max(level.kolmogorov_distance for level in levels)
        warnings = [*self._notices, *_doubts(summary, distance)]
        return Findings(summary, tables, figures, warnings, _answer(summary, distance), self._readings.notes)

    def _compare_levels(self) -> tuple[list[DamageLevel], list[pa.Table]]:
        """The chain against the specimens at each damage level: their moments, and their distributions."""
        levels = []
        distributions = []
        for position, (cycles, sample) in enumerate(zip(self._cycles, fit.sample_moments(self._cycles), strict=True)):
            advance = np.concatenate(self._stretches[: position + 1])
            chain = LoadSequence.constant(advance)
            model = Moments.of(advance)
            damage = {"damage": self._damage[position]} if self._curves else {}
            levels.append(
                DamageLevel(
                    **damage,
                    state=len(advance) + 1,
                    mean=sample.mean,
                    variance=sample.variance,
                    model_mean=model.mean,
                    model_variance=model.variance,
                    kolmogorov_distance=fit.kolmogorov_distance(chain, cycles),
                )
            )
            distributions.append(_compared(chain, cycles, damage))
        return levels, distributions


def _answer(summary: MarkovFitSummary, distance: float) -> str:
    answer = (
        f"A chain of {summary.states} states matches the mean life of {summary.mean_life:,.0f} cycles and the "
        f"deviation of {summary.variance_life**0.5:,.0f}. Its distribution is within {distance:.2f} of the specimens'"
    )
    if len(summary.damage_levels) > 1:
        answer += f" at each of {len(summary.damage_levels)} damage levels"
    return f"{answer}."


def _compared(chain: LoadSequence, cycles: Floats, labels: dict[str, float]) -> pa.Table:
    """The specimens' quantiles beside the chain's, at Hazen's plotting positions `(i - 0.5) / n`."""
    ranks = np.unique(np.linspace(0, len(cycles) - 1, _MOST_QUANTILES).round().astype(int))
    shares = (ranks + 0.5) / len(cycles)
    columns = {"probability": shares, "cycles": np.sort(cycles)[ranks], "model_cycles": chain.lives(shares)}
    return pa.table({name: np.full(len(ranks), value) for name, value in labels.items()} | columns)


def _doubts(summary: MarkovFitSummary, distance: float) -> Iterator[Notice]:
    if summary.specimens < _FEW_SPECIMENS:
        # The relative standard error of the deviation of a normal sample.
        error = (2 * (summary.specimens - 1)) ** -0.5
        message = f"From {summary.specimens} specimens the deviation is uncertain by about {error:.0%}, or more."
        yield Notice(code=Code.FEW_SPECIMENS, message=f"{message} The chain takes it as exact.")
    limit = _DOUBTFUL_DISTANCE / summary.specimens**0.5
    if distance > limit:
        message = (
            f"The Kolmogorov distance reaches {distance:.3f}, where chance would seldom pass {limit:.3f}. The chain "
            "has the specimens' mean and variance, but not the shape of their distribution."
        )
        yield Notice(code=Code.POOR_FIT, message=message)

"""The job kind `tendon.endurance`: a tendon's design stress range, and its chance in a qualification test."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import islice
from typing import Any

import numpy as np
import pyarrow as pa

from stayline import examples
from stayline.core.notices import Notice
from stayline.core.words import about, chance, lifetime, number, rounded_down, sampled_chance, sentences, stated_chance
from stayline.engine.analysis import Analysis, Findings, Part
from stayline.length.model.dependence_correction import SAMPLES_PER_PATH
from stayline.length.model.pieces import Pieces
from stayline.load.model.loading import Loading
from stayline.numerics.hazard import Floats
from stayline.sn.analyses.posteriors import (
    NO_POSTERIOR,
    about_draws,
    about_predictive,
    model_answers,
    posterior_of,
    what_is_left_out,
)
from stayline.sn.fields.field import SnField
from stayline.sn.figures import model_answers_figure
from stayline.tendon.analyses import notices
from stayline.tendon.analyses.endurance.bootstrap import BootstrapEndurance, about_bounds
from stayline.tendon.analyses.endurance.mixed import MixedEndurance
from stayline.tendon.analyses.endurance.params import Qualification, TendonEnduranceParams
from stayline.tendon.analyses.endurance.summary import DesignStress, QualificationOutcome, TendonEnduranceSummary
from stayline.tendon.analyses.life.answer import failure_in_words
from stayline.tendon.analyses.mixed_life import MixedDistribution, MixedLife
from stayline.tendon.analyses.reporting import ENDURANCE
from stayline.tendon.figures import endurance_figure
from stayline.tendon.model.endurance import at_stress, design_stress, sn_curves
from stayline.tendon.model.simulation import simulate
from stayline.tendon.model.tendon import Tendon

_CURVE_FACTORS = np.geomspace(0.7, 1.6, 15)
"""The multiples of the design stress at which the tendon's S-N curves are found. Each costs a pilot run."""


class TendonEndurance(Analysis[TendonEnduranceParams]):
    """The stress range that a tendon bears for a given life and probability, and its chance of passing a test."""

    kind = "tendon.endurance"
    title = "Design stress range of a tendon"
    method = (
        "The tendon is that of the analysis of life: independent wires under an equally shared, constant load, spent "
        "at the stated break. The same simulated tendons meet every trial stress, and the stress is sought at which "
        "the asked share fails within the life. A qualification test is the same calculation for its own specimen. "
        "Intervals cover sampling alone. Under an ensemble, each draw's design stress is found from tabulated clocks "
        "and corrected by simulation, and the bound is their quantile. Any other field is taken as exact, unless it is "
        "a fit with a bootstrap."
    )
    units = dict.fromkeys(
        ("value", "stress_range.confidence_bound", "stress_range.predictive", "models.confidence_bound"), "MPa"
    )
    reporting = ENDURANCE
    params_model = TendonEnduranceParams
    summary_model = TendonEnduranceSummary
    example = {
        "field": examples.WIRE_FIELD,
        "wires": 200,
        "length_m": 100,
        "breaks": 10,
        "cycles": 2e6,
        "qualification": {"stress_range": 280, "length_m": 3.5, "broken_share": 0.02},
        "seed": 1,
    }

    def prepare(self) -> None:
        params = self.params
        self._tendon, self._loading_warnings = params.tendon(self.inputs, None)
        self._draws = posterior_of(params.field, self.inputs)
        self._mixed = None
        self.shards = len(params.probabilities)
        if self._draws or params.shared_sigma_log10:
            self._mixed = MixedEndurance(
                self._tendon, self._draws, params.shared_sigma_log10, params.cycles, params.drawn_seed
            )
            self.shards = self._mixed.shards if params.probabilities else 0
        self._bootstrap = BootstrapEndurance(self._tendon, params, self.inputs)
        self._own_shards = self.shards
        self.shards += self._bootstrap.shards

    def unused(self) -> dict[str, str]:
        return {} if self._draws or self._bootstrap.shards else {"confidence": NO_POSTERIOR}

    def shard(self, index: int) -> Part:
        """Find the design stress for one of the probabilities, or else for all of them under some of the draws."""
        params = self.params
        if index >= self._own_shards:
            return self._bootstrap.shard(index - self._own_shards)
        if self._mixed:
            return self._mixed.shard(index, params.probabilities)
        probability = params.probabilities[index]
        stress = design_stress(self._tendon, probability, params.cycles, params.drawn_seed, params.samples)
        return {"stress": np.array(stress)}

    def finish(self, parts: Iterator[Part]) -> Findings:
        params = self.params
        is_bounded = self._draws or self._bootstrap.shards
        warnings = [*self._loading_warnings, *([] if is_bounded else notices.about_fit(self._tendon))]
        extras: dict[str, Any] = {"confidence": params.confidence} if is_bounded else {}
        own = islice(parts, self._own_shards)
        figures = {}
        if self._mixed and params.probabilities:
            strengths = self._mixed.merge(own, params.probabilities, params.samples)
            rows = self._mixed_rows(strengths)
            if self._draws:
                first = (strengths.answers, params.probabilities[0], params.confidence)
                extras["models"] = model_answers(*first)
                figures["models"] = model_answers_figure(*first, "Stress range (MPa)")
                warnings += about_draws(strengths.answers, params.confidence)
                warnings += about_predictive(strengths.answers, np.array([row.predictive or 0.0 for row in rows]))
        else:
            rows = [self._row(one, part["stress"]) for one, part in zip(params.probabilities, own, strict=True)]
        if self._bootstrap.shards:
            rows = self._bootstrap.bounded(rows, parts)
            warnings += about_bounds(rows, params.qualification is not None)
        design_stresses = [row.value for row in rows if row.value]
        warnings += self._check_design_stresses(rows)

        if params.qualification:
            specimen = self._specimen(params.qualification)
            outcome = self._qualify(specimen, params.qualification.cycles)
            warnings += self._check_stresses(specimen, 1 - outcome.pass_probability)
            extras["qualification"] = outcome
        summary = TendonEnduranceSummary(stress_range=rows, cycles=params.cycles, breaks=params.fatal_break, **extras)
        answer = _answer(summary, self._tendon.field)

        if design_stresses:
            curves = self._sn_curves(design_stresses[0])
        elif params.qualification:
            curves = self._sn_curves(params.qualification.stress_range)
        else:
            return Findings(summary, {}, figures, warnings, answer)
        caption = f"{params.wires} wires, {params.length_m:g} m; spent at break {params.fatal_break}"
        figures = {"tendon_sn": endurance_figure(curves, params.cycles, design_stresses, caption), **figures}
        return Findings(summary, {"tendon_sn": curves}, figures, warnings, answer)

    def _row(self, probability: float, stress: Floats, **extras: float) -> DesignStress:
        value, low, high = stress
        if self.params.spectrum:
            extras["spectrum_factor"] = value / self._tendon.loading.highest
        return DesignStress(probability=probability, value=value, interval=(low, high), **extras)

    def _mixed_rows(self, strengths: MixedDistribution) -> list[DesignStress]:
        probabilities = np.array(self.params.probabilities)
        estimates = np.transpose(strengths.life(probabilities))
        _, bounds, predictive = strengths.answers.values(probabilities, self.params.confidence)
        rows = []
        for row, probability in enumerate(probabilities):
            extras = {"confidence_bound": bounds[row], "predictive": predictive[row]} if self._draws else {}
            rows.append(self._row(probability, estimates[row], **extras))
        return rows

    def _check_design_stresses(self, rows: list[DesignStress]) -> Iterator[Notice]:
        """Under an ensemble, only the lowest bound and the highest estimate are checked, which span the rest."""
        checked = [(row.value, row.probability) for row in rows if row.value]
        if self._draws and checked:
            lowest = min((row.confidence_bound or np.inf, row.probability) for row in rows)
            checked = [lowest, max(checked)]
        codes: set[str] = set()
        for stress, probability in checked:
            found = self._check_stresses(at_stress(self._tendon, stress), probability)
            yield from (notice for notice in found if not (self._draws and notice.code in codes))
            codes |= {notice.code for notice in found}

    def _check_stresses(self, tendon: Tendon, probability: float) -> list[Notice]:
        """Return the warnings about a tendon that fails with this probability, and record the notes on it."""
        self.inputs.notes += notices.notes_on_strength(tendon, self.params)
        return list(notices.about_stresses(tendon, self.params, [probability]))

    def _specimen(self, test: Qualification) -> Tendon:
        """The tested tendon, which is spent at the first break that the test does not allow."""
        params = self.params
        piece_m = self._tendon.field.stated_length_m
        return replace(
            self._tendon,
            pieces=Pieces(test.length_m or params.length_m, piece_m, params.stress_law, params.process(self.inputs)),
            wires=test.wires or params.wires,
            breaks=test.allowed_breaks(params.wires) + 1,
            loading=Loading.constant(test.stress_range),
        )

    def _qualify(self, specimen: Tendon, cycles: float) -> QualificationOutcome:
        """The probability that the specimen outlasts so many cycles."""
        params = self.params
        seed = params.drawn_seed
        at_end = np.array([cycles])
        mixed = MixedLife(specimen, self._draws, params.shared_sigma_log10, seed, 0.5) if self._mixed else None
        simulated = mixed.central if mixed else specimen
        dependence = simulated.sample_dependence(seed, params.samples // SAMPLES_PER_PATH)
        found = simulate(simulated, dependence, seed, params.samples, smallest_probability=1.0, shortest_life=cycles)
        merged = mixed.merge(map(mixed.shard, range(mixed.shards)), found) if mixed else None
        failure, low, high = np.ravel((merged.distribution if merged else found).failure(at_end))
        extras = {}
        if merged and self._draws:
            _, bound, predictive = np.ravel(merged.answers.probabilities(at_end, params.confidence))
            extras = {"confidence_bound": 1 - bound, "predictive": 1 - predictive}
        return QualificationOutcome(
            allowed_breaks=specimen.breaks - 1, pass_probability=1 - failure, interval=(1 - high, 1 - low), **extras
        )

    def _sn_curves(self, central_stress: float) -> pa.Table:
        """Tabulate the tendon's own S-N curves about a stress, from pilot runs."""
        probabilities = np.unique(self.params.probabilities or [0.05, 0.5])
        if self._mixed:
            return self._mixed.sn_curves(central_stress * _CURVE_FACTORS, probabilities, self.params.confidence)
        rows = sn_curves(self._tendon, central_stress * _CURVE_FACTORS, probabilities, self.params.drawn_seed)
        return pa.table(list(np.transpose(rows)), names=["stress_range", "probability", "cycles", "low", "high"])


def _answer(summary: TendonEnduranceSummary, field: SnField) -> str:
    """State the lowest design stress, led by its bound if it has one, and the chance of passing the test."""
    parts = []
    if summary.stress_range:
        row = min(summary.stress_range, key=lambda row: row.probability)
        life = lifetime(summary.cycles)
        if row.value and row.confidence_bound and summary.confidence:
            parts.append(
                f"With {chance(summary.confidence)} confidence, the probability of failure within {life} is below "
                f"{chance(row.probability)} up to a range of {about(rounded_down(row.confidence_bound))} MPa. The best "
                f"estimate of that range is {about(row.value)} MPa."
            )
            if row.predictive and row.predictive < row.confidence_bound:
                lower = about(row.predictive)
                parts.append(f"With the doubt about the field as part of the probability, it is only {lower} MPa.")
        elif row.value is None:
            parts.append(f"No range brings the probability of failure within {life} to {chance(row.probability)}.")
        else:
            stress = f"a range of {number(row.value)} MPa"
            parts.append(f"The probability of failure within {life} is {chance(row.probability)} at {stress}.")
        parts.append(failure_in_words(summary.breaks))
    if test := summary.qualification:
        value = sampled_chance(test.pass_probability, test.interval[1])
        if test.predictive is not None:
            value = f"{stated_chance(test.predictive)} over all the models"
        parts.append(f"The chance of passing the qualification test is {value}.")
    is_ensemble = summary.models or (test and test.predictive is not None)
    return sentences([*parts, "" if is_ensemble else what_is_left_out(field, is_bounded=bool(summary.confidence))])

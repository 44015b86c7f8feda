from collections.abc import Iterator
from functools import partial
from typing import Annotated, Any, Self

import numpy as np
import pyarrow as pa
from pydantic import Field, model_validator
from scipy import special

from stayline import hazard
from stayline.analyses.base import Analysis, Findings, Part
from stayline.analyses.fit_uncertainty import PROBABILITIES, FitUncertainty
from stayline.analyses.references import FieldOrFit, Spectrum, Table
from stayline.analyses.signal_counting import ChannelChoice, SampleRate, SignalCounting
from stayline.damage.assessment import Assessment
from stayline.damage.blocks import MOST_ORDERED, Blocks
from stayline.damage.options import Questions
from stayline.damage.summary import DamageSummary
from stayline.errors import InputError
from stayline.figures.loads import bands_figure, growth_figure, spectrum_figure
from stayline.loads.matrix import bin_width
from stayline.loads.spectra import Origin
from stayline.loads.tally import Counter, Counting
from stayline.notices import Notice
from stayline.reports.words import about, chance, number, reaches, sentences
from stayline.schema import Confidence, Model, Positive
from stayline.sn.field import SnField


class Shear(Model):
    """Shear stress on the same detail, whose damage adds to that of the normal stress."""

    field: FieldOrFit
    spectrum: Spectrum


class DamageParams(Questions, Counting):
    field: FieldOrFit | None = None
    """Needed, unless the load is a live channel, whose own field is the default."""
    spectrum: Spectrum | None = None
    """Blocks of `stress_range` and `cycles`, in order."""
    signal: Table | None = None
    """A record to count, in place of a spectrum."""
    channel: ChannelChoice | None = None
    """Of the `signal`; or, without one, the name of a live channel."""
    shear: Shear | None = None
    """Shear stress on the same detail, whose damage is added."""
    duration_years: Annotated[Positive, Field(le=1e6)] | None = None
    """The time that the load covers. By default that of the record, where it is known."""
    sample_rate_hz: SampleRate | None = None
    """Gives the duration of a signal that has no time column."""
    confidence: Confidence = 0.95
    """Of the bounds from the test data, which a bootstrapped fit gives."""

    @model_validator(mode="before")
    @classmethod
    def _live_channel_as_spectrum(cls, given: Any) -> Any:
        if isinstance(given, dict) and given.get("channel") and not (given.get("signal") or given.get("spectrum")):
            return given | {"channel": None, "spectrum": {"channel": given["channel"]}}
        return given

    @model_validator(mode="after")
    def _check_load(self) -> Self:
        if (self.spectrum is None) == (self.signal is None):
            raise ValueError("give one of spectrum, signal and channel")
        for name in (*Counting.model_fields, "channel", "sample_rate_hz") if self.spectrum else ():
            if getattr(self, name) != DamageParams.model_fields[name].default:
                raise ValueError(f"{name} applies to a signal, and not to a spectrum or a live channel")
        return self


class DamageAssess(Analysis[DamageParams]):
    """A detail's damage, probability of failure and remaining life, under a spectrum, a record or a live channel."""

    kind = "damage.assess"
    title = "Assess fatigue damage"
    method = (
        "Damage is summed by Miner's rule, unless another rule or variant is asked for. The code's check applies its "
        "partial factors to its own curve. The probability of failure is the greatest probability whose own S-N curve "
        "gives a sum of 1, and no factor enters it. Lives assume that the same loading goes on. The loads are taken "
        "as exact, and so is the field unless it is a bootstrapped fit."
    )
    units = {"damage": "MPa", "root_mean_square": "MPa", "area": "MPa", "life.confidence_bound": "cycles"}
    params_model = DamageParams
    summary_model = DamageSummary
    example = {
        "field": {"model": "ec3", "category": 112, "sigma_log10": 0.18},
        "spectrum": {"columns": {"stress_range": [180, 120, 80, 50, 30], "cycles": [2e4, 2e5, 1e6, 5e6, 2e7]}},
        "gamma_mf": 1.15,
        "duration_years": 25,
        "at_years": [50],
    }

    def prepare(self) -> None:
        params = self.params
        if params.signal:
            self._counting = SignalCounting(self.inputs.source(params.signal, "signal"), params.channel)
            if len(channels := self._counting.channels) > 1:
                raise InputError(f"is needed, to choose among {', '.join(channels)[:400]}", field="channel")
            self._counter = Counter(params, np.empty(0), None, MOST_ORDERED)
            self.shards = self._counting.shards

    def shard(self, index: int) -> Part:
        return self._counting.shard(index, self._counter)

    def finish(self, parts: Iterator[Part]) -> Findings:
        params, warnings = self.params, list[Notice]()
        blocks, origin = (
            self._spectrum(params.spectrum, "spectrum") if params.spectrum else self._count(parts, warnings)
        )
        if (field := self.inputs.field(params.field) if params.field else origin.field) is None:
            raise InputError("is required", field="field")
        loads: list[tuple[SnField, Blocks]] = [(field, blocks)]
        if params.shear:
            loads.append(
                (self.inputs.field(params.shear.field), self._spectrum(params.shear.spectrum, "shear.spectrum")[0])
            )
        assessment = Assessment(loads, params, params.duration_years or origin.years)
        summary = self._with_fit_uncertainty(assessment, field)

        caption = f"Miner sum {summary.miner:.3g}" + "; normal stress only is drawn" * bool(params.shear)
        tables = {"bands": _bands(assessment)}
        figures = {
            "spectrum": spectrum_figure(blocks.stress, blocks.cycles, caption, _reference_curve(assessment)),
            "bands": bands_figure(tables["bands"], caption),
        }
        if assessment.has_scatter and len(growth := _growth(assessment)):
            now, tables["growth"] = assessment.years or blocks.total_cycles, growth
            caption = f"{summary.failure_probability:.3g} now"
            figures["growth"] = growth_figure(growth, now, summary.admissible_probability, caption)
        return Findings(summary, tables, figures, [*warnings, *assessment.doubts()], _answer(summary))

    def _with_fit_uncertainty(self, assessment: Assessment, field: SnField) -> DamageSummary:
        summary, blocks = assessment.summary(), assessment.blocks
        damages = assessment.reference_damages(assessment.rule.parts[0])
        stress = np.average(blocks.stress, weights=damages) if damages.any() else summary.max_range or 1.0
        uncertainty = FitUncertainty(self.params.field, self.inputs, self.params.confidence, stress)
        if not uncertainty.shards:
            return summary
        repeats_under = partial(assessment.repeats_under, probabilities=PROBABILITIES)
        parts = (uncertainty.shard(index, repeats_under) for index in range(uncertainty.shards))
        doubt, cycles = uncertainty.merge(parts, field, repeats_under), summary.cycles or 1.0
        repeats = np.array([assessment.life_at(share).repeats or np.inf for share in PROBABILITIES])
        document = summary.model_dump()
        for life in document["life"]:
            life["confidence_bound"] = cycles * doubt.life(life["probability"], life["repeats"] or np.inf)
        for row in document["failure"]:
            row["confidence_bound"] = doubt.probability(
                row["years"] / (assessment.years or 1), repeats, row["probability"]
            )
        bound = doubt.probability(1, repeats, document["failure_probability"])
        return DamageSummary(**document, failure_probability_bound=bound, confidence=uncertainty.confidence)

    def _spectrum(self, given: Spectrum, parameter: str) -> tuple[Blocks, Origin]:
        stress, cycles, origin = self.inputs.spectrum(given, parameter)
        return Blocks.of(stress, cycles, origin.is_ordered), origin

    def _count(self, parts: Iterator[Part], warnings: list[Notice]) -> tuple[Blocks, Origin]:
        counted = self._counting.merge(parts, self._counter, self.params.sample_rate_hz)
        warnings += counted.doubts()
        ((channel, tally),) = counted.tallies.items()
        origin = Origin(years=counted.years(channel))
        if len(tally.largest) < tally.closed:
            return Blocks.of(*tally.bins.blocks(), is_ordered=False), origin
        in_time = tally.largest[np.argsort(tally.largest.end, kind="stable")]
        return Blocks.of(self._counter.effective_ranges(in_time), in_time.count), origin


def _bands(assessment: Assessment) -> pa.Table:
    """Right-closed, with each one's share of `miner`."""
    blocks = assessment.blocks
    width = 4 * bin_width(blocks.stress.max(initial=0.0) or 1.0, None)
    band = np.ceil(blocks.stress / width).astype(int)
    weights = (blocks.cycles, assessment.reference_damages(assessment.rule.parts[0]))
    cycles, damage = (np.bincount(band, weight, 2)[1:].astype(float) for weight in weights)
    edges = np.arange(len(cycles) + 1) * width
    return pa.table({"low": edges[:-1], "high": edges[1:], "cycles": cycles, "damage": damage})


def _reference_curve(assessment: Assessment) -> tuple[str, Any, Any]:
    field, lives = assessment.rule.parts[0].field, np.geomspace(1e4, 1e9, 120)
    if assessment.has_scatter:
        share = assessment.reference_probability
        return f"S-N curve for {share:.3g}", lives, field.stress(share, lives)
    with_scatter = field.model_copy(update={"sigma_log10": 0.1})
    return "S-N curve", lives, with_scatter.stress(assessment.reference_probability, lives)


def _growth(assessment: Assessment) -> pa.Table:
    probabilities = special.ndtr(np.linspace(-6, 2.4, 43))
    repeats = np.array([assessment.rule.repeats_to(level) for level in hazard.from_probability(probabilities)])
    repeats, probabilities = repeats[np.isfinite(repeats)], probabilities[np.isfinite(repeats)]
    name, span = ("years", assessment.years) if assessment.years else ("cycles", assessment.blocks.total_cycles)
    return pa.table({"repeats": repeats, name: repeats * span, "probability": probabilities})


def _answer(summary: DamageSummary) -> str:
    parts = []
    if summary.code_miner is not None:
        verdict = "passes" if summary.passes else "fails"
        parts.append(
            f"The code's check {verdict}: its sum is {number(summary.code_miner)} of {number(summary.code_limit)}."
        )
    if (probability := summary.failure_probability) is None:
        return sentences(parts) or f"Miner's sum is {about(summary.miner)}."
    doubt = f", and the tests cannot exclude {chance(bound)}" if (bound := summary.failure_probability_bound) else ""
    parts.append(f"Under this load the probability of failure is {chance(probability)}{doubt}.")
    for life in summary.life[:1]:
        parts.append(f"If the load goes on, it {reaches(life.probability or 0, life.cycles, life.years)}.")
    return sentences(parts)

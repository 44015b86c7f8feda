"""The job kind `damage.assess`: a detail's damage, probability of failure and life under a load."""

import math
from collections.abc import Iterator
from typing import Annotated, Any, Self

from pydantic import Field, model_validator

from stayline.core.errors import InputError
from stayline.core.notices import Notice
from stayline.core.schema import Confidence, Model, Positive
from stayline.core.warning_codes import Code
from stayline.core.words import about
from stayline.damage.analyses.answer import answer
from stayline.damage.analyses.bootstrap import with_bootstrap
from stayline.damage.analyses.exhibits import tables_and_figures
from stayline.damage.analyses.over_time import OverTime, repeated_as_given
from stayline.damage.analyses.posterior import PosteriorAssessment
from stayline.damage.analyses.reporting import ASSESS
from stayline.damage.analyses.traffic import traffic_of
from stayline.damage.model.assessment import Assessment
from stayline.damage.model.options import Questions
from stayline.damage.model.summary import DamageSummary
from stayline.engine.analysis import Analysis, Findings, Part
from stayline.engine.references import ChannelChoice, Spectrum, Table
from stayline.load.analyses.counting import SAME_DURATION, SampleRate
from stayline.load.analyses.signal_spectrum import SignalSpectrum, live_channel_as_spectrum, refuse_signal_options
from stayline.load.analyses.spectra import read_spectrum
from stayline.load.model.blocks import MOST_ORDERED, Blocks
from stayline.load.model.conversion import ToStress
from stayline.load.model.spectra import Origin
from stayline.load.model.tally import Counting
from stayline.service_life.model.life import ServiceLife
from stayline.service_life.model.uncertainty import ModelUncertainty
from stayline.service_life.params import Service
from stayline.sn.analyses.kept_posterior import KeptPosterior
from stayline.sn.analyses.posteriors import NO_POSTERIOR, posterior_of
from stayline.sn.analyses.references import FieldOrFit, accounted_for, field_of
from stayline.sn.analyses.uncertainty import only_the_likeliest
from stayline.sn.ensemble.draws import Draws
from stayline.sn.fields.field import SnField
from stayline.sn.fields.models import FIELDS


class Shear(Model):
    """Shear stress on the same detail, whose damage adds to that of the normal stress."""

    field: FieldOrFit
    """The S-N field of the detail in shear, or a fit that gives one."""
    spectrum: Spectrum
    """The blocks of shear `stress_range`, in MPa, and `cycles`, over the same time as the normal stress."""


class DamageParams(Questions, Counting):
    field: FieldOrFit | None = None
    """The detail's S-N field, or a fit that gives one. It is needed unless the load is a live channel, whose own field
    is the default.
    """
    spectrum: Spectrum | None = None
    """The load as blocks of `stress_range`, in MPa, and `cycles`, in the order in which they are applied."""
    signal: Table | None = None
    """The load as a record to count, in place of a spectrum."""
    channel: ChannelChoice | None = None
    """The channel of the `signal` to count or, without a signal, the name of a live channel."""
    service: Service | None = None
    """The structure's age, its design life, and how often the load comes. Without it, the check is only for the load
    applied once, such as one train."""
    model_uncertainty: ModelUncertainty | None = None
    """The doubt in the stresses and in Miner's rule, which then enters every probability and life, but not the code's
    check."""
    shear: Shear | None = None
    """The shear stress on the same detail, whose damage is added to that of the normal stress."""
    duration_years: Annotated[Positive, Field(le=1e6)] | None = None
    """The time that the load covers, in years. By default it is that of the record, where that is known."""
    sample_rate_hz: SampleRate | None = None
    """The sampling rate, in Hz, which gives the duration of a signal that has no time column."""
    confidence: Confidence = 0.95
    """The confidence of the bounds that an ensemble or a bootstrapped fit gives, as a fraction of 1."""

    @model_validator(mode="before")
    @classmethod
    def _live_channel_as_spectrum(cls, given: Any) -> Any:
        return live_channel_as_spectrum(given)

    @model_validator(mode="after")
    def _check_load(self) -> Self:
        if (self.spectrum is None) == (self.signal is None):
            raise ValueError("give one of spectrum, signal and channel")
        if self.spectrum:
            refuse_signal_options(self, "a spectrum or a live channel")
        return self

    @property
    def uncertainty(self) -> ModelUncertainty | None:
        return self.model_uncertainty and self.model_uncertainty.if_any()

    def unused(self) -> dict[str, str]:
        reasons = {}
        if not self.mean_stress:
            reasons["offset"] = "it moves only the means, and there is no rule for mean_stress"
        if self.duration_years:
            reasons["sample_rate_hz"] = "duration_years gives the duration"
        return reasons


class DamageAssess(Analysis[DamageParams]):
    """A detail's damage, probability of failure and remaining life, under a spectrum, a record or a live channel."""

    kind = "damage.assess"
    title = "Assess fatigue damage"
    method = (
        "Damage is summed by Miner's rule, unless another rule or variant is asked for. The code's check applies its "
        "partial factors to its own curve. The probability of failure is the greatest probability whose own S-N curve "
        "gives a sum of 1, and no factor enters it. Lives assume that the same loading goes on or, with a service, "
        "that it repeats at the stated rate and growth, after any past periods. Probabilities are cumulative from new. "
        "The loads and Miner's rule are taken as exact, unless a model uncertainty gives each a lognormal factor of "
        "mean 1. So is the field, unless it is an ensemble or a bootstrapped fit. Under an ensemble the rule is "
        "applied under every draw: the estimate is the median of their answers, the bound their quantile, and the "
        "predictive answer that of their mixture. Under constant amplitude each percentile "
        "curve of EN 1993-1-9 turns flat at 5e6 cycles, so the fatigue limit has scatter too: that raises "
        "probabilities below the code's limit, and caps them above it. One range above a curve's limit makes the "
        "smaller ones count on it."
    )
    units = {"damage": "MPa", "root_mean_square": "MPa", "area": "MPa", "on_curve": "MPa"}
    units |= dict.fromkeys(("allowed_range", "fatigue_limit"), "MPa")
    units |= dict.fromkeys(
        ("life.confidence_bound", "life.predictive", "models.value", "models.confidence_bound"), "cycles"
    )
    reporting = ASSESS
    params_model = DamageParams
    summary_model = DamageSummary
    example = {
        "field": {"model": "ec3", "category": 112, "sigma_log10": 0.18},
        "spectrum": {"columns": {"stress_range": [180, 120, 80, 50, 30], "cycles": [2e4, 2e5, 1e6, 5e6, 2e7]}},
        "gamma_mf": 1.15,
        "duration_years": 25,
        "at_years": [50],
    }

    life: ServiceLife | None = None
    """After `finish`, with a `service` and a field with scatter: the life in years, to be asked at any age."""

    def prepare(self) -> None:
        params = self.params
        if params.signal:
            self._signal = SignalSpectrum(self.inputs, params.signal, params.channel, params, MOST_ORDERED)
            self.shards = self._signal.counting.shards

    def shard(self, index: int) -> Part:
        return self._signal.counting.shard(index)

    def finish(self, parts: Iterator[Part]) -> Findings:
        params = self.params
        warnings = list[Notice]()
        if params.spectrum:
            blocks, origin = self._spectrum(params.spectrum, "spectrum", params)
        else:
            blocks, origin = self._count(parts, warnings)
        warnings += _about_origin(origin, params)
        years = params.duration_years or origin.years
        field = self._field(origin)
        assessment = self._assessment(field, blocks, origin, years, warnings)
        once = assessment.summary()
        over_time = self._over_time(assessment, warnings)
        if isinstance(assessment, PosteriorAssessment):
            self.inputs.notes.append(
                f"These come from the ensemble's likeliest field alone: {', '.join(once.from_likeliest_field)}, "
                "the damage in bands, and the S-N curve that is drawn."
            )
        else:
            once = with_bootstrap(once, assessment, over_time, params.field, params.confidence, self.inputs)
        summary = over_time.summary(once) if over_time else once
        if not params.field:
            summary = summary.model_copy(update={"channel_field": field})
        warnings += over_time.doubts(once, summary) if over_time else assessment.doubts(summary)
        self._unused = assessment.unused() | ({} if summary.confidence else {"confidence": NO_POSTERIOR})

        self.life = over_time.life if over_time else None
        if not self.wants_exhibits:
            return Findings(summary, warnings=warnings)
        tables, figures = tables_and_figures(assessment, blocks, summary, over_time, has_shear=bool(params.shear))
        sentence = answer(summary, field, is_uncertain=bool(params.uncertainty))
        return Findings(summary, tables, figures, warnings, sentence)

    def _field(self, origin: Origin) -> SnField:
        if self.params.field:
            return field_of(self.params.field, self.inputs)
        if not origin.field:
            raise InputError("is required", field="field")
        return accounted_for(FIELDS.validate_python(origin.field), self.inputs)

    def _assessment(
        self, field: SnField, blocks: Blocks, origin: Origin, years: float | None, warnings: list[Notice]
    ) -> Assessment:
        """That of the load applied once."""
        params = self.params
        asked = params.model_copy(update={"at_years": []}) if params.service else params
        loads: list[tuple[SnField, Blocks]] = [(field, blocks)]
        if params.shear:
            loads.append(self._shear(params.shear, years, warnings))
        draws = self._posterior(field, origin)
        shear_draws = posterior_of(params.shear.field, self.inputs) if params.shear else None
        if draws:
            return PosteriorAssessment(loads, asked, years, draws, params.confidence, shear_draws)
        if shear_draws:
            warnings.append(only_the_likeliest("shear.field", "Its doubt is carried if field is an ensemble too."))
        return Assessment(loads, asked, years)

    def _over_time(self, assessment: Assessment, warnings: list[Notice]) -> OverTime | None:
        params = self.params
        if params.service:
            traffic, doubts = traffic_of(params.service, assessment.load, assessment.years, self._past_spectrum)
            warnings += doubts
            self.inputs.notes += params.service.notes(assessment.years)
        elif params.uncertainty:
            traffic = repeated_as_given(assessment)
        else:
            return None
        return OverTime(assessment, traffic, params.service, params.uncertainty, params.at_years)

    def _past_spectrum(self, given: Spectrum, parameter: str) -> tuple[Blocks, float | None]:
        blocks, origin = self._in_mpa(given, parameter)
        return blocks, origin.years

    def _posterior(self, field: SnField, origin: Origin) -> Draws | None:
        """The draws of the ensemble that gives the field, whether it is named here or is a live channel's own."""
        if self.params.field or not origin.posterior:
            return posterior_of(self.params.field, self.inputs)
        kept = KeptPosterior.model_validate(origin.posterior)
        self.inputs.inherited_warnings += kept.warnings
        return kept.draws(field)

    def unused(self) -> dict[str, str]:
        return self._unused

    def _shear(self, shear: Shear, years: float | None, warnings: list[Notice]) -> tuple[SnField, Blocks]:
        blocks, origin = self._in_mpa(shear.spectrum, "shear.spectrum")
        if years and origin.years and not math.isclose(years, origin.years, rel_tol=SAME_DURATION):
            message = (
                f"The shear spectrum covers {about(origin.years)} years, and the normal stress {about(years)}. Their "
                "damages are added as if the times were the same."
            )
            warnings.append(Notice(code=Code.TWO_CLOCKS, message=message))
        return field_of(shear.field, self.inputs), blocks

    def _in_mpa(self, given: Spectrum, parameter: str) -> tuple[Blocks, Origin]:
        """A further spectrum. The modulus and the area are those of the main load, and do not apply to it."""
        try:
            return self._spectrum(given, parameter, ToStress())
        except InputError as error:
            if error.field in ToStress.model_fields:
                reason = f"is not stress: count it with its own {error.field}, or with a scale"
                raise InputError(reason, field=parameter) from None
            raise

    def _spectrum(self, given: Spectrum, parameter: str, to_stress: ToStress) -> tuple[Blocks, Origin]:
        stress, cycles, origin = read_spectrum(self.inputs, given, parameter, to_stress)
        return Blocks.of(stress, cycles, origin.is_ordered), origin

    def _count(self, parts: Iterator[Part], warnings: list[Notice]) -> tuple[Blocks, Origin]:
        """The signal's cycles as blocks: in the order in which they end or, if there are too many, binned."""
        rows, origin = self._signal.blocks(parts, self.params.sample_rate_hz)
        warnings += origin.warnings
        return Blocks.of(rows["stress_range"].to_numpy(), rows["cycles"].to_numpy(), origin.is_ordered), origin


def _about_origin(origin: Origin, params: DamageParams) -> Iterator[Notice]:
    """Warn where the request says one thing, and the load itself another."""
    given = params.duration_years
    if given and origin.years and not math.isclose(given, origin.years, rel_tol=SAME_DURATION):
        message = (
            f"duration_years is {given:g}, and the record covers {about(origin.years)} years. Its cycles are taken as "
            f"all that occur in {given:g} years. To project the record instead, leave that out and give service."
        )
        yield Notice(code=Code.TWO_CLOCKS, message=message)
    left_out = [f"{name} {value:g}" for name, value in origin.factors.items() if not params.is_changed(name)]
    left_out += [f"a {name}" for name in origin.terms if not getattr(params, name)]
    if left_out:
        message = f"The channel has {' and '.join(left_out)}, which this assessment does not take over. Give it here."
        yield Notice(code=Code.CHANNEL_FACTORS, message=message)

"""The parameters of `crack.growth`."""

from typing import Annotated, Any, Self, TypeAlias

from pydantic import Field, Tag, model_validator

from stayline.core.schema import Count, Cycles, Number, Positive, Probability, Seed
from stayline.crack.model.crack import Crack
from stayline.crack.model.inspections import Detection, Inspection, Years
from stayline.crack.model.laws import Bs7910, Paris
from stayline.crack.model.quantities import Quantity
from stayline.engine.references import ChannelChoice, JobRef, Spectrum, Table, by_key
from stayline.load.analyses.counting import SampleRate
from stayline.load.analyses.signal_spectrum import live_channel_as_spectrum, refuse_signal_options
from stayline.load.model.tally import Counting, CycleCounting


class LawRef(JobRef):
    """The law, with its scatter, that a `crack.fit` job finds."""

    kinds = ("crack.fit",)
    finds = ("law", Paris)


LawOrFit: TypeAlias = Annotated[
    Annotated[Paris, Tag("<paris>")] | Annotated[Bs7910, Tag("<model>")] | Annotated[LawRef, Tag("<job>")],
    by_key('{"coefficient", "exponent"}, {"model": "bs7910"} or {"job": ID}', "job", "model", otherwise="<paris>"),
]


class InspectedCrack(Crack):
    """A crack with its law and its inspections: all but its load, and what is asked of it."""

    law: LawOrFit
    """The law of growth: Paris's constants, one of BS 7910's laws, or the `crack.fit` job that finds one."""
    inspections: Annotated[list[Inspection], Field(max_length=50)] = []
    """The inspections that have been made, and what each found."""
    detection: Detection | None = None
    """The probability of detection against size, for the inspections to plan and for any that gives none of its own.
    By default a plan uses that of the last inspection.
    """

    @model_validator(mode="after")
    def _check_inspections(self) -> Self:
        for number, inspection in enumerate(self.inspections):
            if not (inspection.detection or self.detection or inspection.size_m):
                raise ValueError(f"inspections.{number} needs a detection curve, of its own or the one for all")
            if inspection in self.inspections[:number]:
                raise ValueError(f"inspections.{number} repeats an earlier one, and would count twice")
        return self

    @property
    def record(self) -> list[Inspection]:
        """The inspections in the order of time, each with its detection curve."""
        in_time = sorted(self.inspections, key=lambda inspection: inspection.years)
        return [it.model_copy(update={"detection": it.detection or self.detection}) for it in in_time]

    @property
    def next_detection(self) -> Detection | None:
        """That of the inspections to plan."""
        return self.detection or next((it.detection for it in reversed(self.record) if it.detection), None)


class GrowthParams(CycleCounting, InspectedCrack):
    stress_range: Quantity | None = None
    """The constant stress range, in MPa, on the section without its crack."""
    spectrum: Spectrum | None = None
    """In its place, blocks of `stress_range` in MPa and `cycles`, and optionally `mean_stress`, which repeat until
    failure. It may be a count's table, or a live channel.
    """
    signal: Table | None = None
    """In its place, a record of at most 100 million rows, which is counted and repeats until failure."""
    channel: ChannelChoice | None = None
    """The channel of the `signal` to count or, without a signal, the name of a live channel."""
    sample_rate_hz: SampleRate | None = None
    """The sampling rate, in Hz, which gives the duration of a signal that has no time column."""
    cycles_per_year: Quantity | None = None
    """The cycles in a year, which put the answers in years. By default a record or a channel gives its own."""
    duration_years: Annotated[Positive, Field(le=1e6)] | None = None
    """In its place, the time that the spectrum or the signal covers, in years."""
    at_years: Annotated[list[Years], Field(max_length=100)] = []
    """The ages, in years from new, by which to give the probability of failure."""
    at_cycles: Annotated[list[Cycles], Field(max_length=100)] = []
    """The same as ages in cycles."""
    probabilities: Annotated[list[Probability], Field(max_length=20)] = [0.05, 0.5]
    """The probabilities of failure at which to give the life of a random crack, as fractions of 1."""
    target_index: Annotated[Number, Field(ge=0, le=5.2)] | None = None
    """The least reliability index that is allowed. An inspection is due when the index falls to it."""
    horizon_years: Annotated[Positive, Field(le=1e6)] | None = None
    """The age, in years, at which the plan and the figures end. By default it is the last age that is asked for, or
    else the life of the median crack.
    """
    target_cov: Annotated[Number, Field(ge=0.001, le=0.3)] = 0.01
    """The coefficient of variation to reach in each probability that is asked for, from 1e-7 up."""
    samples: Annotated[Count, Field(ge=1000, le=10**7)] | None = None
    """The number of cracks to draw. By default it is what `target_cov` needs, within about a minute's work."""
    seed: Seed | None = None
    """The seed of the random numbers. One is drawn and recorded if none is given."""

    @model_validator(mode="before")
    @classmethod
    def _live_channel_as_spectrum(cls, given: Any) -> Any:
        return live_channel_as_spectrum(given)

    @model_validator(mode="after")
    def _check_load(self) -> Self:
        if sum(load is not None for load in (self.stress_range, self.spectrum, self.signal)) != 1:
            raise ValueError("give one of stress_range, spectrum, signal and channel")
        if self.duration_years and self.cycles_per_year is not None:
            raise ValueError("give cycles_per_year or duration_years, and not both")
        if not self.signal:
            refuse_signal_options(self, "a spectrum or a live channel" if self.spectrum else "a stress_range")
        options = self.stress_options + (["duration_years"] if self.duration_years else [])
        if self.stress_range is not None and options:
            raise ValueError(f"{options[0]} applies to a spectrum or a signal, and not to a stress_range")
        return self

    @property
    def counting(self) -> Counting:
        """With no rule for mean stress: `ratio_correction` is a crack's own, and needs the true ranges."""
        return Counting(**{name: getattr(self, name) for name in CycleCounting.model_fields})

    @property
    def is_sampled(self) -> bool:
        """Whether any input may be random."""
        if isinstance(self.law, LawRef):
            return True
        return any(not isinstance(it.value, int | float) for it in (self.quantities() | self.law.quantities()).values())

    def unused(self) -> dict[str, str]:
        reasons = super().unused()
        if self.target_index is None and all(inspection.detection for inspection in self.inspections):
            reasons["detection"] = "no inspection needs it, and there is no target_index to plan for"
        if not self.do_means_matter:
            reasons["offset"] = f"it moves only the means, and {self.why_means_are_idle}"
        if self.duration_years:
            reasons["sample_rate_hz"] = "duration_years gives the duration"
        if self.cycles_per_year is not None:
            reasons["sample_rate_hz"] = "cycles_per_year gives the rate"
        return reasons

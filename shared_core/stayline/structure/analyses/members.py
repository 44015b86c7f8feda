"""A member of a structure: its field, its load, and whether it is a plain detail, a tendon or a crack."""

from typing import Annotated, Any, Literal, Self

from pydantic import Field, model_validator

from stayline.core.schema import Count, Length, Model, Number, Positive, Stress
from stayline.crack.analyses.growth.params import InspectedCrack
from stayline.engine.references import InlineTable, JobTableRef, Name, Spectrum
from stayline.length.analyses.references import DependenceOrFit
from stayline.length.model.stress_law import AnyStressLaw
from stayline.load.model.conversion import ToStress
from stayline.service_life.model.uncertainty import ModelUncertainty
from stayline.service_life.params import Repeating
from stayline.sn.analyses.references import FieldOrFit
from stayline.structure.model.events import When
from stayline.tendon.analyses.params import MOST_WIRES, Samples, fatal_break
from stayline.tendon.model.history import History

TargetIndex = Annotated[Number, Field(ge=0, le=7)]


class MemberTendon(Model):
    """A tendon of parallel wires, as in `tendon.life`."""

    wires: Annotated[Count, Field(ge=1, le=MOST_WIRES)]
    """The number of wires, which share the load equally."""
    length_m: Length
    """The free length, in metres."""
    breaks: Annotated[Count, Field(ge=1)] | None = None
    """It is spent when this many wires are broken. By default that is 5% of them, rounded up."""
    break_years: Annotated[list[Annotated[Positive, Field(le=1e6)]], Field(max_length=1000)] | None = None
    """Its age in years at each break that is not among the events. An empty list says that breaks would be known."""
    history: History | None = None
    """In place of that, the breaks by their cycles. It cannot go with dated events."""
    shared_sigma_log10: Annotated[Number, Field(ge=0, le=1)] = 0.0
    """The deviation, in decades, of a factor on life that all its wires share. With it, early breaks tell of the rest.
    """
    transfer: Literal["probability", "miner"] = "probability"
    """When its stress steps up, a wire keeps its probability level or its Miner number."""
    dependence: DependenceOrFit | None = None
    """The ARMA process that links neighbouring pieces of a wire."""
    stress_law: AnyStressLaw | None = None
    """The factor on the stress along the wire."""
    samples: Samples = 1_000_000
    """The number of tendons to simulate."""

    @model_validator(mode="after")
    def _check_breaks(self) -> Self:
        if self.fatal_break > self.wires:
            raise ValueError(f"breaks ({self.breaks}) cannot be more than wires ({self.wires})")
        if self.history and self.break_years is not None:
            raise ValueError("give history or break_years, not both")
        return self

    @property
    def fatal_break(self) -> int:
        return fatal_break(self.wires, self.breaks)


class MemberCrack(InspectedCrack):
    """A crack, as in `crack.growth`. The `years` of its inspections are the member's ages."""

    target_cov: Annotated[Number, Field(ge=0.001, le=0.3)] = 0.01
    """The coefficient of variation to reach in its probabilities."""


class Member(Repeating, ToStress):
    """A stay or a detail. Its load is that from the start, which any events of the type `load_change` multiply."""

    field: FieldOrFit | None = None
    """The S-N field of the detail or of the wire, or a fit. By default a detail takes that of its live channel."""
    spectrum: Spectrum | None = None
    """The load: blocks of `stress_range` in MPa and `cycles`, another job's table, or a live channel."""
    channel: Name | None = None
    """In its place, the name of a live channel."""
    stress_range: Stress | None = None
    """In its place, one stress range in MPa, which comes `cycles_per_year` times."""
    cycles_per_year: Annotated[Number, Field(ge=1e-3, le=1e12)] | None = None
    """The cycles of that `stress_range` in a year."""
    duration_years: Annotated[Positive, Field(le=1e6)] | None = None
    """The time that the spectrum covers, in years. A count or a channel knows its own."""
    load_factor: Annotated[Positive, Field(le=1000)] = 1.0
    """The factor from the load's stresses to this member's. With it, one sensor can stand for many members."""
    growth: Annotated[Number, Field(ge=-0.2, le=0.2)] = 0.0
    """The yearly growth of the load's rate, past and future, as a fraction of 1."""
    load_date: When | None = None
    """With `growth`, the date at which the load has its stated rate. By default that is now."""
    model_uncertainty: ModelUncertainty | None = None
    """The doubt in the stresses and in Miner's rule."""
    tendon: MemberTendon | None = None
    """It is a tendon, whose wires have the field."""
    crack: MemberCrack | None = None
    """Its life is that of a crack's growth, and not that of its field."""
    installed: When | None = None
    """The date on which it was new. By default it is as old as the structure."""
    target_index: TargetIndex | None = None
    """Its own least reliability index, in place of the structure's."""
    not_assessed: Annotated[str, Field(min_length=1, max_length=1000)] | None = None
    """Why it cannot be assessed yet. It then needs nothing else, and stands at the top of the ranking."""
    remark: Annotated[str, Field(max_length=1000, pattern=r"^[^\x00]*$")] = ""
    """Words for whoever reads the register, such as where it is."""

    @model_validator(mode="before")
    @classmethod
    def _live_channel_as_spectrum(cls, given: Any) -> Any:
        if isinstance(given, dict) and given.get("channel") and not given.get("spectrum"):
            return given | {"channel": None, "spectrum": {"channel": given["channel"]}}
        return given

    @model_validator(mode="after")
    def _check_load(self) -> Self:
        loads = sum(load is not None for load in (self.spectrum, self.channel, self.stress_range))
        if loads > 1 or not (loads or self.not_assessed):
            raise ValueError("give one load: spectrum, channel or stress_range")
        if (self.stress_range is None) != (self.cycles_per_year is None):
            raise ValueError("stress_range and cycles_per_year go together")
        if self.stress_range and (self.duration_years or self.stated_rate is not None or self.stress_options):
            raise ValueError("a stress_range takes cycles_per_year, and no duration, repeats, modulus or area")
        if isinstance(self.spectrum, InlineTable) and not (self.duration_years or self.stated_rate):
            raise ValueError("the spectrum needs duration_years, repeats_per_day or repeats_per_year")
        if self.stated_rate == 0:
            raise ValueError("the load must repeat: give a rate above zero")
        return self

    @model_validator(mode="after")
    def _check_model(self) -> Self:
        if self.tendon and self.crack:
            raise ValueError("a member has a tendon or a crack, not both")
        if self.crack and (self.model_uncertainty or self.growth):
            raise ValueError("a crack takes no model_uncertainty or growth: give crack.load_factor a distribution")
        # A channel becomes a dataset at submission, and brings its field along.
        may_bring_field = not (self.tendon or self.stress_range or isinstance(self.spectrum, InlineTable | JobTableRef))
        if not (self.field or self.crack or self.not_assessed or may_bring_field):
            raise ValueError("field is required")
        return self

    @property
    def governs(self) -> Literal["detail", "tendon", "crack"]:
        if self.crack:
            return "crack"
        return "tendon" if self.tendon else "detail"

    def unused(self) -> dict[str, str]:
        return {} if self.growth else {"load_date": "there is no growth"}

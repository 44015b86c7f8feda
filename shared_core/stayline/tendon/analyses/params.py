"""The parameters that describe a tendon."""

import math
from typing import Annotated, Literal, Self, TypeAlias

from pydantic import Field, model_validator

from stayline.core.notices import Notice
from stayline.core.schema import Confidence, Count, Length, Model, Number, Probability, Seed, Stress
from stayline.core.warning_codes import Code
from stayline.engine.inputs import Inputs
from stayline.engine.references import Spectrum
from stayline.length.analyses.references import DependenceOrFit
from stayline.length.model.equal_correlation import EqualCorrelation
from stayline.length.model.pieces import Pieces, Process
from stayline.length.model.stress_law import AnyStressLaw
from stayline.load.analyses.spectra import read_spectrum
from stayline.load.model.conversion import ToStress
from stayline.load.model.loading import Loading
from stayline.sn.analyses.references import FieldOrFit, field_of
from stayline.sn.fields.assumptions import for_spectrum
from stayline.tendon.model.tendon import Tendon

MOST_WIRES = 10_000
MOST_DRAWS = 2 * 10**11
"""The limit on samples times breaks, to which the time of a simulation is proportional."""
_MOST_BREAKS_IN_A_SPECTRUM = 1000
"""Under a spectrum every break has its own clock, which is tabulated from every block."""
_BLOCKS_TIMES_BREAKS = 10_000
"""The work allowed for those clocks. A spectrum is condensed to fit it, which blurs a cut-off that falls in a band."""
_BLOCKS = (100, 500)
"""The fewest and the most blocks that a spectrum is allowed to keep, whatever that work allows."""

Samples: TypeAlias = Annotated[Count, Field(ge=1000, le=10**10)]
Probabilities: TypeAlias = Annotated[list[Probability], Field(max_length=100)]


def fatal_break(wires: int, breaks: int | None) -> int:
    """The break at which a tendon is spent: `breaks`, or 5% of the wires."""
    return breaks or math.ceil(wires / 20)


class WireParams(Model):
    """The parameters that the static and the fatigue analyses of a tendon share."""

    wires: Annotated[Count, Field(ge=1, le=MOST_WIRES)]
    """The number of wires, which lie in parallel and share the load equally."""
    length_m: Length
    """The tendon's free length, in metres."""
    dependence: DependenceOrFit | None = None
    """What links the pieces of a wire: an ARMA process between neighbours, or one `correlation` between all. By
    default the pieces are independent."""
    stress_law: AnyStressLaw | None = None
    """The factor on the stress along the wire. By default the stress is the same throughout."""
    probabilities: Probabilities = [0.05, 0.5]
    """The probabilities of failure at which to answer, as fractions of 1."""
    seed: Seed | None = None
    """The seed of the random numbers. One is drawn and recorded if none is given."""

    @property
    def drawn_seed(self) -> int:
        """The seed, which has been drawn by now if none was given."""
        assert self.seed is not None
        return self.seed

    def process(self, inputs: Inputs) -> Process | None:
        """The dependence between pieces, read from its job if it names one."""
        if isinstance(self.dependence, EqualCorrelation) and self.dependence.correlation and self.wires > 1:
            inputs.notes.append(
                f"The pieces of each wire have a correlation of {self.dependence.correlation:g}, and the wires are "
                "independent, as if each came from another coil. Wires from one coil can all be weak together."
            )
        return None if self.dependence is None else inputs.resolve(self.dependence)


class TendonParams(ToStress, WireParams):
    """The parameters of a tendon in fatigue."""

    field: FieldOrFit
    """The wire's S-N field, which must state the `length_m` that it holds for."""
    spectrum: Spectrum | None = None
    """The blocks of `stress_range` in MPa and `cycles` in each intact wire, which repeat throughout the life."""
    breaks: Annotated[Count, Field(ge=1)] | None = None
    """The tendon is spent when this many wires are broken. By default that is 5% of them, rounded up."""
    transfer: Literal["probability", "miner"] = "probability"
    """When a neighbour breaks and its stress steps up, a wire keeps its probability level or its Miner number."""
    shared_sigma_log10: Annotated[Number, Field(ge=0, le=1)] = 0.0
    """The deviation, in decades, of a factor on life that all of a tendon's wires share, such as its anchorage's."""
    confidence: Confidence = 0.95
    """The confidence, as a fraction of 1, of the bounds that an ensemble or a bootstrapped fit gives."""
    static_strength: Stress | None = None
    """A wire's tensile strength in MPa. A warning is given if the stepped-up stress passes it."""
    min_stress: Annotated[Number, Field(ge=0, le=1e5)] = 0.0
    """The stress in MPa at the bottom of each cycle, with no wire broken. Only the `static_strength` check uses it."""
    samples: Samples = 1_000_000
    """The number of tendons to simulate."""

    @property
    def fatal_break(self) -> int:
        return fatal_break(self.wires, self.breaks)

    @model_validator(mode="after")
    def _check_size(self) -> Self:
        if self.fatal_break > self.wires:
            raise ValueError(f"breaks ({self.breaks}) cannot be more than wires ({self.wires})")
        if self.samples * self.fatal_break > MOST_DRAWS:
            raise ValueError(f"samples times breaks must be at most {MOST_DRAWS:.0e}")
        if self.spectrum and self.fatal_break > _MOST_BREAKS_IN_A_SPECTRUM:
            raise ValueError(f"with a spectrum, breaks must be at most {_MOST_BREAKS_IN_A_SPECTRUM}")
        if self.stress_options and not self.spectrum:
            raise ValueError(f"{self.stress_options[0]} applies to a spectrum that was counted in strain or force")
        return self

    def unused(self) -> dict[str, str]:
        reason = "it serves only the check of static_strength, and the field must already be for the wires' mean stress"
        return {} if self.static_strength else {"min_stress": reason}

    def tendon(self, inputs: Inputs, stress_range: float | None) -> tuple[Tendon, list[Notice]]:
        """Build the tendon under the spectrum, or else at `stress_range`, with any warnings about how it was read.

        With neither, the range is 1 MPa, for the caller to scale.
        """
        field = field_of(self.field, inputs)
        pieces = Pieces(self.length_m, field.stated_length_m, self.stress_law, self.process(inputs))
        loading = Loading.constant(stress_range or 1.0)
        notices: list[Notice] = []
        if self.spectrum:
            stresses, cycles, origin = read_spectrum(inputs, self.spectrum, "spectrum", self)
            whole = Loading.spectrum(stresses, cycles, origin.years)
            field, notices = for_spectrum(field, whole.stresses)
            fewest, most = _BLOCKS
            loading = whole.condensed(min(max(_BLOCKS_TIMES_BREAKS // self.fatal_break, fewest), most))
            if loading is not whole:
                message = f"The spectrum's {len(whole.stresses):,} ranges were condensed to {len(loading.stresses)}."
                notices.append(Notice(code=Code.SPECTRUM_CONDENSED, message=message))
        return Tendon(field, pieces, self.wires, self.fatal_break, loading, self.transfer), notices

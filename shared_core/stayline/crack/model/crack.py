"""What is known of a crack before it is inspected, apart from its law of growth and its cycles."""

from typing import Annotated, Self

from pydantic import Field, model_validator

from stayline.core.schema import Label, Model, Number
from stayline.crack.model.geometry import Geometry, GeometryFactor
from stayline.crack.model.laws import Walker, Wheeler
from stayline.crack.model.quantities import Quantities, Quantity, quantities_of


class Crack(Model):
    """A crack, its end, and the stresses about which its load varies."""

    initial_m: Quantity
    """The size of the crack when new, in metres: its depth, or half of its length if it is a centre crack."""
    final_m: Quantity | None = None
    """The size, in metres, that is failure. Without it, growth ends at fracture or at the limit of the geometry."""
    toughness: Quantity | None = None
    """The fracture toughness, in MPa sqrt(m). The crack fails when `K_max` reaches it."""
    geometry_factor: GeometryFactor
    """`Y` in `dK = Y s sqrt(pi a)`: a number, a table against size, or the `shape` of the crack with its dimensions."""
    load_factor: Quantity = 1.0
    """The factor on the load's stresses, for a stress concentration or for the doubt about them."""
    stress_ratio: Quantity | None = None
    """The least stress of every cycle over its greatest, `R`. It gives the peaks, in place of any mean stresses."""
    permanent_stress: Quantity | None = None
    """The dead load's or residual stress, in MPa, that is added to the load's own. A cycle with no mean rises from it.
    """
    ratio_correction: Walker | None = None
    """The correction of the rate for each cycle's stress ratio. By default the whole range counts, at any ratio."""
    retardation: Wheeler | None = None
    """The slowing of growth after an overload, which follows the order of the cycles. By default there is none."""
    correlation: Annotated[list[tuple[Label, Label, Annotated[Number, Field(gt=-1, lt=1)]]], Field(max_length=250)] = []
    """Each triple names two random inputs, such as `coefficient` and `exponent`, and gives the correlation of their
    normal scores.
    """

    @model_validator(mode="after")
    def _check_crack(self) -> Self:
        if self.final_m is None and self.toughness is None and not isinstance(self.geometry_factor, Geometry):
            raise ValueError("give final_m or toughness, or both, to say where the growth ends")
        if self.stress_ratio is not None and self.permanent_stress is not None:
            raise ValueError("stress_ratio and permanent_stress each fix the cycles' peaks, so give only one")
        return self

    @property
    def geometry(self) -> Geometry:
        return self.geometry_factor if isinstance(self.geometry_factor, Geometry) else Geometry()

    @property
    def do_peaks_matter(self) -> bool:
        return self.toughness is not None or bool(self.ratio_correction or self.retardation)

    @property
    def do_means_matter(self) -> bool:
        """Whether the peaks matter, and come from the cycles' own mean stresses."""
        return self.do_peaks_matter and self.stress_ratio is None

    @property
    def why_means_are_idle(self) -> str:
        return "stress_ratio gives the peaks" if self.do_peaks_matter else "there is no ratio_correction"

    def unused(self) -> dict[str, str]:
        if self.do_peaks_matter:
            return {}
        reason = "only ratio_correction, retardation and toughness depend on the cycles' peaks"
        return dict.fromkeys(("stress_ratio", "permanent_stress"), reason)

    def quantities(self) -> Quantities:
        quantities = quantities_of(self) | quantities_of(self.geometry, "geometry_factor")
        if self.ratio_correction:
            quantities |= quantities_of(self.ratio_correction, "ratio_correction", exponent="walker_exponent")
        if self.retardation:
            quantities |= quantities_of(self.retardation, "retardation", exponent="wheeler_exponent")
        return quantities

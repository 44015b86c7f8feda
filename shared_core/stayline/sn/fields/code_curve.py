"""The field `code`: any curve of `design_curves`, by its standard and its name."""

from collections.abc import Iterator
from typing import Annotated, Any, Literal, Self

import numpy as np
from pydantic import Field, StrictBool, model_validator

from stayline.core.errors import InputError
from stayline.core.notices import Notice
from stayline.core.schema import Number, Stress
from stayline.core.warning_codes import Code
from stayline.numerics.hazard import Floats, Values
from stayline.sn.fields.design_curves import DesignCurve, find_curve, standards
from stayline.sn.fields.field import Scatter
from stayline.sn.fields.piecewise import CurveField, Piecewise

_CATEGORIES = (10, 400)
"""In MPa. A category outside these is a mistake, such as a curve's number in another standard."""
_WELDED_DIVIDE = 71
"""EN 1993-1-9:2025 puts the knee of welded details at 5e6 cycles from this category up, and at 1e7 below it."""
_JUST_WITHIN = 1 - 1e-9
"""Brings a cut-off forward by so much that a range at the threshold itself does no damage."""


class CodeCurve(CurveField):
    """A curve of a design standard. `stayline curves` lists them.

    `lg N = lg a - m lg(s / k_s)` on each of its one or two branches, with the life `N` in cycles and the stress range
    `s` in MPa. A curve with a threshold gives an infinite life if the greatest range is within it. If not, every range
    does damage, however small.
    """

    model: Literal["code"] = "code"
    """The name of the model."""
    standard: Annotated[str, Field(max_length=80, json_schema_extra={"enum": list(standards())})]
    """The standard, with the year of its edition."""
    curve: Annotated[str, Field(max_length=80)]
    """The curve's name in that standard, such as `parallel_wires`, `C'` or `FAT90`."""
    environment: Annotated[str, Field(max_length=80)] | None = None
    """The surroundings: `air`, `cathodic` or `seawater`. It is needed only where the standard has several."""
    category: Annotated[Stress, Field(ge=_CATEGORIES[0], le=_CATEGORIES[1])] | None = None
    """The detail category in MPa, for the families of curves of EN 1993-1-9:2025."""
    sigma_log10: Scatter | None = None
    """The standard deviation of `lg N`. By default it is the standard's. Where that states none, the field gives the
    code's check, and no probability without this."""
    k_s: Annotated[Number, Field(gt=0.1, le=1)] = 1.0
    """The factor for size or thickness, which multiplies the strength."""
    use_threshold: StrictBool = True
    """Whether life is infinite when every range is within the curve's threshold, for AASHTO and BS 7608."""

    @model_validator(mode="after")
    def _check_curve(self) -> Self:
        try:
            is_family = self.design_curve.upper_log10_intercept is None
        except InputError as error:
            raise ValueError(error.reason) from None
        if is_family and not self.category:
            raise ValueError(f"{self.curve} is a family of curves: give the detail's category, in MPa")
        if self.category and not is_family:
            raise ValueError(f"category is for the families of en1993-1-9:2025, and {self.curve} is one curve")
        if self.category and self.curve.startswith("welded_category"):
            side = "from" if self.category >= _WELDED_DIVIDE else "below"
            if self.curve != (family := f"welded_category_{side}_{_WELDED_DIVIDE}"):
                raise ValueError(f"category {self.category:g} belongs to the curve {family}")
        return self

    @property
    def design_curve(self) -> DesignCurve:
        """The standard's constants."""
        return find_curve(self.standard, self.curve, self.environment)

    @property
    def threshold_stress(self) -> float | None:
        """The greatest range in MPa under which life is infinite, if the curve has a threshold and it is used."""
        stated = self.design_curve.threshold_stress
        return self.k_s * stated if stated and self.use_threshold else None

    @property
    def name(self) -> str:
        """Such as "curve C1 (cathodic) of DNV-RP-C203:2024"."""
        row = self.design_curve
        category = f", category {self.category:g}," if self.category else ""
        environment = "" if row.environment == "air" else f" ({row.environment})"
        return f"curve {self.curve}{environment}{category} of {row.citation}"

    def notes(self) -> Iterator[str]:
        """What every result that rests on this curve says of it."""
        row = self.design_curve
        edition = "" if row.edition else ", whose edition the transcriptions do not state"
        yield f"The S-N field is {self.name}{edition}."
        if self.has_scatter:
            sigma = self.as_piecewise().sigma
            yield f"It is taken as the curve on which {100 * row.probability:.2g}% fail, with sigma_log10 {sigma:g}."

    def doubts(self) -> Iterator[Notice]:
        if self.design_curve.transcriptions < 2:
            message = (
                f"The constants of {self.name} come from a single public transcription, and the standard itself was "
                "not seen. Check them against your copy before you rely on the result."
            )
            yield Notice(code=Code.ONE_TRANSCRIPTION, message=message)

    def _curve(self) -> dict[str, Any]:
        row = self.design_curve
        intercept = row.upper_log10_intercept
        if intercept is None:
            assert self.category
            assert row.reference_cycles
            intercept = np.log10(row.reference_cycles * self.category**row.upper_slope)
        lower_slope = row.lower_slope or row.upper_slope
        if row.lower_log10_intercept and lower_slope != row.upper_slope:
            # The printed lines cross within 2% of the printed knee; using the crossing keeps life continuous.
            log10_knee = (row.lower_log10_intercept - intercept) / (lower_slope - row.upper_slope)
        elif row.knee_cycles:
            log10_knee = (intercept - np.log10(row.knee_cycles)) / row.upper_slope
        else:
            log10_knee = np.log10(row.threshold_stress or 100.0)  # Any point of a single line serves.
        knee_cycles = 10 ** (intercept - row.upper_slope * log10_knee)
        return {
            "knee_stress": self.k_s * 10**log10_knee,
            "knee_cycles": knee_cycles,
            "slopes": (row.upper_slope, lower_slope),
            "cutoff_cycles": _JUST_WITHIN * knee_cycles if self.threshold_stress else row.cutoff_cycles,
            "probability": row.probability,
            "sigma_log10": self.sigma_log10 or row.sigma_log10,
        }

    def as_piecewise(self) -> Piecewise:
        lines = super().as_piecewise()
        return _WithThreshold.model_construct(**dict(lines)) if self.threshold_stress else lines

    def at_variable_amplitude(self) -> Self:
        return self.model_copy(update={"use_threshold": False}) if self.threshold_stress else self

    def unused(self) -> dict[str, str]:
        no_threshold = {} if self.design_curve.threshold_stress else {"use_threshold": "this curve has no threshold"}
        return super().unused() | no_threshold


class _WithThreshold(Piecewise):
    """One line whose cut-off is a threshold, read on the safe side on either hand of it.

    Within the threshold the weaker details still fail, since a fatigue limit has scatter, as in `Ec3`. Above it every
    detail has a finite life, as the standard says.
    """

    def _lines(self, stress: Values) -> tuple[Floats, Floats]:
        log10_life, cutoff_shift = super()._lines(stress)
        return log10_life, np.where(cutoff_shift >= 0, np.inf, cutoff_shift)

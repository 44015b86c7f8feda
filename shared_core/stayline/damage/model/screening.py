"""DNV-RP-C203's rule for when a detail needs no fatigue analysis."""

from stayline.core.errors import InputError
from stayline.damage.model.detail import Detail
from stayline.damage.model.summary import Screening
from stayline.sn.fields.dnv import Dnv

_CYCLES_AT_FATIGUE_LIMIT = 1e7
_DFF_EXPONENT = -0.33


def screen(detail: Detail, greatest_range: float) -> Screening:
    """Compare the greatest range, in MPa, with `s(1e7) DFF^-0.33`, where `s(1e7)` is the strength at 1e7 cycles.

    The strength has the field's thickness factor. Any partial factors act as they do in the code's check.
    """
    field, *shear = detail.fields
    if not isinstance(field, Dnv) or shear:
        raise InputError("is a rule of DNV-RP-C203: it needs a dnv field, and no shear", field="screening")
    if field.environment == "free_corrosion":
        raise InputError("does not hold under free corrosion, where there is no fatigue limit", field="screening")
    asked = detail.asked
    fatigue_limit = field.as_piecewise().stress_on_curve(0.0, _CYCLES_AT_FATIGUE_LIMIT)
    assert fatigue_limit
    allowed = fatigue_limit * asked.dff**_DFF_EXPONENT / (asked.gamma_ff * asked.gamma_mf)
    return Screening(
        is_exempt=bool(greatest_range < allowed),
        max_range=greatest_range,
        allowed_range=allowed,
        fatigue_limit=fatigue_limit,
    )

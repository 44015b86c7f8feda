"""Reasons to doubt a tendon's result."""

from collections.abc import Iterator, Sequence

from stayline.notices import Notice
from stayline.sn.field import SnField

NO_BOUNDS = Notice(
    code="no_bounds",
    message="The exact bounds are left out: they need percentile curves that draw together as stress rises, and "
    "this field's do not. The simulated values do not depend on that.",
)


def about_field(field: SnField, lowest: float, highest: float) -> Iterator[Notice]:
    """`lowest` and `highest` are the stress ranges that decide the result."""
    if (tested := field.supported_stress_range) and (lowest < tested[0] or highest > tested[1]):
        message = (
            f"The wires carry {lowest:.4g} to {highest:.4g} MPa, but the field rests on {tested[0]:.4g} to "
            f"{tested[1]:.4g} MPa. Outside that, the result is the model's extrapolation."
        )
        yield Notice(code="extrapolation", message=message)
    if field.tested_stress_range:
        message = (
            "Intervals cover sampling error only, and take the fitted field as exact. A tendon's life depends on "
            "the far tail of that field, so the uncertainty of the fit is usually much the larger."
        )
        yield Notice(code="field_taken_as_exact", message=message)


def about_sampling(
    lives: Sequence[tuple[float, float | None, tuple[float | None, float | None]]],
    failures: Sequence[tuple[float, float, tuple[float, float]]],
) -> Iterator[Notice]:
    """Each item is what was asked, the estimate and its interval."""
    vague = [
        f"the life at probability {asked:g}"
        for asked, _, (low, high) in lives
        if low is not None and (high is None or high > 1.2 * low)
    ]
    vague += [f"the probability at {asked:g} cycles" for asked, _, (low, high) in failures if high > 2 * low]
    if vague:
        message = f"Too few samples decide {', '.join(vague[:5])}. Read the interval and bounds, or raise samples."
        yield Notice(code="imprecise", message=message)

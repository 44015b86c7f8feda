"""Listing the design standards' S-N curves."""

from itertools import groupby
from typing import TYPE_CHECKING, Annotated

import typer

from stayline_cli.options import AsJson, print_json

if TYPE_CHECKING:
    from stayline.sn.fields.design_curves import DesignCurve

_COLUMNS = ["Curve", "Environment", "Slopes", "MPa at 2e6", "Knee", "Threshold (MPa)", "Sources"]


def curves(
    standard: Annotated[str | None, typer.Argument(help="Only this standard's, such as en1993-1-11:2006.")] = None,
    as_json: AsJson = False,
) -> None:
    """List the standards' S-N curves, for a field {"model": "code", "standard": ..., "curve": ...}."""
    from stayline import sn
    from stayline.reports.console import print_sheet
    from stayline.reports.sheets import Sheet

    found = sn.curves(standard)
    if as_json:
        print_json([curve.model_dump() for curve in found])
        return
    for (name, covers), own in groupby(found, lambda curve: (curve.standard, curve.covers)):
        columns = [column for column in zip(_COLUMNS, *map(_row, own), strict=True) if any(column[1:])]
        head, *rows = (list(row) for row in zip(*columns, strict=True))
        print_sheet(Sheet(f"{name}  {covers}", head, rows), unbroken=[*_COLUMNS[:3], "Knee", "Sources"])
    print("Knees are in cycles. A curve with no strength at 2e6 cycles needs a category.")
    print("Sources counts the public transcriptions that agree. The standards were not seen.")


def _row(curve: "DesignCurve") -> list[str]:
    from stayline import sn
    from stayline.core.words import number

    strength = ""
    if curve.upper_log10_intercept:
        names = curve.model_dump(include={"standard", "curve", "environment"})
        strength = number(sn.CodeCurve(**names, use_threshold=False).as_piecewise().stress_on_curve(0.0, 2e6), 3)
    slopes = ", ".join(f"{slope:g}" for slope in (curve.upper_slope, curve.lower_slope) if slope)
    knee = f"{curve.knee_cycles:.0e}".replace("e+0", "e") if curve.knee_cycles else ""
    threshold = number(curve.threshold_stress, 3) if curve.threshold_stress else ""
    return [curve.curve, curve.environment, slopes, strength, knee, threshold, str(curve.transcriptions)]

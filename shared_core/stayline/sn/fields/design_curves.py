"""The S-N curves of the design standards, as data: `design_curves.csv` and `design_standards.csv`.

Credit: CEN, AASHTO, IIW, BSI and DNV. The constants are from public transcriptions; the standards were not seen.
"""

import csv
from functools import cache
from pathlib import Path

from stayline.core.errors import InputError, unknown
from stayline.core.schema import Model

_RENAMED = {
    "m1": "upper_slope",
    "log10_a1": "upper_log10_intercept",
    "m2": "lower_slope",
    "log10_a2": "lower_log10_intercept",
    "ref_range": "reference_stress",
    "ref_cycles": "reference_cycles",
    "ca_threshold": "threshold_stress",
    "sd_log10N": "sigma_log10",
}
_UNCHANGED_SINCE_2016 = " For the curves D to W3 use the model 'dnv'."


class DesignCurve(Model):
    """One S-N curve of a standard: `lg N = intercept - slope lg s` on each branch, with the range `s` in MPa."""

    standard: str
    """The standard's name in a field of the model `code`."""
    title: str
    """The standard's name as it is cited."""
    edition: str | None
    """The year of its edition, or null if the transcriptions do not say."""
    covers: str
    """What the standard's curves are for."""
    curve: str
    """The curve's name."""
    environment: str
    """The surroundings for which it holds."""
    upper_slope: float
    """The slope above the knee."""
    upper_log10_intercept: float | None
    """`lg N` at 1 MPa on that branch. It is null for a family of curves, which needs a `category`."""
    reference_stress: float | None
    """The range in MPa by which the standard names the curve."""
    reference_cycles: float | None
    """The life at that range, or at the `category`."""
    knee_cycles: float | None
    """The life at the knee, as it is printed."""
    lower_slope: float | None
    """The slope below the knee."""
    lower_log10_intercept: float | None
    """`lg N` at 1 MPa on that branch."""
    cutoff_cycles: float | None
    """Ranges with a longer life than this do no damage."""
    threshold_stress: float | None
    """Life is infinite if the greatest range, in MPa, is within this."""
    probability: float
    """The probability of failure that the curve is taken to stand for."""
    sigma_log10: float | None
    """The standard deviation of `lg N`, if the standard states one."""
    transcriptions: int
    """The number of public transcriptions that agree on these constants."""

    @property
    def citation(self) -> str:
        """Such as "EN 1993-1-11:2006"."""
        return f"{self.title}:{self.edition}" if self.edition else self.title


def curves(standard: str | None = None) -> list[DesignCurve]:
    """List the curves that a field of the model `code` can name.

    Args:
        standard: Only those of this standard, such as `"en1993-1-11:2006"`.
    """
    found = [curve for curve in _all_curves() if standard in (None, curve.standard)]
    if not found:
        raise unknown("standard", standard, standards(), "standard")
    return found


def standards() -> tuple[str, ...]:
    return tuple(row["standard"] for row in _rows("design_standards.csv"))


@cache
def find_curve(standard: str, name: str, environment: str | None) -> DesignCurve:
    """The one curve of this name. The environment may be left out if the standard has only one."""
    of_standard = curves(standard)
    named = [curve for curve in of_standard if curve.curve == name]
    if not named:
        choices = ", ".join(dict.fromkeys(curve.curve for curve in of_standard))
        hint = _UNCHANGED_SINCE_2016 if standard.startswith("dnv-rp-c203") else ""
        raise InputError(f"{standard} has no curve {name!r}; it has: {choices}.{hint}", field="curve")
    found = [curve for curve in named if environment in (None, curve.environment)]
    if len(found) != 1:
        choices = " or ".join(curve.environment for curve in named)
        given = f", and not {environment!r}" if environment else ""
        raise InputError(f"the curve {name} of {standard} needs the environment {choices}{given}", field="environment")
    return found[0]


@cache
def _all_curves() -> tuple[DesignCurve, ...]:
    return tuple(
        DesignCurve.model_validate(standard | {_RENAMED.get(name, name): cell for name, cell in row.items()})
        for standard in _rows("design_standards.csv")
        for row in _rows("design_curves.csv")
        if row["standard"] == standard["standard"]
    )


@cache
def _rows(file: str) -> tuple[dict[str, str], ...]:
    lines = Path(__file__).with_name(file).read_text(encoding="utf-8").splitlines()
    return tuple({name: cell or None for name, cell in row.items()} for row in csv.DictReader(lines))  # type: ignore[misc]

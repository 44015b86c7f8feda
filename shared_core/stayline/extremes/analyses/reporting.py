"""What reports say of `extremes.fit`."""

from stayline.length.analyses.reporting import PROFILE_LIKELIHOOD
from stayline.reports.basis import Basis, Document, Formula, Reporting

_LAWS = {
    "gev": Formula("Annual maximum", "F(x) = exp(−(1 + shape (x − location) / scale)^(−1 / shape))", "Coles (2001)"),
    "gumbel": Formula("Annual maximum", "F(x) = exp(−exp(−(x − location) / scale))", "Gumbel (1958)"),
    "weibull": Formula("Annual maximum", "F(x) = 1 − exp(−((x − location) / scale)^shape)", "Weibull (1939)"),
    "gpd": Formula(
        "Annual maximum",
        "F(x) = exp(−λ (1 + shape (x − u) / σ)^(−1 / shape)), for λ storms a year above the threshold u",
        "Davison and Smith (1990)",
    ),
}
_RETURN_LEVEL = Formula("Return level", "F(x) = 1 − 1 / T, for the return period T in years", "Coles (2001)")


def _fit(params: Document, summary: Document) -> Basis:
    law = params["distribution"]
    is_used = {
        "separation_hours": law == "gpd",
        "location": law == "weibull",
        "first_month": law != "gpd" and summary.get("record") != "annual_maxima",
        "least_coverage": law != "gpd" and summary.get("record") == "series",
    }
    idle = [name for name, used in is_used.items() if not used]
    return Basis([_LAWS[law], _RETURN_LEVEL, PROFILE_LIKELIHOOD], idle=idle)


FIT = Reporting(
    _fit,
    {
        "separation_hours": "Calm that parts two storms (hours)",
        "least_coverage": "Least share of a year that must be recorded",
        "variable": "Law of the annual maximum",
        "parameter_intervals": "95% confidence intervals",
        "alternatives.level": "Level of the longest return period",
    },
)

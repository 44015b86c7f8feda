"""The answer and the warnings of `extremes.fit`."""

from collections.abc import Iterator

from stayline.core.notices import Notice
from stayline.core.warning_codes import Code
from stayline.core.words import chance
from stayline.extremes.analyses.fit.params import ExtremesParams, ExtremesSummary
from stayline.extremes.analyses.fit.readings import Readings
from stayline.numerics.hazard import Floats
from stayline.numerics.variables import Gev

_SAFE_EXTRAPOLATION = 4
"""A return period of more than this many times the record rests on the model more than on the data."""
_LONGEST_LIKELY_RECORD = 300
"""In years. More rows than this are more likely readings than annual maxima."""
_REGULAR_SHAPE = 0.5
"""Below -0.5 the usual theory of maximum likelihood fails (Smith, 1985), and above 0.5 the variance is infinite."""
_SIGNIFICANT = 0.01
"""The level of the test for a trend. One steady record in a hundred is warned of."""
_CLEARLY_BETTER_AIC = 4
"""A law that is this much worse in AIC has considerably less support (Burnham and Anderson, 2002)."""
_POOR_DISTANCE = 0.05
"""The Kolmogorov distance at which the ordinary regime is warned of. A test would reject any long series."""


def answer(summary: ExtremesSummary, quantity: str, basis: str) -> str:
    """The level of the longest return period. `basis` names the fit."""
    longest = max(summary.return_levels, key=lambda row: row.return_period)
    low, high = longest.interval
    unit = f" {summary.unit}" if summary.unit else ""
    return (
        f"The {longest.return_period:g}-year level of {quantity} is {longest.level:.4g}{unit} "
        f"(95% confidence interval {low:.4g} to {high:.4g}), by a {basis}. It is passed with a probability of "
        f"{chance(1 / longest.return_period)} a year."
    )


def about_record(readings: Readings, summary: ExtremesSummary, params: ExtremesParams) -> Iterator[Notice]:
    if readings.missing:
        yield Notice(code=Code.MISSING_SAMPLES, message=f"{readings.missing:,} values are missing, and were skipped.")
    if incomplete := summary.incomplete_years:
        treatment = (
            "The rate of storms is for the time recorded, and is biased if the gaps favour a season."
            if summary.peaks
            else "Their maxima count only as lower bounds."
        )
        message = (
            f"Less than {params.least_coverage:.0%} was recorded of these years: "
            f"{', '.join(map(str, incomplete))[:400]}. {treatment}"
        )
        yield Notice(code=Code.INCOMPLETE_YEARS, message=message)
    if summary.record == "annual_maxima" and not params.record and summary.observations > _LONGEST_LIKELY_RECORD:
        message = f"The {summary.observations:,} rows were taken as annual maxima. A series needs times or step_hours."
        yield Notice(code=Code.TAKEN_AS_MAXIMA, message=message)
    longest = max(params.return_periods)
    if longest > _SAFE_EXTRAPOLATION * summary.years:
        message = (
            f"A {longest:g}-year level is far beyond a record of {summary.years:.3g} years, and rests on the model."
        )
        yield Notice(code=Code.EXTRAPOLATION, message=message)


def about_trend(years: Floats, values: Floats) -> Iterator[Notice]:
    """The Mann-Kendall test, for a trend that the fit assumes away."""
    from scipy import stats  # Half a second to import.

    test = stats.kendalltau(years, values)
    if test.pvalue < _SIGNIFICANT:
        message = (
            f"The extremes {'rise' if test.statistic > 0 else 'fall'} through the record "
            f"(Kendall's test, p = {test.pvalue:.1g}), and the fit assumes that they do not."
        )
        yield Notice(code=Code.TREND, message=message)


def about_fit(summary: ExtremesSummary, params: ExtremesParams) -> Iterator[Notice]:
    shape = summary.variable.shape if isinstance(summary.variable, Gev) else None
    if isinstance(shape, float) and abs(shape) > _REGULAR_SHAPE:
        cause = "outliers, or a code for missing values" if shape > 0 else "a sensor's ceiling"
        message = f"A shape of {shape:.2f} is unusual, and the intervals are then rough. Look for {cause}."
        yield Notice(code=Code.UNUSUAL_SHAPE, message=message)
    if alternatives := summary.alternatives:
        best = min(alternatives, key=lambda name: alternatives[name].aic)
        gain = alternatives[params.distribution].aic - alternatives[best].aic
        if gain > _CLEARLY_BETTER_AIC:
            yield Notice(code=Code.BETTER_ALTERNATIVE, message=f"{best!r} fits better, by {gain:.1f} in AIC.")
    if summary.peaks and min(row.level for row in summary.return_levels) < summary.peaks.threshold:
        message = "A return level lies below the threshold, where the fit says nothing. Lower the threshold."
        yield Notice(code=Code.BELOW_THRESHOLD, message=message)
    if (summary.ordinary_distance or 0) > _POOR_DISTANCE:
        message = f"The ordinary regime is off by up to {summary.ordinary_distance:.2f} in probability; see its figure."
        yield Notice(code=Code.POOR_ORDINARY_FIT, message=message)

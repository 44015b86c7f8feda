"""The steps of `extremes.fit`: read the record, fit its annual maxima or its peaks, and report the return levels."""

from collections.abc import Iterator
from contextlib import suppress
from typing import Any, get_args

import numpy as np
import pyarrow as pa
from numpy.typing import ArrayLike
from scipy import special

from stayline.core.errors import FitError, InputError, TooLargeError
from stayline.core.notices import Notice
from stayline.core.warning_codes import Code
from stayline.engine.analysis import Analysis, Findings, Part
from stayline.engine.chart import Spec
from stayline.examples import breakwater
from stayline.extremes.analyses.fit import notices
from stayline.extremes.analyses.fit.params import Alternative, ExtremesParams, ExtremesSummary, Peaks, ReturnLevel
from stayline.extremes.analyses.fit.readings import MOST_EXTREMES, read_values
from stayline.extremes.analyses.fit.record import as_record
from stayline.extremes.analyses.reporting import FIT
from stayline.extremes.figures import ordinary_figure, record_figure, return_level_figure, threshold_figure
from stayline.extremes.model import ordinary
from stayline.extremes.model.fitting import Fit
from stayline.extremes.model.models import GevMaxima, GumbelMaxima, PeaksOverThreshold, WeibullMaxima
from stayline.extremes.model.series import PeakList, Series
from stayline.numerics.hazard import Floats, Indices

_FEWEST_EXTREMES = 10
"""Fewer maxima or peaks cannot support three parameters."""
_THRESHOLD_QUANTILE = 0.98
"""The default threshold of a series. A lower one gives more peaks, which follow the Pareto limit less well."""
_EMPTY_BAND = 7
"""In mean gaps, from the threshold to the least peak. Chance leaves so wide a band empty once in a thousand lists."""
_THRESHOLDS_COMPARED = 5
"""Counting the fit's own. Each of the others takes one more fit."""
_MOST_PEAKS_COMPARED = 500
_FEWEST_PEAKS_COMPARED = 20
"""The higher thresholds keep between these numbers of peaks. More are slow to fit, and fewer say little."""
_GRINGORTEN_RANK = 0.44
_GRINGORTEN_COUNT = 0.12
"""The `i`-th highest of `n` is plotted at an exceedance probability of `(i - 0.44) / (n + 0.12)` (Gringorten, 1963)."""
_CURVE_POINTS = 80
_SHORTEST_PERIOD_ABOVE_ONE = 0.05
"""The curve of return levels begins at 1.05 years, for at 1 the level is the law's lower end."""
_NAMES = {"gev": "GEV", "gumbel": "Gumbel", "weibull": "Weibull", "gpd": "generalised Pareto"}


class ExtremesFit(Analysis[ExtremesParams]):
    """The law of a year's highest value, and its return levels, from annual maxima, a series, or a list of peaks."""

    kind = "extremes.fit"
    title = "Fit extreme values"
    method = (
        "A GEV, Gumbel or Weibull law is fitted to annual maxima by maximum likelihood, with the maximum of an "
        "incomplete year taken as a lower bound. For peaks over a threshold, exceedances are gathered into storms, "
        "which are taken to come as a Poisson process with generalised Pareto excesses; the annual maximum is then a "
        "GEV. Intervals are 95%, by profile likelihood. Years and storms are assumed independent, and the climate "
        "unchanging. The ordinary regime has the mean and the deviation of all the readings. A list of peaks is "
        "taken to hold every storm above the threshold. A stretch in which the reading is stuck counts as a gap."
    )
    reporting = FIT
    params_model = ExtremesParams
    summary_model = ExtremesSummary
    example = {"data": {"columns": breakwater.synthetic_wave_maxima()}, "column": "height"}

    def prepare(self) -> None:
        self._readings = read_values(self.params, self.inputs)
        self._quantity = self._readings.heading.name
        self._record = as_record(self._readings, self.params)
        self._is_complete = self._record.years.coverage >= self.params.least_coverage
        self._longest_period = np.array([max(self.params.return_periods)])
        self._extras: dict[str, Any] = {}
        self._tables: dict[str, pa.Table] = {}
        self._figures: dict[str, Spec] = {}

    def finish(self, parts: Iterator[Part]) -> Findings:
        params = self.params
        record = self._record
        if record.series and params.distribution == "gpd":
            fit, observed = self._of_peaks(record.series)
        else:
            fit, observed = self._of_maxima()
        if unit := self._readings.heading.measure.unit:
            self._extras["unit"] = unit
        if record.series and record.form == "series":
            self._extras["incomplete_years"] = record.years.label[~self._is_complete].tolist()
            self._add_ordinary_regime(record.series.values)
        summary = self._summary(fit, len(observed))

        periods = 1 + np.geomspace(
            _SHORTEST_PERIOD_ABOVE_ONE, 2 * max(self._longest_period[0], summary.years), _CURVE_POINTS
        )
        level, low, high = fit.return_levels(periods)
        curve = pa.table({"return_period": periods, "level": level, "low": low, "high": high})
        fitted = "peaks" if summary.peaks else "annual maxima"
        basis = f"{_NAMES[params.distribution]} fit to {len(observed):,} {fitted}"
        figures = {
            "return_levels": return_level_figure(curve, observed, self._quantity, f"A {basis}"),
            "observed": record_figure(observed, summary.peaks.threshold if summary.peaks else None, self._quantity),
        }
        complete = observed.filter(observed["complete"])
        warnings = [
            *record.warnings,
            *notices.about_record(self._readings, summary, params),
            *notices.about_trend(complete["year"].to_numpy(), complete["value"].to_numpy()),
            *notices.about_fit(summary, params),
        ]
        answer = notices.answer(summary, self._quantity, basis)
        tables = {"return_levels": curve, "observed": observed}
        return Findings(summary, tables | self._tables, figures | self._figures, warnings, answer, record.notes)

    def _summary(self, fit: Fit, observations: int) -> ExtremesSummary:
        record = self._record
        years: float = observations
        if record.series and (record.form == "series" or self.params.distribution == "gpd"):
            years = record.series.years_watched
        periods = self.params.return_periods
        levels = zip(periods, *fit.return_levels(np.array(periods)), strict=True)
        return ExtremesSummary(
            record=record.form,
            variable=fit.model.variable(fit.parameters),
            parameter_intervals=fit.intervals(),
            log_likelihood=fit.log_likelihood,
            observations=observations,
            years=years,
            return_levels=[
                ReturnLevel(return_period=period, level=level, interval=(low, high))
                for period, level, low, high in levels
            ],
            **self._extras,
        )

    def unused(self) -> dict[str, str]:
        series = self._record.series
        reasons = {}
        if isinstance(series, PeakList) and not series.has_times:
            reasons["separation_hours"] = "the peaks have no dates"
        if self._record.form == "peaks" and self.params.distribution != "gpd":
            reasons["record_years"] = "each year's highest peak is fitted"
        if self.params.distribution == "gpd":
            reasons |= dict.fromkeys(
                ("first_month", "least_coverage"), "peaks over a threshold use years only to name the incomplete ones"
            )
        return reasons

    def _of_maxima(self) -> tuple[Fit, pa.Table]:
        """The fit to the annual maxima, and the table `observed`. The other laws are fitted for comparison."""
        label, maximum, _ = self._record.years
        is_complete = self._is_complete
        if is_complete.sum() < _FEWEST_EXTREMES or len(np.unique(maximum[is_complete])) < 3:
            hint = ""
            if series := self._record.series:
                clock = "step_hours" if self.params.step_hours else "its times"
                hint = f". By {clock} the record covers {series.years_watched:.3g} years; the distribution 'gpd' may do"
            raise FitError(
                f"needs {_FEWEST_EXTREMES} complete years, with 3 different maxima, and has {is_complete.sum()}{hint}",
                field="data",
            )
        if len(maximum) > MOST_EXTREMES:
            raise TooLargeError(f"the limit is {MOST_EXTREMES:,} years", field="data")
        fits = {self.params.distribution: self._fit_maxima(self.params.distribution)}
        for law in ("gev", "gumbel", "weibull"):
            with suppress(InputError):
                fits[law] = fits.get(law) or self._fit_maxima(law)
        self._extras["alternatives"] = {
            law: Alternative(aic=fit.aic, level=fit.model.return_levels(fit.parameters, self._longest_period).item())
            for law, fit in fits.items()
        }
        periods = np.full(len(maximum), np.nan)
        periods[is_complete] = (is_complete.sum() + _GRINGORTEN_COUNT) / (
            _rank(maximum[is_complete]) - _GRINGORTEN_RANK
        )
        return fits[self.params.distribution], _observed(label, maximum, is_complete, periods)

    def _fit_maxima(self, law: str) -> Fit:
        maxima = self._record.years.maximum
        is_complete = self._is_complete
        if law == "gev":
            return Fit(GevMaxima(maxima, is_complete))
        if law == "gumbel":
            return Fit(GumbelMaxima(maxima, is_complete))
        location = self.params.location
        least = maxima[is_complete].min()
        if least <= location:
            raise InputError(f"must be below the least maximum, {least:g}", field="location")
        return Fit(WeibullMaxima(maxima, is_complete, location))

    def _of_peaks(self, series: Series) -> tuple[Fit, pa.Table]:
        """The fit to the peaks over the threshold, and the table `observed`."""
        years = series.years_watched
        is_listed = isinstance(series, PeakList)
        threshold = self.params.threshold
        if threshold is None:
            threshold = float(np.quantile(series.values, 0 if is_listed else _THRESHOLD_QUANTILE))
        model, peaks = self._storms(series, threshold)
        if is_listed:
            self._account_for_peaks(series.values, threshold, len(peaks))
        fit = Fit(model)
        values = series.values[peaks]
        scale = model.pareto_scale(fit.parameters)
        self._extras["peaks"] = Peaks(threshold=threshold, per_year=len(peaks) / years, scale=scale)
        self._compare_thresholds(series, fit, threshold, values)
        # A level that storms pass at a yearly rate is passed in a year with probability 1 - exp(-rate).
        rates = (_rank(values) - _GRINGORTEN_RANK) / years
        periods = -1 / np.expm1(-rates)
        return fit, _observed(series.in_years(peaks), values, np.ones(len(peaks), dtype=bool), periods)

    def _account_for_peaks(self, listed: Floats, threshold: float, storms: int) -> None:
        """Say which rows of a list of peaks were not fitted, and warn if the list begins well above the threshold."""
        above = int((listed >= threshold).sum())
        if above < len(listed):
            self._record.notes.append(f"{len(listed) - above:,} of the peaks are below the threshold.")
        if storms < above:
            self._record.notes.append(
                f"{above - storms:,} rows are within separation_hours of a higher one in a storm."
            )
        # Above the threshold, the least of n exponential excesses is about 1/n of their mean.
        if above == len(listed) and listed.min() - threshold > _EMPTY_BAND * (listed.mean() - listed.min()) / storms:
            message = (
                f"No peak lies between the threshold, {threshold:g}, and {listed.min():g}. If smaller storms were not "
                "listed, the fit is wrong: raise the threshold to that of the list."
            )
            self._record.warnings.append(Notice(code=Code.LIST_OF_PEAKS, message=message))

    def _storms(self, series: Series, threshold: float) -> tuple[PeaksOverThreshold, Indices]:
        """The model of the storms that pass a threshold, and the positions of their peaks."""
        peaks = series.peaks(threshold, 3600 * self.params.separation_hours)
        if not _FEWEST_EXTREMES <= len(peaks) <= MOST_EXTREMES:
            raise FitError(
                f"{len(peaks):,} storms of this record pass {threshold:.6g}, and from {_FEWEST_EXTREMES} to "
                f"{MOST_EXTREMES:,} are needed; change it or separation_hours",
                field="threshold",
            )
        return PeaksOverThreshold(series.values[peaks], threshold, series.years_watched), peaks

    def _compare_thresholds(self, series: Series, fit: Fit, threshold: float, peaks: Floats) -> None:
        """Fit again at higher thresholds. Above a good one, the return level stays steady."""
        rows = [(threshold, *np.ravel(fit.return_levels(self._longest_period)))]
        count = _THRESHOLDS_COMPARED if len(peaks) > _FEWEST_PEAKS_COMPARED else 1
        peaks_kept = np.geomspace(min(len(peaks), _MOST_PEAKS_COMPARED), _FEWEST_PEAKS_COMPARED, count)[1:]
        for higher in np.unique(np.quantile(peaks, 1 - np.divide(peaks_kept, len(peaks)))):
            with suppress(FitError):
                model, _ = self._storms(series, higher)
                rows.append((higher, *np.ravel(Fit(model).return_levels(self._longest_period))))
        table = pa.table(list(np.transpose(rows)), ["threshold", "level", "low", "high"])
        self._tables["thresholds"] = table
        self._figures["thresholds"] = threshold_figure(table, self._longest_period[0], self._quantity)

    def _add_ordinary_regime(self, values: Floats) -> None:
        asked = self.params.ordinary_distribution
        variable, distance = ordinary.fit(values, (asked,) if asked else get_args(ordinary.Family))
        self._extras |= {"ordinary": variable, "ordinary_distance": distance}
        scores = np.linspace(-3, 3, 31)
        shares = special.ndtr(scores)
        table = pa.table(
            {"share_below": shares, "observed": np.quantile(values, shares), "fitted": variable.at(scores, {})}
        )
        self._tables["ordinary"] = table
        self._figures["ordinary"] = ordinary_figure(table, self._quantity, variable.distribution.capitalize())


def _rank(values: Floats) -> Floats:
    """The rank of each value, from 1 for the highest."""
    return np.argsort(np.argsort(-values, kind="stable")).astype(np.float64) + 1


def _observed(year: ArrayLike, value: Floats, is_complete: ArrayLike, periods: Floats) -> pa.Table:
    return pa.table(
        {"year": year, "value": value, "complete": is_complete, "return_period": pa.array(periods, from_pandas=True)}
    )

"""The job kind `load.spectral`: a spectrum from a stress density, from sea states, or from a long-term Weibull law."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pyarrow as pa

from stayline.core.notices import Notice
from stayline.core.units import SECONDS_A_YEAR
from stayline.core.words import about, sentences
from stayline.engine.analysis import Analysis, Findings, Part
from stayline.engine.chart import Spec
from stayline.engine.references import Table
from stayline.examples import sea
from stayline.load import figures
from stayline.load.analyses.made_spectra import doubt_stress, require_stress, spectrum_table
from stayline.load.analyses.reporting import SPECTRAL
from stayline.load.analyses.spectral.climate import Climate
from stayline.load.analyses.spectral.params import (
    LongTermWeibull,
    MethodMoments,
    Process,
    SpectralParams,
    SpectralSummary,
)
from stayline.load.analyses.spectral.readings import read_density, read_sea_states, read_transfer_function
from stayline.load.model.spectral.methods import METHODS, Method, Moments
from stayline.load.model.spectral.ranges import RangeLaw

_METHOD_NAMES: dict[Method, str] = {
    "narrow_band": "Narrow band",
    "dirlik": "Dirlik",
    "tovo_benasciutti": "Tovo-Benasciutti",
}
_RARE = 1e-8
"""The units are judged by the range that this share of the cycles passes, so that the duration does not matter."""
_POINTS_DRAWN = 200


@dataclass(frozen=True)
class _Source:
    """The ranges that one kind of input gives, with what else is to be shown of it."""

    law: RangeLaw
    suspects: str
    """The inputs whose units would explain an implausible stress."""
    facts: dict[str, Any]
    by_method: dict[Method, RangeLaw] = field(default_factory=dict)
    tables: dict[str, pa.Table] = field(default_factory=dict)
    figures: dict[str, Spec] = field(default_factory=dict)
    warnings: list[Notice] = field(default_factory=list)


class Spectral(Analysis[SpectralParams]):
    """A spectrum of ranges from a stress density, from sea states and a transfer function, or from a Weibull law."""

    kind = "load.spectral"
    title = "Spectrum from a density or the sea"
    method = (
        "The stress is taken as stationary and Gaussian, and its rainflow ranges follow from the moments of its "
        "one-sided density. The narrow band has Rayleigh amplitudes at the rate of upward crossings. Dirlik (1985) and "
        "Benasciutti and Tovo (2005) correct that for bandwidth. In a sea state, the density is that of long-crested "
        "JONSWAP waves from one direction, times the square of a linear transfer function; the states are added in "
        "their shares of the time, without the cycles from one to the next. A long-term Weibull law gives the ranges "
        "outright. The moments are in closed form, and the table of blocks keeps them."
    )
    units = {"deviation": "MPa", "weibull_scale": "MPa", "peak_period": "s"}
    reporting = SPECTRAL
    params_model = SpectralParams
    summary_model = SpectralSummary
    example = {
        "sea_states": {"columns": sea.synthetic_sea_states()},
        "transfer_function": {"columns": sea.synthetic_transfer_function()},
        "gamma": 3.3,
        "duration_years": 25,
    }

    def prepare(self) -> None:
        self._years = self.params.duration_years or (None if self.params.weibull else 1.0)
        self._unused: dict[str, str] = {}

    def unused(self) -> dict[str, str]:
        return self._unused

    def finish(self, parts: Iterator[Part]) -> Findings:
        params = self.params
        source = self._source()
        law = source.law
        rare_range = law.range_passed(_RARE * law.cycles.sum())
        require_stress(rare_range, source.suspects)
        ranges, cycles = law.blocks(max(params.slopes))
        require_stress(ranges.max(), source.suspects)

        moments = np.array([law.moment(slope) for slope in params.slopes])
        facts = source.facts | ({"duration_years": self._years} if self._years else {})
        if source.by_method:
            facts["method"] = params.method
            facts["methods"] = [
                MethodMoments(method=method, moments=[each.moment(slope) for slope in params.slopes])
                for method, each in source.by_method.items()
            ]
        summary = SpectralSummary(
            **facts,
            cycles=law.cycles.sum(),
            max_range=params.weibull.max_range if params.weibull else law.range_passed(1.0),
            slopes=params.slopes,
            moments=moments.tolist(),
            equivalent_ranges=params.equivalent_ranges(moments),
        )
        tables = {"spectrum": spectrum_table(ranges, cycles, self._years)} | source.tables
        charts = {"spectrum": self._exceedance(source)} | source.figures
        warnings = [*source.warnings, *doubt_stress(rare_range, source.suspects)]
        return Findings(summary, tables, charts, warnings, _answer(summary, params.equivalent_cycles))

    def _source(self) -> _Source:
        params = self.params
        if params.weibull:
            return self._from_weibull(params.weibull)
        if params.psd:
            return self._from_density(params.psd)
        assert params.sea_states
        assert params.transfer_function
        return self._from_sea(params.sea_states, params.transfer_function)

    @property
    def _seconds(self) -> float:
        return (self._years or 1.0) * SECONDS_A_YEAR

    def _from_weibull(self, given: LongTermWeibull) -> _Source:
        if not self._years:
            self.inputs.notes.append("The spectrum has no duration. For lives in years, give duration_years.")
        law = RangeLaw.long_term(given.shape, given.max_range, given.cycles)
        return _Source(law, "weibull.max_range", {"weibull_scale": law.scales[0]})

    def _from_density(self, table: Table) -> _Source:
        density = read_density(table, self.inputs)
        moments = Moments.of_density(density.frequencies, density.values)
        require_stress(2 * moments.deviation, "psd")
        laws = {method: of(moments).repeated(self._seconds) for method, of in METHODS.items()}
        process = Process(
            deviation=moments.deviation,
            crossing_rate_hz=moments.crossing_rate,
            peak_rate_hz=moments.peak_rate,
            irregularity=moments.alpha_2,
        )
        charts = {"density": figures.density_figure(density.frequencies, density.values)}
        return _Source(laws[self.params.method], "psd", {"process": process}, laws, figures=charts)

    def _from_sea(self, states_table: Table, transfer_table: Table) -> _Source:
        params = self.params
        states = read_sea_states(states_table, params.gamma, self.inputs)
        transfer = read_transfer_function(transfer_table, self.inputs)
        suspects = "transfer_function and sea_states"
        require_stress(transfer.values.max(), suspects)
        if states.has_own_gammas:
            self._unused["gamma"] = "each sea state has its own"
        elif params.gamma == 1:
            self.inputs.notes.append("The waves have the Pierson-Moskowitz density. For JONSWAP's, give gamma.")
        climate = Climate(states, transfer)
        laws = {method: climate.law(method).repeated(self._seconds) for method in METHODS}
        shares = climate.damage_shares(params.method, params.slopes)
        drawn = np.linspace(0, 3 / np.average(climate.peak_periods, weights=states.shares), _POINTS_DRAWN)
        charts = {
            "sea_states": figures.sea_states_figure(
                climate.peak_periods, climate.heights, shares[:, 0], params.slopes[0]
            ),
            "transfer_function": figures.transfer_figure(
                transfer.frequencies, transfer.values, drawn, climate.mean_wave_density(drawn)
            ),
        }
        return _Source(
            law=laws[params.method],
            suspects=suspects,
            facts={"worst_sea_states": climate.worst(shares)},
            by_method=laws,
            tables={"sea_states": climate.table(shares, params.slopes)},
            figures=charts,
            warnings=list(climate.doubts(params.slopes[0])),
        )

    def _exceedance(self, source: _Source) -> Spec:
        law = source.law
        fewest = min(0.1, 1e-3 * law.cycles.sum())
        ranges = law.range_passed(fewest) * np.linspace(0, 1, _POINTS_DRAWN) ** 2
        others = {_METHOD_NAMES[method]: each for method, each in source.by_method.items() if each is not law}
        chosen = _METHOD_NAMES[self.params.method] if source.by_method else "Weibull law"
        curves = {label: each.cycles_above(ranges) for label, each in ({chosen: law} | others).items()}
        return figures.exceedance_figure(ranges, curves, f"In {_period(self._years)}" if self._years else "")


def _period(years: float) -> str:
    if years < 0.01:
        return f"{about(years * SECONDS_A_YEAR / 3600)} hours"
    return "one year" if years == 1 else f"{about(years)} years"


def _answer(summary: SpectralSummary, equivalent_cycles: float) -> str:
    opening = f"In {_period(summary.duration_years)} there are" if summary.duration_years else "There are"
    once = f", and a range of {about(summary.max_range)} MPa is passed once" if summary.max_range else ""
    return sentences(
        [
            f"{opening} {about(summary.cycles)} cycles{once}.",
            f"At a slope of {summary.slopes[0]:g} they do the damage of {about(equivalent_cycles)} cycles of "
            f"{about(summary.equivalent_ranges[0])} MPa.",
        ]
    )

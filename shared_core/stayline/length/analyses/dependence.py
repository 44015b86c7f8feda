"""The job kind `length.dependence`: the ARMA process of a wire, from the strengths of consecutive pieces."""

from collections.abc import Iterator
from contextlib import suppress
from itertools import product
from typing import Annotated

import numpy as np
import pyarrow as pa
from pydantic import Field, ValidationError

from stayline import examples
from stayline.core.errors import FitError
from stayline.core.notices import Notice
from stayline.core.schema import Count, Length, Model
from stayline.core.warning_codes import Code
from stayline.core.words import LEAST_STATED, about, stated_chance
from stayline.engine.analysis import Analysis, Findings, Part
from stayline.engine.references import Table
from stayline.length.analyses.reporting import DEPENDENCE
from stayline.length.figures import correlation_figure
from stayline.length.model import identification
from stayline.length.model.arma import Arma
from stayline.length.model.identification import Candidate
from stayline.numerics.hazard import Floats
from stayline.tables.kinds import Kind, Role
from stayline.tables.sources import MemorySource

CONSECUTIVE_PIECES = Kind("consecutive pieces", 10_000, (Role("value", least=-1e30, keeps_unit=True),))
_FEWEST_PIECES = 30
"""With fewer pieces, even a strong correlation can hardly be told from chance."""
_SIGNIFICANCE = 0.05
"""The p-value below which a Ljung-Box test rejects independence."""
_NEARLY_A_TREND = 0.99
"""With a root above this, correlation lasts for a hundred pieces or more, and looks like a trend."""
_MOST_LAGS = 20
"""The correlations are tabulated up to this lag, or to a quarter of the pieces, past which they are mostly noise."""
_MOST_TESTED_LAGS = 10
"""The lags in a Ljung-Box test. More would catch a distant correlation, but dilute a near one."""

Order = Annotated[Count, Field(ge=0, le=4)]


class LengthDependenceParams(Model):
    """The parameters of `length.dependence`."""

    data: Table
    """The column `value` has the strengths of pieces, in the order in which they were cut from one wire."""
    order: tuple[Order, Order] | None = None
    """The numbers of `ar` and of `ma` coefficients to fit. By default the least AIC chooses them."""
    max_order: Annotated[Count, Field(ge=1, le=3)] = 2
    """The most `ar` coefficients, and the most `ma` coefficients, that are tried when AIC chooses the order."""
    length_m: Length | None = None
    """The length of each piece in metres. If given, the process is refused for pieces of any other length."""

    def unused(self) -> dict[str, str]:
        return {"max_order": "order is given"} if self.order else {}


class LengthDependenceSummary(Model):
    """The summary of `length.dependence`."""

    dependence: Arma
    """The fitted process can be the `dependence` of another job, outright or as `{"job": ID}`."""
    order: tuple[int, int]
    """The numbers of `ar` and of `ma` coefficients in the fitted process."""
    innovation_sd: float
    """The standard deviation of the process's innovations, for pieces of unit variance."""
    independent: bool
    """This is true if the Ljung-Box test, at 5%, allows the pieces to be independent."""
    independence_p_value: float
    """The Ljung-Box p-value of the pieces being independent."""
    residual_p_value: float
    """The Ljung-Box p-value of the residuals being independent. A small one means that the process fits poorly."""
    pieces: int
    """The number of pieces that were measured."""
    mean: float
    """The mean of the pieces' values, in `unit`."""
    sd: float
    """The standard deviation of the pieces' values, in `unit`."""
    unit: str | None = None
    """The unit of `mean` and `sd`. The process is the same in any unit."""


class LengthDependence(Analysis[LengthDependenceParams]):
    """Identify the ARMA process that links the strengths of a wire's consecutive pieces."""

    kind = "length.dependence"
    title = "Identify dependence along a wire"
    method = (
        "The strengths of consecutive pieces of one wire are standardised, and taken as a stationary ARMA process "
        "with the signs of Box and Jenkins. Each order up to the greatest is fitted by likelihood, and the least AIC "
        "is chosen. Ljung and Box's test is applied to the pieces, and to what the process leaves unexplained."
    )
    units = {"mean": "MPa", "sd": "MPa"}
    reporting = DEPENDENCE
    params_model = LengthDependenceParams
    summary_model = LengthDependenceSummary
    example = {"data": {"columns": examples.synthetic_consecutive_pieces()}, "max_order": 1}

    def finish(self, parts: Iterator[Part]) -> Findings:
        table = self.inputs.table(self.params.data, CONSECUTIVE_PIECES, "data")
        values = table["value"].to_numpy()
        if len(values) < _FEWEST_PIECES or np.ptp(values) == 0:
            raise FitError(f"needs at least {_FEWEST_PIECES} pieces, not all equal", field="data")
        scores = (values - values.mean()) / values.std()
        candidates = sorted(self._candidates(scores), key=lambda pair: pair[1].aic)
        if not candidates:
            raise FitError("no stationary process of this order fits; is there a trend along the wire?", field="data")
        process, best = candidates[0]

        lags = min(_MOST_LAGS, len(values) // 4)
        tested_lags = min(_MOST_TESTED_LAGS, lags)
        coefficients = len(best.ar + best.ma)
        p_value = identification.ljung_box(scores, tested_lags)
        summary = LengthDependenceSummary(
            dependence=process,
            order=(len(best.ar), len(best.ma)),
            innovation_sd=process.innovation_sd,
            independent=p_value >= _SIGNIFICANCE,
            independence_p_value=p_value,
            residual_p_value=identification.ljung_box(best.residuals, tested_lags + coefficients, coefficients),
            pieces=len(values),
            mean=values.mean(),
            sd=values.std(ddof=1),
            unit=MemorySource(table).units.get("value", "MPa"),
        )
        correlations = _correlations(scores, process, lags)
        orders = [{"ar": len(fit.ar), "ma": len(fit.ma), "aic": fit.aic} for _, fit in candidates]
        tables = {"correlations": correlations, "orders": pa.Table.from_pylist(orders)}
        figure = correlation_figure(correlations, len(values), f"{len(values)} pieces; ARMA{summary.order}")
        return Findings(summary, tables, {"correlations": figure}, list(_warnings(summary)), _answer(summary))

    def _candidates(self, scores: Floats) -> Iterator[tuple[Arma, Candidate]]:
        """Fit each order in question, leaving out those that do not converge or are not stationary."""
        each_order = range(self.params.max_order + 1)
        orders = [self.params.order] if self.params.order else list(product(each_order, each_order))
        for order in orders:
            if candidate := identification.estimate(scores, order):
                with suppress(ValidationError):
                    yield Arma(ar=candidate.ar, ma=candidate.ma, length_m=self.params.length_m), candidate


def _correlations(scores: Floats, process: Arma, lags: int) -> pa.Table:
    """The sample's autocorrelation and partial autocorrelation, and the process's autocorrelation."""
    acf, pacf = identification.correlations(scores, lags)
    model_acf = process.autocorrelation(lags + 1)[1:]
    return pa.table({"lag": np.arange(1, lags + 1), "acf": acf, "pacf": pacf, "model_acf": model_acf})


def _warnings(summary: LengthDependenceSummary) -> Iterator[Notice]:
    if summary.independent and not summary.dependence.is_absent:
        message = "The pieces may well be independent. Assuming dependence where there is none overstates strength."
        yield Notice(code=Code.DEPENDENCE_NOT_SHOWN, message=message)
    if summary.residual_p_value < _SIGNIFICANCE:
        yield Notice(code=Code.POOR_FIT, message="The process leaves correlation unexplained; try a higher order.")
    if summary.dependence.largest_root > _NEARLY_A_TREND:
        message = "The process is barely stationary. A trend along the wire would look the same."
        yield Notice(code=Code.NEARLY_NOT_STATIONARY, message=message)


def _answer(summary: LengthDependenceSummary) -> str:
    verdict = "show no clear dependence" if summary.independent else "depend on one another"
    order = "ARMA({}, {})".format(*summary.order)
    p_value = summary.independence_p_value
    stated = stated_chance(p_value) if p_value < LEAST_STATED else about(p_value)
    return f"Neighbouring pieces {verdict}: the p-value of independence is {stated}. The process is {order}."

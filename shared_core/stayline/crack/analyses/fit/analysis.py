"""The job kind `crack.fit`: Paris's law and its scatter, from readings of crack length."""

import math
from collections.abc import Iterator
from typing import Annotated, Any, Literal

import numpy as np
import pyarrow as pa
from pydantic import Field
from scipy import stats

from stayline.core.errors import FitError, InputError, TooLargeError, at
from stayline.core.notices import Notice
from stayline.core.schema import Number, Sparse, Stress
from stayline.core.warning_codes import Code
from stayline.core.words import about, quoted
from stayline.crack.analyses.fit.readings import Layout, Readings
from stayline.crack.analyses.reporting import FIT
from stayline.crack.figures import curves_figure, rate_figure
from stayline.crack.model import fitting
from stayline.crack.model.crack import Crack
from stayline.crack.model.detail import Detail
from stayline.crack.model.fitting import EXPONENTS, Specimen
from stayline.crack.model.geometry import SpecimenFactor
from stayline.crack.model.laws import METALS, USUAL_INTENSITY, Paris
from stayline.crack.model.loading import Load
from stayline.crack.model.quantities import BOUNDS
from stayline.engine.analysis import Analysis, Findings, Part
from stayline.engine.references import Table
from stayline.examples.cracks import synthetic_crack_growth
from stayline.numerics.hazard import Floats
from stayline.numerics.variables import Distribution, Lognormal, Normal
from stayline.tables.kinds import TABLE
from stayline.tables.meaning.growth.curve import Curve

_MOST_READINGS = 500_000
_FEW_SPECIMENS = 15
"""With fewer, the scatter is uncertain by about a fifth or more, and a warning says so."""
_GREATEST_DEPARTURE = 0.05
"""Of the life, between the law's curve and the specimens' on average."""
_LEAST_SCATTER = 1e-9
"""Less is rounding."""


class CrackFitParams(Layout):
    data: Table
    """Readings of each specimen's crack size against cycles, under a constant range."""
    geometry_factor: SpecimenFactor
    """The specimens' `Y`: a number, a table against size in metres, or the `shape` of the crack with its dimensions."""
    stress_range: Stress | None = None
    """The tests' stress range, in MPa, on the section without its crack. A long table may have it as a column."""
    exponent: Annotated[Number, Field(ge=EXPONENTS[0], le=EXPONENTS[1])] | None = None
    """Paris's `m`, if it is to be held at a known value. By default it is estimated."""
    scatter: Literal["coefficient", "both"] = "coefficient"
    """The specimens share their exponent and differ in `coefficient`, or differ in `both`, which are then correlated.
    """

    def unused(self) -> dict[str, str]:
        return {"scatter": "the exponent is given"} if self.exponent else {}


class CrackFitSummary(Sparse):
    law: Paris
    """The law with its scatter, in metres and MPa sqrt(m). `crack.growth` takes it as the law `{"job": ID}`."""
    coefficient: float
    """The median `C`, for metres a cycle and MPa sqrt(m)."""
    exponent: float
    """Paris's `m`, or its mean if the specimens differ in it."""
    exponent_interval: tuple[float, float] | None = None
    """The 95% confidence interval of that exponent."""
    exponent_sd: float | None = None
    """The standard deviation of the specimens' own exponents."""
    log_sd: float | None = None
    """The standard deviation of `ln C` at a given exponent, which is about that of the logarithm of a life."""
    log_sd_interval: tuple[float, float] | None = None
    """The 95% confidence interval of `log_sd`."""
    form: Literal["wide", "long"]
    """The form in which the table was read."""
    specimens: int
    """The number of specimens."""
    readings: int
    """The number of readings that were used."""
    intensity_range: tuple[float, float]
    """The least and the greatest `dK` of the tests, in MPa sqrt(m)."""
    departure: float
    """The greatest gap between the law's curve and the specimens' on average, as a share of the life."""


class CrackFit(Analysis[CrackFitParams]):
    """Fit Paris's law, and its scatter between specimens, to readings of crack length against cycles."""

    kind = "crack.fit"
    title = "Fit a crack growth law"
    method = (
        "Paris's law is integrated between the readings, which are never differentiated. Each specimen's coefficient "
        "gives its whole life exactly, and the exponent makes the law spend that life at the right sizes. The "
        "coefficient is lognormal between specimens; if the exponent varies too, it is normal, and ln C is linear in "
        "it. Scatter within a specimen is not modelled, so a short stretch of growth varies more than the law says. "
        "There is no threshold, and the law holds for the tests' stress ratio and environment."
    )
    units = {"intensity_range": "MPa√m"}
    reporting = FIT
    params_model = CrackFitParams
    summary_model = CrackFitSummary
    example = {"data": {"columns": synthetic_crack_growth()}, "geometry_factor": 1, "stress_range": 60}

    def prepare(self) -> None:
        table = self.inputs.table(self.params.data, TABLE, "data")
        with at("data"):
            self._readings = Readings(table, self.params)
            curves = self._readings.curves()
            own_stresses = self._readings.stress_ranges(curves)
            if sum(len(curve.damage) for curve in curves) > _MOST_READINGS:
                raise TooLargeError(f"at most {_MOST_READINGS:,} readings can be fitted")
        given = self.params.stress_range
        if not (own_stresses or given):
            raise InputError("is required, unless the data have it as a column", field="stress_range")
        if own_stresses and given and not np.allclose(own_stresses, given):
            raise InputError("contradicts the data's column of it; leave it out", field="stress_range")
        self._stresses = np.array(own_stresses) if own_stresses else np.full(len(curves), given)
        self._detail = self._geometry(curves)
        self._specimens = [self._specimen(*test) for test in zip(curves, self._stresses, strict=True)]

    def _geometry(self, curves: list[Curve]) -> Detail:
        """A detail of the specimens' geometry, which is asked only for its stress intensity."""
        smallest, largest = BOUNDS["initial_m"]
        crack = Crack(initial_m=smallest, toughness=1.0, geometry_factor=self.params.geometry_factor)
        if any(isinstance(given.value, Distribution) for given in crack.quantities().values()):
            raise InputError("must have numbers for its dimensions, and no random variable", field="geometry_factor")
        detail = Detail(crack, Paris(coefficient=1.0, exponent=1.0), Load.constant())
        limit = min(float(detail.median_sample["final_depth"][0]), largest)
        for curve in curves:
            if not (curve.damage[0] >= smallest and curve.damage[-1] <= limit * (1 + 1e-9)):
                message = (
                    f"specimen {curve.name!r} has sizes from {curve.damage[0]:g} to {curve.damage[-1]:g} m. They must "
                    f"be above 0, and the geometry factor holds up to {limit:g} m"
                )
                raise InputError(message, field="data")
        return detail

    def _specimen(self, curve: Curve, stress: float) -> Specimen:
        if curve.cycles[-1] == curve.cycles[0]:
            message = (
                f"the crack of specimen {curve.name!r} is not seen to grow, and Paris's law has no place for one that "
                "rests; leave it out, and give crack.growth a threshold"
            )
            raise FitError(message, field="data")
        return Specimen.of(curve.name, curve.damage, curve.cycles, lambda sizes: stress * self._detail.intensity(sizes))

    def unused(self) -> dict[str, str]:
        return self._readings.unused()

    def finish(self, parts: Iterator[Part]) -> Findings:
        specimens = self._specimens
        is_each_own = self.params.scatter == "both" and not self.params.exponent
        if is_each_own and len(specimens) < 3:
            raise FitError(f"'both' needs at least 3 specimens, and there are {len(specimens)}", field="scatter")
        with at("data"):
            if is_each_own:
                exponents = np.array([fitting.exponent_of([specimen]) for specimen in specimens])
            else:
                exponents = np.full(len(specimens), self.params.exponent or fitting.exponent_of(specimens))
        log_coefficients = np.array([it.log_coefficient(m) for it, m in zip(specimens, exponents, strict=True)])
        ends = np.array([it.sizes[[0, -1]] for it in specimens])
        intensities = self._stresses[:, None] * self._detail.intensity(ends.ravel()).reshape(ends.shape)
        summary = CrackFitSummary(
            **self._law(exponents, log_coefficients),
            form=self._readings.form,
            specimens=len(specimens),
            readings=sum(len(specimen.sizes) for specimen in specimens),
            intensity_range=(intensities.min(), intensities.max()),
            departure=_departure(specimens, exponents),
        )
        own = {
            "specimen": [specimen.name for specimen in specimens],
            "stress_range": self._stresses,
            "initial_m": ends[:, 0],
            "final_m": ends[:, 1],
            "cycles": [specimen.life for specimen in specimens],
            "coefficient": np.exp(log_coefficients),
            "exponent": exponents,
        }
        law = (summary.coefficient, summary.exponent, summary.log_sd or 0.0)
        figures = {"rate": rate_figure(specimens, *law), "curves": curves_figure(specimens, *law)}
        warnings = list(self._doubts(summary))
        tables = {"specimens": pa.table(own)}
        return Findings(summary, tables, figures, warnings, _answer(summary), self._readings.notes)

    def _law(self, exponents: Floats, log_coefficients: Floats) -> dict[str, Any]:
        """The summary's entries that describe the law."""
        count = len(exponents)
        exponent = float(exponents.mean())
        log_mean = float(log_coefficients.mean())
        entries: dict[str, Any] = {"coefficient": math.exp(log_mean), "exponent": exponent}
        constants: dict[str, Any] = dict(entries)
        if count == 1:
            return entries | {"law": Paris(**constants)}
        residuals = log_coefficients - log_mean
        freedom = count - 1
        centre: float | str = log_mean
        if np.ptp(exponents) > _LEAST_SCATTER:
            slope = float(np.polyfit(exponents - exponent, residuals, 1)[0])
            residuals -= slope * (exponents - exponent)
            freedom -= 1
            centre = f"{log_mean:.12g} + ({slope:.12g}) * (exponent - {exponent:.12g})"
            entries["exponent_sd"] = float(exponents.std(ddof=1))
            constants["exponent"] = Normal(distribution="normal", mean=exponent, sd=entries["exponent_sd"])
        if not self.params.exponent:
            own_sd = entries.get("exponent_sd")
            error = own_sd / math.sqrt(count) if own_sd else fitting.exponent_error(self._specimens, exponent)
            half_width = error * stats.t.ppf(0.975, count - 1)
            entries["exponent_interval"] = (exponent - half_width, exponent + half_width)
        log_sd = math.sqrt(residuals @ residuals / freedom)
        entries["log_sd"] = log_sd
        entries["log_sd_interval"] = tuple(log_sd * np.sqrt(freedom / stats.chi2.ppf([0.975, 0.025], freedom)))
        log_sd = max(log_sd, _LEAST_SCATTER)
        constants["coefficient"] = Lognormal(distribution="lognormal", log_mean=centre, log_sd=log_sd)
        return entries | {"law": Paris(**constants)}

    def _doubts(self, summary: CrackFitSummary) -> Iterator[Notice]:
        if unread := self._readings.unread:
            message = f"Not read from the data: {quoted(unread)}. The tests must share a geometry and a stress ratio."
            yield Notice(code=Code.UNREAD_COLUMNS, message=message)
        if not summary.log_sd_interval:
            yield Notice(code=Code.FEW_SPECIMENS, message="One specimen shows no scatter, so the law has none.")
        elif summary.specimens < _FEW_SPECIMENS:
            low, high = map(about, summary.log_sd_interval)
            message = f"From {summary.specimens} specimens, log_sd may be from {low} to {high}. It is taken as exact."
            yield Notice(code=Code.FEW_SPECIMENS, message=message)
        if summary.departure > _GREATEST_DEPARTURE:
            message = (
                f"On average the specimens leave the law's curve by {summary.departure:.0%} of their life. Suspect the "
                "geometry factor, or readings near the threshold or near fracture."
            )
            yield Notice(code=Code.POOR_FIT, message=message)
        rate = summary.coefficient * USUAL_INTENSITY**summary.exponent
        if not METALS[0] <= rate <= METALS[1]:
            message = (
                f"At a dK of 20 MPa sqrt(m) the law gives {about(rate)} m a cycle, and steels give about 1e-7. Check "
                "the units of the sizes, the cycles and the stress range."
            )
            yield Notice(code=Code.SUSPECT_UNIT, message=message)


def _departure(specimens: list[Specimen], exponents: Floats) -> float:
    """The specimens' departures from their laws, averaged at equal shares of the life, at its greatest."""
    shares = np.linspace(0, 1, 41)
    departures = [
        np.interp(shares, specimen.cycles / specimen.life, np.append(0, specimen.departure(exponent)))
        for specimen, exponent in zip(specimens, exponents, strict=True)
    ]
    return float(np.abs(np.mean(departures, axis=0)).max())


def _answer(summary: CrackFitSummary) -> str:
    answer = f"The rate is {about(summary.coefficient)} dK^{summary.exponent:.3g} m a cycle, with dK in MPa sqrt(m)."
    if summary.log_sd is None:
        return answer
    return f"{answer} Between the {summary.specimens} specimens, ln C has a deviation of {about(summary.log_sd)}."

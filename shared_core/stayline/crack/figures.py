"""A crack's size and reliability against age, and a law beside its tests."""

from collections.abc import Sequence

import numpy as np
import pyarrow as pa
from scipy import special

from stayline.crack.model.fitting import Specimen
from stayline.crack.model.inspections import Inspection
from stayline.crack.model.prognosis import FailureCurve, Prognosis
from stayline.crack.model.updating import Questions
from stayline.engine.chart import BLACK, BLUE, GREEN, GREY, SKY, VERMILION, Chart, Spec, axis, log_span
from stayline.numerics.hazard import Floats, Indices

_MM = 1000
_HIGHEST_INDEX = 5.2
"""That of a probability of 1e-7, below which the samples are not aimed."""
_POINTS_A_TOOTH = 60
_MOST_SPECIMENS = 70
_MOST_READINGS = 30
"""Of each specimen that is drawn. More would enlarge the figure's data without showing."""
_Z_90 = 1.645
"""The normal score of 95%."""


def _age_axis(is_in_years: bool, end: float) -> Spec:
    return axis("Age (years)" if is_in_years else "Cycles", span=(0, end or 1))


def growth_figure(growth: pa.Table) -> Spec:
    """The size of one crack."""
    is_in_years = "years" in growth.column_names
    ages = growth["years" if is_in_years else "cycles"].to_numpy()
    sizes = {"Size": _MM * growth["size_m"].to_numpy()}
    if "half_length_m" in growth.column_names:
        sizes = {"Depth": sizes["Size"], "Half length": _MM * growth["half_length_m"].to_numpy()}
    y = axis("Size of the crack (mm)", span=(0, 1.05 * max(size.max() for size in sizes.values())))
    chart = Chart("Growth of the crack", _age_axis(is_in_years, 1.02 * ages[-1]), y)
    for (label, size), colour in zip(sizes.items(), (BLUE, VERMILION), strict=False):
        chart.line(label, ages, size, colour)
    return chart.spec()


def band_figure(sizes: pa.Table, inspections: Sequence[Inspection]) -> Spec:
    """The size of a random crack, as it is known at each age."""
    ages = sizes[0].to_numpy()
    low, median, high = (_MM * sizes[name].to_numpy() for name in ("size_5_m", "size_50_m", "size_95_m"))
    measured = np.array([(it.years, _MM * it.size_m) for it in inspections if it.size_m]).reshape(-1, 2)
    span = log_span(low, high, measured[:, 1])
    x = _age_axis("years" in sizes.column_names, ages[-1])
    subtitle = "A crack that has failed counts at its last size"
    chart = Chart("Growth of the crack", x, axis("Size of the crack (mm)", log=True, span=span), subtitle)
    chart.band("5% to 95%", ages, low, high, SKY)
    chart.line("Median", ages, median, BLUE)
    for inspection in inspections:
        chart.line("Inspection", inspection.years, span, GREY, dashed=True)
    chart.points("Measured", measured[:, 0], measured[:, 1], VERMILION)
    return chart.spec()


def index_figure(prognosis: Prognosis, questions: Questions, is_in_years: bool) -> Spec:
    """The index against age. It leaps at each inspection, when the detail is known to be whole."""
    horizon = questions.horizon
    made = [curve for curve in prognosis.curves if not curve.is_planned]
    ages, index = _teeth(made, horizon)
    unaided_ages, unaided = _teeth(made[:1], horizon)
    target = -float(special.ndtri(questions.target)) if questions.target else None
    top = max(_HIGHEST_INDEX, (target or 0) + 0.5)
    bottom = max(min(index.min(), unaided.min(), top - 1, np.inf if target is None else target), -3) - 0.3
    y = axis("Reliability index", span=(bottom, top))
    subtitle = "For failure since the last inspection" if len(prognosis.curves) > 1 else "For failure since new"
    chart = Chart("Reliability against age", _age_axis(is_in_years, horizon), y, subtitle)
    if len(made) > 1:
        chart.line("Never inspected", unaided_ages, unaided, GREY, dashed=True)
    chart.line("Given the inspections made" if len(made) > 1 else "With no inspection", ages, index, BLUE)
    if planned := prognosis.planned:
        assert target is not None
        planned_ages, planned_index = _teeth(planned, horizon)
        chart.line("With the plan", np.append(planned[0].since, planned_ages), np.append(target, planned_index), GREEN)
        chart.points("Inspection due", [curve.since for curve in planned], target, BLACK)
    if min(index.min(), unaided.min()) > top:
        chart.remark("The estimate stays above this scale throughout")
    if target is not None:
        chart.line("Target", [0, horizon], target, VERMILION, dashed=True)
    return chart.spec()


def _teeth(curves: list[FailureCurve], horizon: float) -> tuple[Floats, Floats]:
    """Each curve's index until the next begins. An infinite one is put beyond the axis."""
    ends = [*(curve.since for curve in curves[1:]), horizon]
    crowded = np.linspace(0, 1, _POINTS_A_TOOTH) ** 1.5
    ages = [curve.since + (end - curve.since) * crowded for curve, end in zip(curves, ends, strict=True)]
    probability = np.concatenate([curve.probability(own).value for curve, own in zip(curves, ages, strict=True)])
    return np.concatenate(ages), np.clip(-special.ndtri(probability), -8, 8)


def rate_figure(specimens: Sequence[Specimen], coefficient: float, exponent: float, log_sd: float) -> Spec:
    """The secant rates between readings, about the law."""
    intensities = []
    rates = []
    for specimen in _some(specimens):
        shown = _spread(len(specimen.sizes), _MOST_READINGS)
        shares, _ = specimen.shares(exponent)
        # The dK at which the law's rate is its mean rate over the stretch.
        times = np.add.reduceat(shares, shown[:-1])
        lengths = np.diff(specimen.sizes[shown])
        with np.errstate(divide="ignore"):
            rates.append(lengths / np.diff(specimen.cycles[shown]))
        own_coefficient = np.exp(specimen.log_coefficient(exponent))
        intensities.append((lengths / (times * specimen.life * own_coefficient)) ** (1 / exponent))
    span = np.array(log_span(*intensities))
    median = coefficient * span**exponent
    y = axis("da/dN (m a cycle)", log=True, span=log_span(median, *rates))
    chart = Chart("Rate of growth", axis("dK (MPa√m)", log=True, span=span.tolist()), y, f"{len(specimens)} specimens")
    chart.points("Between readings", np.concatenate(intensities), np.concatenate(rates), GREY, size=14, opacity=0.45)
    chart.line("Median law", span, median, BLUE)
    for score in (-_Z_90, _Z_90) if log_sd else ():
        chart.line("5% and 95% of specimens", span, median * np.exp(score * log_sd), VERMILION, dashed=True)
    return chart.spec()


def curves_figure(specimens: Sequence[Specimen], coefficient: float, exponent: float, log_sd: float) -> Spec:
    """The specimens' curves, and the law's for the start and the stress of the first of them."""
    first = specimens[0]
    x = axis("Cycles from the first reading")
    subtitle = f"The law is drawn for the start and the stress of specimen {first.name}"
    chart = Chart("Growth of the cracks", x, axis("Size of the crack (mm)"), subtitle)
    for specimen in _some(specimens):
        shown = _spread(len(specimen.sizes), _MOST_READINGS)
        chart.line("Specimens", specimen.cycles[shown], _MM * specimen.sizes[shown], GREY, strokeWidth=0.6, opacity=0.6)
    life = first.life * np.exp(first.log_coefficient(exponent)) / coefficient
    shown = _spread(len(first.sizes), _MOST_READINGS)
    cycles = life * np.append(0, first.shares(exponent)[0].cumsum())[shown]
    sizes = _MM * first.sizes[shown]
    chart.line("Median law", cycles, sizes, BLUE)
    for score in (-_Z_90, _Z_90) if log_sd else ():
        chart.line("5% and 95% of specimens", cycles * np.exp(score * log_sd), sizes, VERMILION, dashed=True)
    return chart.spec()


def _some(specimens: Sequence[Specimen]) -> list[Specimen]:
    return [specimens[position] for position in _spread(len(specimens), _MOST_SPECIMENS)]


def _spread(count: int, most: int) -> Indices:
    """At most `most` evenly spaced positions among `count`, including the first and the last."""
    return np.unique(np.linspace(0, count - 1, most).round().astype(np.intp))

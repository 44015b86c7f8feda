"""The reliability index against the years, as a table and as a figure."""

import numpy as np
import pyarrow as pa
from scipy import special

from stayline.core.schema import SMALLEST_PROBABILITY
from stayline.core.words import chance
from stayline.engine.chart import BLACK, BLUE, GREEN, GREY, SKY, VERMILION, Chart, Spec, axis
from stayline.numerics.hazard import Floats
from stayline.service_life.model.life import Reading, ServiceLife
from stayline.service_life.summary import ServiceSummary

_HIGHEST_INDEX = float(-special.ndtri(SMALLEST_PROBABILITY))
"""No greater index is drawn. No S-N field is known so far into its tail."""
_LOWEST_INDEX = -3.0
_FURTHEST_HORIZON = 2.0
"""A limit that is reached within so many design lives is shown."""
_MARGIN = 1.08


def horizon_of(service: ServiceSummary) -> float:
    """The greatest age that is drawn."""
    last = service.last.age_years
    due = [service.now.age_years + years for years in (service.code_remaining_years, service.years_to_target) if years]
    return _MARGIN * max([last, *(age for age in due if age <= _FURTHEST_HORIZON * last)])


def reliability_table(life: ServiceLife, horizon: float, unit: str = "years") -> pa.Table:
    """The probability of failure and its index at rising ages. The index is null where it would be infinite."""
    ages, reading = life.curve(horizon)
    # A simulation says nothing of a probability whose interval reaches down to 0.
    sampled = (
        reading.estimate
        if reading.interval is None or reading.bound is not None
        else np.where(reading.interval[0] > 0, reading.estimate, 0.0)
    )
    columns = {unit: ages, "probability": reading.estimate, "reliability_index": _indices(sampled)}
    if reading.bound is not None:
        columns |= {"confidence_bound": reading.bound, "reliability_index_bound": _indices(reading.bound)}
    if reading.predictive is not None:
        columns |= {"predictive": reading.predictive, "predictive_reliability_index": _predictive_indices(reading)}
    return pa.table(columns)


def _indices(probabilities: Floats) -> pa.Array:
    indices = -special.ndtri(probabilities)
    return pa.array(indices, mask=~np.isfinite(indices))


def _predictive_indices(reading: Reading) -> pa.Array:
    """None is given where too few draws make up the probability, since it could be far too high."""
    floor = 0.0 if reading.floor is None else reading.floor
    return _indices(np.where(reading.governing >= floor, reading.governing, 0.0))


def reliability_figure(table: pa.Table, service: ServiceSummary | None, confidence: float | None, caption: str) -> Spec:
    """The index against age, with the present age, the design life, the code's limit and the target."""
    ages = table[0].to_numpy()
    styles = {
        "reliability_index_bound": (f"Bound, {chance(confidence or 0)} confidence", VERMILION),
        "predictive_reliability_index": ("Predictive", BLACK),
        "reliability_index": ("Best estimate" if confidence else "Reliability index", BLUE),
    }
    curves = {name: table[name].to_numpy() for name in styles if name in table.column_names}
    target = service.target_index if service else None
    lowest = np.nanmin([_HIGHEST_INDEX - 3, np.inf if target is None else target, *np.concatenate([*curves.values()])])
    span = np.array([max(np.floor(lowest - 0.2), _LOWEST_INDEX), _HIGHEST_INDEX])
    title = "Age (years)" if table.column_names[0] == "years" else "Repeats of the load"
    x = axis(title, span=(0, ages[-1]))
    y = axis("Reliability index, cumulative from new", span=span.tolist())
    chart = Chart("Reliability index over time", x, y, caption)
    for name, indices in curves.items():
        label, colour = styles[name]
        chart.line(label, ages, indices, colour)
    if not any((indices <= _HIGHEST_INDEX).any() for indices in curves.values()):
        is_certain = table["probability"].to_numpy().min() > 0.5
        chart.remark(
            "Failure is certain throughout" if is_certain else "The estimate stays above this scale throughout"
        )
    if service is None:
        return chart.spec()
    if target is not None:
        chart.line("Target", np.array([0, ages[-1]]), target, GREEN, dashed=True)
    if service.now.age_years:
        chart.line("Now", service.now.age_years, span, SKY, dashed=True)
    chart.line("Design life", service.end.age_years, span, GREY, dashed=True)
    if service.code_remaining_years is not None:
        limit_age = service.now.age_years + service.code_remaining_years
        if limit_age <= ages[-1]:
            chart.line("The code's limit", limit_age, span, VERMILION, dashed=True)
    return chart.spec()

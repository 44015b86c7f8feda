"""The figures of fitted fields, fatigue limit tests and planning studies."""

import math
from collections.abc import Mapping
from itertools import cycle
from typing import NamedTuple

import numpy as np
import pyarrow as pa
from numpy.typing import ArrayLike, NDArray

from stayline.core.words import chance
from stayline.engine.chart import (
    ARROW,
    BLACK,
    BLUE,
    GREEN,
    GREY,
    ORANGE,
    PALETTE,
    PURPLE,
    VERMILION,
    Chart,
    Spec,
    axis,
    log_span,
)
from stayline.numerics import hazard
from stayline.numerics.hazard import Floats, Indices
from stayline.sn.ensemble.answers import Answers
from stayline.sn.fields.castillo import Castillo
from stayline.sn.fields.field import SnField
from stayline.sn.fitting.specimens import Specimens

_PERCENTILES = {0.05: VERMILION, 0.5: BLUE, 0.95: GREEN}
_COLOURS_OF_MODELS = (ORANGE, PURPLE, GREEN, BLUE, VERMILION)
"""By the number of a model's law, so that it has one colour in every figure."""
_MOST_POINTS = 2000
"""More specimens than this are thinned, since they would only overlap and make the figure slow."""
_CURVE_POINTS = 80
"""So many points make a percentile curve look smooth."""
_CYCLES_MARGINS = (0.5, 5)
_STRESS_MARGINS = (0.75, 1.15)
"""The axes reach these factors beyond the tests: furthest to long lives and low stresses, where curves flatten."""
_BEYOND_ANY_AXIS = 1e13
_GREATEST_SCORE = 5
"""Residuals beyond this normal score, infinite ones included, are drawn at it."""
_Z_90 = 1.645
"""Nine tenths of normal scores are within this of 0."""


def _stride(count: int) -> int:
    """One point in so many is drawn."""
    return math.ceil(count / _MOST_POINTS)


def sn_figure(
    field: SnField, specimens: Specimens, subtitle: str, band: pa.Table | None, confidence: float | None
) -> Spec:
    """Draw the field's percentile curves over its tests, with the `band` of bounds on the 5% curve if there is one."""
    chart = _chart_of_tests("S-N field", specimens, subtitle)
    cycles = np.geomspace(*_cycles_span(specimens), _CURVE_POINTS)
    curves = field.stress(np.array(list(_PERCENTILES))[:, None], cycles)
    for (probability, colour), stress in zip(_PERCENTILES.items(), curves, strict=True):
        chart.line(f"{probability:.0%} failed", cycles, stress, colour)
    if band is not None:
        for bound in ("lower_bound", "upper_bound"):
            label = f"Bounds on the 5% curve, {confidence:.0%} each"
            chart.line(label, band[bound].to_numpy(), band["stress_range"].to_numpy(), ORANGE, dashed=True)
    return _with_tests(chart, specimens)


def posterior_figure(curves: pa.Table, specimens: Specimens, subtitle: str, confidence: float) -> Spec:
    """Draw an ensemble's percentile curves over its tests, with the bounds on the 5% curve."""
    chart = _chart_of_tests("S-N field", specimens, subtitle)
    stress = curves["stress_range"].to_numpy()
    for probability, colour in _PERCENTILES.items():
        chart.line(f"{probability:.0%} failed", _to_the_edge(curves[f"p{100 * probability:02.0f}"]), stress, colour)
    for bound in ("lower_bound", "upper_bound"):
        label = f"Bounds on the 5% curve, {confidence:.0%} each"
        chart.line(label, _to_the_edge(curves[bound]), stress, ORANGE, dashed=True)
    return _with_tests(chart, specimens)


def models_figure(
    stress: Floats, lives: Mapping[tuple[str, int], Floats], specimens: Specimens, probability: float
) -> Spec:
    """Draw each model's curve for a small probability, where a long cable lives and the tests say little."""
    subtitle = f"Each model's curve for {chance(probability)} of specimens failed, with its weight"
    chart = _chart_of_tests("How the models differ", specimens, subtitle, lowest_stress=stress.min())
    for (label, law), own in lives.items():
        chart.line(label, _to_the_edge(own), stress, _COLOURS_OF_MODELS[law])
    return _with_tests(chart, specimens)


def model_answers_figure(
    answers: Answers, probability: float, confidence: float, title: str, offset: float = 0.0
) -> Spec:
    """Draw what each model of an ensemble answers at one probability, as the posterior distribution of that answer.

    `title` names the answer with its unit, and `offset` is added to it, as an age is to a remaining life.
    """
    shares = np.linspace(0.01, 0.99, 50)
    at = np.array([probability])

    def spread(own: Answers) -> Floats:
        by_draw = own.values_by_draw(at)[:, 0] + offset
        return own.quantile(by_draw, shares)

    curves = {(f"{member.title} ({weight:.0%})", member.law): spread(own) for member, weight, own in answers.by_model()}
    together = spread(answers)
    low, high = log_span(together, *(values[:-2] for values in curves.values()))
    x = axis(
        f"{title} at a probability of failure of {chance(probability)}", log=True, span=(low, min(high, 1000 * low))
    )
    y = axis("Chance that the true value is lower", span=(0, 1))
    chart = Chart("How the models differ", x, y, "Each model alone, with its weight; all together give the answer")
    for (label, law), values in curves.items():
        chart.line(label, values, shares, _COLOURS_OF_MODELS[law])
    chart.line("All together", together, shares, BLACK, strokeWidth=3)
    marked = np.array([1 - confidence, 0.5])
    by_draw = answers.values_by_draw(at)[:, 0] + offset
    chart.points("All together", [answers.quantile(by_draw, share) for share in marked], marked, BLACK, size=90)
    return chart.spec()


def _to_the_edge(lives: ArrayLike) -> Floats:
    """An infinite life is drawn far beyond the axis, so that its curve runs out flat and does not stop short."""
    return np.minimum(np.asarray(lives), _BEYOND_ANY_AXIS)


def _cycles_span(specimens: Specimens) -> tuple[float, float]:
    return specimens.cycles.min() * _CYCLES_MARGINS[0], specimens.cycles.max() * _CYCLES_MARGINS[1]


def _chart_of_tests(title: str, specimens: Specimens, subtitle: str, lowest_stress: float | None = None) -> Chart:
    lowest_stress = lowest_stress or specimens.stress.min() * _STRESS_MARGINS[0]
    x = axis("Cycles", log=True, span=_cycles_span(specimens))
    y = axis(
        "Stress range (MPa)", log=True, span=log_span([lowest_stress, specimens.stress.max() * _STRESS_MARGINS[1]])
    )
    if (stride := _stride(len(specimens))) > 1:
        subtitle += f"; one specimen in {stride} is drawn"
    return Chart(title, x, y, subtitle)


def _with_tests(chart: Chart, specimens: Specimens) -> Spec:
    stride = _stride(len(specimens))
    stress = specimens.stress[::stride]
    lives = specimens.cycles[::stride]
    failed = specimens.failed[::stride]
    chart.points("Failure", lives[failed], stress[failed], BLACK)
    chart.points("Run-out (arrow)", lives[~failed], stress[~failed], GREY, shape=ARROW, size=260, filled=False)
    return chart.spec()


def paper_figure(field: SnField, fitted: Floats, ranked: Floats, subtitle: str) -> Spec:
    """Draw all failures on one probability paper, where they lie on the line if the field is right.

    `fitted` and `ranked` are their levels `ln H`, by the field and by rank.
    """
    if isinstance(field, Castillo):
        x = axis("ln((V - location) / scale)")
        y = axis("ln(-ln(1 - probability)), by rank")
        fitted = fitted / field.shape
        slope = field.shape
    else:
        x = axis("Normal score under the field")
        y = axis("Normal score by rank")
        fitted = hazard.to_normal_score(fitted)
        ranked = hazard.to_normal_score(ranked)
        slope = 1.0
    chart = Chart("Probability paper of the normalised life", x, y, subtitle)
    stride = _stride(len(fitted))
    chart.points("Failure", fitted[::stride], ranked[::stride], BLACK)
    chart.line("Field", ranked[[0, -1]] / slope, ranked[[0, -1]], BLUE)
    return chart.spec()


def residuals_figure(specimens: Specimens, levels: Floats, subtitle: str) -> Spec:
    """Draw each specimen's normal score against its stress, which shows a wrong curvature or a changing scatter."""
    chart = Chart(
        "Residuals by stress level", axis("Stress range (MPa)"), axis("Normal score under the field"), subtitle
    )
    stride = _stride(len(specimens))
    stress = specimens.stress[::stride]
    failed = specimens.failed[::stride]
    scores = np.clip(hazard.to_normal_score(levels[::stride]), -_GREATEST_SCORE, _GREATEST_SCORE)
    chart.band("90% of specimens", np.array([stress.min(), stress.max()]), -_Z_90, _Z_90, GREY, opacity=0.15)
    chart.points("Failure", stress[failed], scores[failed], BLACK)
    chart.points("Run-out: at least this", stress[~failed], scores[~failed], BLUE, shape="triangle-up")
    return chart.spec()


class Turns(NamedTuple):
    """Positions among the tests of a transformed staircase."""

    averaged: Indices
    """The peaks and valleys whose mean is the estimate."""
    halving: int | None
    """The last test before the step is halved."""


def staircase_figure(
    stress: Floats, failed: NDArray[np.bool_], limit: float, method: str, turns: Turns | None = None
) -> Spec:
    """Draw each test's stress and outcome in the order of testing, with the estimated limit."""
    number = np.arange(len(stress)) + 1
    chart = Chart("Fatigue limit tests", axis("Test", tickMinStep=1), axis("Stress range (MPa)"), method)
    chart.points("Failure", number[failed], stress[failed], VERMILION, shape="cross", angle=45, size=90)
    chart.points("Run-out", number[~failed], stress[~failed], BLUE, size=70)
    chart.line(f"Estimate, {limit:.4g} MPa", number[[0, -1]], limit, GREY, dashed=True)
    if turns:
        averaged = turns.averaged
        chart.points("Peak or valley, averaged", number[averaged], stress[averaged], BLACK, size=240, filled=False)
    if turns and turns.halving is not None:
        chart.line("Step halved", number[turns.halving] + 0.5, [stress.min(), stress.max()], GREEN, dashed=True)
    return chart.spec()


def limit_curve_figure(
    name: str, measured: Floats, stress: Floats, curve: tuple[Floats, Floats], limit: float, method: str
) -> Spec:
    """Draw stress against the loading rate or the temperature rise, whose column is `name`, with the fitted curve."""
    chart = Chart("Fatigue limit tests", axis(name.replace("_", " ").capitalize()), axis("Stress range (MPa)"), method)
    chart.points("Measured", measured, stress, BLACK)
    chart.line("Fitted", *curve, BLUE)
    chart.line(f"Estimate, {limit:.4g} MPa", np.array([0, measured.max()]), limit, GREY, dashed=True)
    return chart.spec()


def plan_figure(designs: pa.Table, name: str, title: str, target: str) -> Spec:
    """Draw the designs' column `name` against their share of run-outs, with a line for each size and method."""
    method, count, share, value = (designs[key].to_numpy() for key in ("method", "specimens", "runout_share", name))
    y = axis(title, log=True, span=log_span(value))
    chart = Chart(
        f"{title} of each design", axis("Run-outs (%)"), y, f"The error is that of the {target.replace('_', ' ')}"
    )
    colours = dict(zip(np.unique(count), cycle(PALETTE)))
    for estimator in dict.fromkeys(method):
        is_dashed = estimator != method[0]
        for specimens, colour in colours.items():
            rows = (method == estimator) & (count == specimens)
            label = f"{specimens:g} specimens, {estimator}"
            if is_dashed:
                label += " (dashed)"
            chart.line(label, 100 * share[rows], value[rows], colour, dashed=is_dashed, point={"size": 14})
    return chart.spec()

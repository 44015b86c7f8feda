"""The figures of a tendon: its life, the breaks that lead to it, its design stress and its static strength."""

from itertools import cycle

import numpy as np
import pyarrow as pa

from stayline.core.words import chance
from stayline.engine.chart import BLACK, BLUE, GREY, PALETTE, SKY, VERMILION, Chart, Spec, axis, log_span
from stayline.numerics.hazard import Floats

NEVER = "The life is unbounded: the tendon is not expected to fail under this load"
NO_BREAKS = "No further wire is expected to break under this load"
_MOST_MARKED_BREAKS = 50
"""With more breaks than this, their markers would run together, and only the line is drawn."""
_WIDEST_SPAN = 1000
_LONGEST_SHOWN = 30
"""The S-N figure stops at so many times the design life, or curves near a fatigue limit would squeeze the rest."""


def life_figure(cdf: pa.Table, subtitle: str) -> Spec:
    """Plot the distribution function of life, with its sampling band, exact bounds and any confidence bound."""
    column = {name: cdf[name].to_numpy() for name in cdf.column_names}
    cycles = column["cycles"]
    probability = column["probability"]
    floor = probability.min(initial=0.5) / 2
    confidence_bound = column.get("cycles_confidence_bound", cycles * np.nan)
    exact_bounds = (column["cycles_lower_bound"], column["cycles_upper_bound"])
    x = axis("Cycles", log=True, span=log_span(cycles, confidence_bound, *exact_bounds))
    y = axis("Probability of failure", log=True, span=(floor, 1.3))
    chart = Chart("Tendon life", x, y, subtitle)
    chart.line("Simulated", cycles, probability, BLUE)
    chart.band("95% sampling interval", cycles, np.maximum(column["low"], floor), column["high"], SKY)
    for bound in exact_bounds:
        chart.line("Exact bracket", bound, probability, GREY, dashed=True)
    chart.line("Confidence bound from the tests", confidence_bound, probability, VERMILION)
    return chart.spec(NEVER)


def posterior_life_figure(cdf: pa.Table, confidence: float, subtitle: str) -> Spec:
    """Plot an ensemble's three answers: the bound, the predictive life and the posterior median."""
    probability = cdf["probability"].to_numpy()
    curves = {
        f"Bound, {chance(confidence)} confidence": (cdf["cycles_confidence_bound"].to_numpy(), VERMILION),
        "Predictive": (cdf["cycles_predictive"].to_numpy(), BLACK),
        "Best estimate": (cdf["cycles"].to_numpy(), BLUE),
    }
    x = axis("Cycles", log=True, span=_span_of_most([cycles for cycles, _ in curves.values()]))
    y = axis("Probability of failure", log=True, span=(probability.min(initial=0.5) / 2, 1.3))
    chart = Chart("Tendon life", x, y, subtitle)
    for label, (cycles, colour) in curves.items():
        chart.line(label, cycles, probability, colour, dashed=colour == BLACK)
    return chart.spec(NEVER)


def _span_of_most(curves: list[Floats]) -> tuple[float, float]:
    """Near a fatigue limit lives run off without end, and must not squeeze the rest."""
    shortest, longest = log_span(*curves)
    return shortest, min(longest, _WIDEST_SPAN * shortest)


def breaks_figure(breaks: pa.Table, recorded: Floats, subtitle: str, *, is_predictive: bool = False) -> Spec:
    """Plot the age at which each break comes, after the ages of the `recorded` ones."""
    number, early, median, late = (breaks[name].to_numpy() for name in ("break", "p05", "p50", "p95"))
    x = axis("Wires broken", tickMinStep=1)
    y = axis("Cycles", log=True, span=log_span(early, median, late, recorded))
    chart = Chart("Sequence of wire breaks", x, y, subtitle)
    chart.line("Median", number, median, BLUE)
    if len(number) <= _MOST_MARKED_BREAKS:
        chart.points("Median", number, median, BLUE)
    band = "5% to 95%, over all the models" if is_predictive else "5% to 95% of tendons"
    chart.band(band, number, early, late, SKY)
    if len(number) == 1:
        # A band of no width would not show.
        chart.points(band, number, early, SKY)
        chart.points(band, number, late, SKY)
    chart.points("Recorded", np.arange(len(recorded)) + 1, recorded, BLACK)
    if len(recorded) and not np.isfinite(early).any():
        chart.remark(NO_BREAKS)
    return chart.spec(NO_BREAKS)


def endurance_figure(curves: pa.Table, cycles: float, design_stresses: list[float], subtitle: str) -> Spec:
    """Plot the tendon's S-N curve for each probability, and its design stresses at the life `cycles`."""
    stress, probability, lives = (curves[name].to_numpy() for name in ("stress_range", "probability", "cycles"))
    shortest = curves["confidence_bound"].to_numpy() if "confidence_bound" in curves.column_names else lives
    x = axis("Cycles", log=True, span=log_span(np.minimum([lives, shortest], _LONGEST_SHOWN * cycles), [cycles]))
    y = axis("Stress range (MPa)", log=True, span=log_span(stress, design_stresses))
    chart = Chart("S-N curves of the tendon", x, y, subtitle)
    for share, colour in zip(np.unique(probability), cycle(PALETTE)):
        chart.line(f"{chance(share)} failed", lives[probability == share], stress[probability == share], colour)
        if "confidence_bound" in curves.column_names and share == probability.min():
            bounds = curves["confidence_bound"].to_numpy()[probability == share]
            chart.line(f"Bound on the {chance(share)} curve", bounds, stress[probability == share], GREY, dashed=True)
    chart.points("Design stress range", cycles, np.array(design_stresses), BLACK)
    return chart.spec()


def distribution_figure(cdf: pa.Table, subtitle: str) -> Spec:
    """Plot the distribution function of static strength."""
    probability = cdf["probability"].to_numpy()
    y = axis("Probability of failure", log=True, span=log_span(probability, [1.0]))
    chart = Chart("Tendon strength", axis("Stress per wire (MPa)"), y, subtitle)
    chart.line("Probability of failure", cdf["stress"].to_numpy(), probability, BLUE)
    return chart.spec()


def size_figure(curves: pa.Table, title: str, size_title: str, subtitle: str) -> Spec:
    """Plot static strength against the table's first column, which is a length or a number of wires."""
    size = curves[0].to_numpy()
    chart = Chart(title, axis(size_title, log=True, span=log_span(size)), axis("Strength per wire (MPa)"), subtitle)
    chart.line("Median", size, curves["p50"].to_numpy(), BLUE)
    chart.line("5% are weaker", size, curves["p05"].to_numpy(), VERMILION)
    return chart.spec()

"""The figures of `sn.kitagawa`."""

from collections.abc import Mapping
from itertools import cycle

import numpy as np
import pyarrow as pa

from stayline.core.words import chance, lifetime
from stayline.engine.chart import BLACK, PALETTE, Chart, Spec, axis, log_span
from stayline.numerics.hazard import Floats
from stayline.sn.analyses.kitagawa.summary import CrackFailure

_MM_PER_M = 1000
_LEAST_PROBABILITY_SHOWN = 1e-9


def diagram(curves: pa.Table, failures: list[CrackFailure], confidence: float | None) -> Spec:
    """Draw stress range against crack length for each life and probability, with the cracks that were asked about.

    `confidence` is that of an ensemble's bounds, which are dashed.
    """
    cycles, share, crack, stress, *bounds = (column.to_numpy() for column in curves.columns)
    asked_cracks = np.array([row.crack_length_m for row in failures])
    asked_stresses = [row.stress_range for row in failures]
    x = axis("Crack length (mm)", log=True, span=log_span(_MM_PER_M * crack, margin=0))
    y = axis("Stress range (MPa)", log=True, span=log_span(stress, *bounds, asked_stresses))
    subtitle = f"Dashed: the bounds with {chance(confidence)} confidence" if confidence else ""
    chart = Chart("Kitagawa-Takahashi diagram", x, y, subtitle)
    for (life, probability), colour in zip(dict.fromkeys(zip(cycles, share, strict=True)), cycle(PALETTE)):
        rows = (cycles == life) & (share == probability)
        label = f"{chance(probability)} fail in {lifetime(life)}"
        chart.line(label, _MM_PER_M * crack[rows], stress[rows], colour)
        for bound in bounds:
            chart.line(label, _MM_PER_M * crack[rows], bound[rows], colour, dashed=True)
    chart.points("Given crack", _MM_PER_M * asked_cracks, asked_stresses, BLACK, size=70)
    return chart.spec()


def failure_figure(
    cracks: Floats, curves: Mapping[tuple[float, float], Floats], failures: list[CrackFailure], subtitle: str
) -> Spec:
    """Draw the probability of failure against crack length. `curves` are by life and stress range."""
    shown = [row for row in failures if (row.cycles, row.stress_range) in curves]
    probabilities = [row.probability for row in shown]
    lowest, _ = log_span(*curves.values(), 0.1)
    lowest = min([max(lowest, _LEAST_PROBABILITY_SHOWN), *(share / 2 for share in probabilities if share > 0)])
    x = axis("Crack length (mm)", log=True, span=log_span(_MM_PER_M * cracks, margin=0))
    y = axis("Probability of failure", log=True, span=(lowest, 1.3))
    chart = Chart("Probability of failure of a cracked part", x, y, subtitle)
    for ((life, stress), curve), colour in zip(curves.items(), cycle(PALETTE)):
        chart.line(f"{stress:g} MPa for {lifetime(life)}", _MM_PER_M * cracks, curve, colour)
    chart.points("Given crack", [_MM_PER_M * row.crack_length_m for row in shown], probabilities, BLACK, size=70)
    return chart.spec()

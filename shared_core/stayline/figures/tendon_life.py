"""A tendon's life: its distribution, and the breaks that lead to it."""

import numpy as np
import pyarrow as pa

from stayline.figures.chart import BLUE, GREY, SKY, Chart, Spec, axis, log_span

NEVER = "The tendon is not expected to fail under this load"


def life_figure(cdf: pa.Table, subtitle: str) -> Spec:
    column = {name: cdf[name].to_numpy() for name in cdf.column_names}
    cycles, probability = column["cycles"], column["probability"]
    floor = probability.min(initial=0.5) / 2
    x, y = axis("Cycles", log=True, span=log_span(cycles)), axis("Probability of failure", log=True, span=(floor, 1.3))
    chart = Chart("Tendon life", x, y, subtitle if len(cdf) else NEVER)
    chart.line("Simulated", cycles, probability, BLUE)
    chart.band("95% sampling interval", cycles, np.maximum(column["low"], floor), column["high"], SKY)
    for bound in ("lower_bound", "upper_bound"):
        chart.line("Exact bounds", cycles, column[bound], GREY, dashed=True)
    return chart.spec()


def breaks_figure(breaks: pa.Table, subtitle: str) -> Spec:
    number, early, median, late = (breaks[name].to_numpy() for name in ("break", "p05", "p50", "p95"))
    x = axis("Wires broken", tickMinStep=1)
    y = axis("Cycles", log=True, span=log_span(early, median, late))
    chart = Chart("Sequence of wire breaks", x, y, subtitle if np.isfinite(early).any() else NEVER)
    chart.line("Median", number, median, BLUE)
    if len(number) <= 50:
        chart.points("Median", number, median, BLUE)
    chart.band("5% to 95% of tendons", number, early, late, SKY)
    for edge in (early, late) if len(number) == 1 else ():
        chart.points("5% to 95% of tendons", number, edge, SKY)
    return chart.spec()

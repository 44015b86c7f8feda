"""A Markov chain of damage: its fit to tests, its life, and its damage over time."""

import numpy as np
import pyarrow as pa

from stayline.engine.chart import BLACK, BLUE, GREY, PALETTE, SKY, VERMILION, Chart, Spec, axis
from stayline.markov.model.sequence import Ints
from stayline.numerics.hazard import Floats
from stayline.tables.meaning.growth.curve import Curve

_MOST_CURVES = 100
"""Specimens drawn. More would enlarge the figure's data without showing."""
_MOST_READINGS = 60
"""Points drawn on each specimen's curve."""
_MOST_LEVELS = 4
"""Damage levels whose distributions can be told apart in one figure."""


def fit_figure(levels: list[pa.Table], damage_name: str, subtitle: str) -> Spec:
    """The distribution of the cycles to a few of the damage levels, ending with failure."""
    y = axis("Probability of reaching the damage" if damage_name else "Probability of failure", span=(0, 1))
    chart = Chart("Chain (lines) against specimens (points)", axis("Cycles"), y, subtitle)
    for position, colour in zip(_spread(len(levels), _MOST_LEVELS), PALETTE, strict=False):
        level = levels[position]
        label = f"{damage_name} {level['damage'][0].as_py():g}" if damage_name else "Life"
        chart.points(label, level["cycles"], level["probability"], colour, size=18, opacity=0.6)
        chart.line(label, level["model_cycles"], level["probability"], colour)
    return chart.spec()


def scatter_figure(curves: list[Curve], levels: list[pa.Table], damage_name: str, subtitle: str) -> Spec:
    """The specimens' curves of damage, under the chain's 5%, 50% and 95% cycles to each damage level."""
    chart = Chart("Growth of damage", axis("Cycles"), axis(damage_name), subtitle)
    for curve in (curves[position] for position in _spread(len(curves), _MOST_CURVES)):
        shown = _spread(len(curve.damage), _MOST_READINGS)
        chart.line("Specimens", curve.cycles[shown], curve.damage[shown], GREY, strokeWidth=0.5, opacity=0.5)
    damage = [level["damage"][0].as_py() for level in levels]
    for share, label, colour in ((0.5, "median", VERMILION), (0.05, "5% and 95%", BLUE), (0.95, "5% and 95%", BLUE)):
        cycles = [np.interp(share, level["probability"], level["model_cycles"], np.nan, np.nan) for level in levels]
        chart.points(f"Chain, {label}", cycles, damage, colour)
    return chart.spec()


def life_figure(cdf: pa.Table, subtitle: str) -> Spec:
    """The distribution function of life, with the envelope of the orders and any sampling interval."""
    cycles = cdf["cycles"].to_numpy()
    x = axis("Cycles", span=(cycles[0], cycles[-1]))
    chart = Chart("Distribution of life", x, axis("Probability of failure", span=(0, 1)), subtitle)
    has_orders = "least" in cdf.column_names
    if has_orders:
        chart.band("Envelope of the orders", cycles, cdf["least"], cdf["most"], SKY)
    chart.line("Mean of the orders" if has_orders else "Probability of failure", cycles, cdf["probability"], BLUE)
    if "low" in cdf.column_names:
        for edge in ("low", "high"):
            chart.line("95% sampling interval", cycles, cdf[edge], BLACK, dashed=True)
    if not cdf["probability"].to_numpy().any():
        chart.remark("This load causes no failure")
    return chart.spec()


def damage_figure(ages: Ints, states: Floats, subtitle: str) -> Spec:
    """Percentiles of the state against age. `states` has a row of state probabilities for each of `ages`."""
    cumulative = states.cumsum(axis=1)
    failure = states.shape[1]
    x = axis("Cycles", span=(ages[0], ages[-1]))
    y = axis(f"State ({failure} is failure)", span=(1, failure), tickMinStep=1)
    chart = Chart("Damage over time", x, y, subtitle)
    p05, p25, p50, p75, p95 = (1 + (cumulative < share).sum(axis=1) for share in (0.05, 0.25, 0.5, 0.75, 0.95))
    chart.band("5% to 95%", ages, p05, p95, SKY)
    chart.band("25% to 75%", ages, p25, p75, BLUE)
    chart.line("Median", ages, p50, BLACK)
    if (states == states[0]).all():
        chart.remark("The damage does not grow")
    return chart.spec()


def _spread(count: int, most: int) -> Ints:
    """At most `most` evenly spaced positions among `count`, including the first and the last."""
    return np.unique(np.linspace(0, count - 1, most).round().astype(np.int64))

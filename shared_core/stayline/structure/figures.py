"""The figures of a structure: its ranking, and its members' reliability over the years."""

import json
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np
from scipy import special

from stayline.core.words import LEAST_STATED
from stayline.engine.chart import BLACK, BLUE, GREY, ORANGE, PALETTE, PURPLE, VERMILION, Chart, Spec, axis
from stayline.numerics.hazard import Floats

_BARS_DRAWN = 25
_PIXELS_A_BAR = 17
_HIGHEST_INDEX = float(-special.ndtri(LEAST_STATED))
_DARK_RED = "#8B1A1A"
_STYLES = {
    "spent": ("Spent", BLACK),
    "early_breaks": ("Early breaks", _DARK_RED),
    "silent": ("Silent sensor", PURPLE),
    "suspect": ("Suspect sensor", ORANGE),
    "due": ("Due", VERMILION),
    "ok": ("Not yet due", BLUE),
}


class Bar(NamedTuple):
    name: str
    state: str
    years: float
    """To its target. NaN if it is not assessed."""


def ranking_figure(ranked: Sequence[Bar], horizon_years: float, notice_years: float) -> Spec:
    """A bar a member, from now to its target. One that runs off the axis ends in an arrow."""
    bars = ranked[:_BARS_DRAWN]
    years = np.array([bar.years for bar in bars])
    rows = -np.arange(len(bars))
    states = np.array([bar.state for bar in bars])
    names = [f"{bar.name[:30]} (not assessed)" if np.isnan(bar.years) else bar.name[:30] for bar in bars]
    earliest = max(np.nanmin([0.0, *years]), -horizon_years)
    margin = 0.02 * (horizon_years - earliest)
    x = axis("Years from now to the target index", span=(earliest - margin, horizon_years + margin))
    labels = f"{json.dumps(names)}[-datum.value]"
    y = axis("", span=(0.4 - len(bars), 0.6), values=rows.tolist(), labelExpr=labels, grid=False, labelOverlap=False)
    shown = f"The first {len(bars)} of {len(ranked):,} members" if len(ranked) > len(bars) else "All members"
    chart = Chart("Members in order of need", x, y, f"{shown}; an arrow marks a target beyond the horizon")
    ends = years.clip(earliest, horizon_years)
    for state, (label, colour) in _STYLES.items():
        here = states == state
        chart.boxes(label, 0.0, ends[here], rows[here] - 0.32, rows[here] + 0.32, colour)
        is_beyond = here & (years > horizon_years)
        chart.points(label, ends[is_beyond] + margin / 2, rows[is_beyond], colour, shape="triangle-right", size=90)
    chart.line("Notice", notice_years, np.array([0.4 - len(bars), 0.6]), GREY, dashed=True)
    return chart.spec() | {"height": max(_PIXELS_A_BAR * len(bars), 100)}


def index_figure(years: Floats, first: Mapping[str, Floats], whole: Floats | None, target_index: float) -> Spec:
    """The index of the members that come first, and of the structure if its members are independent."""
    curves = {f"Member {name[:30]}": _indices(probabilities) for name, probabilities in first.items()}
    lowest = np.nanmin([target_index, *(np.nanmin([np.inf, *curve]) for curve in curves.values())])
    if whole is not None:
        lowest = np.nanmin([lowest, *_indices(whole)])
    y = axis("Reliability index, cumulative", span=(max(np.floor(lowest - 0.2), -3), _HIGHEST_INDEX))
    caption = "If nothing is done. An index above 7 is not drawn"
    chart = Chart("Reliability index over time", axis("Years from now", span=(0, years[-1])), y, caption)
    for (label, indices), colour in zip(curves.items(), PALETTE, strict=False):
        chart.line(label, years, indices, colour)
    if whole is not None:
        chart.line("Any member, if independent", years, _indices(whole), BLACK, strokeWidth=2.5)
    chart.line("A member's target", years[[0, -1]], target_index, GREY, dashed=True)
    return chart.spec()


def _indices(probabilities: Floats) -> Floats:
    indices = -special.ndtri(probabilities)
    return np.where(np.isfinite(indices), indices, np.nan)

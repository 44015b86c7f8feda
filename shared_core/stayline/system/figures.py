"""The figures of a system: its risk through the years, its reliability matrix, and what matters most in it."""

from collections.abc import Mapping

import numpy as np
import pyarrow as pa

from stayline.core.words import LEAST_STATED, number, sampled_chance
from stayline.engine.chart import BLACK, BLUE, SKY, Chart, Spec, axis, log_span

_MOST_BARS = 20
_WIDEST_RATIO = 1e7
"""Of the ends of the axis of risk. A wider one would flatten the years that matter."""
_ROOM_FOR_LABELS = 1.15
"""The axis is this much longer than the longest bar."""
_BAR_PIXELS = 26
_LEAST_CELL_PIXELS = 36
_MOST_CELL_PIXELS = 90
_MATRIX_PIXELS = 380
"""The height that a matrix fills, as far as the limits on its cells allow."""
_WHITE_TO_BLUE = {"domain": [0, 1], "range": ["white", SKY], "interpolate": "rgb"}


def service_life_figure(life: pa.Table) -> Spec:
    year, risk, low, high = (life[name].to_numpy() for name in ("year", "risk", "low", "high"))
    floor, top = log_span(risk, low, high)
    floor = max(floor, top / _WIDEST_RATIO) if low.any() else floor / 10
    last_year_shown = max(year[-1], 2)  # A lone year stands in the middle.
    x = axis("Years of service", span=(0, last_year_shown), tickMinStep=1)
    y = axis("Risk: probability of a failure so far", log=True, span=(floor, top))
    reached = sampled_chance(risk[-1], high[-1]).capitalize()
    chart = Chart("Risk over the service life", x, y, f"{reached} by year {year[-1]}")
    if max(risk[-1], high[-1]) < LEAST_STATED:
        return chart.spec(f"The risk stays below {number(LEAST_STATED)} throughout")
    if len(year) > 1:
        chart.band("95% sampling interval", year, np.maximum(low, floor), high, SKY)
        chart.line("Risk", year, risk, BLUE)
    else:
        chart.line("95% sampling interval", 1, [max(low[0], floor), high[0]], SKY, strokeWidth=6)
        chart.points("Risk", year, risk, BLUE)
    return chart.spec()


def ranking_figure(title: str, measure: str, shares: Mapping[str, float], subtitle: str) -> Spec:
    """A bar for each of the first `shares`, in their order."""
    rows = [{"name": name, "share": share, "label": f"{share:.1%}"} for name, share in shares.items()][:_MOST_BARS]
    if len(shares) > _MOST_BARS:
        subtitle += f"; the first {_MOST_BARS} of {len(shares)}"
    x = {"field": "share", **axis(measure, span=(0, _ROOM_FOR_LABELS * max(shares.values()) or 1))}
    encoding = {"x": x, "y": {"field": "name", "type": "nominal", "sort": None, "title": None}}
    bars = {"mark": {"type": "bar", "color": BLUE}, "encoding": encoding}
    labels = {"mark": {"type": "text", "align": "left", "dx": 4}, "encoding": encoding | {"text": {"field": "label"}}}
    return _with_categories(title, subtitle, rows, [bars, labels], height=_BAR_PIXELS * len(rows))


def matrix_figure(matrix: pa.Table, subtitle: str) -> Spec:
    """The reliability matrix. The last gradual component runs across, and all the others down."""
    levels = {
        name.removeprefix("level_"): matrix[name].to_pylist()
        for name in matrix.column_names
        if name.startswith("level_")
    }
    *down, across = [name for name, values in levels.items() if len(set(values)) > 1]
    rows = [
        {
            "down": ", ".join(f"{levels[name][cell]:.12g}" for name in down),
            "across": f"{levels[across][cell]:.12g}",
            "reliability": row["reliability"],
            "label": [_reliability_label(row["reliability"]), f"({_reliability_label(row['product_reliability'])})"],
        }
        for cell, row in enumerate(matrix.to_pylist())
    ]
    category = {"type": "nominal", "sort": None}
    encoding = {
        "x": {"field": "across", **category, "axis": {"title": f"Level of {across}", "labelAngle": 0}},
        "y": {"field": "down", **category, "axis": {"title": f"Level of {', '.join(down)}"} if down else None},
    }
    shade = {"field": "reliability", "type": "quantitative", "scale": _WHITE_TO_BLUE}
    cells = {"mark": {"type": "rect", "stroke": "white"}, "encoding": encoding | {"color": shade | {"legend": None}}}
    labels = {"mark": {"type": "text", "color": BLACK, "dy": -7}, "encoding": encoding | {"text": {"field": "label"}}}
    lines = len({row["down"] for row in rows})
    subtitle += ": the joint reliability, and in brackets the classical product"
    height = max(_LEAST_CELL_PIXELS * lines, min(_MOST_CELL_PIXELS * lines, _MATRIX_PIXELS))
    return _with_categories("Reliability matrix", subtitle, rows, [cells, labels], height)


def _reliability_label(value: float) -> str:
    return f"1 - {1 - value:.1e}" if 0.999 < value < 1 - LEAST_STATED else f"{value:.3f}"


def _with_categories(title: str, subtitle: str, rows: list[Spec], layers: list[Spec], height: int) -> Spec:
    """A chart with categories on its axes, in the frame of `Chart`, whose own marks have numeric axes only."""
    frame = Chart(title, {}, {}, subtitle).spec()
    return frame | {"height": height, "layer": [{"data": {"values": rows}, **layer} for layer in layers]}

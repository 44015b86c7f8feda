"""The house style, and the few marks from which every figure is built."""

from collections.abc import Sequence
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

Spec: TypeAlias = dict[str, Any]

# Okabe and Ito's palette, which readers with colour blindness can tell apart.
BLUE = "#0072B2"
VERMILION = "#D55E00"
GREEN = "#009E73"
ORANGE = "#E69F00"
PURPLE = "#CC79A7"
SKY = "#56B4E9"
GREY = "#777777"
BLACK = "#222222"
PALETTE = (BLUE, VERMILION, GREEN, ORANGE, PURPLE, SKY)
ARROW = "M-1,0A.5,.5 0 1 1 0,0A.5,.5 0 1 1 -1,0M0,0H2M1.3,-.5L2,0L1.3,.5"
_COMPACT = "abs(datum.value) >= 1e4 || (datum.value != 0 && abs(datum.value) < 1e-3)"
_LABEL = f"{_COMPACT} ? replace(format(datum.value, '.4~e'), '+', '') : format(datum.value, '~r')"


def axis(title: str, *, log: bool = False, span: Sequence[float] | None = None, **options: Any) -> Spec:
    """An axis, logarithmic or linear, over `span` or else over the data. `options` are Vega-Lite's."""
    scale: Spec = {"type": "log", "nice": False} if log else {"type": "linear", "nice": False, "zero": False}
    scale |= {"domain": [float(end) for end in span]} if span is not None else {"padding": 12}
    if log and span is not None:
        options.setdefault("values", _log_ticks(*span))
    return {"type": "quantitative", "scale": scale, "axis": {"title": title, "labelExpr": _LABEL, **options}}


def _log_ticks(low: float, high: float) -> list[float]:
    """Round values for a log axis: even steps within a decade, then 1, 2 and 5, then whole powers."""
    decades = np.log10(high / low)
    if decades < 0.8:
        rough = (high - low) / 8
        step = min(step for step in np.array([1, 2, 5, 10]) * 10 ** np.floor(np.log10(rough)) if step >= rough)
        ticks = np.arange(np.ceil(low / step), high / step) * step
    else:
        powers = np.arange(np.floor(np.log10(low)), np.ceil(np.log10(high)) + 1)[:: int(decades // 10) + 1]
        ticks = np.outer(10.0**powers, [1, 2, 5] if decades < 3.5 else [1]).ravel()
    return [float(f"{tick:.6g}") for tick in ticks if low <= tick <= high]


def log_span(*values: ArrayLike, margin: float = 0.04) -> tuple[float, float]:
    """Room for all finite, positive values on a log axis."""
    shown = np.concatenate([np.ravel(some).astype(float) for some in values])
    shown = shown[np.isfinite(shown) & (shown > 0)]
    low, high = (shown.min(), shown.max()) if len(shown) else (1.0, 10.0)
    room = max((high / low) ** margin, 1.001)
    return float(low / room), float(high * room)


class Chart:
    """A figure, built up mark by mark. Marks of one label share an entry in the legend."""

    def __init__(self, title: str, x: Spec, y: Spec, subtitle: str = "") -> None:
        self._title = {"text": title, "subtitle": subtitle}
        self._x = x
        self._y = y
        self._layers: list[Spec] = []
        self._colours: dict[str, str] = {}

    def line(self, label: str, x: ArrayLike, y: ArrayLike, colour: str, *, dashed: bool = False, **mark: Any) -> None:
        dashes = {"strokeDash": [5, 4], "strokeWidth": 1.3} if dashed else {}
        self._add(label, colour, {"type": "line", **dashes, **mark}, x=x, y=y)

    def band(self, label: str, x: ArrayLike, low: ArrayLike, high: ArrayLike, colour: str, **mark: Any) -> None:
        self._add(label, colour, {"type": "area", "opacity": 0.3, **mark}, x=x, y=low, y2=high)

    def points(self, label: str, x: ArrayLike, y: ArrayLike, colour: str, **mark: Any) -> None:
        self._add(label, colour, {"type": "point", "filled": True, "size": 45, "opacity": 0.85, **mark}, x=x, y=y)

    def boxes(self, label: str, x: ArrayLike, x2: ArrayLike, y: ArrayLike, y2: ArrayLike, colour: str) -> None:
        self._add(label, colour, {"type": "rect", "opacity": 0.85}, x=x, x2=x2, y=y, y2=y2)

    def _add(self, label: str, colour: str, mark: Spec, **channels: ArrayLike) -> None:
        """Rows that an axis cannot show, being infinite or not positive on a log scale, are left out."""
        columns = dict(zip(channels, np.broadcast_arrays(*map(np.atleast_1d, channels.values())), strict=True))
        shown = np.ones(len(columns["x"]), dtype=bool)
        for name, values in columns.items():
            is_log = (self._x if name[0] == "x" else self._y)["scale"]["type"] == "log"
            shown &= np.isfinite(values) & ((values > 0) | (not is_log))
        if not shown.any():
            return
        cells = [values[shown].astype(float).tolist() for values in columns.values()]
        rows = [dict(zip(columns, row, strict=True)) for row in zip(*cells, strict=True)]
        self._colours[label] = colour
        encoding: Spec = {name: {"field": name} for name in columns}
        encoding |= {"x": {"field": "x", **self._x}, "y": {"field": "y", **self._y}, "color": {"datum": label}}
        if mark["type"] == "line":
            encoding["order"] = {"value": None}
        self._layers.append({"data": {"values": rows}, "mark": {"clip": True, **mark}, "encoding": encoding})

    def remark(self, text: str) -> None:
        """Say across the middle of the plot why a curve is missing from it."""
        mark = {"type": "text", "text": text, "fontSize": 13, "color": BLACK, "x": {"expr": "width / 2"}}
        self._layers.append({"data": {"values": [{}]}, "mark": mark | {"y": {"expr": "height / 2"}}})

    def spec(self, if_empty: str = "There is nothing to draw") -> Spec:
        """The figure as a Vega-Lite specification. With no marks, it is a low frame that says `if_empty`."""
        if not self._layers and self._x:
            self.remark(if_empty)
        is_only_words = bool(self._x) and not self._colours
        legend = {"orient": "bottom", "columns": 4, "title": None, "symbolType": "square", "labelLimit": 300}
        return {
            "$schema": "https://vega.github.io/schema/vega-lite/v6.json",
            "title": self._title,
            "width": 620,
            "height": 60 if is_only_words else 380,
            "layer": self._layers or [{"data": {"values": []}, "mark": "point"}],
            "config": {
                "range": {"category": list(self._colours.values()) or [BLACK]},
                "title": {"anchor": "start", "fontSize": 15, "subtitleColor": GREY},
                "axis": {"gridColor": "#e8e8e8", "labelFontSize": 11, "titleFontSize": 12, "labelFlush": False},
                "legend": {**legend, "labelFontSize": 11, "symbolOpacity": 1, "symbolDash": [1, 0]},
            },
        }

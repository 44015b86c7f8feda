"""A finite-element model's stress field, where its scatter comes from, and its lives by Leis's parameter."""

from collections.abc import Mapping

import numpy as np

from stayline.engine.chart import BLACK, BLUE, GREY, PALETTE, VERMILION, Chart, Spec, axis, log_span
from stayline.fem.model.body import Body
from stayline.fem.model.leis import Leis, parameter_at_life
from stayline.numerics.hazard import Floats

_SHADES = 48
"""Steps of colour. Each is one shape to draw, so fewer are quicker and more are smoother."""
_MOST_BARS = 12
_CURVE_POINTS = 60
_CURVE_MARGIN = 30
"""A curve of life reaches this factor beyond the levels' own lives."""
_MAP_SIZE = 1000
"""The body's longer side in the map's coordinates, whose two decimals then place a node to 1e-5 of it."""
_LEAST_HEIGHT = 160
"""In pixels, so that a slender body still leaves space for the legend."""


def stress_figure(body: Body, stress: Floats, hot_spot: int, subtitle: str) -> Spec:
    """The nodal `stress`, in MPa, drawn as a map, which keeps the body's proportions. The hot spot is ringed."""
    size = np.ptp(body.points, axis=0)
    places = ((body.points - body.points.min(axis=0)) / size.max() * _MAP_SIZE).round(2)
    low, high = min(float(stress.min()), 0.0), float(stress.max())
    shades = np.round((stress[body.triangles].mean(axis=1) - low) / (high - low) * _SHADES)
    outlines = places[body.triangles[:, None, [0, 1, 2, 0]]]
    shapes = [
        {
            "type": "Feature",
            "geometry": {"type": "MultiPolygon", "coordinates": outlines[shades == shade].tolist()},
            "stress": float(low + (high - low) * shade / _SHADES),
        }
        for shade in np.unique(shades)
    ]
    scale = {"scheme": "viridis", "domain": [low, high]}
    shade = {"field": "stress", "type": "quantitative", "scale": scale, "legend": {"title": "MPa", "orient": "right"}}
    field = {
        "data": {"values": shapes},
        "mark": {"type": "geoshape", "stroke": "white", "strokeWidth": 0.15, "strokeJoin": "round"},
        "encoding": {"color": shade},
    }
    ring = {
        "data": {"values": [dict(zip("xy", places[hot_spot].tolist(), strict=True))]},
        "mark": {"type": "point", "color": VERMILION, "size": 200, "strokeWidth": 2, "opacity": 1},
        "encoding": {"longitude": {"field": "x"}, "latitude": {"field": "y"}},
    }
    extent = f"{size[0]:.4g} by {size[1]:.4g} m"
    if body.arc:
        extent = f"a quarter, {extent}"
    spec = Chart("Greatest principal stress", {}, {}, f"{subtitle}; {extent}").spec()
    spec["config"]["view"] = {"stroke": None}
    height = int(np.clip(spec["width"] * size[1] / size[0], _LEAST_HEIGHT, spec["height"]))
    return spec | {"height": height, "projection": {"type": "identity", "reflectY": True}, "layer": [field, ring]}


def leis_figure(leis: Leis, levels: Mapping[str, tuple[float, float]]) -> Spec:
    """Leis's curve for the first and the last hardening exponent, with each level's life and parameter in MPa."""
    lives, parameters = np.array(list(levels.values())).T
    cycles = np.geomspace(max(lives.min() / _CURVE_MARGIN, 0.5), lives.max() * _CURVE_MARGIN, _CURVE_POINTS)
    factors = dict.fromkeys(factor for _, factor in (leis.hardening[0], leis.hardening[-1]))
    curves = [parameter_at_life(leis.material(factor), cycles) for factor in factors]
    x = axis("Cycles to a crack", log=True, span=log_span(cycles, margin=0))
    y = axis("Leis's parameter D (MPa)", log=True, span=log_span(parameters, *curves))
    chart = Chart("Life by Leis's parameter", x, y, "With every variable at its mean; a level's D is its first cycle's")
    for factor, curve, colour in zip(factors, curves, (BLUE, VERMILION), strict=False):
        chart.line(f"Constant n = {factor * leis.hardening_exponent.value:.3g}", cycles, curve, colour)
    chart.points("Load level", lives, parameters, BLACK, size=80)
    return chart.spec()


def shares_figure(results: Mapping[str, Mapping[str, float]]) -> Spec:
    """A bar for each result, divided into each variable's share of its variance."""
    shown = list(results.items())[:_MOST_BARS]
    rows = [
        {"result": result, "variable": variable, "share": 100 * share}
        for result, shares in shown
        for variable, share in shares.items()
    ]
    x = axis("Share of the variance (%)") | {"scale": {"zero": True, "nice": False}}
    encoding = {
        "x": {"field": "share", **x},
        "y": {"field": "result", "type": "nominal", "sort": None, "title": None},
        "color": {"field": "variable", "type": "nominal", "scale": {"range": [*PALETTE, GREY, BLACK]}},
    }
    layer = {"data": {"values": rows}, "mark": "bar", "encoding": encoding}
    return Chart("Where the scatter comes from", {}, {}).spec() | {"height": 40 * len(shown), "layer": [layer]}

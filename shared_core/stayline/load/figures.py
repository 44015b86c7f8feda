"""Figures of loads: spectra, the range-mean matrix, a vehicle's passage, and densities and seas."""

import numpy as np
import pyarrow as pa

from stayline.core.words import about
from stayline.engine.chart import BLACK, BLUE, PALETTE, SKY, VERMILION, Chart, Spec, axis, log_span
from stayline.numerics.hazard import Floats

_MOST_STEPS = 300
"""Drawn in a spectrum. More would enlarge the figure's data without showing."""
_MOST_STRETCHES = 600
"""Of a long curve: about one for each pixel."""
_MOST_BARS = 20
_NO_CYCLES = "The load has no cycles"


def _range_title(unit: str) -> str:
    return "Stress range (MPa)" if unit == "MPa" else f"Range ({unit})"


def spectrum_figure(
    stress: Floats, cycles: Floats, subtitle: str, curve: tuple[str, Floats, Floats] | None = None, unit: str = "MPa"
) -> Spec:
    """Cycles at or above each range, and optionally an S-N curve as its label, lives and stresses."""
    order = np.argsort(-stress)
    stress = stress[order]
    exceeded = np.cumsum(cycles[order])
    if len(stress) > _MOST_STEPS:
        kept = np.unique(
            np.searchsorted(exceeded, np.geomspace(exceeded[0], exceeded[-1], _MOST_STEPS)).clip(0, len(stress) - 1)
        )
        stress = stress[kept]
        exceeded = exceeded[kept]
    stress = np.append(stress[:1], stress)
    exceeded = np.append(exceeded[:1] / 2, exceeded)
    x = axis("Cycles", log=True, span=log_span(exceeded, curve[1] if curve else []))
    greatest = stress.max(initial=0.0) or 1.0
    y = axis(_range_title(unit), span=(0, 1.05 * greatest))
    if curve:
        y = axis("Stress range (MPa)", log=True, span=log_span(np.maximum(stress, greatest / 100), curve[2]))
    chart = Chart("Spectrum", x, y, subtitle if len(stress) else f"{subtitle}: no cycles")
    chart.line("Cycles at or above the range", exceeded, stress, BLUE, interpolate="step-before")
    if curve:
        chart.line(*curve, VERMILION)
    return chart.spec(_NO_CYCLES)


def matrix_figure(matrix: pa.Table, subtitle: str, unit: str) -> Spec:
    """The cycles in each cell of range and mean, shaded on a logarithmic scale."""
    if not len(matrix):
        return Chart("Range-mean matrix", axis("Mean"), axis("Range"), subtitle).spec(_NO_CYCLES)
    spec = Chart("Range-mean matrix", {}, {}, subtitle).spec()
    shade = {"field": "cycles", "type": "quantitative", "scale": {"type": "log", "scheme": "viridis"}}
    encoding = {
        "x": {"field": "mean_low", **axis("Mean stress (MPa)" if unit == "MPa" else f"Mean ({unit})")},
        "x2": {"field": "mean_high"},
        "y": {"field": "range_low", **axis(_range_title(unit))},
        "y2": {"field": "range_high"},
        "color": {**shade, "legend": {"title": "Cycles", "orient": "right", "format": ",~g"}},
    }
    return spec | {"layer": [{"data": {"values": matrix.to_pylist()}, "mark": "rect", "encoding": encoding}]}


def influence_figure(positions: Floats, ordinates: Floats) -> Spec:
    """The static stress under 1 kN, against the place of that load."""
    chart = Chart("Influence line", axis("Position of the load (m)"), axis("Stress (MPa per kN)"), "Static")
    positions, ordinates = _outline(positions, ordinates)
    chart.band("Stress under 1 kN", positions, 0.0, ordinates, BLUE, opacity=0.15)
    chart.line("Stress under 1 kN", positions, ordinates, BLUE)
    return chart.spec()


def passage_figure(places: Floats, stresses: Floats, vehicle: str, is_worst: bool) -> Spec:
    """The stress as one vehicle crosses, with the two ends of its greatest range."""
    subtitle = f"{vehicle}, which gives the greatest range" if is_worst else vehicle
    chart = Chart("Passage", axis("Position of the first axle (m)"), axis("Stress (MPa)"), subtitle)
    chart.line("Stress", *_outline(places, stresses), BLUE)
    ends = [stresses.argmax(), stresses.argmin()]
    chart.points(f"Range of {about(np.ptp(stresses))} MPa", places[ends], stresses[ends], VERMILION, size=70)
    return chart.spec()


def shares_figure(names: list[str], slopes: list[float], shares: Floats) -> Spec:
    """Each vehicle's share of the damage, from a row of `shares` for each vehicle and a column for each slope."""
    shown = np.sort(np.argsort(-shares[:, 0], kind="stable")[:_MOST_BARS])
    subtitle = "On a curve of one slope" + (f"; the {_MOST_BARS} greatest" if len(shown) < len(names) else "")
    spec = Chart("Shares of the damage", {}, {}, subtitle).spec()
    spec["config"]["range"]["category"] = list(PALETTE)
    # Vehicles of one name must not share a bar.
    labels = [name if names.count(name) == 1 else f"{name} ({row + 1})" for row, name in enumerate(names)]
    rows = [
        {"vehicle": labels[row], "slope": f"Slope {slope:g}", "share": float(share)}
        for row in shown
        for slope, share in dict(zip(slopes, shares[row], strict=True)).items()
    ]
    encoding = {
        "y": {"field": "vehicle", "type": "nominal", "sort": None, "axis": {"title": None}},
        "yOffset": {"field": "slope", "sort": None},
        "x": {"field": "share", "type": "quantitative", "axis": {"title": "Share of the damage", "format": ".0%"}},
        "color": {"field": "slope", "type": "nominal", "sort": None},
    }
    return spec | {"layer": [{"data": {"values": rows}, "mark": "bar", "encoding": encoding}]}


def exceedance_figure(ranges: Floats, curves: dict[str, Floats], subtitle: str) -> Spec:
    """Cycles above each range by some methods. The first is the one that was used, and the others are dashed."""
    chosen = next(iter(curves.values()))
    x = axis("Cycles above the range", log=True, span=log_span(chosen, margin=0.02))
    chart = Chart("Spectrum", x, axis("Stress range (MPa)", span=(0, 1.05 * ranges.max())), subtitle)
    for (label, cycles), colour in zip(curves.items(), PALETTE, strict=False):
        chart.line(label, cycles, ranges, colour, dashed=cycles is not chosen)
    return chart.spec()


def density_figure(frequencies: Floats, densities: Floats) -> Spec:
    """The spectral density of the stress, as it was understood."""
    y = axis("Density (MPa²/Hz)", span=(0, 1.05 * densities.max()))
    chart = Chart("Spectral density", axis("Frequency (Hz)"), y, "One-sided")
    frequencies, densities = _outline(frequencies, densities)
    chart.band("Density of the stress", frequencies, 0.0, densities, BLUE, opacity=0.15)
    chart.line("Density of the stress", frequencies, densities, BLUE)
    return chart.spec()


def transfer_figure(frequencies: Floats, amplitudes: Floats, wave_frequencies: Floats, wave_density: Floats) -> Spec:
    """The transfer function over the shape of the waves' mean density, which shows whether it covers them."""
    y = axis("Stress per metre of wave (MPa/m)", span=(0, 1.05 * amplitudes.max()))
    chart = Chart("Transfer function", axis("Frequency (Hz)"), y)
    shape = wave_density * amplitudes.max() / (wave_density.max() or 1.0)
    chart.band("Mean density of the waves, to no scale", wave_frequencies, 0.0, shape, SKY)
    chart.line("Transfer function", *_outline(frequencies, amplitudes), VERMILION)
    return chart.spec()


def sea_states_figure(peak_periods: Floats, heights: Floats, shares: Floats, slope: float) -> Spec:
    """The scatter diagram, with a disc for each state's share of the damage."""
    x = axis("Peak period (s)", span=(0.85 * peak_periods.min(), 1.1 * peak_periods.max()))
    y = axis("Significant wave height (m)", span=(0, 1.15 * heights.max()))
    chart = Chart("Sea states", x, y, f"A disc's area is the state's share of the damage, at a slope of {slope:g}")
    chart.points("Sea state", peak_periods, heights, BLACK, size=8)
    spec = chart.spec()
    rows = pa.table({"x": peak_periods, "y": heights, "share": shares}).to_pylist()
    legend = {"title": "Share", "orient": "right", "columns": 1, "format": ".2~%", "symbolType": "circle"}
    encoding = {
        "x": {"field": "x", **x},
        "y": {"field": "y", **y},
        "size": {"field": "share", "type": "quantitative", "scale": {"range": [0, 1200]}, "legend": legend},
    }
    discs = {"data": {"values": rows}, "mark": {"type": "circle", "color": BLUE, "opacity": 0.45}, "encoding": encoding}
    return spec | {"layer": [discs, *spec["layer"]]}


def _outline(x: Floats, y: Floats) -> tuple[Floats, Floats]:
    """A long curve thinned to its ends and to the highest and lowest point of each stretch, so every peak survives."""
    if len(x) <= 2 * _MOST_STRETCHES:
        return x, y
    stretches = np.array_split(np.arange(len(x)), _MOST_STRETCHES)
    extremes = [rows[pick(y[rows])] for rows in stretches for pick in (np.argmin, np.argmax)]
    kept = np.unique([0, *extremes, len(x) - 1])
    return x[kept], y[kept]

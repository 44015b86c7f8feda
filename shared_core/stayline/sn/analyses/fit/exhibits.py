"""The tables and figures of `sn.fit`."""

import numpy as np
import pyarrow as pa

from stayline.engine.chart import Spec
from stayline.numerics import hazard
from stayline.sn.analyses.fit.summary import Ranked, SnFitSummary
from stayline.sn.fields.castillo import Castillo
from stayline.sn.fields.field import SnField
from stayline.sn.figures import paper_figure, residuals_figure, sn_figure
from stayline.sn.fitting import diagnostics
from stayline.sn.fitting.inference import Bounds, ExactBounds, Question
from stayline.sn.fitting.specimens import Specimens

PERCENTS = (1, 5, 50, 95, 99)
"""The columns of the table of percentile lives."""
_PERCENTILE_ROWS = 50
_BAND_STRESSES = np.array([0, 0.06, 0.15, 0.3, 0.5, 0.75, 1])
"""Where the 5% curve is bounded, as shares of the tested span of `ln s`. Each costs two searches, so they are few,
and closest at low stress, where the curve bends."""


def exhibits(
    summary: SnFitSummary, specimens: Specimens, bounds: Bounds | ExactBounds | None
) -> tuple[dict[str, pa.Table], dict[str, Spec]]:
    """Return the tables and the figures that every fit has, by name."""
    field = summary.field
    low, high = specimens.stress.min(), specimens.stress.max()
    levels = diagnostics.specimen_levels(field, specimens)
    tests = {"stress_range": specimens.stress, "cycles": specimens.cycles, "runout": ~specimens.failed}
    tables = {
        "percentiles": _percentiles_table(field, low, high),
        "specimens": pa.table({**tests, "probability": hazard.to_probability(levels)}),
    }
    if bounds:
        tables["band"] = _band_table(field, bounds, low, high)
    caption = f"{field.model}{variant_of(field)} by {summary.method}; "
    caption += f"{summary.specimens} specimens, {summary.runouts} run-outs"
    if field.length_m:
        caption += f"; length {field.length_m:g} m"
    return tables, {
        "sn_field": sn_figure(field, specimens, caption, tables.get("band"), summary.confidence),
        "probability_paper": paper_figure(field, *diagnostics.paper_levels(field, specimens), caption),
        "residuals": residuals_figure(specimens, levels, caption),
    }


def variant_of(field: SnField) -> str:
    """The words that follow a model's name, if that alone would suggest another formula."""
    return " with linear stress" if isinstance(field, Castillo) and field.stress_scale == "linear" else ""


def _percentiles_table(field: SnField, low: float, high: float) -> pa.Table:
    """The percentile lives, from the lowest stress range tested to the highest."""
    stress = np.geomspace(low, high, _PERCENTILE_ROWS)
    lives = field.life(np.array(PERCENTS)[:, None] / 100, stress)
    return pa.table([stress, *lives], names=["stress_range", *(f"p{percent:02}" for percent in PERCENTS)])


def _band_table(field: SnField, bounds: Bounds | ExactBounds, low: float, high: float) -> pa.Table:
    """The 5% life and its confidence bounds, from the lowest stress range tested to the highest."""
    stress = low * (high / low) ** _BAND_STRESSES
    lower, upper = np.transpose([bounds.of_answer(Question(stress_range=one, probability=0.05)) for one in stress])
    # Life falls as stress rises, so a bound at one stress also holds on one side of it.
    lower = np.maximum.accumulate(lower[::-1])[::-1]
    upper = np.minimum.accumulate(upper)
    return pa.table(
        {"stress_range": stress, "p05": field.life(0.05, stress), "lower_bound": lower, "upper_bound": upper}
    )


def ranking_table(ranking: list[Ranked]) -> pa.Table:
    rows = [row.model_dump(exclude={"field"}) for row in ranking]
    names = [name for name in Ranked.model_fields if name != "field"]
    types = {name: pa.string() if name in ("model", "error") else pa.float64() for name in names}
    return pa.Table.from_pylist(rows, pa.schema(types))

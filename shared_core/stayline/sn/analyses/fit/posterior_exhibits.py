"""The tables and figures of an ensemble fit."""

import numpy as np
import pyarrow as pa

from stayline.engine.chart import Spec
from stayline.numerics import hazard
from stayline.sn.analyses.fit.exhibits import PERCENTS
from stayline.sn.analyses.fit.summary import SnFitSummary
from stayline.sn.ensemble.answers import posterior_quantile
from stayline.sn.ensemble.draws import Draws
from stayline.sn.ensemble.members import MEMBERS
from stayline.sn.figures import models_figure, paper_figure, posterior_figure, residuals_figure
from stayline.sn.fitting import diagnostics
from stayline.sn.fitting.specimens import Specimens

_DRAWS_SHOWN = 200
"""The curves are those of so many draws. More would steady a bound's curve, and each costs a search at each point."""
_ROWS = 30
_FAR_PROBABILITY = 1e-3
"""The models are compared at this probability, about that of the piece which ends a long cable's life."""
_STRESS_SPAN = (0.6, 1.1)
"""The figures reach these factors below the lowest stress range tested and above the highest."""


def exhibits(
    summary: SnFitSummary, draws: Draws, specimens: Specimens, confidence: float
) -> tuple[dict[str, pa.Table], dict[str, Spec]]:
    """Each curve is the posterior median of the draws' own. The residuals are those of the likeliest field."""
    shown = draws.thinned(_DRAWS_SHOWN)
    low, high = specimens.stress.min(), specimens.stress.max()
    # The curves bend most at low stress, so the rows are closest there.
    tested = low * (high / low) ** (np.linspace(0, 1, _ROWS) ** 1.5)
    stress = np.concatenate([low * np.geomspace(_STRESS_SPAN[0], 1, 16)[:-1], tested, [high * _STRESS_SPAN[1]]])
    is_tested = np.isin(stress, tested)
    levels = hazard.from_probability(np.array([_FAR_PROBABILITY, *np.divide(PERCENTS, 100)]))
    with np.errstate(over="ignore"):
        lives = np.exp(shown.log_life(levels[None, None], stress[None, :, None]))
    far, *by_percent = np.moveaxis(lives, -1, 0)
    medians = {
        f"p{percent:02}": posterior_quantile(own, 0.5) for percent, own in zip(PERCENTS, by_percent, strict=True)
    }
    at_five_percent = by_percent[PERCENTS.index(5)]
    bounds = {
        "lower_bound": posterior_quantile(at_five_percent, 1 - confidence),
        "upper_bound": posterior_quantile(at_five_percent, confidence),
    }
    curves = pa.table({"stress_range": stress, **medians, **bounds})

    specimen_levels = diagnostics.specimen_levels(summary.field, specimens)
    tests = {"stress_range": specimens.stress, "cycles": specimens.cycles, "runout": ~specimens.failed}
    tables = {
        "percentiles": curves.filter(is_tested).select(["stress_range", *medians]),
        "band": curves.filter(is_tested).select(["stress_range", "p05", *bounds]),
        "specimens": pa.table({**tests, "probability": hazard.to_probability(specimen_levels)}),
        "posterior": draws.as_table(),
    }
    caption = f"{summary.specimens} specimens, {summary.runouts} run-outs"
    if draws.length_m:
        caption += f"; length {draws.length_m:g} m"
    weights = {row.model: row.weight for row in summary.weights}
    by_model = {
        (f"{member.title} ({weights[member.name]:.0%})", member.law): posterior_quantile(
            far[shown.models == member.law], 0.5
        )
        for member in MEMBERS
        if (shown.models == member.law).any()
    }
    likeliest = f"Under the likeliest field, a {summary.field.model}; {caption}"
    return tables, {
        "sn_field": posterior_figure(curves, specimens, f"Posterior medians of the ensemble; {caption}", confidence),
        "models": models_figure(stress, by_model, specimens, _FAR_PROBABILITY),
        "probability_paper": paper_figure(
            summary.field, *diagnostics.paper_levels(summary.field, specimens), likeliest
        ),
        "residuals": residuals_figure(specimens, specimen_levels, likeliest),
    }

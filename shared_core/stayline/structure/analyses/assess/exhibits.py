"""The tables and the figures of `structure.assess`."""

from collections.abc import Sequence

import numpy as np
import pyarrow as pa
from scipy import special

from stayline.engine.chart import Spec
from stayline.structure.analyses.assess.ranking import Standing
from stayline.structure.analyses.assess.summary import StructureSummary
from stayline.structure.figures import Bar, index_figure, ranking_figure

_CURVES_DRAWN = 5
_TEXTS = ("name", "state", "reason", "governs", "target_date")
_NUMBERS = ("age_years", "target_index", "failure_probability", "reliability_index", "horizon_probability")


def tables(summary: StructureSummary, ranked: Sequence[Standing]) -> dict[str, pa.Table]:
    years = np.array([row.years for row in summary.by_year])
    by_year = {
        "years": years,
        "failure_probability": pa.array([row.failure_probability for row in summary.by_year], pa.float64()),
        "low": [row.bounds[0] for row in summary.by_year],
        "high": [row.bounds[1] for row in summary.by_year],
    }
    visits = {
        "member": _texts([visit.member for visit in summary.inspections]),
        "years": pa.array([visit.years for visit in summary.inspections], pa.float64()),
        "due": _texts([visit.due for visit in summary.inspections]),
        "action": _texts([visit.action for visit in summary.inspections]),
    }
    return {
        "members": _members(summary, ranked),
        "inspections": pa.table(visits),
        "by_year": pa.table(by_year),
        "reliability": _reliability([standing for standing in ranked if standing.is_assessed], years),
    }


def _texts(values: Sequence[object]) -> pa.Array:
    return pa.array([None if value is None else str(value) for value in values], pa.string())


def _members(summary: StructureSummary, ranked: Sequence[Standing]) -> pa.Table:
    members = summary.members
    columns = {name: _texts([getattr(member, name) for member in members]) for name in _TEXTS}
    for name in ("years_to_target", "years_to_target_bound", *_NUMBERS):
        columns[name] = pa.array([getattr(member, name) for member in members], pa.float64())
    columns["warnings"] = _texts([" ".join(warning.message for warning in member.warnings) for member in members])
    columns["notes"] = _texts([" ".join(standing.outcome.notes) for standing in ranked])
    return pa.table(columns)


def _reliability(assessed: Sequence[Standing], years: np.ndarray) -> pa.Table:
    probability = np.array([standing.probabilities for standing in assessed]).ravel()
    names = _texts([standing.case.name for standing in assessed])
    indices = -special.ndtri(probability)
    return pa.table(
        {
            "member": names.take(np.repeat(np.arange(len(assessed)), len(years))),
            "years": np.tile(years, len(assessed)),
            "probability": probability,
            "reliability_index": pa.array(indices, mask=~np.isfinite(indices)),
        }
    )


def figures(summary: StructureSummary, ranked: Sequence[Standing], target_index: float) -> dict[str, Spec]:
    bars = [Bar(it.case.name, it.state, it.years_to_target if it.is_assessed else np.nan) for it in ranked]
    living = [standing for standing in ranked if standing.outcome.state == "assessed"]
    first = sorted(living, key=lambda standing: standing.rank[1:])[:_CURVES_DRAWN]
    curves = {standing.case.name: standing.probabilities for standing in first}
    years = np.array([row.years for row in summary.by_year])
    whole = None if summary.failure_probability is None else np.array([row.bounds[1] for row in summary.by_year])
    return {
        "ranking": ranking_figure(bars, summary.horizon_years, summary.notice_years),
        "reliability": index_figure(years, curves, whole, target_index),
    }

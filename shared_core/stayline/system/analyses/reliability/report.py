"""A system's outcome as the rows of its summary, and as tables."""

from collections.abc import Mapping, Sequence
from itertools import product
from typing import Any

import numpy as np
import pyarrow as pa

from stayline.numerics.estimates import Estimates
from stayline.numerics.hazard import Floats, reliability_index
from stayline.numerics.rare_events.space import Draw, Space
from stayline.system.analyses.reliability.summary import (
    Cell,
    Importance,
    Interval,
    LimitApproximation,
    Reliability,
    SystemSummary,
)
from stayline.system.model.approximation import DesignPoint
from stayline.system.model.outcome import Outcome


def rows(outcome: Outcome, ages: Mapping[str, float]) -> dict[str, Any]:
    """The fields of the summary that the outcome decides."""
    system = outcome.system
    report = _Report(outcome)
    components = []
    for position, name in enumerate(system.components):
        row = {"name": name, **report.reliability(position), **report.share(position)}
        if name in ages:
            row["age_years"] = ages[name]
        components.append(row)
    zones = list(enumerate(system.names))[len(components) : -1]
    return {
        **report.reliability(-1),
        "matrix": report.matrix(),
        "components": sorted(components, key=lambda row: (-row["share"], -row["risk"])),
        "zones": [{"name": name, **report.reliability(position)} for position, name in zones],
        "importance": report.importance(),
    }


class _Report:
    """The outcome's estimates as fields. A `position` is one in the system's `names`, where -1 is the whole."""

    def __init__(self, outcome: Outcome) -> None:
        self._outcome = outcome
        self._system = outcome.system
        self._yearly = outcome.yearly()
        self._risk = outcome.risk()
        self._shares = outcome.risk_shares()

    def _interval(self, estimates: Estimates, position: int) -> Interval:
        return (estimates.low[position], estimates.high[position]) if self._outcome.is_sampled else None

    def reliability(self, position: int) -> dict[str, Any]:
        yearly = float(self._yearly.value[position])
        survival = _complement(self._risk)
        return {
            "failure_probability": yearly,
            "interval": self._interval(self._yearly, position),
            "reliability_index": reliability_index(yearly),
            "return_period": 1 / yearly if yearly else None,
            "reliability": survival.value[position],
            "reliability_interval": self._interval(survival, position),
            "risk": self._risk.value[position],
            "risk_interval": self._interval(self._risk, position),
        }

    def share(self, position: int) -> dict[str, Any]:
        return {"share": self._shares.value[position], "share_interval": self._interval(self._shares, position)}

    def matrix(self) -> list[Cell]:
        components = self._system.components
        risk = self._outcome.cell_risk()
        joint = _complement(risk)
        classical = _complement(self._outcome.cell_product_risk())
        gradual = {name: component.levels for name, component in components.items() if component.levels}
        return [
            Cell(
                levels=dict(zip(gradual, levels, strict=True)),
                reliability=joint.value[cell],
                interval=self._interval(joint, cell),
                risk=risk.value[cell],
                product_reliability=classical.value[cell],
                product_interval=self._interval(classical, cell),
            )
            for cell, levels in enumerate(product(*gradual.values()))
        ]

    def importance(self) -> list[Importance]:
        if not 0 < self._yearly.value[-1] < 1:
            return []
        shares = self._outcome.importance()
        names = self._system.space.random
        ranked = np.argsort(-shares.value, kind="stable").tolist()
        return [
            Importance(variable=names[i], share=shares.value[i], interval=self._interval(shares, i)) for i in ranked
        ]


def _complement(estimates: Estimates) -> Estimates:
    return Estimates(1 - estimates.value, 1 - estimates.high, 1 - estimates.low)


def values_at(space: Space, component: str, point: Floats) -> dict[str, float]:
    """The random variables on which a component depends, at one year's point."""
    draw = Draw(space, point[:, None], 1)
    return {name: draw[name].item() for name in space.lineage[component] if name in space.position}


def design_point_row(
    space: Space, component: str, level: float | None, design_point: DesignPoint
) -> LimitApproximation:
    """A design point in the variables' own units, with its probabilities by FORM and SORM."""
    optional: dict[str, Any] = {} if level is None else {"level": level}
    if design_point.curvatures is not None:
        optional |= {"breitung": design_point.breitung, "hohenbichler": design_point.hohenbichler}
    values = values_at(space, component, design_point.beta * design_point.alpha)
    point = {name: value if np.isfinite(value) else None for name, value in values.items()}
    return LimitApproximation(
        component=component, reliability_index=design_point.beta, point=point, form=design_point.form, **optional
    )


def tables(summary: SystemSummary, by_year: Estimates) -> dict[str, pa.Table]:
    """The tables `parts`, `matrix` and `service_life`."""

    def ends(interval: Interval) -> dict[str, float | None]:
        return dict(zip(("low", "high"), interval or (None, None), strict=True))

    scopes: dict[str, Sequence[Reliability]] = {
        "component": summary.components,
        "zone": summary.zones,
        "system": [summary],
    }
    local = [
        {"scope": scope, "name": getattr(row, "name", None), "share": getattr(row, "share", None)}
        | row.model_dump(include={"failure_probability", "reliability", "risk"})
        | ends(row.risk_interval)
        for scope, parts in scopes.items()
        for row in parts
    ]
    matrix = [
        {f"level_{name}": level for name, level in cell.levels.items()}
        | {"product_reliability": cell.product_reliability, "reliability": cell.reliability}
        | ends(cell.interval)
        for cell in summary.matrix
    ]
    life = {"year": np.arange(summary.years) + 1, "risk": by_year.value, "low": by_year.low, "high": by_year.high}
    return {
        "parts": pa.Table.from_pylist(local),
        "matrix": pa.Table.from_pylist(matrix),
        "service_life": pa.table(life),
    }

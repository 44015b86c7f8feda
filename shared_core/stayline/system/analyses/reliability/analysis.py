"""The steps of `system.reliability`: build the system, plan the sampling, tally the shards, and report."""

from collections.abc import Iterator
from itertools import zip_longest
from typing import Any

import numpy as np
import pyarrow as pa

from stayline.core.errors import InputError, at
from stayline.core.seeds import setup_stream, shard_stream
from stayline.engine.analysis import Analysis, Findings, Part
from stayline.engine.chart import Spec
from stayline.examples import breakwater
from stayline.numerics.hazard import Floats
from stayline.numerics.variables import Constant
from stayline.system.analyses.reliability import notices, report
from stayline.system.analyses.reliability.inputs import SystemInputs
from stayline.system.analyses.reliability.params import Design, SystemParams
from stayline.system.analyses.reliability.summary import Check, DesignValue, LimitApproximation, SystemSummary
from stayline.system.analyses.reporting import RELIABILITY
from stayline.system.figures import matrix_figure, ranking_figure, service_life_figure
from stayline.system.model import approximation, design, planning
from stayline.system.model.outcome import Outcome
from stayline.system.model.planning import Plan
from stayline.system.model.samplers import LonePlane
from stayline.system.model.system import Limit, System
from stayline.system.model.tally import Tally

_MOST_SHARDS_UNASKED = 30
"""About a minute's work: the most that is spent on `target_cov` unless `samples` asks for more."""
_CHECK_COV = 0.03
"""The precision of the run that checks FORM, SORM and subset simulation: enough to show an error of a fifth."""
_CHECK_WORK = planning.SHARD_WORK / 4
"""The most that the check may take, since the main run waits for it."""


class SystemReliability(Analysis[SystemParams]):
    """The reliability of a structure with several dependent ways to fail, in a year and over its service life."""

    kind = "system.reliability"
    title = "Reliability of a system"
    method = (
        "The variables are functions of normal scores joined by a Gaussian copula. Permanent variables and fatigue "
        "lives are drawn once a life, and all others anew and independently each year; damage other than fatigue is "
        "taken to be repaired before the next year. A component fails when its limit state is at or below zero or "
        "undefined, or its damage is above its last level. By default the probabilities come from plain Monte Carlo "
        "where that is affordable, else from importance sampling about every failure region that a search finds, else "
        "from subset simulation. Intervals are 95%, and cover sampling error alone: the distributions and the "
        "expressions are taken as exact."
    )
    units = {
        "failure_probability": "yearly",
        "reliability_index": "yearly",
        "risk": "whole life",
        "reliability": "whole life",
    }
    reporting = RELIABILITY
    params_model = SystemParams
    summary_model = SystemSummary
    example = breakwater.WITH_SLIDING

    def prepare(self) -> None:
        params = self.params
        assert params.seed is not None
        self._seed = params.seed
        self._given = SystemInputs(params, self.inputs)
        self._system = params.build(self._given.fits, self._given.fatigue_indices)
        self._require_defined_medians()
        self._design_points: list[LimitApproximation] = []
        self._check: Outcome | None = None
        if params.method in ("form", "sorm", "subset_simulation"):
            rng = setup_stream(self._seed, "check")
            self._check = planning.estimate(self._system, _CHECK_COV, _CHECK_WORK, rng)
        self._plan = self._make_plan(setup_stream(self._seed, "plan"))
        self._evaluations = self._system.evaluations
        self._design_shards = 1 if params.design else 0
        self.shards = self._design_shards + self._plan.shards

    def unused(self) -> dict[str, str]:
        if isinstance(self._plan.sampler, LonePlane):
            return dict.fromkeys(("samples", "target_cov"), "the probability beyond a single plane needs no sampling")
        return {}

    def _require_defined_medians(self) -> None:
        space = self._system.space
        draw = self._system.draw(np.zeros((space.size, 1)), 1)
        quantities = [name for component in self._system.components for name in space.lineage[component]]
        for name in quantities:
            if np.isnan(draw[name]).any():
                where = "variables" if name in self.params.variables else "components"
                raise InputError("is not a number (NaN) with every variable at its median", field=f"{where}.{name}")

    def _make_plan(self, rng: np.random.Generator) -> Plan:
        params = self.params
        system = self._system
        method = params.method
        if method == "form" or method == "sorm":
            # Several planes, or several years, are still combined by sampling.
            system = self._linearised(rng)
            method = "auto"
            if len(system.limits) == 1 and system.span == 1 and np.isfinite(system.limits[0].capacity).all():
                return Plan.of(LonePlane(system), 1)
        if params.samples and method != "auto":
            return Plan.of(planning.sampler_named(method, system, rng), params.samples)
        trial = planning.choose(method, system, params.target_cov, rng)
        if params.samples:
            return Plan.of(trial.sampler, params.samples)
        is_futile = np.isinf(trial.cov) and method == "auto"
        most_shards = 1 if is_futile else _MOST_SHARDS_UNASKED
        return trial.plan(params.target_cov, planning.SHARD_WORK * most_shards)

    def _linearised(self, rng: np.random.Generator) -> System:
        """The system with each limit replaced by its plane from FORM or SORM. The design points are recorded."""
        system = self._system
        planes: dict[str, list[Limit]] = {}
        for name, component in system.components.items():
            if component.ages:
                continue  # A fatigue life is a plane already.
            planes[name] = []
            for limit, level in zip_longest(component.limits, component.levels):
                with at(f"components.{name}"):
                    design_point = approximation.design_point(system, limit, self.params.method == "sorm", rng)
                    planes[name].append(design_point.plane())
                    self._design_points.append(report.design_point_row(system.space, name, level, design_point))
        return approximation.with_planes(system, planes)

    def shard(self, index: int) -> Part:
        if self.params.design and index == 0:
            return {"design": self._solve(self.params.design)}
        return self._plan.shard(index - self._design_shards, shard_stream(self._seed, index)).to_arrays()

    def _solve(self, goal: Design) -> Floats:
        def system_at(value: float) -> System:
            trial = {goal.parameter: Constant(distribution="constant", value=float(value))}
            return self.params.build(self._given.fits | trial, self._given.fatigue_indices)

        with at("design"):
            rng = shard_stream(self._seed, 0)
            return design.solve(system_at, (goal.lower, goal.upper), 1 - goal.reliability, self.params.target_cov, rng)

    def finish(self, parts: Iterator[Part]) -> Findings:
        params = self.params
        design_value = None
        if goal := params.design:
            value, low, high = next(parts)["design"]
            design_value = DesignValue(
                parameter=goal.parameter, reliability=goal.reliability, value=value, interval=(low, high)
            )
        plan = self._plan
        tally = Tally(plan.sampler.system)
        for part in parts:
            tally.merge(part)
        if not params.samples:
            plan = plan.topped_up(tally, params.target_cov, setup_stream(self._seed, "top up"))
        outcome = plan.outcome(tally)
        summary = self._summary(plan, outcome, design_value)

        # Planes are never NaN, so only the check has seen the expressions themselves.
        undefined = list(notices.about_undefined(self._check if self._is_approximate and self._check else outcome))
        warnings = [
            *undefined,
            *notices.about_precision(summary, params),
            *notices.about_model(outcome, params),
            *self._given.warnings,
        ]
        if params.samples and params.is_changed("target_cov"):
            self.inputs.notes.append("samples fixes the work, so target_cov only judges the precision that is reached.")
        tables = report.tables(summary, outcome.risk_by_year())
        return Findings(summary, tables, _figures(summary, tables), warnings, notices.answer(summary, bool(undefined)))

    @property
    def _is_approximate(self) -> bool:
        return self.params.method in ("form", "sorm")

    def _summary(self, plan: Plan, outcome: Outcome, design_value: DesignValue | None) -> SystemSummary:
        optional: dict[str, Any] = {}
        if design_value:
            optional["design"] = design_value
        if self._is_approximate:
            optional["design_points"] = self._design_points
        if self._check:
            value, low, high = np.array(self._check.yearly())[:, -1]
            optional["check"] = Check(failure_probability=value, interval=(low, high))
        return SystemSummary(
            **report.rows(outcome, self._given.ages),
            years=self._system.years,
            method=self.params.method if self._is_approximate else plan.sampler.name,
            cov=outcome.cov if outcome.is_sampled else None,
            samples=plan.samples if outcome.is_sampled else 0,
            evaluations=self._evaluations + (0 if self._is_approximate else outcome.tally.evaluations),
            **optional,
        )


def _figures(summary: SystemSummary, tables: dict[str, pa.Table]) -> dict[str, Spec]:
    life = f"Over {summary.years} years" if summary.years > 1 else "Over 1 year"
    figures = {"service_life": service_life_figure(tables["service_life"])}
    if len(summary.matrix) > 1:
        figures["matrix"] = matrix_figure(tables["matrix"], life)
    if len(summary.components) > 1:
        shares = {row.name: row.share for row in summary.components}
        figures["components"] = ranking_figure("Components", "Share of the system's risk", shares, life)
    if shares := {row.variable: row.share for row in summary.importance}:
        figures["importance"] = ranking_figure("Importance of the variables", "Share", shares, "In a year of failure")
    return figures

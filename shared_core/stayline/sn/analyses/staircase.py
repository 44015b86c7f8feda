"""The job kind `sn.staircase`: a fatigue limit from staircase, probit, step, Prot or thermographic tests."""

from collections.abc import Callable, Iterator
from typing import Annotated, Any, Literal, Self

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray
from pydantic import Field, model_validator
from scipy import special

from stayline.core.errors import FitError, InputError
from stayline.core.notices import Notice
from stayline.core.schema import Count, Model, Number, Sparse, Stress
from stayline.core.warning_codes import Code
from stayline.core.words import about, chance, lifetime, sentences
from stayline.engine.analysis import Analysis, Findings, Part
from stayline.engine.references import Table
from stayline.sn.analyses.reporting import STAIRCASE
from stayline.sn.figures import Turns, limit_curve_figure, staircase_figure
from stayline.sn.laboratory import staircase
from stayline.sn.laboratory.staircase import Staircase
from stayline.sn.laboratory.step_rule import StepRule
from stayline.tables.kinds import COUNT, Kind, Role

_ALL = slice(None)
_MOST_TESTS = 10_000
_STRESS = Role("stress_range", "MPa", least=1e-6, most=1e5)
_RUNOUT = Role("runout", is_flag=True)
_CYCLES = Role("cycles", required=False)
_COLUMNS = {
    "parallel": (_STRESS, _RUNOUT, Role("series"), _CYCLES),
    "step": (_STRESS, Role("survived_stress", "MPa", most=1e5), Role("runout", required=False, is_flag=True)),
    "prot": (_STRESS, Role("rate", least=1e-30)),
    "thermographic": (_STRESS, Role("temperature_rise", least=1e-9)),
}
"""The columns of the methods that need others than stress range, run-out and, optionally, cycles."""
_SIGNIFICANT = 0.05
"""Parallel staircases are said to differ below this p-value."""
_SAME_LIMIT = 0.9
"""A run-out must have lasted this share of the longest test. Machines are stopped by hand, a little early or late."""
_OWN_OPTIONS = {
    "failures_in_a_row": "transformed",
    "forgiving": "transformed",
    "halve_step_after": "transformed",
    "exponent": "prot",
    "max_stress": "thermographic",
}
"""The options that belong to one method each."""
_ENOUGH_FOR_DEVIATION = 28
"""With fewer tests than this, an estimate of the standard deviation is rough and usually too low."""
_SOUND_STEPS = (0.5, 1.88)
"""The steps, in deviations, for which Dixon and Mood's deviation holds. Its fallback `0.53 d` is just outside."""
_PROBIT_DESIGN = 0.872
"""Tests at this probability and its complement say most about mean and deviation together (the D-optimal design)."""
_STEP_START = 2
"""The next step test starts so many deviations below the mean, where few specimens break on the first step."""


class StaircaseParams(Model):
    data: Table
    """The tests in their order, with `stress_range` (MPa) and `runout`. `parallel` adds a numbered `series`; `step`
    has `survived_stress`, `prot` a `rate` and `thermographic` a `temperature_rise`. A `count` repeats its row."""
    method: Literal[
        "dixon_mood", "small_sample", "parallel", "probit", "transformed", "step", "prot", "thermographic"
    ] = "dixon_mood"
    """The way in which the tests were run, and so the estimator by which they are read."""
    failures_in_a_row: Annotated[Count, Field(ge=1, le=14)] | None = None
    """The number of failures in a row that step the stress down, under the `transformed` rule. By default it is 2."""
    forgiving: bool = False
    """Whether the `transformed` rule forgives a run-out in the last test of such a row, if the next test fails."""
    halve_step_after: Annotated[Count, Field(ge=1, le=100)] | None = None
    """The number of the reversal after which a `transformed` staircase halves its step. By default it never does."""
    exponent: Annotated[Number, Field(gt=0, le=2)] | None = None
    """The exponent of the loading rate in Prot's `s_break = limit + k rate^exponent`. By default it is estimated."""
    max_stress: Stress | None = None
    """The stress range in MPa at which a `thermographic` test would heat without end. By default it is estimated."""

    @model_validator(mode="after")
    def _check_options(self) -> Self:
        for option, method in _OWN_OPTIONS.items():
            if getattr(self, option) and self.method != method:
                raise ValueError(f"{option} is for method {method!r}")
        return self

    @property
    def rule(self) -> StepRule:
        if self.method != "transformed":
            return StepRule()
        return StepRule(self.failures_in_a_row or 2, self.forgiving, self.halve_step_after)


class StaircaseSummary(Sparse):
    mean: float
    """The fatigue limit in MPa: the stress range at which `probability` of the specimens fail."""
    probability: float
    """The probability of failure at that limit. It is 0.5, except under the `transformed` rule."""
    sd: float | None = None
    """The standard deviation of the fatigue limit among specimens, in MPa."""
    standard_error: float | None = None
    """The standard error of `mean`, in MPa."""
    next_level: float | list[float] | None = None
    """The stress range in MPa to test next. For `parallel` there is one for each series."""
    specimens: int
    """The number of tests in the data."""
    series_means: list[float] = []
    """The fatigue limit in MPa of each `parallel` staircase alone."""
    agreement_p_value: float | None = None
    """The p-value of the `parallel` staircases having the same limit but for chance."""
    constants: dict[str, float] = {}
    """The method's other figures: Dixon and Mood's `step` in MPa, the `first_step` and `halved_step` of two stages,
    or the constants of Prot's or the thermographic curve."""


class SnStaircase(Analysis[StaircaseParams]):
    """Estimate a fatigue limit from a staircase, probit, step, Prot or thermographic test."""

    kind = "sn.staircase"
    title = "Fatigue limit tests"
    method = (
        "The fatigue limit is taken as normally distributed among specimens, each of which is tested once. Dixon and "
        "Mood's formulas use the rarer outcome of an evenly stepped staircase. The small-sample, parallel and "
        "transformed methods average the levels that their rule visits. Probit and step tests are fitted by "
        "likelihood, and Prot's and the thermographic curve by least squares. Steps may be longer until the first "
        "reversal. If the step is halved, only the peaks and valleys after that are averaged. Parallel staircases are "
        "tested for a difference between them."
    )
    units = {"mean": "MPa", "sd": "MPa", "standard_error": "MPa", "step": "MPa", "series_means": "MPa"}
    units |= {"first_step": "MPa", "halved_step": "MPa"}
    reporting = STAIRCASE
    params_model = StaircaseParams
    summary_model = StaircaseSummary
    example = {
        "data": {
            "columns": {
                "stress_range": [300, 290, 280, 290, 300, 290, 300, 310, 300, 290, 280, 290, 300, 290, 300],
                "runout": [0, 0, 1, 1, 0, 1, 1, 0, 0, 0, 1, 1, 0, 1, 0],
            }
        }
    }

    def finish(self, parts: Iterator[Part]) -> Findings:
        method = self.params.method
        roles = _COLUMNS.get(method, (_STRESS, _RUNOUT, _CYCLES))
        table = self.inputs.table(self.params.data, Kind("fatigue limit tests", _MOST_TESTS, (*roles, COUNT)), "data")
        self._column = {name: table[name].to_numpy() for name in table.column_names}
        self._stress = self._column["stress_range"]
        self._failed = ~self._column.get("runout", np.zeros(len(table), dtype=bool))
        self._curve = (np.empty(0), np.empty(0))  # The two methods that fit a curve leave its points here.

        summary = StaircaseSummary(**{"probability": 0.5, "specimens": len(table)} | self._estimate())
        if method in ("prot", "thermographic"):
            name = roles[1].name
            figure = limit_curve_figure(name, self._column[name], self._stress, self._curve, summary.mean, method)
        elif method == "transformed":
            caption = f"transformed: {_rule_in_words(self.params.rule)}"
            figure = staircase_figure(self._stress, self._failed, summary.mean, caption, self._turns())
        else:
            figure = staircase_figure(self._stress, self._failed, summary.mean, method)
        tests = table.replace_schema_metadata().add_column(0, "test", pa.array(np.arange(len(table)) + 1))
        warnings = [*self._about_estimate(summary), *self._about_cycles()]
        return Findings(summary, {"tests": tests}, {"tests": figure}, warnings, _answer(summary, self.params.rule))

    def _estimate(self) -> dict[str, Any]:
        """Return the entries of the summary that the chosen method gives."""
        estimators: dict[str, Callable[[], dict[str, Any]]] = {
            "dixon_mood": self._dixon_mood,
            "small_sample": self._small_sample,
            "parallel": self._parallel,
            "transformed": self._transformed,
            "probit": self._probit,
            "step": self._step,
            "prot": self._prot,
            "thermographic": self._thermographic,
        }
        return estimators[self.params.method]()

    def _staircase(self, rows: NDArray[np.bool_] | slice = _ALL) -> Staircase:
        tests = Staircase(self._stress[rows], self._failed[rows], self.params.rule).checked()
        if tests.long_steps:
            self.inputs.notes.append(f"The step is {tests.step:g} MPa, after longer ones until the first reversal.")
        return tests

    def _dixon_mood(self) -> dict[str, Any]:
        tests = self._staircase()
        mean, sd = tests.dixon_mood()
        return {"mean": mean, "sd": sd, "next_level": tests.due()[-1], "constants": {"step": tests.step}}

    def _small_sample(self) -> dict[str, Any]:
        tests = self._staircase()
        return {"mean": tests.small_sample_mean(), "next_level": tests.due()[-1]}

    def _parallel(self) -> dict[str, Any]:
        members = [self._column["series"] == series for series in np.unique(self._column["series"])]
        if len(members) < 2:
            raise FitError("needs two or more series", field="data")
        series = [self._staircase(rows) for rows in members]
        means = np.array([tests.small_sample_mean() for tests in series])
        error = means.std(ddof=1) / np.sqrt(len(means))
        return {
            "mean": means.mean(),
            "standard_error": error,
            "next_level": [tests.due()[-1] for tests in series],
            "series_means": means.tolist(),
            "agreement_p_value": staircase.agreement(series),
        }

    def _transformed(self) -> dict[str, Any]:
        tests = self._staircase()
        entries = {"mean": tests.turning_mean(), "probability": tests.rule.probability, "next_level": tests.due()[-1]}
        if tests.rule.halved_after:
            entries["constants"] = {"first_step": tests.step, "halved_step": tests.step / 2}
        return entries

    def _turns(self) -> Turns:
        tests = self._staircase()
        halved_after = tests.rule.halved_after
        return Turns(tests.averaged_turns(), int(tests.turns()[halved_after - 1]) if halved_after else None)

    def _probit(self, survived: Any = -np.inf) -> dict[str, Any]:
        """A run-out's strength is above its stress. A failure's is below its stress, and above any it `survived`."""
        low = np.where(self._failed, survived, self._stress)
        high = np.where(self._failed, self._stress, np.inf)
        mean, sd, error = staircase.normal_from_intervals(low, high)
        # The next test goes to the side that has had fewer.
        side = 1 if (self._stress > mean).sum() < (self._stress < mean).sum() else -1
        next_level = mean + side * sd * special.ndtri(_PROBIT_DESIGN)
        return {"mean": mean, "sd": sd, "standard_error": error, "next_level": next_level}

    def _step(self) -> dict[str, Any]:
        survived = self._column["survived_stress"]
        wrong = self._failed & (survived >= self._stress)
        if wrong.any():
            raise InputError(f"row {wrong.argmax() + 1}: survived_stress must be below stress_range", field="data")
        entries = self._probit(np.where(survived > 0, survived, -np.inf))
        return entries | {"next_level": entries["mean"] - _STEP_START * entries["sd"]}

    def _prot(self) -> dict[str, Any]:
        rate = self._column["rate"]
        limit, k, exponent = staircase.prot(self._stress, rate, self.params.exponent)
        rates = np.linspace(0, 1, 60) ** 2 * rate.max()
        self._curve = (rates, limit + k * rates**exponent)
        return {"mean": limit, "constants": {"k": k, "exponent": exponent}}

    def _thermographic(self) -> dict[str, Any]:
        limit, s_max, a, b = staircase.thermographic(
            self._stress, self._column["temperature_rise"], self.params.max_stress
        )
        stress = limit + (self._stress.max() - limit) * np.linspace(0.01, 1, 80) ** 2
        self._curve = (np.exp(a) * (-np.log((stress - limit) / (s_max - limit))) ** -b, stress)
        return {"mean": limit, "constants": {"max_stress": s_max, "a": a, "b": b}}

    def _about_estimate(self, summary: StaircaseSummary) -> Iterator[Notice]:
        if summary.sd and summary.specimens < _ENOUGH_FOR_DEVIATION:
            message = f"{summary.specimens} tests fix a deviation only roughly, and usually too low; it takes about 30."
            yield Notice(code=Code.FEW_SPECIMENS, message=message)
        step = summary.constants.get("step")
        if summary.sd and step and not _SOUND_STEPS[0] <= step / summary.sd <= _SOUND_STEPS[1]:
            message = f"The step is {step / summary.sd:.2g} deviations, too far from 1 for the formula for sd to hold."
            yield Notice(code=Code.POOR_STEP, message=message)
        if summary.agreement_p_value is not None and summary.agreement_p_value < _SIGNIFICANT:
            message = (
                f"The series differ by more than chance (p = {summary.agreement_p_value:.2g}): their limits run from "
                f"{min(summary.series_means):.4g} to {max(summary.series_means):.4g} MPa. Their mean describes none "
                "of them; check the machines, and estimate each series alone."
            )
            yield Notice(code=Code.SERIES_DIFFER, message=message)

    def _about_cycles(self) -> Iterator[Notice]:
        """Every method takes a run-out to have survived one and the same number of cycles."""
        cycles = self._column.get("cycles")
        if cycles is None or self._failed.all():
            return
        stopped = cycles[~self._failed]
        if stopped.min() < _SAME_LIMIT * max(stopped.max(), cycles[self._failed].max(initial=0)):
            message = (
                f"A run-out was stopped at {stopped.min():g} cycles, and other tests ran to {cycles.max():g}. The "
                "method takes every run-out to have survived as long as any test, so the limit may be too high."
            )
            yield Notice(code=Code.UNEVEN_RUNOUTS, message=message)
        else:
            self.inputs.notes.append(f"By the column cycles, the limit is that for {lifetime(stopped.min())}.")


def _rule_in_words(rule: StepRule) -> str:
    run = "each failure" if rule.failures_in_a_row == 1 else f"{rule.failures_in_a_row} failures in a row"
    return f"down after {run}" + (", forgiving a run-out in the last test" if rule.is_forgiving else "")


def _answer(summary: StaircaseSummary, rule: StepRule) -> str:
    scatter = f", with a deviation of {about(summary.sd)} MPa" if summary.sd else ""
    following = f"Test next at {about(summary.next_level)} MPa." if isinstance(summary.next_level, float) else ""
    parts = [f"The fatigue limit, at which {chance(summary.probability)} fail, is {about(summary.mean)} MPa{scatter}."]
    if rule.is_forgiving:
        parts.append("That probability is the aim of Wetherill's forgiving rule.")
    if rule.halved_after:
        step = about(summary.constants["halved_step"])
        parts.append(f"The estimate rests on the tests after reversal {rule.halved_after}, in steps of {step} MPa.")
    return sentences([*parts, following])

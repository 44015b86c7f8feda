"""The steps of `crack.growth`: read the detail, sample it in shards, and report."""

import math
from collections.abc import Iterator

import numpy as np
from scipy import special

from stayline.core.errors import InputError
from stayline.core.warning_codes import Code
from stayline.core.words import about
from stayline.crack.analyses.growth import doubts, report
from stayline.crack.analyses.growth.params import GrowthParams
from stayline.crack.analyses.growth.reading import count_load, read_detail, read_load
from stayline.crack.analyses.growth.summary import GrowthSummary
from stayline.crack.analyses.reporting import GROWTH
from stayline.crack.figures import band_figure, growth_figure, index_figure
from stayline.crack.model.detail import Detail
from stayline.crack.model.loading import Load
from stayline.crack.model.study import Study
from stayline.crack.model.updating import Cracks, Questions
from stayline.engine.analysis import Analysis, Findings, Part
from stayline.load.analyses.counting import SAME_DURATION

_LONGEST_YEARS = 100.0
"""The horizon is no further by default, unless an age or an inspection is."""
_CYCLES_IF_ARRESTED = 1e8
_BEYOND_THE_LAST_INSPECTION = 1.5
"""The default horizon is at least so many times its age."""
_YEARLY_ROWS = (10, 200)
"""With a horizon of so many years, the table has a row a year. Otherwise it has 50."""


class CrackGrowth(Analysis[GrowthParams]):
    """How long a fatigue crack takes to grow, its probability of failure by age, and when to inspect it."""

    kind = "crack.growth"
    title = "Crack growth and inspections"
    method = (
        "Linear elastic fracture mechanics: each cycle advances the crack by C dK^m if dK = Y s sqrt(pi a) is above "
        "the threshold. A spectrum repeats until failure, and its blocks are finely mixed unless Wheeler's retardation "
        "follows their order. There is no time to start a crack, and no check of plastic collapse. Each random input "
        "is drawn once a life. Probabilities come from importance sampling, about the failures that subset simulation "
        "finds. An inspection weights each crack by the likelihood of its finding, given survival to that date, so a "
        "probability is that of failure since the last inspection. Inspections are independent given the size, and "
        "nothing is repaired. Intervals are 95%, and cover sampling error alone: the distributions are taken as exact."
    )
    units = {"initial_intensity": "MPa√m", "toughness": "MPa√m"}
    reporting = GROWTH
    params_model = GrowthParams
    summary_model = GrowthSummary
    example = {
        "law": {"coefficient": {"distribution": "lognormal", "mean": 1e-11, "sd": 6e-12}, "exponent": 3},
        "initial_m": {"distribution": "lognormal", "mean": 0.00015, "sd": 0.0001},
        "final_m": 0.02,
        "geometry_factor": 1.12,
        "stress_range": 40,
        "cycles_per_year": 300000,
        "inspections": [{"years": 15, "found": False}],
        "detection": {"model": "exponential", "mean_m": 0.002},
        "at_years": [50],
        "target_index": 3.1,
        "target_cov": 0.03,
    }

    def prepare(self) -> None:
        params = self.params
        self._detail = self._read_detail()
        self._questions = self._ask(self._detail)
        self._study = Study(self._detail, self._questions, params.seed or 0, params.target_cov, params.samples)
        self.shards = len(self._study.shard_sizes)

    def _read_detail(self) -> Detail:
        params = self.params
        if params.signal:
            load, years = count_load(self.inputs, params, params.signal)
        elif params.spectrum:
            load, years = read_load(self.inputs, params, params.spectrum, params)
        else:
            return read_detail(self.inputs, params, Load.constant())
        given = params.duration_years
        if given and years and not math.isclose(given, years, rel_tol=SAME_DURATION):
            message = f"duration_years is taken as {given:g}, and the record covers {about(years)} years."
            self.inputs.warn(Code.TWO_CLOCKS, message)
        return read_detail(self.inputs, params, load, given or years)

    def _ask(self, detail: Detail) -> Questions:
        params = self.params
        for name in ("at_years", "inspections", "target_index", "horizon_years"):
            if params.is_changed(name) and not detail.is_in_years:
                raise InputError("needs cycles_per_year, or the duration_years of a spectrum or a signal", field=name)
        if params.at_cycles and detail.inputs.varies("cycles_per_year"):
            raise InputError("has no fixed date, since cycles_per_year is random; give at_years", field="at_cycles")
        rate = detail.inputs.medians.get("cycles_per_year", 1.0)
        ages = [*params.at_years, *(cycles / rate for cycles in params.at_cycles)]
        horizon = self._horizon(detail, ages)
        is_yearly = detail.is_in_years and _YEARLY_ROWS[0] <= horizon <= _YEARLY_ROWS[1]
        curve_ages = np.arange(1.0, int(horizon) + 1) if is_yearly else np.linspace(0, horizon, 51)[1:]
        return Questions(
            horizon=horizon,
            ages=ages or ([horizon] if detail.is_random else []),
            probabilities=params.probabilities,
            curve_ages=curve_ages.tolist(),
            inspections=params.record,
            target=None if params.target_index is None else float(special.ndtr(-params.target_index)),
            detection=params.next_detection,
        )

    def _horizon(self, detail: Detail, ages: list[float]) -> float:
        last_inspection = max((inspection.years for inspection in self.params.inspections), default=0.0)
        if given := self.params.horizon_years:
            if given < last_inspection:
                raise InputError(f"is before the last inspection, at {last_inspection:g} years", field="horizon_years")
            return given
        if max(ages, default=0.0) > last_inspection:
            return max(ages)
        life = float(detail.median.life[0]) or math.inf
        if not detail.is_in_years:
            return life if life < math.inf else _CYCLES_IF_ARRESTED
        return max(min(life, _LONGEST_YEARS), _BEYOND_THE_LAST_INSPECTION * last_inspection)

    def shard(self, index: int) -> Part:
        return self._study.shard(index)._asdict()

    def finish(self, parts: Iterator[Part]) -> Findings:
        params = self.params
        detail = self._detail
        questions = self._questions
        self.prognosis = prognosis = self._study.prognosis(Cracks(**part) for part in parts)
        summary = report.summary_of(detail, questions, prognosis)
        tables = {"growth": report.growth_table(detail, questions.horizon)}
        if detail.is_random:
            tables["sizes"] = report.sizes_table(self._study)
            tables["reliability"] = report.reliability_table(detail, questions, prognosis)
            figures = {
                "reliability": index_figure(prognosis, questions, detail.is_in_years),
                "size": band_figure(tables["sizes"], questions.inspections),
            }
        else:
            figures = {"size": growth_figure(tables["growth"])}
        notes = []
        if detail.is_random and questions.target and not questions.detection:
            notes.append("Give detection, to plan the inspections after the first.")
        if detail.is_ordered:
            notes.append("The load's cycles are applied in their order, and then repeat.")
        if detail.is_random and params.samples and params.is_changed("target_cov"):
            notes.append("samples fixes the work, so target_cov only judges the precision that is reached.")
        warnings = list(doubts.about_prognosis(prognosis, questions, params.target_cov))
        return Findings(summary, tables, figures, warnings, report.answer(summary, params.target_index), notes)

    def unused(self) -> dict[str, str]:
        reasons = {}
        if not self._detail.is_random:
            names = ["inspections", "detection", "target_index", "horizon_years", "probabilities"]
            reasons = dict.fromkeys([*names, "seed", "samples", "target_cov"], "no input is random")
        if len(self._detail.load.ranges) == 1:
            reasons["retardation"] = "every cycle is the same, so none is an overload"
        return reasons

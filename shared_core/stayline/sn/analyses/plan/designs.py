"""`sn.plan` without a cable: whole programmes are simulated from one field, and fitted again."""

from collections.abc import Iterator
from itertools import groupby, product
from typing import Any, NamedTuple

import numpy as np
import pyarrow as pa
from pydantic import ValidationError

from stayline.core.errors import InputError, TooLargeError
from stayline.core.schema import explain
from stayline.core.seeds import shard_sizes, shard_stream
from stayline.core.words import sentences
from stayline.engine.analysis import Findings, Part
from stayline.numerics.hazard import Floats
from stayline.sn.analyses.plan.params import PlanParams
from stayline.sn.analyses.plan.recommendation import answer_of, recommend
from stayline.sn.analyses.plan.summary import Accuracy, Design, PlanSummary
from stayline.sn.fields.assumptions import doubt_rising_life
from stayline.sn.fields.castillo import Castillo
from stayline.sn.fields.field import SnField
from stayline.sn.fields.weibull_basquin import WeibullBasquin
from stayline.sn.figures import plan_figure
from stayline.sn.fitting.estimator import Estimator
from stayline.sn.laboratory.planning import Programme, quantities, try_programme

_MOST_QUICK_FITS = 1_000_000
_MOST_SLOW_FITS = 20_000
"""The limits of a study, for models whose fit takes about a millisecond and for those that take a search."""
_QUICK_FITS_A_SHARD = 1000
_SLOW_FITS_A_SHARD = 20
"""A shard takes a second or so. Its size also decides the random draws, and so the result of a seed."""


class _Trials(NamedTuple):
    """One shard: some of the repeats of one design."""

    design: int
    estimator: Estimator
    programme: Programme
    stream: int
    repeats: int


class DesignStudy:
    """The accuracy and the cost of each design, if a given field is the truth."""

    def __init__(self, params: PlanParams, truth: SnField, *, is_of_ensemble: bool) -> None:
        self.params = params
        self._truth = truth
        self._is_of_ensemble = is_of_ensemble
        true_model = getattr(self._truth, "model", "")
        estimators = self._estimators(true_model)
        self._probabilities = self._life_probabilities(has_least_life=true_model == estimators[0].model == "castillo")
        self._stress = params.at_stress or float(np.sqrt(np.prod(params.extreme_stresses)))
        self._true_values = quantities(self._truth, self._probabilities, self._stress)
        if params.target == "endurance_limit" and not self._true_values.get("endurance_limit"):
            raise InputError("cannot be the endurance limit of a field that has none", field="target")
        self._trials = self._split_into_shards(estimators)
        self.shards = len(self._trials)

    def _estimators(self, true_model: Any) -> list[Estimator]:
        params = self.params
        if not params.model and true_model in ("ec3", "dnv"):
            raise InputError("is needed: a design curve is not fitted", field="model")
        own_model = "basquin" if true_model == "weibull_basquin" else true_model
        model = params.model or own_model
        scale = self._truth.stress_scale if isinstance(self._truth, Castillo) and model == "castillo" else "log"
        try:
            return [Estimator(model=model, method=method, stress_scale=scale) for method in params.methods or (None,)]
        except ValidationError as error:
            raise InputError(explain(error.errors(), {}).reason, field="methods") from None

    def _life_probabilities(self, has_least_life: bool) -> list[float]:
        asked = self.params.probabilities
        if not asked:
            return [0.0, 0.05] if has_least_life else [0.05]
        if 0 in asked and not has_least_life:
            raise InputError("may hold 0 only for a Castillo field, which has a least life", field="probabilities")
        return asked

    def _split_into_shards(self, estimators: list[Estimator]) -> list[_Trials]:
        params = self.params
        is_quick = estimators[0].is_quick
        programmes = [
            (row, programme)
            for row, count in enumerate(params.specimens or [])
            for programme in params.programmes(count)
        ]
        fits = len(estimators) * len(programmes) * params.repeats
        most_fits = _MOST_QUICK_FITS if is_quick else _MOST_SLOW_FITS
        if fits > most_fits:
            raise TooLargeError(f"the study needs {fits:,} fits, and this model allows {most_fits:,}")
        sizes = shard_sizes(params.repeats, _QUICK_FITS_A_SHARD if is_quick else _SLOW_FITS_A_SHARD)
        # Designs of one size meet the same simulated specimens, so their differences are not noise.
        return [
            _Trials(design, estimator, programme, stream=row * len(sizes) + chunk, repeats=size)
            for design, (estimator, (row, programme)) in enumerate(product(estimators, programmes))
            for chunk, size in enumerate(sizes)
        ]

    def shard(self, index: int) -> Part:
        trials = self._trials[index]
        rng = shard_stream(self.params.seed or 0, trials.stream)
        spent, estimates = try_programme(
            trials.programme, self._truth, trials.estimator, rng, trials.repeats, self._probabilities, self._stress
        )
        return {"spent": spent, "estimates": estimates}

    def finish(self, parts: Iterator[Part]) -> Findings:
        params = self.params
        designs = []
        for _, group in groupby(zip(self._trials, parts, strict=True), lambda shard: shard[0].design):
            trials, outcomes = zip(*group, strict=True)
            spent = np.concatenate([part["spent"] for part in outcomes])
            estimates = np.concatenate([part["estimates"] for part in outcomes])
            designs.append(self._design(trials[0], spent, estimates))
        best, warnings = recommend(designs, params)
        stresses = [*params.extreme_stresses, self._stress]
        warnings += doubt_rising_life(self._truth, [*self._probabilities, 0.01, 0.99], stresses)
        summary = PlanSummary(
            recommended=best, truth=self._true_values, designs=designs, fits=len(designs) * params.repeats
        )

        table = _designs_table(designs, list(self._true_values))
        titles = {"error": "Mean squared error", "cost": "Cost", "error_times_cost": "Error times cost"}
        figures = {name: plan_figure(table, name, title, params.target) for name, title in titles.items()}
        answer = sentences([answer_of(best), self._what_is_assumed()])
        return Findings(summary, {"designs": table}, figures, warnings, answer, list(self._notes(designs, best)))

    def _what_is_assumed(self) -> str:
        if not self._is_of_ensemble:
            return ""
        return (
            f"This takes the ensemble's likeliest field, of the model {dict(self._truth)['model']!r}, as the truth. "
            "Give a cable to plan further tests with the whole posterior."
        )

    def _notes(self, designs: list[Design], best: Design | None) -> Iterator[str]:
        chosen = (best.error_times_cost or 0) if best else 0
        passed_over = sum(row.error_times_cost is not None and row.error_times_cost < chosen for row in designs)
        if passed_over:
            yield f"Designs with less error times cost, which are too inaccurate or fail too often: {passed_over}."
        if isinstance(self._truth, WeibullBasquin) and not self.params.model:
            yield (
                "The model 'weibull_basquin' has no estimator of its own, so 'basquin' is fitted. "
                "The errors include that of taking the scatter as lognormal."
            )
        for name in filter(self.params.is_changed, ("max_life_error", "max_limit_error")):
            yield f"A design is accurate enough within a {name} of {getattr(self.params, name):g}."

    def unused(self) -> dict[str, str]:
        reasons = {}
        if self.params.target != "life":
            reasons["max_life_error"] = "the target is the endurance limit"
        if not self._true_values.get("endurance_limit"):
            reasons["max_limit_error"] = "the field has no such limit"
        return reasons

    def _design(self, trials: _Trials, spent: Floats, estimates: Floats) -> Design:
        """Sum up one design from the two arrays of `try_programme`."""
        params = self.params
        count = len(trials.programme.stress)
        cycles, runouts = spent.T
        accuracy = _accuracy_of(estimates, self._true_values)

        life_mses = [row.mean_squared_error for name, row in accuracy.items() if name.startswith("log_life")]
        life_mse = float(np.mean(life_mses)) if life_mses else None
        limit_mse = None
        true_limit = self._true_values.get("endurance_limit")
        if true_limit and "endurance_limit" in accuracy:
            limit_mse = min(accuracy["endurance_limit"].mean_squared_error / max(true_limit**2, 1e-300), 1e300)
        error = life_mse if params.target == "life" else limit_mse

        cost = params.cost(float(np.median(cycles)), count)
        return Design(
            method=trials.estimator.chosen_method,
            specimens=count,
            runout_share=runouts.mean() / count,
            cycle_limit=trials.programme.cycle_limit,
            failed_fits=np.isnan(estimates).all(axis=1).mean(),
            cost=cost,
            error=error,
            error_times_cost=None if error is None else error * cost,
            life_error=None if life_mse is None else life_mse**0.5,
            limit_error=None if limit_mse is None else limit_mse**0.5,
            estimates=accuracy,
        )


def _accuracy_of(estimates: Floats, true_values: dict[str, float]) -> dict[str, Accuracy]:
    """Compare each column of estimates with its true value, leaving out quantities that no trial estimated."""
    accuracy = {}
    for (name, truth), column in zip(true_values.items(), estimates.T, strict=True):
        finite = column[np.isfinite(column)]
        if len(finite):
            errors = np.clip(finite - truth, -1e150, 1e150)  # Their squares must not overflow.
            accuracy[name] = Accuracy(median=np.median(finite), mean_squared_error=np.mean(errors**2))
    return accuracy


def _designs_table(designs: list[Design], quantity_names: list[str]) -> pa.Table:
    rows = []
    for design in designs:
        row = design.model_dump(exclude={"estimates"})
        for name in quantity_names:
            accuracy = design.estimates.get(name)
            row[f"{name}_median"] = accuracy.median if accuracy else None
            row[f"{name}_mean_squared_error"] = accuracy.mean_squared_error if accuracy else None
        rows.append(row)
    schema = {name: pa.string() if name == "method" else pa.float64() for name in rows[0]}
    return pa.Table.from_pylist(rows, pa.schema(schema))

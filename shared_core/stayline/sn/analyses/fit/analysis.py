"""The course of `sn.fit`, from tests to findings."""

from collections.abc import Iterator
from functools import cached_property
from typing import Any, get_args

import numpy as np
import pyarrow as pa

from stayline import examples
from stayline.core.errors import FitError, InputError, TooLargeError
from stayline.core.seeds import shard_sizes, shard_stream
from stayline.core.words import about, chance, lifetime, sentences
from stayline.engine.analysis import Analysis, Findings, Part
from stayline.length.analyses.scaling import WeakestLink
from stayline.sn.analyses.fit.ensemble import EnsembleFit
from stayline.sn.analyses.fit.exhibits import exhibits, ranking_table, variant_of
from stayline.sn.analyses.fit.notices import fit_warnings
from stayline.sn.analyses.fit.params import SnFitParams
from stayline.sn.analyses.fit.predictions import predict
from stayline.sn.analyses.fit.summary import DetailCategory, Ranked, SnFitSummary
from stayline.sn.analyses.reporting import FIT
from stayline.sn.fields.dnv import Dnv
from stayline.sn.fields.field import SnField
from stayline.sn.fields.models import FIELDS
from stayline.sn.fitting import diagnostics
from stayline.sn.fitting.bootstrap import refits
from stayline.sn.fitting.classification import EC3_SLOPE, characteristic_strength
from stayline.sn.fitting.estimator import MOST_SEARCHED_SPECIMENS, Estimator, Fit, LikelihoodModel
from stayline.sn.fitting.inference import BootstrapBounds, Bounds, ExactBounds, ProfileBounds, parameters
from stayline.sn.fitting.regression import Regression
from stayline.sn.fitting.specimens import Specimens
from stayline.tables.kinds import SN_TESTS

_RIVALS = [Estimator(model=model) for model in get_args(LikelihoodModel)] + [
    Estimator(model="random_fatigue_limit", life_distribution=life, limit_distribution=limit)
    for life, limit in (("normal", "sev"), ("sev", "normal"), ("sev", "sev"))
]
"""The models that `compare` fits, one a shard."""
_QUICK_FITS_A_SHARD = 500
_SLOW_FITS_A_SHARD = 20
"""A shard of a bootstrap takes a second or so. Its size also decides the random draws, and so the result of a seed."""
_LEAST_REFITTED = 0.5
"""A bootstrap of which a smaller share can be fitted is refused."""


class SnFit(Analysis[SnFitParams]):
    """Fit an S-N field, the distribution of life at every stress range, to fatigue tests with run-outs."""

    kind = "sn.fit"
    title = "Fit an S-N field"
    method = (
        "The model gives the distribution of life at every stress range. Unless the method is least squares or the "
        "classical two-stage one, it is fitted by likelihood, to which a failure contributes its density and a "
        "run-out its survival. The default for Castillo's field adds a small penalty that keeps the Weibull shape from "
        "1. Specimens are taken as independent, and a longer one as a chain of shorter ones. Bounds are by profile "
        "likelihood, by parametric bootstrap, or exact for least squares, and take the model as right. An ensemble "
        "does not: it samples the posterior of each of several models by sequential Monte Carlo, and weighs the "
        "models by their evidence."
    )
    units = {"strength": "MPa"}
    dataset_kinds = {"data": "sn_tests"}
    reporting = FIT
    params_model = SnFitParams
    summary_model = SnFitSummary
    example = {"data": {"columns": examples.wire_test_columns()}, "model": "castillo", "length_m": 1.96}

    def prepare(self) -> None:
        params = self.params
        self._specimens, self._length_m = _read_specimens(self.inputs.table(params.data, SN_TESTS, "data"), params)
        self._ensemble = EnsembleFit(params, self._specimens, self._length_m) if params.model == "ensemble" else None
        if self._ensemble:
            self.shards = self._ensemble.shards
        elif params.model == "compare":
            self._specimens.require_failures(3, "compare")
            self.shards = len(_RIVALS)
        elif params.bootstrap:
            if len(self._specimens) > MOST_SEARCHED_SPECIMENS:
                raise TooLargeError(f"takes at most {MOST_SEARCHED_SPECIMENS:,} specimens", field="bootstrap")
            self._sizes = shard_sizes(params.bootstrap, _QUICK_FITS_A_SHARD if params.is_quick else _SLOW_FITS_A_SHARD)
            # Fitting now refuses unusable tests before any shard is run.
            self.shards = len(self._sizes) if self._fit else 0

    @cached_property
    def _fit(self) -> Fit:
        return self.params.fit(self._specimens)

    def _stated(self, field: SnField) -> SnField:
        """Add to a field the length and the stresses for which it holds."""
        tested = (float(self._specimens.stress.min()), float(self._specimens.stress.max()))
        return field.model_copy(update={"length_m": self._length_m, "tested_stress_range": tested})

    def shard(self, index: int) -> Part:
        if self._ensemble:
            return self._ensemble.shard(index)
        if self.params.model == "compare":
            return {"ranked": np.array(self._rank(_RIVALS[index]).model_dump_json())}
        rng = shard_stream(self.params.seed or 0, index)
        fields = refits(self.params, self._fit, self._specimens, rng, self._sizes[index])
        return {"fields": np.array([self._stated(field).model_dump_json() for field in fields], dtype=str)}

    def _rank(self, rival: Estimator) -> Ranked:
        name: str = rival.model
        if rival.model == "random_fatigue_limit":
            name += f" ({rival.life_distribution} life, {rival.limit_distribution} limit)"
        try:
            fit = rival.fit(self._specimens)
        except InputError as error:
            return Ranked(model=name, error=error.reason)
        return Ranked(model=name, field=self._stated(fit.field), **self._goodness_of_fit(fit.field, fit.parameters))

    def _goodness_of_fit(self, field: SnField, parameter_count: int) -> dict[str, Any]:
        with np.errstate(all="ignore"):
            log_likelihood = self._specimens.log_likelihood(field)
        return {
            "log_likelihood": log_likelihood if np.isfinite(log_likelihood) else None,
            "aic": 2 * (parameter_count - log_likelihood) if np.isfinite(log_likelihood) else None,
            "kolmogorov_distance": diagnostics.kolmogorov_distance(field, self._specimens),
            "log_error_sum": diagnostics.log_error_sum(field, self._specimens),
        }

    def finish(self, parts: Iterator[Part]) -> Findings:
        if self._ensemble:
            return self._ensemble.finish(parts)
        params = self.params
        specimens = self._specimens
        entries: dict[str, Any] = {}  # Those of the summary that only some fits have.
        tables = {}
        estimator: Estimator = params
        replicates: list[SnField] = []
        if params.model == "compare":
            estimator, ranking = _best_of([Ranked.model_validate_json(str(part["ranked"])) for part in parts])
            entries["ranking"] = ranking
            tables["ranking"] = ranking_table(ranking)
            self._fit = estimator.fit(specimens)
        elif params.bootstrap:
            replicates, tables["bootstrap"] = _gather_replicates(parts, params.bootstrap)
            entries["bootstrap"] = len(replicates)

        field = self._stated(self._fit.field)
        confidence = params.asked_confidence
        bounds = self._bounds(replicates, confidence)
        if bounds:
            entries |= {"confidence": confidence, "bounds": bounds.name, "intervals": bounds.of_parameters()}
        if params.predict:
            entries["predictions"] = [predict(question, field, bounds) for question in params.predict]
        line = Regression(specimens, EC3_SLOPE) if params.model == "ec3" else self._fit.regression
        if line:
            strength, category = characteristic_strength(line)
            entries["detail_category"] = DetailCategory(strength=strength, category=category)
        if np.ptp(specimens.relative_length) > 0:
            exponent, p_value = diagnostics.length_exponent(estimator, self._fit, specimens)
            entries["weakest_link"] = WeakestLink(exponent=exponent, p_value=p_value)
        summary = SnFitSummary(
            field=field,
            method=estimator.chosen_method,
            specimens=len(specimens),
            runouts=int((~specimens.failed).sum()),
            endurance_limit=field.endurance_limit,
            **self._goodness_of_fit(field, self._fit.parameters),
            **entries,
        )
        common_tables, figures = exhibits(summary, specimens, bounds)
        warnings = list(fit_warnings(summary, self._fit, specimens, params.bootstrap or 0))
        return Findings(summary, common_tables | tables, figures, warnings, _answer(summary))

    def _bounds(self, replicates: list[SnField], confidence: float) -> Bounds | ExactBounds | None:
        """Choose how to bound the fit, or return None if no bounds are asked for or it has none."""
        params = self.params
        fit = self._fit
        if not (params.confidence or params.predict or replicates):
            return None
        if fit.regression:
            return ExactBounds(fit.regression, confidence)
        if replicates:
            return BootstrapBounds(fit, confidence, replicates)
        return ProfileBounds(fit, confidence) if fit.family and params.model != "compare" else None


def _read_specimens(tests: pa.Table, params: SnFitParams) -> tuple[Specimens, float | None]:
    """Return the specimens, and the length in metres for which their field is to be stated."""
    column = {name: tests[name].to_numpy() for name in tests.column_names}
    length_m = params.length_m or (float(column["length_m"].min()) if "length_m" in column else None)
    relative = column["length_m"] / length_m if "length_m" in column else np.ones(len(column["cycles"]))
    return Specimens(column["stress_range"], column["cycles"], ~column["runout"], relative), length_m


def _gather_replicates(parts: Iterator[Part], asked: int) -> tuple[list[SnField], pa.Table]:
    """Return the shards' bootstrap fields, and the table from which other jobs read them."""
    texts = [str(text) for part in parts for text in part["fields"]]
    if len(texts) < _LEAST_REFITTED * asked:
        raise FitError(f"only {len(texts)} of the samples could be fitted again", field="bootstrap")
    replicates = [FIELDS.validate_json(text) for text in texts]
    table = pa.Table.from_pylist([parameters(field) for field in replicates])
    return replicates, table.append_column("field", [texts])


def _best_of(rivals: list[Ranked]) -> tuple[Estimator, list[Ranked]]:
    """Return the estimator with the least AIC (Akaike, 1974), and the ranking, with models that have no AIC last."""
    aic = {row.model: row.aic for row in rivals if row.aic is not None}
    fitted = sorted((row for row in rivals if row.model in aic), key=lambda row: aic[row.model])
    if not fitted:
        raise FitError(f"no model fits: {rivals[0].error}", field="data")
    ranked = [row.model_copy(update={"delta_aic": aic[row.model] - min(aic.values())}) for row in fitted]
    return _RIVALS[rivals.index(fitted[0])], ranked + [row for row in rivals if row.model not in aic]


def _answer(summary: SnFitSummary) -> str:
    field = summary.field
    chosen = "is the best by AIC for" if summary.ranking else "is fitted to"
    parts = [
        f"The model {field.model!r}{variant_of(field)} {chosen} {summary.specimens} tests, with {summary.runouts} "
        "run-outs."
    ]
    if summary.endurance_limit:
        interval = ""
        if "endurance_limit" in summary.intervals:
            low, high = summary.intervals["endurance_limit"]
            interval = f" ({chance(summary.confidence or 0)} interval {about(low)} to {about(high)})"
        is_median = field.model == "random_fatigue_limit"
        opening = "Half the specimens have an endurance limit below" if is_median else "The endurance limit is"
        parts.append(f"{opening} {about(summary.endurance_limit)} MPa{interval}.")
    if summary.detail_category:
        category = summary.detail_category.category
        earned = f"category {category}" if category else "no category"
        parts.append(f"The tests earn {earned} of EN 1993.")
    elif isinstance(field, Dnv):
        parts.append(f"The tests earn the curve {field.curve} ({field.environment}) of DNV-RP-C203.")
    elif field.has_scatter and field.tested_stress_range:
        middle = float(f"{np.sqrt(np.prod(field.tested_stress_range)):.2g}")
        life = float(field.life(0.05, middle))
        if np.isfinite(life):
            parts.append(f"At {middle:g} MPa, 5% of specimens fail within {lifetime(life)}.")
    return sentences(parts)

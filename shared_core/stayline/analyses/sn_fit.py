from collections.abc import Iterator
from typing import Literal, Self

import numpy as np
import pyarrow as pa
from pydantic import model_validator

from stayline import examples
from stayline.analyses.base import Analysis, Findings, Part
from stayline.analyses.references import Table
from stayline.figures.sn_field import sn_figure
from stayline.notices import Notice
from stayline.schema import Length, Model
from stayline.sn.basquin_fit import fit_basquin
from stayline.sn.castillo import Castillo
from stayline.sn.castillo_fit import castillo_notices, fit_castillo
from stayline.sn.field import SnField
from stayline.sn.models import AnyField
from stayline.sn.specimens import Specimens
from stayline.tables.kinds import SN_TESTS


class SnFitParams(Model):
    data: Table
    """Fatigue tests: `stress_range`, `cycles`, `runout` and optionally `length_m`."""
    model: Literal["basquin", "castillo"]
    method: Literal["penalised", "ml"] | None = None
    """By default `penalised` for `castillo`, and `ml` for `basquin`."""
    length_m: Length | None = None
    """The specimens' length, without which the field cannot be scaled to a tendon. If the tests have a `length_m`
    column, this is the length for which to state the field; by default their shortest."""

    @model_validator(mode="after")
    def _check_method(self) -> Self:
        if self.model == "basquin" and self.method == "penalised":
            raise ValueError("method 'penalised' is for model 'castillo'; 'basquin' is fitted by 'ml'")
        return self


class SnFitSummary(Model):
    field: AnyField
    """Usable as the `field` of another job, outright or as `{"job": ID}`."""
    method: str
    specimens: int
    runouts: int
    log_likelihood: float
    """Of `ln N`, without any penalty."""
    endurance_limit: float | None
    """MPa, for models that have one."""


class SnFit(Analysis[SnFitParams]):
    """Fit an S-N field, the distribution of life at every stress range, to fatigue tests with run-outs."""

    kind = "sn.fit"
    title = "Fit an S-N field"
    params_model = SnFitParams
    summary_model = SnFitSummary
    example = {"data": {"columns": examples.wire_test_columns()}, "model": "castillo", "length_m": 1.96}

    def finish(self, parts: Iterator[Part]) -> Findings:
        specimens, length_m = self._specimens()
        method = self.params.method or ("penalised" if self.params.model == "castillo" else "ml")
        found: SnField = fit_castillo(specimens, method) if self.params.model == "castillo" else fit_basquin(specimens)
        tested = (float(specimens.stress.min()), float(specimens.stress.max()))
        field = found.model_copy(update={"length_m": length_m, "tested_stress_range": tested})

        summary = SnFitSummary(
            field=field,
            method=method,
            specimens=len(specimens),
            runouts=int((~specimens.failed).sum()),
            log_likelihood=specimens.log_likelihood(field),
            endurance_limit=field.endurance_limit if isinstance(field, Castillo) else None,
        )
        warnings = _data_notices(specimens)
        if isinstance(field, Castillo):
            warnings += castillo_notices(field, specimens)
        caption = f"{self.params.model} by {method}; {summary.specimens} specimens, {summary.runouts} run-outs"
        figure = sn_figure(field, specimens, caption + (f"; length {length_m:g} m" if length_m else ""))
        return Findings(summary, _tables(field, specimens), {"sn_field": figure}, warnings)

    def _specimens(self) -> tuple[Specimens, float | None]:
        tests, length_m = self.inputs.table(self.params.data, SN_TESTS, "data"), self.params.length_m
        stress, cycles, runout = (tests[name].to_numpy() for name in ("stress_range", "cycles", "runout"))
        relative_length = np.ones(len(tests))
        if "length_m" in tests.column_names:
            lengths = tests["length_m"].to_numpy()
            length_m = length_m or float(lengths.min())
            relative_length = lengths / length_m
        return Specimens(stress, cycles, ~runout, relative_length), length_m


def _data_notices(specimens: Specimens) -> list[Notice]:
    longest = specimens.cycles.max()
    tied = int((specimens.failed & (specimens.cycles == longest)).sum())
    if tied < 2:
        return []
    message = f"{tied} specimens are marked as failing at exactly {longest:g} cycles, the longest. Are they run-outs?"
    return [Notice(code="unmarked_runouts", message=message)]


def _tables(field: SnField, specimens: Specimens) -> dict[str, pa.Table]:
    stress = np.geomspace(specimens.stress.min(), specimens.stress.max(), 50)
    lives = {f"p{percent:02}": field.life(percent / 100, stress) for percent in (1, 5, 50, 95, 99)}
    hazards = specimens.relative_length * np.exp(field.log_hazard(np.log(specimens.cycles), specimens.stress))
    tests = {"stress_range": specimens.stress, "cycles": specimens.cycles, "runout": ~specimens.failed}
    return {
        "percentiles": pa.table({"stress_range": stress, **lives}),
        "specimens": pa.table({**tests, "probability": -np.expm1(-hazards)}),
    }

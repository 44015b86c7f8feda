"""The job kind `structure.assess`: which members to work out, in which shards, and what they amount to."""

import json
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace
from datetime import UTC, datetime
from typing import Any

import numpy as np
import pyarrow as pa

from stayline import examples
from stayline.core.schema import Model
from stayline.engine.analysis import Analysis, Findings, Part
from stayline.engine.references import JobRef, JobTableRef
from stayline.numerics.hazard import reliability_index
from stayline.reports.description import Description
from stayline.structure.analyses.assess import exhibits, sheets, wording
from stayline.structure.analyses.assess.alone import outcome_of, years_ahead
from stayline.structure.analyses.assess.cases import Case, cases_of
from stayline.structure.analyses.assess.params import StructureParams
from stayline.structure.analyses.assess.ranking import Before, Standing, inspection_plan
from stayline.structure.analyses.assess.reporting import ASSESS
from stayline.structure.analyses.assess.summary import StructureSummary, StructureYear
from stayline.structure.model.history import YEAR
from stayline.structure.model.outcome import Outcome
from stayline.structure.model.series import series_bounds

_WORK = {"detail": 1, "tendon": 20, "crack": 100}
"""Roughly, in the time of one detail."""
_TIMES_FOR_A_FIT = 10
_WORK_A_SHARD = 150


class StructureAssess(Analysis[StructureParams]):
    """Every stay and detail of a structure, ranked by the years until each falls to its target reliability."""

    kind = "structure.assess"
    title = "Assess a structure"
    method = (
        "Each member has a distribution of life in years from its own analysis: a detail's by Miner's rule on its S-N "
        "field, a tendon's by simulating its wires' breaks, and a crack's by fracture mechanics with its inspections. "
        "With an ensemble it is the predictive distribution. A member reaches its target when its cumulative "
        "probability of failure is Phi(-target_index). That counts from new, or from a crack's last inspection, or "
        "from now for a tendon whose breaks are recorded. The structure is a series system, which has failed once any "
        "member has: its probability lies between max p, for fully dependent members, and 1 - prod(1 - p), for "
        "independent ones (Cornell, 1967). That is not the probability of collapse, since redundancy is not modelled. "
        "No partial factor enters, and no code's check is made. A member that is taken from an earlier assessment is "
        "read from its curve there, at its present age."
    )
    reporting = ASSESS
    params_model = StructureParams
    summary_model = StructureSummary
    example = examples.synthetic_bridge(stays=4, details=4)

    @classmethod
    def description(cls) -> Description:
        return replace(
            super().description(),
            result_sheets=sheets.of_summary,
            input_sheets=sheets.of_params,
        )

    @classmethod
    def parse(cls, document: Any) -> Model:
        params = super().parse(document)
        assert isinstance(params, StructureParams)
        if params.has_dates and not params.date:
            params = params.model_copy(update={"date": datetime.now(UTC)})
        params.check_together()
        return params

    def prepare(self) -> None:
        self._cases = list(cases_of(self.params, self.inputs))
        self._earlier = self._read_earlier(self.params.earlier) if self.params.earlier else None
        self._outcomes = {}
        for case in self._cases:
            before = (self._earlier or {}).get(case.name)
            if before and before.hashes == case.hashes and before.outcome.holds_at(case.history.age):
                self._outcomes[case.name] = before.outcome
        self._stale = [case for case in self._cases if case.name not in self._outcomes]
        self._groups = list(_in_shards(list({case.key: case for case in self._stale}.values())))
        self.shards = len(self._groups)

    def _read_earlier(self, earlier: JobRef) -> dict[str, Before]:
        """Its warnings are not inherited: those that still hold come with the members."""
        source = self.inputs.stored_table(JobTableRef(job=earlier.job, table="outcomes"))
        rows = [row for batch in source.batches(source.names) for row in batch.to_pylist()]
        date = self.inputs.stored_result(earlier)["summary"].get("as_of")
        now = self.params.date
        passed = (now - datetime.fromisoformat(date)) / YEAR if now and date else 0.0
        found = {}
        for row in rows:
            outcome = Outcome.model_validate_json(row["outcome"])
            found[row["name"]] = Before(json.loads(row["hashes"]), outcome, row["age"] + passed)
        return found

    def shard(self, index: int) -> Part:
        outcomes = {case.key: outcome_of(case, self.inputs).model_dump() for case in self._groups[index]}
        return {"outcomes": np.frombuffer(json.dumps(outcomes).encode(), np.uint8)}

    def finish(self, parts: Iterator[Part]) -> Findings:
        params = self.params
        by_key = {key: found for part in parts for key, found in json.loads(part["outcomes"].tobytes()).items()}
        outcomes = self._outcomes | {case.name: Outcome.model_validate(by_key[case.key]) for case in self._stale}
        standings = [Standing(case, outcomes[case.name], params.notice_years, params.date) for case in self._cases]
        ranked = sorted(standings, key=lambda standing: standing.rank)
        summary = self._summary(ranked)
        tables = exhibits.tables(summary, ranked) | {"outcomes": _for_later(ranked)}
        warnings = [*wording.warnings(summary), *(warning.as_notice() for warning in params.warnings)]
        figures = exhibits.figures(summary, ranked, params.target_index)
        return Findings(summary, tables, figures, warnings, wording.answer(summary), wording.notes(ranked))

    def _summary(self, ranked: Sequence[Standing]) -> StructureSummary:
        params = self.params
        by_year = _by_year(ranked, params.horizon_years)
        now = by_year[0]
        optional: dict[str, Any] = {"as_of": params.date.isoformat()} if params.date else {}
        if self._earlier is not None:
            optional["removed"] = [name for name in self._earlier if name not in params.members]
        return StructureSummary(
            members=[standing.row(self._earlier) for standing in ranked],
            states=Counter(standing.state for standing in ranked),
            failure_probability=now.failure_probability,
            reliability_index=reliability_index(now.failure_probability or 0.0),
            bounds=now.bounds,
            by_year=by_year,
            inspections=inspection_plan(ranked),
            age_years=params.age_on(self._cases[0].history.now),
            horizon_years=params.horizon_years,
            notice_years=params.notice_years,
            computed=len(self._stale),
            **optional,
        )


def _in_shards(cases: Sequence[Case]) -> Iterator[list[Case]]:
    """The dearest come first, so that the workers end together."""

    def work(case: Case) -> int:
        return _WORK[case.member.governs] * (_TIMES_FOR_A_FIT if isinstance(case.member.field, JobRef) else 1)

    group: list[Case] = []
    total = 0
    for case in sorted(cases, key=work, reverse=True):
        group.append(case)
        total += work(case)
        if total >= _WORK_A_SHARD:
            yield group
            group = []
            total = 0
    if group:
        yield group


def _by_year(ranked: Sequence[Standing], horizon_years: float) -> list[StructureYear]:
    years = years_ahead(horizon_years)
    known = [standing.probabilities for standing in ranked if standing.is_assessed]
    dependent, independent = series_bounds(np.array(known).reshape(-1, len(years)))
    rows = zip(years, dependent, independent, strict=True)
    if len(known) < len(ranked):
        return [StructureYear(years=ahead, failure_probability=None, bounds=(low, 1)) for ahead, low, _ in rows]
    return [StructureYear(years=ahead, failure_probability=high, bounds=(low, high)) for ahead, low, high in rows]


def _for_later(ranked: Sequence[Standing]) -> pa.Table:
    """What an assessment that names this one as `earlier` reads."""
    return pa.table(
        {
            "name": [standing.case.name for standing in ranked],
            "age": [standing.case.history.age for standing in ranked],
            "hashes": [json.dumps(standing.case.hashes) for standing in ranked],
            "outcome": [standing.outcome.model_dump_json() for standing in ranked],
        }
    )

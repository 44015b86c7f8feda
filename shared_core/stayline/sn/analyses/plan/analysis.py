"""The job kind `sn.plan`, which studies whole programmes, or further tests for a cable."""

from collections.abc import Iterator

from stayline import examples
from stayline.core.errors import InputError
from stayline.engine.analysis import Analysis, Findings, Part
from stayline.sn.analyses.plan.designs import DesignStudy
from stayline.sn.analyses.plan.next_tests import NextTests
from stayline.sn.analyses.plan.params import PlanParams
from stayline.sn.analyses.plan.summary import PlanSummary
from stayline.sn.analyses.posteriors import posterior_of
from stayline.sn.analyses.references import field_of
from stayline.sn.analyses.reporting import PLAN


class SnPlan(Analysis[PlanParams]):
    """Weigh the accuracy of test programmes against their cost, or rank further tests by their gain for a cable."""

    kind = "sn.plan"
    title = "Plan a test programme"
    method = (
        "Without a cable, the field is the truth. Each design is simulated many times, with the same specimens for "
        "designs of one size, and fitted again. Its error is the mean squared error of the logarithm of the chosen "
        "lives, or of the endurance limit, over the fits that succeed. Its cost is the median of the rate times the "
        "hours of running and setting up. The recommended design has the least product of the two, among those "
        "whose fits seldom fail and whose errors are within the stated limits. With a cable, the outcomes of "
        "each candidate are simulated from the draws of an ensemble fit. The other draws are weighted by their "
        "likelihood of each outcome, and the cable's bound is found again, by way of its fatal wire. The gain is the "
        "mean rise in the logarithm of the bound, and candidates are ranked by gain for cost."
    )
    reporting = PLAN
    params_model = PlanParams
    summary_model = PlanSummary
    example = {
        "field": examples.WIRE_FIELD,
        "lowest_stress": 260,
        "highest_stress": 630,
        "specimens": [20, 30],
        "runouts": [0, 2, 4],
        "repeats": 50,
        "seed": 1,
    }

    def prepare(self) -> None:
        params = self.params
        field = field_of(params.field, self.inputs)
        draws = posterior_of(params.field, self.inputs)
        self._study: DesignStudy | NextTests
        if not params.cable:
            self._study = DesignStudy(params, field, is_of_ensemble=draws is not None)
        elif draws is None:
            raise InputError(
                "must be an ensemble fit to rank tests for a cable. Run sn.fit with model 'ensemble', and give that "
                'result or {"job": ID}, not its field',
                field="field",
            )
        else:
            self._study = NextTests(params, params.cable, draws, field.stated_length_m)
        self.shards = self._study.shards

    def shard(self, index: int) -> Part:
        return self._study.shard(index)

    def finish(self, parts: Iterator[Part]) -> Findings:
        return self._study.finish(parts)

    def unused(self) -> dict[str, str]:
        return self._study.unused() if isinstance(self._study, DesignStudy) else {}

"""`sn.plan` with a cable: further tests are ranked by the expected gain in its bound, for their cost."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import pyarrow as pa
from scipy import special

from stayline.core.errors import TooLargeError
from stayline.core.seeds import setup_stream, shard_sizes, shard_stream
from stayline.engine.analysis import Findings, Part
from stayline.numerics.hazard import Floats
from stayline.sn.analyses.plan.advice import LEAST_GAIN, Advice
from stayline.sn.analyses.plan.cable import BoundOnLife, Cable
from stayline.sn.analyses.plan.candidates import settings_to_try, sizes_to_try
from stayline.sn.analyses.plan.figure import gain_figure
from stayline.sn.analyses.plan.params import PlanParams
from stayline.sn.analyses.plan.summary import CableBound, Candidate, PlanSummary
from stayline.sn.ensemble.draws import Draws
from stayline.sn.laboratory.fatal_wire import FatalWire
from stayline.sn.laboratory.reweighting import RESAMPLES, Experiment, Ranked, Setting

_MOST_CANDIDATES = 1000
_MOST_WEIGHTS = 5 * 10**9
"""The limit on candidates times repeats times draws. A default study of a default fit has under 10^8."""
_MOST_SPECIMENS = 5 * 10**7
"""The limit on the specimens that are simulated, for each thousand draws."""
_WEIGHTS_A_SHARD = 2 * 10**6
"""Repeats times draws, which is the size of a shard's arrays. It also decides the result of a seed."""
_LEADING = 10
"""So many candidates stand in the summary, which reports print. The table has them all."""
_WORST_OUTCOMES = 0.1
"""The effective draws of a candidate are those that all but this share of its outcomes leave."""
_FEWEST_DRAWS = 20
"""Fewer effective draws do not stand for a posterior, however low the confidence."""
_STANDARD_ERRORS = float(special.stdtrit(RESAMPLES - 1, 0.975))


class _Judged(NamedTuple):
    candidate: Candidate
    resampled_rates: Floats
    """Its gain for its cost in each resample of the draws. All candidates meet the same resamples."""

    @property
    def rate(self) -> float:
        rate = self.candidate.gain_per_cost
        return -np.inf if rate is None else rate

    @property
    def is_clear(self) -> bool:
        return self.candidate.interval is not None and self.candidate.interval[0] > LEAST_GAIN


class NextTests:
    """A shard is some of the repeats of one setting, with every number of specimens."""

    def __init__(self, params: PlanParams, cable: Cable, draws: Draws, length_m: float) -> None:
        self._params = params
        self._cable = cable
        self._length_m = length_m
        self._share = 1 - cable.confidence
        wire = FatalWire(cable.wires, cable.fatal_break, cable.length_m / length_m, cable.probability)
        if isinstance(cable, BoundOnLife):
            answers = wire.log_lives(draws, cable.stress_range)
        else:
            answers = wire.log_stresses(draws, cable.cycles)
        self._ranked = Ranked.of(draws, answers, setup_stream(params.seed or 0, "resamples"))
        self._present = CableBound(
            quantity="cycles" if isinstance(cable, BoundOnLife) else "stress_range",
            estimate=np.exp(self._ranked.quantile(0.5)),
            confidence_bound=np.exp(self._ranked.quantile(self._share)),
            distinct_draws=len(self._ranked.answers),
        )
        assert draws.tested_stress_range
        self._tested = draws.tested_stress_range
        self._settings = settings_to_try(params, cable, self._present.estimate, draws)
        self._sizes = sizes_to_try(params)
        self._check_work(len(draws))
        self._repeats = shard_sizes(params.repeats, _WEIGHTS_A_SHARD // len(draws))
        self.shards = len(self._settings) * len(self._repeats)

    def _check_work(self, draws: int) -> None:
        candidates = len(self._settings) * len(self._sizes)
        if candidates > _MOST_CANDIDATES:
            raise TooLargeError(
                f"the stresses, cycle limits, lengths and numbers of specimens make {candidates:,} candidates, "
                f"and at most {_MOST_CANDIDATES:,} are allowed"
            )
        weights = candidates * self._params.repeats * draws
        specimens = len(self._settings) * self._sizes[-1] * self._params.repeats * draws / 1000
        excess = max(weights / _MOST_WEIGHTS, specimens / _MOST_SPECIMENS)
        if excess > 1:
            raise TooLargeError(
                f"the study is {excess:.3g} times as large as is allowed; try fewer candidates, specimens or repeats"
            )

    def shard(self, index: int) -> Part:
        setting, chunk = divmod(index, len(self._repeats))
        ranked = self._ranked
        # Every setting meets the same truths and the same specimens, so that little of their difference is noise.
        rng = shard_stream(self._params.seed or 0, chunk)
        truths = ranked.truths(self._repeats[chunk], rng)
        experiment = Experiment(ranked, self._settings[setting], truths, self._share)
        # A resample weights each draw as a truth just as it does as a voter.
        weights = (ranked.resampled_counts / ranked.counts).T[truths]
        rows = []
        for specimens in range(1, self._sizes[-1] + 1):
            experiment.test_specimen(rng.standard_exponential(len(truths)))
            if specimens in self._sizes:
                trials = experiment.trials()
                rows.append(
                    {
                        "gains": trials.gains,
                        "effective_draws": trials.effective_draws,
                        "cycles": experiment.cycles.copy(),
                        "runouts": experiment.runouts.copy(),
                        "resampled_totals": (weights * trials.resampled_gains).sum(axis=0, keepdims=True),
                        "resampled_weights": weights.sum(axis=0, keepdims=True),
                    }
                )
        return {name: np.array([row[name] for row in rows]) for name in rows[0]}

    def finish(self, parts: Iterator[Part]) -> Findings:
        judged = []
        for setting in self._settings:
            chunks = [next(parts) for _ in self._repeats]
            for row, specimens in enumerate(self._sizes):
                outcomes = {name: np.concatenate([chunk[name][row] for chunk in chunks]) for name in chunks[0]}
                judged.append(self._judge(setting, specimens, outcomes))
        candidates, best = _ranking(judged)
        summary = PlanSummary(cable=self._present, best=best, candidates=candidates[:_LEADING])
        advice = Advice(self._cable, self._present, candidates, best, self._length_m, self._tested)
        return Findings(
            summary,
            {"candidates": _table(candidates)},
            {"gain": gain_figure(candidates, best, advice.quantity)},
            list(advice.warnings()),
            advice.answer(),
            list(advice.notes()),
        )

    def _judge(self, setting: Setting, specimens: int, outcomes: Part) -> _Judged:
        """Sum up the outcomes of one candidate."""
        cost = self._params.cost(float(np.median(outcomes["cycles"])), specimens)
        gain = float(outcomes["gains"].mean())
        resampled_gains = outcomes["resampled_totals"].sum(axis=0) / outcomes["resampled_weights"].sum(axis=0)
        margin = _STANDARD_ERRORS * resampled_gains.std(ddof=1)
        effective_draws = float(np.quantile(outcomes["effective_draws"], _WORST_OUTCOMES))
        # With less than one draw beyond the bound, it is only the lowest draw that is left, and so is too high.
        has_enough_draws = effective_draws >= max(1 / self._share, _FEWEST_DRAWS)
        candidate = Candidate(
            **setting._asdict(),
            specimens=specimens,
            gain=gain if has_enough_draws else None,
            interval=(gain - margin, gain + margin) if has_enough_draws else None,
            cost=cost,
            gain_per_cost=gain / cost if has_enough_draws else None,
            rivals_best=False,
            chance_of_fall=(outcomes["gains"] < 0).mean() if has_enough_draws else None,
            runout_share=outcomes["runouts"].mean() / specimens,
            effective_draws=effective_draws,
        )
        return _Judged(candidate, resampled_gains / cost)


def _ranking(judged: list[_Judged]) -> tuple[list[Candidate], Candidate | None]:
    """Put the candidates in order, and mark those that a paired comparison cannot tell from the best.

    A clear gain comes first, because the noise in the gain of a very cheap test could otherwise win.
    """
    best, *others = sorted(judged, key=lambda row: (row.is_clear, row.rate), reverse=True)
    if not best.is_clear:
        return [row.candidate for row in (best, *others)], None
    candidates = [best.candidate]
    for other in others:
        margin = _STANDARD_ERRORS * (best.resampled_rates - other.resampled_rates).std(ddof=1)
        candidates.append(other.candidate.model_copy(update={"rivals_best": bool(best.rate - other.rate <= margin)}))
    return candidates, best.candidate


def _table(candidates: list[Candidate]) -> pa.Table:
    rows = []
    for candidate in candidates:
        low, high = candidate.interval or (None, None)
        rows.append(candidate.model_dump(exclude={"interval"}) | {"gain_low": low, "gain_high": high})
    types = dict.fromkeys(rows[0], pa.float64()) | {"specimens": pa.int64(), "rivals_best": pa.bool_()}
    return pa.Table.from_pylist(rows, pa.schema(types))

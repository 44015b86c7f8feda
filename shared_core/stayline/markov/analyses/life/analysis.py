"""The job kind `markov.life`: the distribution of a B-model's life under blocks of load, in one order or many."""

import math
from collections.abc import Iterator
from functools import reduce
from typing import Annotated, Any, Self

import numpy as np
import pyarrow as pa
from pydantic import Field, model_validator
from scipy import special

from stayline.core.errors import InputError, TooLargeError
from stayline.core.schema import Count, Model, Number, Probability, Seed
from stayline.core.seeds import setup_stream
from stayline.core.words import about, chance, number
from stayline.engine.analysis import Analysis, Findings, Part
from stayline.markov.analyses.life import notices
from stayline.markov.analyses.life.levels import LONGEST_BLOCK, LoadParams, Share
from stayline.markov.analyses.life.summary import ChainFailure, ChainLife, MarkovLifeSummary, OrderedBlock, OrderLife
from stayline.markov.analyses.reporting import LIFE
from stayline.markov.figures import damage_figure, life_figure
from stayline.markov.model.matching import Moments
from stayline.markov.model.orders import MOST_ORDERS, all_orders, count_orders, sampled_orders
from stayline.markov.model.sequence import HORIZON, Block, Ints
from stayline.markov.model.study import InspectedState, Study, Tally
from stayline.markov.model.transition import MOST_STATES
from stayline.numerics.hazard import Floats, reliability_index

_MOST_ORDERS_TIMES_BLOCKS = 2_000_000
"""Bounds the size of the table `orders`, which spells out each one."""
_SUM_TOLERANCE = 1e-6
"""How far from 1 the initial probabilities may add up, for having been rounded."""
_PUBLISHED_LEVELS = {
    "a": {"mean": 485.895, "variance": 7649.21},
    "b": {"mean": 749.999, "variance": 17620.8},
    "c": {"mean": 430.654, "variance": 5414.59},
    "d": {"mean": 2048.02, "variance": 198088},
    "e": {"mean": 1364.68, "variance": 66156.9},
}


class Inspection(Model):
    """The damage that was found in service."""

    state: Annotated[Count, Field(ge=1, lt=MOST_STATES)]
    """The state that was found, counted from 1, which is undamaged. A fit lists the state of each of its damage levels.
    """
    age_cycles: Annotated[Count, Field(ge=0, le=HORIZON)]
    """The age at the inspection, in cycles. The blocks go on from the point that they had reached."""


class MarkovLifeParams(LoadParams):
    initial: Annotated[list[Share], Field(min_length=1, max_length=MOST_STATES)] = [1.0]
    """The probability of each state when new, from the first. Those left out are 0."""
    inspection: Inspection | None = None
    """The state that an inspection found in service. Lives are then conditional on it, and still counted from new."""
    probabilities: Annotated[list[Probability], Field(max_length=20)] = [0.05, 0.5]
    """The probabilities of failure at which to give the life."""
    at_cycles: Annotated[list[Annotated[Number, Field(ge=0, le=HORIZON)]], Field(max_length=100)] = []
    """The ages, in cycles from new, at which to give the probability of failure."""
    samples: Annotated[Count, Field(ge=10, le=MOST_ORDERS)] = 200
    """The number of distinct orders to draw, for the order `sample`."""
    seed: Seed | None = None
    """The seed from which the order `sample` draws. If none is given, one is drawn and recorded."""

    @property
    def is_sampled(self) -> bool:
        return self.order == "sample"

    def unused(self) -> dict[str, str]:
        reasons = super().unused()
        if not self.is_sampled:
            reasons |= dict.fromkeys(("samples", "seed"), "only the order 'sample' draws")
        return reasons

    @model_validator(mode="after")
    def _check_initial(self) -> Self:
        if abs(sum(self.initial) - 1) > _SUM_TOLERANCE:
            raise ValueError(f"initial must add up to 1, and adds up to {sum(self.initial):.7g}")
        return self


class MarkovLife(Analysis[MarkovLifeParams]):
    """The distribution of life under blocks of load whose order matters, from a Markov chain of damage."""

    kind = "markov.life"
    title = "Life under a load sequence"
    method = (
        "Bogdanoff and Kozin's B-model: each cycle takes the damage one state further with a probability that depends "
        "on the state and the load level alone, and the last state is failure. The blocks repeat until then, and their "
        "matrices are multiplied exactly. Levels given by moments or by an S-N field match the mean and variance of "
        "life with a slow group of states followed by a fast one. Across orders, each is taken as equally likely and "
        "is kept for the whole life. The levels are taken as exact, and an overload does not retard later cycles."
    )
    reporting = LIFE
    params_model = MarkovLifeParams
    summary_model = MarkovLifeSummary
    example = {
        "states": 38,
        "levels": _PUBLISHED_LEVELS,
        "blocks": [{"level": name, "cycles": 100} for name in _PUBLISHED_LEVELS],
        "order": "all",
        "at_cycles": [600],
    }

    def prepare(self) -> None:
        params = self.params
        self._load = load = params.load(self.inputs)
        self._states = load.advance.shape[1] + 1
        if len(params.initial) > self._states:
            raise InputError(f"has {len(params.initial)} entries for {self._states} states", field="initial")
        if params.inspection and params.inspection.state >= self._states:
            raise InputError(f"must be less than {self._states}, which is failure", field="inspection.state")
        initial = np.pad(params.initial, (0, self._states - len(params.initial))) / sum(params.initial)
        inspected = (
            InspectedState(params.inspection.state - 1, params.inspection.age_cycles) if params.inspection else None
        )
        self._age = inspected.age if inspected else 0
        self._asked = np.maximum(np.array(params.at_cycles).astype(np.int64) - self._age, 0)

        if load.order == "random":
            # Drawing each cycle's level by its share is one level with the averaged matrix.
            advance = (load.shares @ load.advance).clip(max=1)[None]
            listed = [Block(0, 1)]
        else:
            advance = load.advance
            listed = self._whole_blocks()
        self._blocks = list(dict.fromkeys(listed))
        orders = self._orders([self._blocks.index(block) for block in listed])
        self._study = Study(
            advance, self._blocks, orders, initial, inspected, np.array(params.probabilities), self._asked
        )
        self.shards = math.ceil(len(orders) / self._study.orders_a_shard)

    def _whole_blocks(self) -> list[Block]:
        load = self._load
        bad = load.cycles[(load.cycles % 1 > 0) | (load.cycles > LONGEST_BLOCK)]
        if bad.size:
            message = f"a block to follow in order is a whole number of cycles up to {LONGEST_BLOCK:g}, not {bad[0]:g}"
            raise InputError(f"{message}; round it, or use the order 'random'", field="order")
        return [Block(int(level), int(cycles)) for level, cycles in zip(load.levels, load.cycles, strict=True)]

    def _orders(self, labels: list[int]) -> Ints:
        """The orders to follow, a row each. It also records what share they are of all the distinct orders."""
        self._followed_share = 1.0
        if self._load.order in ("given", "random"):
            return np.array([labels])
        possible = count_orders(labels)
        most = min(MOST_ORDERS, _MOST_ORDERS_TIMES_BLOCKS // len(labels))
        if self._load.order == "all":
            if possible > most:
                many = f"{possible:,}" if possible < 10**12 else "over 1e12"
                message = f"these blocks have {many} distinct orders, and 'all' follows at most {most:,}; use 'sample'"
                raise TooLargeError(message, field="order")
            return all_orders(labels)
        if self.params.samples > most:
            raise TooLargeError(f"must be at most {most:,} for {len(labels)} blocks", field="samples")
        assert self.params.seed is not None
        self._followed_share = min(self.params.samples / possible, 1.0)
        return sampled_orders(labels, self.params.samples, setup_stream(self.params.seed, "orders"))

    def shard(self, index: int) -> Part:
        orders = np.array_split(self._study.orders, self.shards)[index]
        return vars(reduce(Tally.joined, map(self._study.tally, orders)))

    def finish(self, parts: Iterator[Part]) -> Findings:
        tally = reduce(Tally.joined, (Tally(**part) for part in parts))
        load = self._load
        summary = self._summarise(tally)
        tables = {"life_cdf": self._cdf(tally), "damage": self._damage(tally), "levels": self._levels()}
        if tally.orders > 1:
            tables["orders"] = self._orders_table(tally)
        caption = self._caption(tally.orders)
        on_curve = np.isin(self._study.ages, self._study.curve_ages)
        figures = {
            "life": life_figure(tables["life_cdf"].filter(on_curve), caption),
            "damage": damage_figure(self._age + self._study.curve_ages, tally.states[on_curve], caption),
        }
        warnings = [
            *load.notices,
            *notices.about_inspection(summary),
            *notices.about_order(load),
            *notices.about_field(load, self.params.probabilities),
            *notices.about_tails(load, summary),
        ]
        return Findings(summary, tables, figures, warnings, _answer(summary))

    def _caption(self, orders: int) -> str:
        if orders > 1:
            ordering = f"{orders:,} orders of the blocks"
        elif self._load.order == "random":
            ordering = "cycles in random order"
        else:
            ordering = "blocks in the given order"
        return f"{self._states} states; {ordering}"

    def _half_interval(self, variance: Floats | float) -> Floats:
        """Half the 95% interval of a mean over `n` orders, a share `f` of them all, drawn without replacement.

        It is Student's `t sqrt(variance (1 - f) / (n - 1))`, where `variance` is the population variance of the `n`.
        """
        degrees_of_freedom = len(self._study.orders) - 1
        return special.stdtrit(degrees_of_freedom, 0.975) * np.sqrt(
            variance * (1 - self._followed_share) / degrees_of_freedom
        )

    def _failure_interval(self, tally: Tally) -> Floats:
        """The low and the high end of the 95% interval of the probability of failure, at each age."""
        margin = self._half_interval(tally.squares / tally.orders)
        return np.clip([tally.failure - margin, tally.failure + margin], 0, 1)

    def _summarise(self, tally: Tally) -> MarkovLifeSummary:
        means, variances = tally.moments.T
        is_bounded = np.isfinite(means).all()
        rate = self._load.miner_rates.sum()
        extras: dict[str, Any] = {}
        if tally.orders > 1:
            extras["best_order"] = self._order_life(tally, int(means.argmax()))
            extras["worst_order"] = self._order_life(tally, int(means.argmin()))
        if self._followed_share < 1 and is_bounded:
            half_interval = self._half_interval(means.var())
            extras["mean_life_interval"] = tuple(self._age + means.mean() + half_interval * np.array([-1, 1]))
        if self.params.inspection:
            extras["inspection_probability"] = tally.as_far.mean()
        return MarkovLifeSummary(
            states=self._states,
            order=self._load.order,
            orderings=tally.orders,
            mean_life=self._age + means.mean(),
            # The law of total variance: that within an order, and that between the orders.
            variance_life=variances.mean() + means.var() if is_bounded else np.inf,
            miner_life=1 / rate if rate else np.inf,
            life=[self._life(tally, *asked) for asked in zip(self.params.probabilities, tally.lives.T, strict=True)],
            failure=[self._failure(tally, *asked) for asked in zip(self.params.at_cycles, self._asked, strict=True)],
            **extras,
        )

    def _life(self, tally: Tally, probability: float, order_lives: Floats) -> ChainLife:
        def crossing(curve: Floats) -> Floats:
            return self._age + np.array(self._study.crossing(curve, probability, order_lives))

        cycles, *bounds = crossing(tally.failure)
        extras: dict[str, Any] = {"remaining_cycles": cycles - self._age} if self.params.inspection else {}
        if tally.orders > 1:
            extras |= {"bounds": bounds, "envelope": (self._age + order_lives.min(), self._age + order_lives.max())}
        if self._followed_share < 1:
            low, high = self._failure_interval(tally)
            extras["interval"] = (crossing(high)[1], crossing(low)[2])
        return ChainLife(probability=probability, cycles=cycles, **extras)

    def _failure(self, tally: Tally, cycles: float, ahead: int) -> ChainFailure:
        """The probability of failure at an age of `cycles`, which is `ahead` cycles after any inspection."""
        row = np.searchsorted(self._study.ages, ahead)
        extras: dict[str, Any] = (
            {"interval": tuple(self._failure_interval(tally)[:, row])} if self._followed_share < 1 else {}
        )
        return ChainFailure(
            cycles=cycles,
            probability=tally.failure[row],
            reliability_index=reliability_index(tally.failure[row]),
            variance=tally.squares[row] / tally.orders,
            envelope=(tally.least[row], tally.most[row]),
            **extras,
        )

    def _order_life(self, tally: Tally, row: int) -> OrderLife:
        blocks = (self._blocks[label] for label in self._study.orders[row])
        return OrderLife(
            blocks=[OrderedBlock(level=self._load.names[level], cycles=cycles) for level, cycles in blocks],
            mean_life=self._age + tally.moments[row, 0],
            lives=(self._age + tally.lives[row]).tolist(),
        )

    def _cdf(self, tally: Tally) -> pa.Table:
        columns = {"cycles": self._age + self._study.ages, "probability": tally.failure}
        if tally.orders > 1:
            columns |= {"variance": tally.squares / tally.orders, "least": tally.least, "most": tally.most}
        if self._followed_share < 1:
            columns |= dict(zip(("low", "high"), self._failure_interval(tally), strict=True))
        return pa.table(columns)

    def _damage(self, tally: Tally) -> pa.Table:
        shown = np.isin(self._study.ages, np.append(self._study.curve_ages, self._asked))
        ages, states = np.meshgrid(self._age + self._study.ages[shown], np.arange(self._states) + 1, indexing="ij")
        return pa.table({"cycles": ages.ravel(), "state": states.ravel(), "probability": tally.states[shown].ravel()})

    def _levels(self) -> pa.Table:
        load = self._load
        mean, variance = np.array([Moments.of(level) for level in load.advance]).T
        return pa.table({"level": load.names, "share": load.shares, "mean_life": mean, "variance_life": variance})

    def _orders_table(self, tally: Tally) -> pa.Table:
        names = [f"{self._load.names[level]} x {cycles}" for level, cycles in self._blocks]
        orders = [", ".join(names[label] for label in order) for order in self._study.orders]
        mean, variance = tally.moments.T
        return pa.table({"order": orders, "mean_life": self._age + mean, "variance_life": variance})


def _answer(summary: MarkovLifeSummary) -> str:
    if summary.mean_life is None or summary.variance_life is None:
        return "The mean life is unbounded: this load leaves the damage in a state from which it does not grow."
    deviation = about(summary.variance_life**0.5)
    answer = f"The mean life is {number(round(summary.mean_life))} cycles, with a deviation of {deviation}"
    if summary.life:
        first = min(summary.life, key=lambda life: life.probability)
        if first.cycles is not None:
            reached = f"{chance(first.probability)} at {number(first.cycles)} cycles"
            if summary.worst_order and first.envelope and first.envelope[0]:
                reached += f" on average over the orders, and in the worst of them at {number(first.envelope[0])}"
            answer = f"The probability of failure reaches {reached}. {answer}"
    if summary.best_order and summary.worst_order:
        span = f"{number(summary.worst_order.mean_life, 3)} to {number(summary.best_order.mean_life, 3)}"
        answer += f". Across {summary.orderings:,} orders the mean runs from {span}"
    return f"{answer}."

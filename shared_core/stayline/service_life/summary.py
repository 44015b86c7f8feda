"""The entry `service` of a summary, and the verdict on a target reliability index."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from stayline.core.schema import Sparse, Unbounded
from stayline.numerics.hazard import Floats, reliability_index
from stayline.service_life.model.life import Reading, ServiceLife


class ServiceState(Sparse):
    """What all the service from new amounts to at one age."""

    age_years: float
    """The age, in years from new."""
    cycles: float
    """The cycles borne by then."""
    code_miner: float | None = None
    """The Miner sum on the design code's own curve, with the partial factors."""
    failure_probability: float | None = None
    """The probability of failure at any time up to this age. With an ensemble it is the posterior median."""
    reliability_index: float | None = None
    """The reliability index is `-Phi^-1` of `failure_probability`. It is null if that is 0 or 1."""
    failure_probability_bound: float | None = None
    """With an ensemble or a bootstrapped fit, the true probability is below this, with the `confidence`."""
    predictive: float | None = None
    """With an ensemble, the mean of the probability over the posterior, which is the one to decide on."""
    predictive_reliability_index: float | None = None
    """The reliability index of `predictive`."""
    predictive_floor: float | None = None
    """If `predictive` rests on too few of the ensemble's draws, it is known only to be below about this."""
    interval: tuple[float, float] | None = None
    """For a tendon, the 95% interval of the probability, which covers sampling error alone."""


class ServiceSummary(Sparse):
    """The structure today, and at the end of its design life."""

    passes: bool | None = None
    """Whether the code's check passes over the whole design life, or up to now if that is already over."""
    code_limit: float | None = None
    """The greatest `code_miner` that the code allows."""
    code_remaining_years: Unbounded = None
    """The years from now until `code_miner` reaches its limit: negative if it has, and null if it never will."""
    meets_target: bool | None = None
    """Whether the reliability index keeps to `target_index` over the same period. An ensemble's predictive one does."""
    target_index: float | None = None
    """The least reliability index that is accepted."""
    years_to_target: Unbounded = None
    """The years from now until that index falls to the target: negative if it has, and null if it never will."""
    years_to_target_bound: Unbounded = None
    """With an ensemble or a bootstrapped fit, the true years to the target are more than this, with the `confidence`.
    """
    repeats_per_year: float
    """How many times a year the load comes today."""
    now: ServiceState
    """The state at the present age."""
    end: ServiceState
    """The state at the end of the design life."""

    @property
    def last(self) -> ServiceState:
        """The state on which the verdicts rest."""
        return max(self.end, self.now, key=lambda state: state.age_years)


def probability_entries(reading: Reading, position: int) -> dict[str, Any]:
    """One of a reading's probabilities, under the names of `ServiceState`."""
    probability = float(reading.estimate[position])
    entries: dict[str, Any] = {"failure_probability": probability, "reliability_index": reliability_index(probability)}
    if reading.bound is not None:
        entries["failure_probability_bound"] = float(reading.bound[position])
    if reading.predictive is not None:
        predictive = float(reading.predictive[position])
        entries |= {"predictive": predictive, "predictive_reliability_index": reliability_index(predictive)}
    if reading.interval is not None:
        entries["interval"] = tuple(reading.interval[:, position])
    return entries


def states(
    ages: Floats, cycles: Floats, reading: Reading | None, code_sums: Floats | None = None
) -> Iterator[ServiceState]:
    """The state at each age."""
    for position, age in enumerate(ages):
        entries = {} if reading is None else probability_entries(reading, position)
        if reading and reading.floor is not None and reading.governing[position] < reading.floor[position]:
            # A probability only grows, so one that is resolved at a later age may be the closer limit.
            entries["predictive_floor"] = np.maximum(reading.floor, reading.governing)[ages >= age].min()
        if code_sums is not None:
            entries["code_miner"] = code_sums[position]
        yield ServiceState(age_years=age, cycles=cycles[position], **entries)


def target_entries(life: ServiceLife, target_index: float | None, design_life_years: float) -> dict[str, Any]:
    """The entries of `ServiceSummary` that a target gives."""
    if target_index is None:
        return {}
    years = life.years_to(target_index)
    needed = np.maximum(design_life_years - life.timeline.age, 0)
    entries = {
        "target_index": target_index,
        "years_to_target": float(years.governing[0]),
        "meets_target": bool(years.governing[0] >= needed),
    }
    return entries if years.bound is None else entries | {"years_to_target_bound": float(years.bound[0])}

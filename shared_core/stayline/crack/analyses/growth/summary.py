"""The summary of `crack.growth`. An interval is 95%, and from sampling alone."""

from typing import Literal, TypeAlias

from stayline.core.schema import Sparse, Unbounded

End: TypeAlias = Literal["final_size", "fracture", "geometry_limit", "arrest"]


class Failure(Sparse):
    """The probability of failure by one age, given the inspections before it."""

    years: float | None = None
    """The age in years, if the cycles in a year are known."""
    cycles: float | None = None
    """The age in cycles, unless the cycles in a year are random."""
    probability: float
    """The probability of failure by that age."""
    interval: tuple[float, float] | None = None
    """The 95% sampling interval of the probability."""
    reliability_index: Unbounded
    """`-Phi^-1(probability)`. It is null if the probability is 0 or 1."""
    since_years: float | None = None
    """The age at the last inspection before then, to which the detail is known to have lasted."""


class Life(Sparse):
    """The age, from new, by which the probability of failure reaches a level, given all the inspections."""

    probability: float
    """The probability of failure."""
    cycles: Unbounded = None
    """The age in cycles, unless the cycles in a year are random. It is null if too many cracks arrest."""
    years: Unbounded = None
    """The age in years, if the cycles in a year are known."""
    interval: tuple[Unbounded, Unbounded]
    """The 95% sampling interval of the age: in years if it has them, and otherwise in cycles."""


class Finding(Sparse):
    """An inspection that has been made."""

    years: float
    """The age at the inspection."""
    found: bool
    """Whether it found a crack."""
    chance: float
    """The probability, as it stood before, of lasting until then and of that finding. For a measured size it is that of
    one at least so far out.
    """


class Planned(Sparse):
    """An inspection that is due, if those before it find nothing."""

    years: float
    """The age at which the index falls to its target."""
    interval: tuple[Unbounded, Unbounded]
    """The 95% sampling interval of that age, with the earlier dates as they are given."""
    after_years: float
    """The time since the inspection before it, or since new."""
    finding_probability: float
    """The probability that it does find a crack."""


class GrowthSummary(Sparse):
    """The growth of the median crack, and the probabilities that the random inputs and the inspections give."""

    cycles: Unbounded
    """The life with every input at its median, before any inspection. It is null if that crack arrests."""
    years: Unbounded = None
    """The same in years, if the cycles in a year are known."""
    end: End
    """What ends that crack's growth. All but `arrest` are failure."""
    end_m: float
    """Its size then, in metres."""
    end_half_length_m: float | None = None
    """Half of a surface crack's length then, in metres."""
    initial_intensity: float
    """Its `dK` when new, under the greatest range, in MPa sqrt(m)."""
    failure: list[Failure]
    """The probability of failure by each of `at_years` and then `at_cycles`, or else by the horizon."""
    life: list[Life] = []
    """The life of a random crack at each of `probabilities`."""
    never_fails: float | None = None
    """The probability that the crack arrests, or never starts to grow."""
    inspections: list[Finding] = []
    """The inspections that have been made, in the order of time."""
    years_to_target: Unbounded = None
    """The age, from new, at which the index falls to `target_index` after the last inspection. Null is never."""
    plan: list[Planned] = []
    """The inspections that keep the index above its target until the horizon."""
    horizon_years: float | None = None
    """The age at which the plan and the figures end."""
    cov: float | None = None
    """The greatest coefficient of variation among the probabilities that were asked for, from 1e-7 up."""
    samples: int | None = None
    """The number of cracks that were drawn."""

"""The summary of `tendon.life`."""

from typing import TypeAlias

from stayline.core.schema import Model, Sparse, Unbounded
from stayline.service_life.summary import ServiceSummary
from stayline.sn.analyses.posteriors import ModelAnswer

Span: TypeAlias = tuple[Unbounded, Unbounded]


class Life(Sparse):
    """The life that the tendon falls short of with one probability."""

    probability: float
    """The probability of failure within this life."""
    cycles: Unbounded
    """The life in cycles from new. It is null if the tendon fails less often than this, however long it is loaded.
    With an ensemble it is the posterior median."""
    interval: Span
    """The 95% interval of the life in cycles, which covers sampling error alone."""
    bounds: Span | None
    """The exact bounds in cycles are the lives under the last stress and the first. They are null where they
    do not hold, as with an ensemble or a shared factor."""
    confidence_bound: Unbounded = None
    """Given the tests of an ensemble or a bootstrap, the true life is longer than so many cycles with the
    `confidence`."""
    confidence_bound_years: Unbounded = None
    """That bound in years, if the cycles in a year are known."""
    predictive: Unbounded = None
    """With an ensemble, the cycles at which the probability is reached once the doubt about the field is part of it."""
    predictive_years: Unbounded = None
    """That life in years, if the cycles in a year are known."""
    years: Unbounded = None
    """The life in years from new, if the cycles in a year are known."""
    years_interval: Span | None = None
    """The 95% sampling interval of the life in years."""
    remaining_cycles: Unbounded = None
    """The life that remains after the `history`, in cycles."""
    remaining_years: Unbounded = None
    """The life that remains after the `history` or the `service` so far, in years."""


class Failure(Sparse):
    """The probability that the tendon is spent by one age."""

    cycles: float
    """The age in cycles from new."""
    years: float | None = None
    """The age in years from new, if the cycles in a year are known."""
    probability: float
    """The probability that the tendon is spent by this age. With an ensemble it is the posterior median."""
    reliability_index: float | None = None
    """The reliability index `-Phi^-1(probability)`. It is null if the probability is 0 or 1."""
    interval: tuple[float, float]
    """The 95% interval of the probability, which covers sampling error alone."""
    bounds: tuple[float, float] | None
    """The exact bounds are the probabilities under the first stress and the last. Null means they do not hold."""
    confidence_bound: float | None = None
    """Given the tests of an ensemble or a bootstrap, the true probability is below this with the `confidence`."""
    predictive: float | None = None
    """With an ensemble, the mean of the probability over the posterior. It is the one on which to base a decision."""
    predictive_reliability_index: float | None = None
    """The reliability index `-Phi^-1(predictive)`. It is null if that probability is 0 or 1."""


class Record(Model):
    """The agreement of the recorded breaks with the field."""

    breaks: int
    """The number of wire breaks recorded so far."""
    expected_breaks: float
    """The number of breaks that the field predicts by now."""
    probability: float
    """The probability of at least so many breaks by now. A small one suggests corrosion or a wrong field."""
    probability_of_so_few: float
    """The probability of at most the recorded number of breaks by now. A small one suggests unnoticed breaks."""


class SharedFactor(Model):
    """What the recorded breaks say of the factor on life that the tendon's wires share."""

    factor: float
    """The factor's geometric mean given the breaks. Below 1, this tendon is worse than the wire tests suggest."""
    sigma_log10: float
    """The deviation that is left in its decimal logarithm. Before the breaks it was `shared_sigma_log10`."""


class Approximation(Model):
    """A life by a hand method, beside the simulated one."""

    probability: float
    """The probability of failure within this life."""
    cycles: Unbounded
    """The approximate life in cycles from new. It is null if it is infinite."""
    relative_error: float | None
    """The error as a fraction of the simulated life, where positive is unsafe. It is null if either is infinite."""


class Asymptotic(Model):
    """The hand methods for many long wires, which ignore the rise in stress as wires break."""

    mean_breaks: list[float]
    """The mean number of further breaks at which a Poisson count spends the tendon with each probability."""
    poisson: list[Approximation]
    """The lives that follow if the number of breaks is Poisson."""
    gumbel: list[Approximation]
    """The lives that follow if, besides, the weakest piece has its Gumbel limit."""


class TendonLifeSummary(Sparse):
    """The summary of `tendon.life`."""

    service: ServiceSummary | None = None
    """With a `service`, the probabilities now and at the end of the design life, and the years to any target."""
    life: list[Life]
    """The tendon's life at each of `probabilities`."""
    failure: list[Failure]
    """The probability of failure at each of `at_cycles`, and then at each of `at_years`."""
    never_fails: float
    """The probability that the tendon's life is infinite. With an ensemble it is the predictive one."""
    never_fails_interval: tuple[float, float]
    """The 95% sampling interval of the probability of an infinite life."""
    breaks: int
    """The number of broken wires at which the tendon is spent."""
    final_stress_range: float
    """The greatest nominal range in each wire, in MPa, while the last break is awaited."""
    samples: int
    """The number of tendons in the plain simulation."""
    confidence: float | None = None
    """The confidence of each `confidence_bound`, if the field is an ensemble or a bootstrapped fit."""
    models: list[ModelAnswer] = []
    """With an ensemble, each model's own life in cycles at the smallest probability, with the greatest weight first."""
    history: Record | None = None
    """The recorded breaks are compared with the field, if a `history` is given."""
    shared_factor: SharedFactor | None = None
    """The shared factor given the breaks, with a `history`, a `shared_sigma_log10` and no model uncertainty."""
    asymptotic: Asymptotic | None = None
    """The Poisson and Gumbel hand methods are given if they were asked for."""

"""The summary of `sn.kitagawa`."""

from stayline.core.schema import Sparse, Unbounded


class KitagawaCurve(Sparse):
    """The Kitagawa-Takahashi curve of one life and one probability of failure. An ensemble's is its median."""

    cycles: float
    """The life in cycles for which the curve holds."""
    probability: float
    """The probability of failure within that life."""
    plain_stress_range: float
    """The stress range `s0` in MPa that the material bears with no crack."""
    intrinsic_length_m: float
    """El Haddad's intrinsic crack length `a0`, in metres. If `Y` is a table, it is for the first row."""
    stress_ranges: list[float]
    """The stress range in MPa that is borne at each of `crack_lengths_m`."""
    confidence_bound: float | None = None
    """With an ensemble, the true `plain_stress_range` is above this with the `confidence`."""
    stress_range_bounds: list[float] | None = None
    """The same bound at each of `crack_lengths_m`."""
    predictive: float | None = None
    """With an ensemble, the plain range at which the probability is reached once the doubt about the field is in it."""


class CrackFailure(Sparse):
    """The probability that a part with one crack fails at one stress range, within one life."""

    crack_length_m: float
    """The length of the crack, in metres."""
    stress_range: float
    """The stress range in MPa."""
    cycles: float
    """The life in cycles."""
    intensity_range: float
    """The crack's range of stress intensity `Y s sqrt(pi a)`, in MPa times the square root of a metre."""
    plain_stress_range: Unbounded
    """The stress range in MPa at which an uncracked part is as likely to fail. It is null from the threshold on."""
    probability: float
    """The probability of failure: that of the curve through this point. An ensemble's is the posterior median."""
    reliability_index: float | None = None
    """The reliability index `-Phi^-1(probability)`. It is null if the probability is 0 or 1."""
    confidence_bound: float | None = None
    """With an ensemble, the true probability is below this with the `confidence`."""
    predictive: float | None = None
    """With an ensemble, the probability with the doubt about the field mixed in."""


class KitagawaSummary(Sparse):
    curves: list[KitagawaCurve]
    """The curves, one for each probability at each life."""
    failure: list[CrackFailure] = []
    """The probability of failure for each life, each of `at_stress` and each of `crack_lengths_m`, in that order."""
    confidence: float | None = None
    """The confidence of the bounds, if the field is an ensemble fit."""

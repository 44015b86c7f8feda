"""Tendons of parallel wires: their fatigue life, their design stress and their static strength."""

# Written by `make generate` from the parameter and summary models. Do not edit.

from collections.abc import Mapping, Sequence
from typing import Any, Literal

from numpy.typing import NDArray

from stayline.engine.local_tables import TableLike
from stayline.engine.result import Result
from stayline.length.model.arma import Arma
from stayline.length.model.equal_correlation import EqualCorrelation
from stayline.length.model.strength import Strength
from stayline.length.model.stress_law import StressLaw
from stayline.service_life.model.uncertainty import ModelUncertainty
from stayline.service_life.params import Service
from stayline.service_life.summary import ServiceSummary
from stayline.sn.analyses.posteriors import ModelAnswer
from stayline.sn.fields.field import SnField
from stayline.tendon.analyses.endurance.params import Qualification
from stayline.tendon.analyses.endurance.summary import DesignStress, QualificationOutcome
from stayline.tendon.analyses.life.summary import Asymptotic, Failure, Life, Record, SharedFactor
from stayline.tendon.analyses.strength import Comparison, Quantile, Rupture
from stayline.tendon.model.history import History

__all__ = ["EnduranceResult", "LifeResult", "StrengthResult", "endurance", "life", "strength"]

class EnduranceResult(Result):
    """The result of `tendon.endurance`."""

    stress_range: list[DesignStress]
    """The design stress range at each of `probabilities`."""
    cycles: float
    """The design life, in cycles."""
    breaks: int
    """The number of broken wires at which the tendon is spent."""
    qualification: QualificationOutcome | None
    """The chance of passing the qualification test, if one was given."""
    confidence: float | None
    """The confidence of each `confidence_bound`, if the field is an ensemble or a bootstrapped fit."""
    models: list[ModelAnswer]
    """With an ensemble, each model's own stress range in MPa at the first probability, the greatest weight first."""

class LifeResult(Result):
    """The result of `tendon.life`."""

    service: ServiceSummary | None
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
    confidence: float | None
    """The confidence of each `confidence_bound`, if the field is an ensemble or a bootstrapped fit."""
    models: list[ModelAnswer]
    """With an ensemble, each model's own life in cycles at the smallest probability, with the greatest weight
    first.
    """
    history: Record | None
    """The recorded breaks are compared with the field, if a `history` is given."""
    shared_factor: SharedFactor | None
    """The shared factor given the breaks, with a `history`, a `shared_sigma_log10` and no model uncertainty."""
    asymptotic: Asymptotic | None
    """The Poisson and Gumbel hand methods are given if they were asked for."""

class StrengthResult(Result):
    """The result of `tendon.strength`."""

    strength: list[Quantile]
    """The tendon's strength at each of `probabilities`."""
    failure: list[Rupture]
    """The probability of rupture at each of `at_stress`."""
    pieces: float
    """The number of pieces in each wire, which is its length over that of the strength law."""
    large_bundle: list[Comparison]
    """The strengths by Daniels's normal limit for many wires. They are given for more than one wire."""
    ductile: list[Comparison]
    """The strengths if the wires yielded instead of breaking. They are given for more than one wire."""
    gumbel: list[Comparison]
    """The strengths by the Gumbel limit, which ignores dependence, for one evenly stressed wire of normal pieces."""

def endurance(
    *,
    wires: int,
    length_m: float,
    field: Result | SnField | Mapping[str, Any],
    dependence: Result | Arma | EqualCorrelation | Mapping[str, Any] | None = None,
    stress_law: StressLaw | Mapping[str, Any] | None = None,
    probabilities: Sequence[float] | NDArray[Any] = [0.05, 0.5],
    seed: int | None = None,
    elastic_modulus: float | None = None,
    area_mm2: float | None = None,
    spectrum: TableLike | None = None,
    breaks: int | None = None,
    transfer: Literal["probability", "miner"] = "probability",
    shared_sigma_log10: float = 0.0,
    confidence: float = 0.95,
    static_strength: float | None = None,
    min_stress: float = 0.0,
    samples: int = 200000,
    cycles: float = 2000000.0,
    qualification: Qualification | Mapping[str, Any] | None = None,
) -> EnduranceResult:
    """The stress range that a tendon bears for a given life and probability, and its chance of passing a test.

    The tendon is that of the analysis of life: independent wires under an equally shared, constant load, spent at
    the stated break. The same simulated tendons meet every trial stress, and the stress is sought at which the
    asked share fails within the life. A qualification test is the same calculation for its own specimen. Intervals
    cover sampling alone. Under an ensemble, each draw's design stress is found from tabulated clocks and corrected
    by simulation, and the bound is their quantile. Any other field is taken as exact, unless it is a fit with a
    bootstrap.

    Args:
        wires: The number of wires, which lie in parallel and share the load equally.
        length_m: The tendon's free length, in metres.
        field: The wire's S-N field, which must state the `length_m` that it holds for.
        dependence: What links the pieces of a wire: an ARMA process between neighbours, or one `correlation`
            between all. By default the pieces are independent. Keys: ar, ma, length_m; or correlation, length_m.
        stress_law: The factor on the stress along the wire. By default the stress is the same throughout. Keys:
            kind, eccentricity; or kind, alpha, beta, peak, base; or kind, position, factor.
        probabilities: The probabilities of failure within the design life at which to find the stress range, as
            fractions of 1.
        seed: The seed of the random numbers. One is drawn and recorded if none is given.
        elastic_modulus: Young's modulus, in MPa, which turns a load that is a strain into stress.
        area_mm2: The cross-section, in square millimetres, which turns a load that is a force into stress. (mm²)
        spectrum: The blocks of `stress_range` in MPa and `cycles` in each intact wire, which repeat throughout the
            life.
        breaks: The tendon is spent when this many wires are broken. By default that is 5% of them, rounded up.
        transfer: When a neighbour breaks and its stress steps up, a wire keeps its probability level or its Miner
            number.
        shared_sigma_log10: The deviation, in decades, of a factor on life that all of a tendon's wires share, such
            as its anchorage's.
        confidence: The confidence, as a fraction of 1, of the bounds that an ensemble or a bootstrapped fit gives.
        static_strength: A wire's tensile strength in MPa. A warning is given if the stepped-up stress passes it.
        min_stress: The stress in MPa at the bottom of each cycle, with no wire broken. Only the `static_strength`
            check uses it.
        samples: The number of tendons to simulate at each trial stress.
        cycles: The life to design for, in cycles.
        qualification: A qualification test, whose chance of being passed is then given. Keys: stress_range, cycles,
            broken_share, length_m, wires.
    """

def life(
    *,
    wires: int,
    length_m: float,
    field: Result | SnField | Mapping[str, Any],
    dependence: Result | Arma | EqualCorrelation | Mapping[str, Any] | None = None,
    stress_law: StressLaw | Mapping[str, Any] | None = None,
    probabilities: Sequence[float] | NDArray[Any] = [0.05, 0.5],
    seed: int | None = None,
    elastic_modulus: float | None = None,
    area_mm2: float | None = None,
    spectrum: TableLike | None = None,
    breaks: int | None = None,
    transfer: Literal["probability", "miner"] = "probability",
    shared_sigma_log10: float = 0.0,
    confidence: float = 0.95,
    static_strength: float | None = None,
    min_stress: float = 0.0,
    samples: int = 1000000,
    stress_range: float | None = None,
    history: History | Mapping[str, Any] | None = None,
    service: Service | Mapping[str, Any] | None = None,
    break_years: Sequence[float] | NDArray[Any] | None = None,
    model_uncertainty: ModelUncertainty | Mapping[str, Any] | None = None,
    at_cycles: Sequence[float] | NDArray[Any] = [],
    cycles_per_year: float | None = None,
    at_years: Sequence[float] | NDArray[Any] = [],
    asymptotic: bool = False,
) -> LifeResult:
    """The fatigue life of a tendon of parallel wires, each break passing its load to the survivors.

    Each wire fails at its weakest piece, and wires are independent of one another. The total load is constant and
    equally shared, so each break raises the stress in the survivors. The tendon is spent at the stated break. Its
    life is simulated, with weak tendons drawn more often and weighted back where small probabilities are asked for.
    An interval covers sampling alone. A confidence bound covers the scarcity of the tests: from an ensemble also
    the choice among its models, and from a bootstrap not. Under an ensemble, each draw's life is found from
    tabulated clocks, and corrected by one simulation; all of a tendon's wires have the same draw. A shared factor
    multiplies all their lives alike, and recorded breaks update both. A model uncertainty adds lognormal factors of
    mean 1 on the stresses and on the lives, which the breaks update too. A service turns cycles into years at its
    rate and growth. Friction, bending and corrosion are not modelled.

    Args:
        wires: The number of wires, which lie in parallel and share the load equally.
        length_m: The tendon's free length, in metres.
        field: The wire's S-N field, which must state the `length_m` that it holds for.
        dependence: What links the pieces of a wire: an ARMA process between neighbours, or one `correlation`
            between all. By default the pieces are independent. Keys: ar, ma, length_m; or correlation, length_m.
        stress_law: The factor on the stress along the wire. By default the stress is the same throughout. Keys:
            kind, eccentricity; or kind, alpha, beta, peak, base; or kind, position, factor.
        probabilities: The probabilities of failure at which to answer, as fractions of 1.
        seed: The seed of the random numbers. One is drawn and recorded if none is given.
        elastic_modulus: Young's modulus, in MPa, which turns a load that is a strain into stress.
        area_mm2: The cross-section, in square millimetres, which turns a load that is a force into stress. (mm²)
        spectrum: The blocks of `stress_range` in MPa and `cycles` in each intact wire, which repeat throughout the
            life.
        breaks: The tendon is spent when this many wires are broken. By default that is 5% of them, rounded up.
        transfer: When a neighbour breaks and its stress steps up, a wire keeps its probability level or its Miner
            number.
        shared_sigma_log10: The deviation, in decades, of a factor on life that all of a tendon's wires share, such
            as its anchorage's.
        confidence: The confidence, as a fraction of 1, of the bounds that an ensemble or a bootstrapped fit gives.
        static_strength: A wire's tensile strength in MPa. A warning is given if the stepped-up stress passes it.
        min_stress: The stress in MPa at the bottom of each cycle, with no wire broken. Only the `static_strength`
            check uses it.
        samples: The number of tendons to simulate.
        stress_range: The stress range in each wire, in MPa, while none is broken. Give this or a `spectrum`.
        history: The wire breaks recorded so far. Lives are then conditional on them, and still counted from new.
            Keys: break_cycles, age_cycles.
        service: The tendon's age, its design life, and how often the load comes. A repeat of a `stress_range` is
            one cycle. Keys: age_years, design_life_years, growth, past, target_index, repeats_per_day,
            repeats_per_year.
        break_years: With a `service`, the tendon's age in years at each wire break so far, in place of a `history`.
            An empty list says that no wire has broken.
        model_uncertainty: The doubt in the stresses and in Miner's rule, which all the wires share. It enters every
            probability and life. Keys: stress_cov, miner_cov.
        at_cycles: The ages, in cycles from new, at which to give the probability of failure.
        cycles_per_year: The number of load cycles in a year. By default it is that of a counted record or a live
            channel.
        at_years: The ages, in years from new, at which to give the probability of failure.
        asymptotic: If this is true, the Poisson and Gumbel approximations are given too, with their errors.
    """

def strength(
    *,
    length_m: float,
    strength: Result | Strength | Mapping[str, Any],
    wires: int = 1,
    dependence: Result | Arma | EqualCorrelation | Mapping[str, Any] | None = None,
    stress_law: StressLaw | Mapping[str, Any] | None = None,
    probabilities: Sequence[float] | NDArray[Any] = [0.05, 0.5],
    seed: int | None = None,
    at_stress: Sequence[float] | NDArray[Any] = [],
    samples: int = 1000000,
) -> StrengthResult:
    """The static strength of a wire, or of a bundle of brittle wires, at any length.

    Each wire breaks at its weakest piece, and wires are independent of one another. They are brittle and share the
    load equally, so the bundle's strength follows Daniels's exact distribution. Only an ARMA process needs
    sampling, and only then is there an interval. The strength of a piece is taken as exact, and friction between
    the wires is ignored.

    Args:
        length_m: The tendon's free length, in metres.
        strength: The law of the tensile strength of one piece of wire, given outright or as a `length.fit` job.
            Keys: length_m, model, mean, sd; or length_m, model, scale, shape, location.
        wires: The number of wires, which lie in parallel and share the load equally.
        dependence: What links the pieces of a wire: an ARMA process between neighbours, or one `correlation`
            between all. By default the pieces are independent. Keys: ar, ma, length_m; or correlation, length_m.
        stress_law: The factor on the stress along the wire. By default the stress is the same throughout. Keys:
            kind, eccentricity; or kind, alpha, beta, peak, base; or kind, position, factor.
        probabilities: The probabilities of failure at which to answer, as fractions of 1.
        seed: The seed of the random numbers. One is drawn and recorded if none is given.
        at_stress: The stresses in each wire, in MPa, at which to give the probability of failure.
        samples: A fifth of this number of wires is simulated if the pieces follow an ARMA process. All else is
            exact.
    """

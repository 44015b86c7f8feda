"""A detail's fatigue damage and probability of failure under a spectrum or a record."""

# Written by `make generate` from the parameter and summary models. Do not edit.

from collections.abc import Mapping, Sequence
from typing import Any, Literal

from numpy.typing import NDArray

from stayline.damage.analyses.assess import Shear
from stayline.damage.model.options import Exponents
from stayline.damage.model.summary import (
    CastilloIndices,
    DamageFailure,
    DamageLife,
    EquivalentRange,
    LeastLifeMiner,
    MinerAtFailure,
    ModelLife,
    NamedCurve,
    Screening,
)
from stayline.engine.local_tables import TableLike
from stayline.engine.result import Result
from stayline.load.model.mean_stress import SmithWatsonTopper, StrengthRule, Walker
from stayline.service_life.model.uncertainty import ModelUncertainty
from stayline.service_life.params import Service
from stayline.service_life.summary import ServiceSummary
from stayline.sn.fields.basquin import Basquin
from stayline.sn.fields.castillo import Castillo
from stayline.sn.fields.code_curve import CodeCurve
from stayline.sn.fields.dnv import Dnv
from stayline.sn.fields.ec3 import Ec3
from stayline.sn.fields.field import SnField
from stayline.sn.fields.lognormal import Lognormal
from stayline.sn.fields.median_curves import (
    Bastenaire,
    KohoutVechet,
    Palmgren,
    SpindelHaibach,
    Stromeyer,
    Stussi,
    Weibull1949,
)
from stayline.sn.fields.piecewise import Piecewise
from stayline.sn.fields.random_limit import RandomFatigueLimit
from stayline.sn.fields.weibull_basquin import WeibullBasquin

__all__ = ["AssessResult", "assess"]

class AssessResult(Result):
    """The result of `damage.assess`."""

    service: ServiceSummary | None
    """With a `service`, the sums and probabilities now and at the end of the design life, and the verdicts."""
    curve: NamedCurve | None
    """The standard and its edition, for a field of the model `code`."""
    channel_field: (
        Basquin
        | Castillo
        | Lognormal
        | Piecewise
        | Ec3
        | Dnv
        | CodeCurve
        | RandomFatigueLimit
        | Stromeyer
        | Palmgren
        | Weibull1949
        | Stussi
        | KohoutVechet
        | Bastenaire
        | SpindelHaibach
        | WeibullBasquin
        | None
    )
    """The S-N field, if none was given and it is the live channel's own."""
    cycles: float
    """The number of cycles in the spectrum."""
    max_range: float
    """The greatest stress range, in MPa, before any partial factor."""
    duration_years: float | None
    """The time that the load covers, in years."""
    code_miner: float | None
    """The Miner sum on the design code's own curve, with the partial factors."""
    code_limit: float | None
    """The greatest `code_miner` that the code allows, which is `1 / dff`."""
    passes: bool | None
    """Whether the code's check passes: over the design life if there is a `service`, and if not, only for the load
    applied once.
    """
    code_life: DamageLife | None
    """The life until `code_miner` reaches its limit."""
    screening: Screening | None
    """With `screening`, whether DNV-RP-C203 exempts the detail from the check. It does not change `passes`."""
    miner: float
    """The Miner sum on the reference curve, once that is lowered by `gamma_mf`."""
    miner_at_failure: MinerAtFailure | None
    """With `miner_at_failure`, the distribution of that sum at failure."""
    least_life_miner: LeastLifeMiner | None
    """With `least_life_cycles`, the Miner numbers that allow for it."""
    reference_probability: float | None
    """The probability of failure of the reference curve, on which `miner` is summed."""
    reference_failure_probability: float | None
    """The probability of failure as read from `miner` and the scatter. It moves a little with the reference chosen."""
    failure_probability: float | None
    """The probability of failure under the load: the greatest whose own S-N curve is used up. No factor enters it.
    With an ensemble it is the posterior median.
    """
    reliability_index: float | None
    """The reliability index is `-Phi^-1` of `failure_probability`. It is null if that is 0 or 1."""
    failure_probability_bound: float | None
    """With an ensemble or a bootstrapped fit, the true probability of failure is below this, with the `confidence`."""
    predictive: float | None
    """With an ensemble, the mean of the probability of failure over the posterior, which is the one to decide on."""
    predictive_reliability_index: float | None
    """The reliability index of `predictive`."""
    confidence: float | None
    """The confidence of the bounds from an ensemble or a bootstrapped fit, as a fraction of 1."""
    admissible_probability: float | None
    """The probability of failure that the design curve and the code's factors allow."""
    safety_index: float | None
    """The ratio of `failure_probability` to `admissible_probability`: above 1 is unsafe. It is not beta, which is
    `reliability_index`. With an ensemble it is the ratio of `predictive`.
    """
    marco_starkey_damage: float | None
    """Marco and Starkey's damage after the blocks in order, on the reference curve. Failure is at 1."""
    castillo: CastilloIndices | None
    """The damage indices of a `castillo` field, under the rule `probability`."""
    equivalent_range: EquivalentRange
    """The constant stress ranges that stand for the spectrum."""
    life: list[DamageLife]
    """The life at each of `probabilities`, if the same loading goes on."""
    failure: list[DamageFailure]
    """The probability of failure at each of `at_years`."""
    models: list[ModelLife]
    """With an ensemble, each model's own life in cycles at the first probability, the greatest weight first."""
    from_likeliest_field: list[str]
    """With an ensemble, the entries that come from its likeliest field alone, and so carry none of its doubt."""

def assess(
    *,
    elastic_modulus: float | None = None,
    area_mm2: float | None = None,
    scale: float = 1.0,
    unit: str | None = None,
    offset: float = 0.0,
    residue: Literal["half", "repeat", "discard"] = "half",
    gate: float = 0.0,
    mean_stress: StrengthRule | Walker | SmithWatsonTopper | Mapping[str, Any] | None = None,
    gamma_ff: float = 1.0,
    gamma_mf: float = 1.0,
    dff: float = 1.0,
    reference_probability: float | None = None,
    rule: Literal["miner", "probability"] = "miner",
    variant: Literal[
        "standard", "no_cutoff", "one_slope", "one_slope_with_cutoff", "haibach", "corten_dolan", "marco_starkey"
    ] = "standard",
    corten_dolan_slope: float | None = None,
    marco_starkey: Exponents | Mapping[str, Any] | None = None,
    probabilities: Sequence[float] | NDArray[Any] | None = None,
    at_years: Sequence[float] | NDArray[Any] = [],
    equivalent_cycles: float = 2000000.0,
    miner_at_failure: bool = False,
    least_life_cycles: float | None = None,
    screening: bool = False,
    field: Result | SnField | Mapping[str, Any] | None = None,
    spectrum: TableLike | None = None,
    signal: TableLike | None = None,
    channel: int | str | None = None,
    service: Service | Mapping[str, Any] | None = None,
    model_uncertainty: ModelUncertainty | Mapping[str, Any] | None = None,
    shear: Shear | Mapping[str, Any] | None = None,
    duration_years: float | None = None,
    sample_rate_hz: float | None = None,
    confidence: float = 0.95,
) -> AssessResult:
    """A detail's damage, probability of failure and remaining life, under a spectrum, a record or a live channel.

    Damage is summed by Miner's rule, unless another rule or variant is asked for. The code's check applies its
    partial factors to its own curve. The probability of failure is the greatest probability whose own S-N curve
    gives a sum of 1, and no factor enters it. Lives assume that the same loading goes on or, with a service, that
    it repeats at the stated rate and growth, after any past periods. Probabilities are cumulative from new. The
    loads and Miner's rule are taken as exact, unless a model uncertainty gives each a lognormal factor of mean 1.
    So is the field, unless it is an ensemble or a bootstrapped fit. Under an ensemble the rule is applied under
    every draw: the estimate is the median of their answers, the bound their quantile, and the predictive answer
    that of their mixture. Under constant amplitude each percentile curve of EN 1993-1-9 turns flat at 5e6 cycles,
    so the fatigue limit has scatter too: that raises probabilities below the code's limit, and caps them above it.
    One range above a curve's limit makes the smaller ones count on it.

    Args:
        elastic_modulus: Young's modulus, in MPa, which turns a load that is a strain into stress.
        area_mm2: The cross-section, in square millimetres, which turns a load that is a force into stress. (mm²)
        scale: The whole factor from the readings to MPa, in place of `elastic_modulus` or `area_mm2`.
        unit: The unit of the readings, where they name none: `microstrain`, `kN` or `ksi`, for instance.
        offset: The permanent stress that a gauge does not see, in MPa. It is added after scaling, and moves only
            the means.
        residue: The reversals that close no cycle count as `half` cycles (ASTM E1049), or as if the record were to
            `repeat`; or one may `discard` them.
        gate: Counted cycles with a range below this, in MPa, are dropped.
        mean_stress: The rule that corrects each cycle's range for its mean stress. By default there is no
            correction. (MPa) Keys: rule, ultimate_strength; or rule, yield_strength; or rule, exponent; or rule.
        gamma_ff: The partial factor that multiplies the stress ranges, in the code's check (`code_miner`) only.
        gamma_mf: The partial factor that divides the fatigue strength, in `code_miner` and `miner`.
        dff: The design fatigue factor: the check is `code_miner <= 1 / dff`.
        reference_probability: The probability of failure of the S-N curve on which `miner` is summed. By default it
            is the design curve's own, or 5% for a fitted field.
        rule: The rule says what is carried from one stress range to the next: the Miner sum, or the probability of
            failure.
        variant: The variant changes the S-N curve below its knee or, for `corten_dolan` and `marco_starkey`, the
            rule by which damage adds up.
        corten_dolan_slope: The slope of Corten and Dolan's line through the life at the greatest range. By default
            it is 0.85 of the field's upper slope.
        marco_starkey: The table of exponents against stress range that the variant `marco_starkey` needs. Keys:
            stress_range, exponent.
        probabilities: The probabilities of failure at which to give the life. By default they are 5% and 50%, if
            the field has scatter.
        at_years: The ages, in years, at which to give the probability of failure if the same loading goes on.
        equivalent_cycles: The number of cycles at which to give the equivalent range.
        miner_at_failure: If this is true, the distribution of Miner's sum at failure is given too.
        least_life_cycles: A life, in cycles, within which nothing fails at any range. The Miner numbers that allow
            for it are given too.
        screening: If this is true, the result says whether every range is so low that DNV-RP-C203 needs no further
            check.
        field: The detail's S-N field, or a fit that gives one. It is needed unless the load is a live channel,
            whose own field is the default.
        spectrum: The load as blocks of `stress_range`, in MPa, and `cycles`, in the order in which they are
            applied.
        signal: The load as a record to count, in place of a spectrum.
        channel: The channel of the `signal` to count or, without a signal, the name of a live channel.
        service: The structure's age, its design life, and how often the load comes. Without it, the check is only
            for the load applied once, such as one train. Keys: age_years, design_life_years, growth, past,
            target_index, repeats_per_day, repeats_per_year.
        model_uncertainty: The doubt in the stresses and in Miner's rule, which then enters every probability and
            life, but not the code's check. Keys: stress_cov, miner_cov.
        shear: The shear stress on the same detail, whose damage is added to that of the normal stress. Keys: field,
            spectrum.
        duration_years: The time that the load covers, in years. By default it is that of the record, where that is
            known.
        sample_rate_hz: The sampling rate, in Hz, which gives the duration of a signal that has no time column.
        confidence: The confidence of the bounds that an ensemble or a bootstrapped fit gives, as a fraction of 1.
    """

"""What an assessment answers. What does not apply to the field, or cannot be known, is left out."""

from stayline.core.schema import Model, Sparse, Unbounded
from stayline.service_life.summary import ServiceSummary
from stayline.sn.fields.code_curve import CodeCurve
from stayline.sn.fields.models import AnyField


class DamageLife(Sparse):
    """A life if the same loading, or the `service`, goes on. Null means never. An ensemble gives its median."""

    probability: float | None = None
    """The probability of failure at which this life ends."""
    repeats: Unbounded
    """The life from new, in repeats of the whole spectrum."""
    cycles: Unbounded
    """The life from new, in cycles."""
    remaining_cycles: Unbounded
    """The cycles left now, or 0 if the life is used up. Without a `service`, now is after the load has come once."""
    years: Unbounded = None
    """The life from new, in years, if the time that the load covers is known."""
    remaining_years: Unbounded = None
    """The years left now, or 0 if the life is used up."""
    confidence_bound: Unbounded = None
    """With an ensemble or a bootstrapped fit, the true life in cycles is longer than this, with the `confidence`."""
    confidence_bound_years: Unbounded = None
    """With an ensemble, that bound in years from new."""
    predictive: Unbounded = None
    """With an ensemble, the cycles at which the probability is reached once the doubt about the field is part of it."""
    predictive_years: Unbounded = None
    """That predictive life, in years from new."""


class DamageFailure(Sparse):
    """The probability of failure at one age, if the same loading goes on."""

    years: float
    """The age, in years from new."""
    probability: float
    """The probability of failure by that age. With an ensemble it is the posterior median."""
    reliability_index: float | None = None
    """The reliability index is `-Phi^-1` of the probability of failure. It is null if that is 0 or 1."""
    confidence_bound: float | None = None
    """With an ensemble or a bootstrapped fit, the true probability of failure is below this, with the `confidence`."""
    predictive: float | None = None
    """With an ensemble, the mean of the probability over the posterior, which is the one to decide on."""
    predictive_reliability_index: float | None = None
    """The reliability index of `predictive`."""


class EquivalentRange(Sparse):
    """The constant range, in MPa, that stands for the spectrum at `cycles`."""

    cycles: float
    """The number of cycles for which the constant range is applied."""
    damage: Unbounded
    """The range, in MPa, that gives the same Miner sum; for a design curve, on its upper line."""
    on_curve: Unbounded = None
    """The range, in MPa, that gives the same Miner sum on the whole curve, which differs below the knee. It is absent
    if it would be below the cut-off.
    """
    sigma_log10: float | None = None
    """The standard deviation of the decimal logarithm of the range `damage`."""
    root_mean_square: float
    """The range, in MPa, that gives the same sum of squares: `sqrt(sum n s^2 / cycles)`."""
    area: float
    """The range, in MPa, that gives the same area under the spectrum: `sum n s / cycles`."""


class CastilloIndices(Model):
    """Measures of damage in Castillo and Fernández-Canteli's field."""

    v: float
    """The normalised variable `V` that the blocks reach, which has a Weibull distribution at failure."""
    v_over_mean: float
    """The ratio of `V` to its mean at failure."""
    v_over_median: float
    """The ratio of `V` to its median at failure."""
    log_index: float
    """The logarithmic index is `ln N / ln N_median`, in equivalent cycles at the last damaging stress."""


class MinerQuantile(Model):
    """One point of the distribution of Miner's sum at failure."""

    probability: float
    """The share of details that have failed."""
    miner: Unbounded
    """The sum by which they have. It is null if so many never fail."""


class MinerAtFailure(Sparse):
    """The distribution of the sum `miner` at which details fail, from the scatter of the field alone."""

    median: Unbounded
    """The sum by which half have failed."""
    mean: Unbounded = None
    """The mean, where the distribution is lognormal."""
    standard_deviation: Unbounded = None
    """The standard deviation, where the distribution is lognormal."""
    quantiles: list[MinerQuantile]
    """The sum at each of `probabilities`."""


class LeastLifeMiner(Sparse):
    """Miner numbers for a curve with a least life `N0`. Both are 1 on the reference curve, whose life is `N_ref`."""

    linear: float
    """The number `(n - N0) / (N_ref - N0)`, carried through the blocks."""
    logarithmic: float | None = None
    """The number `ln(n - N0) / ln(N_ref - N0)`, carried likewise. It is absent if their order is not known."""


class Screening(Model):
    """DNV-RP-C203's screening below the fatigue limit."""

    is_exempt: bool
    """Whether the detail needs no further check, provided that no greater range comes in its whole life."""
    max_range: float
    """The greatest stress range, in MPa, of the load and of any past period."""
    allowed_range: float
    """The range in MPa that all must be below: `fatigue_limit` times `dff^-0.33`, over the partial factors."""
    fatigue_limit: float
    """The design curve's strength at 1e7 cycles, in MPa."""


class ModelLife(Model):
    """The life by one model of an ensemble alone, at the first probability."""

    model: str
    """The name of the model."""
    weight: float
    """Its posterior probability."""
    value: Unbounded
    """Its posterior median, in cycles. It is null if that is unbounded."""
    confidence_bound: Unbounded
    """Its lower bound with the `confidence`, were this model known to be right."""


class NamedCurve(Model):
    """The standard's curve that a field of the model `code` names."""

    standard: str
    """The standard, as it is cited."""
    edition: str | None
    """The year of its edition, or null if the transcriptions do not say."""
    curve: str
    """The curve's name in it."""
    environment: str
    """The surroundings for which the curve holds."""
    transcriptions: int
    """The number of public transcriptions that agree on its constants."""

    @classmethod
    def of(cls, field: CodeCurve) -> "NamedCurve":
        row = field.design_curve
        return cls(**row.model_dump(include=set(cls.model_fields)) | {"standard": row.title})


class DamageSummary(Sparse):
    """Sums and probabilities are those of the load applied once, except in `service`, `failure` and the lives."""

    service: ServiceSummary | None = None
    """With a `service`, the sums and probabilities now and at the end of the design life, and the verdicts."""
    curve: NamedCurve | None = None
    """The standard and its edition, for a field of the model `code`."""
    channel_field: AnyField | None = None
    """The S-N field, if none was given and it is the live channel's own."""
    cycles: float
    """The number of cycles in the spectrum."""
    max_range: float
    """The greatest stress range, in MPa, before any partial factor."""
    duration_years: float | None = None
    """The time that the load covers, in years."""
    code_miner: float | None = None
    """The Miner sum on the design code's own curve, with the partial factors."""
    code_limit: float | None = None
    """The greatest `code_miner` that the code allows, which is `1 / dff`."""
    passes: bool | None = None
    """Whether the code's check passes: over the design life if there is a `service`, and if not, only for the load
    applied once."""
    code_life: DamageLife | None = None
    """The life until `code_miner` reaches its limit."""
    screening: Screening | None = None
    """With `screening`, whether DNV-RP-C203 exempts the detail from the check. It does not change `passes`."""
    miner: float
    """The Miner sum on the reference curve, once that is lowered by `gamma_mf`."""
    miner_at_failure: MinerAtFailure | None = None
    """With `miner_at_failure`, the distribution of that sum at failure."""
    least_life_miner: LeastLifeMiner | None = None
    """With `least_life_cycles`, the Miner numbers that allow for it."""
    reference_probability: float | None = None
    """The probability of failure of the reference curve, on which `miner` is summed."""
    reference_failure_probability: float | None = None
    """The probability of failure as read from `miner` and the scatter. It moves a little with the reference chosen."""
    failure_probability: float | None = None
    """The probability of failure under the load: the greatest whose own S-N curve is used up. No factor enters it.
    With an ensemble it is the posterior median."""
    reliability_index: float | None = None
    """The reliability index is `-Phi^-1` of `failure_probability`. It is null if that is 0 or 1."""
    failure_probability_bound: float | None = None
    """With an ensemble or a bootstrapped fit, the true probability of failure is below this, with the `confidence`."""
    predictive: float | None = None
    """With an ensemble, the mean of the probability of failure over the posterior, which is the one to decide on."""
    predictive_reliability_index: float | None = None
    """The reliability index of `predictive`."""
    confidence: float | None = None
    """The confidence of the bounds from an ensemble or a bootstrapped fit, as a fraction of 1."""
    admissible_probability: float | None = None
    """The probability of failure that the design curve and the code's factors allow."""
    safety_index: Unbounded = None
    """The ratio of `failure_probability` to `admissible_probability`: above 1 is unsafe. It is not beta, which is
    `reliability_index`. With an ensemble it is the ratio of `predictive`.
    """
    marco_starkey_damage: float | None = None
    """Marco and Starkey's damage after the blocks in order, on the reference curve. Failure is at 1."""
    castillo: CastilloIndices | None = None
    """The damage indices of a `castillo` field, under the rule `probability`."""
    equivalent_range: EquivalentRange
    """The constant stress ranges that stand for the spectrum."""
    life: list[DamageLife] = []
    """The life at each of `probabilities`, if the same loading goes on."""
    failure: list[DamageFailure] = []
    """The probability of failure at each of `at_years`."""
    models: list[ModelLife] = []
    """With an ensemble, each model's own life in cycles at the first probability, the greatest weight first."""
    from_likeliest_field: list[str] = []
    """With an ensemble, the entries that come from its likeliest field alone, and so carry none of its doubt."""

"""S-N fields, which give the distribution of life at every stress range, and the tests behind them."""

# Written by `make generate` from the parameter and summary models. Do not edit.

from collections.abc import Mapping, Sequence
from typing import Any, Literal

from numpy.typing import NDArray

from stayline.engine.local_tables import TableLike
from stayline.engine.result import Result
from stayline.length.analyses.scaling import WeakestLink
from stayline.sn.analyses.fit.summary import DetailCategory, ModelWeight, Prediction, Ranked, Sampler
from stayline.sn.analyses.kitagawa.summary import CrackFailure, KitagawaCurve
from stayline.sn.analyses.plan.cable import BoundOnLife, BoundOnStress
from stayline.sn.analyses.plan.summary import CableBound, Candidate, Design
from stayline.sn.fields.basquin import Basquin as Basquin
from stayline.sn.fields.castillo import Castillo as Castillo
from stayline.sn.fields.code_curve import CodeCurve as CodeCurve
from stayline.sn.fields.design_curves import DesignCurve as DesignCurve
from stayline.sn.fields.design_curves import curves as curves
from stayline.sn.fields.dnv import Dnv as Dnv
from stayline.sn.fields.ec3 import Ec3 as Ec3
from stayline.sn.fields.field import SnField as SnField
from stayline.sn.fields.lognormal import Lognormal as Lognormal
from stayline.sn.fields.median_curves import Bastenaire as Bastenaire
from stayline.sn.fields.median_curves import KohoutVechet as KohoutVechet
from stayline.sn.fields.median_curves import Palmgren as Palmgren
from stayline.sn.fields.median_curves import SpindelHaibach as SpindelHaibach
from stayline.sn.fields.median_curves import Stromeyer as Stromeyer
from stayline.sn.fields.median_curves import Stussi as Stussi
from stayline.sn.fields.median_curves import Weibull1949 as Weibull1949
from stayline.sn.fields.piecewise import Piecewise as Piecewise
from stayline.sn.fields.random_limit import RandomFatigueLimit as RandomFatigueLimit
from stayline.sn.fields.weibull_basquin import WeibullBasquin as WeibullBasquin
from stayline.sn.fitting.inference import Question
from stayline.sn.laboratory.kitagawa import GeometryTable

__all__ = [
    "Basquin",
    "Bastenaire",
    "Castillo",
    "CodeCurve",
    "DesignCurve",
    "Dnv",
    "Ec3",
    "FitResult",
    "KitagawaResult",
    "KohoutVechet",
    "Lognormal",
    "Palmgren",
    "Piecewise",
    "PlanResult",
    "RandomFatigueLimit",
    "SnField",
    "SpindelHaibach",
    "StaircaseResult",
    "Stromeyer",
    "Stussi",
    "Weibull1949",
    "WeibullBasquin",
    "curves",
    "fit",
    "kitagawa",
    "plan",
    "staircase",
]

class FitResult(Result):
    """The result of `sn.fit`."""

    field: (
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
    )
    """The fitted field. Another job can take it as its `field`, outright or as `{"job": ID}`. For an ensemble it is
    the likeliest field, and only `{"job": ID}` carries the whole posterior.
    """
    method: str
    """The estimator that was used."""
    specimens: int
    """The number of specimens, run-outs included."""
    runouts: int
    """The number of specimens that were stopped before they failed."""
    log_likelihood: float | None
    """The log-likelihood of `ln N`, without any penalty. It is null if the field makes some failure impossible."""
    aic: float | None
    """Akaike's information criterion, `2 (parameters - log_likelihood)`. Lower is better. An ensemble has none."""
    kolmogorov_distance: float
    """The greatest gap between the failures' fitted and empirical probabilities."""
    log_error_sum: float | None
    """The sum of `|ln observed - ln predicted|` over the failures, each against its own rank's quantile."""
    endurance_limit: float | None
    """The endurance limit in MPa, for models that have one. For `random_fatigue_limit` it is the median limit. An
    ensemble has none, because its models differ on whether there is one.
    """
    predictions: list[Prediction]
    """The answers to the questions in `predict`, in their order."""
    confidence: float | None
    """The confidence of the bounds and the intervals, as a fraction of 1."""
    bounds: Literal["profile", "bootstrap", "exact", "posterior"] | None
    """The method by which the bounds and the intervals were found."""
    intervals: dict[str, tuple[float | None, float | None]]
    """The two-sided confidence interval of each parameter, and of the endurance limit in MPa."""
    bootstrap: int | None
    """The number of bootstrap replicates that could be fitted. Jobs that refer to this fit use them for their
    bounds.
    """
    detail_category: DetailCategory | None
    """The tests' classification by EN 1993-1-9, if the fit is `ec3` or a least-squares line."""
    weakest_link: WeakestLink | None
    """The test of the weakest-link law, if the specimens are of several lengths."""
    ranking: list[Ranked]
    """The models that `compare` tried, best by AIC first, and those that could not be fitted last."""
    weights: list[ModelWeight]
    """The models of an ensemble, with the greatest weight first."""
    sampler: Sampler | None
    """The diagnostics of an ensemble's sampler."""

class KitagawaResult(Result):
    """The result of `sn.kitagawa`."""

    curves: list[KitagawaCurve]
    """The curves, one for each probability at each life."""
    failure: list[CrackFailure]
    """The probability of failure for each life, each of `at_stress` and each of `crack_lengths_m`, in that order."""
    confidence: float | None
    """The confidence of the bounds, if the field is an ensemble fit."""

class PlanResult(Result):
    """The result of `sn.plan`."""

    recommended: Design | None
    """The design of least error times cost, among those that are accurate enough and of whose fits at most a tenth
    fail. It is null if there is none. A plan for a `cable` has `best` in its place.
    """
    truth: dict[str, float]
    """The true values of the field's parameters, and of `ln N` at each probability `P` as `log_life_P`."""
    designs: list[Design]
    """Every design that was tried."""
    fits: int
    """The number of fits in the whole study."""
    cable: CableBound | None
    """With a `cable`, its bound before any further test."""
    best: Candidate | None
    """With a `cable`, the candidate of most gain for its cost, among those whose gain is clearly above 0.1%. It is
    null if there is none.
    """
    candidates: list[Candidate]
    """With a `cable`, the ten leading candidates: first those with a clear gain, and then the rest, each by gain
    for cost. The table `candidates` has them all.
    """

class StaircaseResult(Result):
    """The result of `sn.staircase`."""

    mean: float
    """The fatigue limit in MPa: the stress range at which `probability` of the specimens fail."""
    probability: float
    """The probability of failure at that limit. It is 0.5, except under the `transformed` rule."""
    sd: float | None
    """The standard deviation of the fatigue limit among specimens, in MPa."""
    standard_error: float | None
    """The standard error of `mean`, in MPa."""
    next_level: float | list[float] | None
    """The stress range in MPa to test next. For `parallel` there is one for each series."""
    specimens: int
    """The number of tests in the data."""
    series_means: list[float]
    """The fatigue limit in MPa of each `parallel` staircase alone."""
    agreement_p_value: float | None
    """The p-value of the `parallel` staircases having the same limit but for chance."""
    constants: dict[str, float]
    """The method's other figures: Dixon and Mood's `step` in MPa, the `first_step` and `halved_step` of two stages,
    or the constants of Prot's or the thermographic curve.
    """

def fit(
    *,
    model: Literal[
        "basquin",
        "castillo",
        "random_fatigue_limit",
        "lognormal",
        "piecewise",
        "stromeyer",
        "palmgren",
        "weibull_1949",
        "stussi",
        "kohout_vechet",
        "bastenaire",
        "spindel_haibach",
    ]
    | Literal["ec3", "dnv", "compare", "ensemble"],
    data: TableLike,
    method: Literal["ml", "penalised", "em", "least_squares"] | None = None,
    slope: float | None = None,
    stress_scale: Literal["log", "linear"] = "log",
    life_distribution: Literal["normal", "sev"] = "normal",
    limit_distribution: Literal["normal", "sev"] = "normal",
    environment: Literal["air", "seawater_cp", "free_corrosion"] = "air",
    length_m: float | None = None,
    predict: Sequence[Question | Mapping[str, Any]] = [],
    confidence: float | None = None,
    bootstrap: int | None = None,
    models: Sequence[
        Literal["basquin", "weibull_basquin", "castillo", "random_fatigue_limit", "random_fatigue_limit_sev"]
    ]
    | None = None,
    draws: int = 1000,
    seed: int | None = None,
) -> FitResult:
    """Fit an S-N field, the distribution of life at every stress range, to fatigue tests with run-outs.

    The model gives the distribution of life at every stress range. Unless the method is least squares or the
    classical two-stage one, it is fitted by likelihood, to which a failure contributes its density and a run-out
    its survival. The default for Castillo's field adds a small penalty that keeps the Weibull shape from 1.
    Specimens are taken as independent, and a longer one as a chain of shorter ones. Bounds are by profile
    likelihood, by parametric bootstrap, or exact for least squares, and take the model as right. An ensemble does
    not: it samples the posterior of each of several models by sequential Monte Carlo, and weighs the models by
    their evidence.

    Args:
        model: The S-N model to fit. `ensemble` weighs several, and is the one to use for a cable. `ec3` and `dnv`
            find the code's curve that the tests earn, and `compare` fits and ranks the single models.
        data: The fatigue tests, with the columns `stress_range` (MPa), `cycles` and `runout`, and optionally
            `length_m` and `count`.
        method: The estimator. `castillo` has `penalised` (the default), `ml` and `em`; `basquin` has `ml` (the
            default) and `least_squares`.
        slope: The slope at which to fix a `least_squares` line. By default it is estimated.
        stress_scale: The stress in `castillo`: `log` has `V = (ln N - b)(ln s - c)`, and `linear` has `V = (ln N -
            b)(s - c)`.
        life_distribution: The distribution of `ln N` in `random_fatigue_limit`: normal, or smallest extreme value
            (`sev`).
        limit_distribution: The distribution of the log of the limit in `random_fatigue_limit`: normal, or smallest
            extreme value (`sev`).
        environment: The surroundings for which a `dnv` curve is chosen. `seawater_cp` is seawater with cathodic
            protection.
        length_m: The specimens' length in metres, without which the field cannot be scaled to a tendon. If the
            tests have a `length_m` column, this is the length for which to state the field; by default it is their
            shortest.
        predict: The questions to answer. Each gives two of stress range, cycles and probability, and gets the third
            with its bounds. Keys: stress_range, cycles, probability.
        confidence: The confidence of the bounds; giving it asks for them. It is 0.95 for an `ensemble`, or if there
            is a `predict` or a `bootstrap`.
        bootstrap: The number of bootstrap replicates. Without them, bounds are by profile likelihood. A least-
            squares line has exact bounds in either case.
        models: The models that an `ensemble` weighs. By default it weighs all five.
        draws: The number of draws from the posterior of an `ensemble`. Later jobs take a time in proportion to it.
        seed: The seed of the random numbers of an ensemble or a bootstrap. One is drawn and recorded if it is not
            given.
    """

def kitagawa(
    *,
    field: Result | SnField | Mapping[str, Any],
    threshold_intensity: float,
    cycles: float | Sequence[float] | NDArray[Any],
    geometry_factor: float | GeometryTable | Mapping[str, Any] = 1.0,
    probabilities: Sequence[float] | NDArray[Any] = [0.05, 0.5],
    crack_lengths_m: Sequence[float] | NDArray[Any] = [],
    at_stress: Sequence[float] | NDArray[Any] = [],
    confidence: float = 0.95,
) -> KitagawaResult:
    """Draw the probabilistic Kitagawa-Takahashi diagram: the stress range that a part bears with a crack of each size.

    With `s0` the field's stress quantile, `a0 = (K_th / (Y s0))^2 / pi` and `s(a) = K_th / (Y sqrt(pi (a + a0)))`
    (Kitagawa and Takahashi, 1976; El Haddad, Topper and Smith, 1979). Stress ranges are in MPa and cracks in metres.

    El Haddad's intrinsic crack length joins the field's stress range for an uncracked part to the threshold of
    linear elastic fracture mechanics. Each probability and life has its own curve. The threshold and the geometry
    factor are taken as exact, so all the scatter is that of the field. The curve rises with the plain stress range,
    so under an ensemble that range's posterior median and bound give those of the whole curve. A given crack at a
    given stress range has the probability of the curve that passes through it.

    Args:
        field: The S-N field of the uncracked material, or the job that fits it.
        threshold_intensity: The threshold range of stress intensity `K_th`, in MPa times the square root of a
            metre.
        cycles: The life in cycles for which to draw a curve, or a list of lives.
        geometry_factor: The factor `Y` in the range of stress intensity, `Y s sqrt(pi a)`: a number, or a table
            against `a`. Keys: crack_length_m, factor.
        probabilities: The probabilities of failure within that life, each of which has its own curve.
        crack_lengths_m: The crack lengths in metres at which to give the stress range.
        at_stress: The stress ranges in MPa at which to give the probability of failure with each of
            `crack_lengths_m`.
        confidence: The confidence of the bounds that an ensemble fit gives, as a fraction of 1.
    """

def plan(
    *,
    field: Result | SnField | Mapping[str, Any],
    cable: BoundOnLife | BoundOnStress | Mapping[str, Any] | None = None,
    lowest_stress: float | None = None,
    highest_stress: float | None = None,
    levels: int = 5,
    stress_ranges: Sequence[float] | NDArray[Any] | None = None,
    specimens: Sequence[float] | NDArray[Any] | None = None,
    specimen_lengths_m: Sequence[float] | NDArray[Any] | None = None,
    runouts: Sequence[float] | NDArray[Any] | None = None,
    max_runout_share: float | None = None,
    cycle_limits: Sequence[float] | NDArray[Any] | None = None,
    model: Literal[
        "basquin",
        "castillo",
        "random_fatigue_limit",
        "lognormal",
        "piecewise",
        "stromeyer",
        "palmgren",
        "weibull_1949",
        "stussi",
        "kohout_vechet",
        "bastenaire",
        "spindel_haibach",
    ]
    | None = None,
    methods: Sequence[Literal["ml", "penalised", "em", "least_squares"]] | None = None,
    repeats: int = 1000,
    probabilities: Sequence[float] | NDArray[Any] | None = None,
    at_stress: float | None = None,
    target: Literal["life", "endurance_limit"] = "life",
    max_life_error: float = 1.0,
    max_limit_error: float = 0.15,
    hourly_rate: float = 15.0,
    frequency_hz: float = 10.0,
    setup_hours: float = 1.0,
    seed: int | None = None,
) -> PlanResult:
    """Weigh the accuracy of test programmes against their cost, or rank further tests by their gain for a cable.

    Without a cable, the field is the truth. Each design is simulated many times, with the same specimens for
    designs of one size, and fitted again. Its error is the mean squared error of the logarithm of the chosen lives,
    or of the endurance limit, over the fits that succeed. Its cost is the median of the rate times the hours of
    running and setting up. The recommended design has the least product of the two, among those whose fits seldom
    fail and whose errors are within the stated limits. With a cable, the outcomes of each candidate are simulated
    from the draws of an ensemble fit. The other draws are weighted by their likelihood of each outcome, and the
    cable's bound is found again, by way of its fatal wire. The gain is the mean rise in the logarithm of the bound,
    and candidates are ranked by gain for cost.

    Args:
        field: The S-N field that is taken as the truth, or the job that fits it. With a `cable` it must be an
            ensemble fit.
        cable: A cable whose confidence bound is to be raised. Further tests are then ranked by their gain for their
            cost. Keys: wires, length_m, breaks, probability, confidence, stress_range; or wires, length_m, breaks,
            probability, confidence, cycles.
        lowest_stress: The lowest stress range to test, in MPa. With a `cable` it may be left to the fit.
        highest_stress: The highest stress range to test, in MPa. With a `cable` it may be left to the fit.
        levels: The number of evenly spaced stress levels. Specimens that do not divide among them go to the lowest
            levels. With a `cable`, each level is tried alone.
        stress_ranges: With a `cable`, the stress ranges to try in MPa, in place of evenly spaced levels.
        specimens: The numbers of specimens to try: at least 6 in a programme. With a `cable` the default is 4, 8
            and 16.
        specimen_lengths_m: With a `cable`, the specimens' lengths to try, in metres. The default is the fit's
            length and four times that.
        runouts: The numbers of run-outs to try: the tests stop when only so many are left. Give one of `runouts`,
            `max_runout_share` and `cycle_limits`, unless there is a `cable`.
        max_runout_share: The share of the specimens up to which every number of run-outs is tried, in place of
            `runouts`.
        cycle_limits: The cycle limits to try, in place of `runouts`: each test stops at the limit. With a `cable`
            the default is two limits that suit its life. (cycles)
        model: The S-N model to fit to the simulated tests. By default it is the field's own. A Castillo field keeps
            its `stress_scale`.
        methods: The estimators to compare. By default only the model's usual one is tried.
        repeats: The number of times that each design is simulated.
        probabilities: The probabilities of failure whose lives are estimated. The default is 0.05, and also 0 for a
            Castillo field.
        at_stress: The stress range in MPa at which lives are estimated. By default it is the geometric mean of the
            two extremes.
        target: The quantity whose mean squared error is a design's `error`: `ln N`, or the endurance limit relative
            to itself.
        max_life_error: The greatest root mean square error of `ln N` that a recommended design may have, if the
            target is life.
        max_limit_error: The greatest root mean square error of the endurance limit that a design should have, as a
            share of the limit.
        hourly_rate: The cost of an hour of the testing machine, in any currency.
        frequency_hz: The frequency of the loading, in Hz.
        setup_hours: The hours that it takes to set up each specimen.
        seed: The seed of the random numbers. One is drawn and recorded if it is not given.
    """

def staircase(
    *,
    data: TableLike,
    method: Literal[
        "dixon_mood", "small_sample", "parallel", "probit", "transformed", "step", "prot", "thermographic"
    ] = "dixon_mood",
    failures_in_a_row: int | None = None,
    forgiving: bool = False,
    halve_step_after: int | None = None,
    exponent: float | None = None,
    max_stress: float | None = None,
) -> StaircaseResult:
    """Estimate a fatigue limit from a staircase, probit, step, Prot or thermographic test.

    The fatigue limit is taken as normally distributed among specimens, each of which is tested once. Dixon and
    Mood's formulas use the rarer outcome of an evenly stepped staircase. The small-sample, parallel and transformed
    methods average the levels that their rule visits. Probit and step tests are fitted by likelihood, and Prot's
    and the thermographic curve by least squares. Steps may be longer until the first reversal. If the step is
    halved, only the peaks and valleys after that are averaged. Parallel staircases are tested for a difference
    between them.

    Args:
        data: The tests in their order, with `stress_range` (MPa) and `runout`. `parallel` adds a numbered `series`;
            `step` has `survived_stress`, `prot` a `rate` and `thermographic` a `temperature_rise`. A `count`
            repeats its row.
        method: The way in which the tests were run, and so the estimator by which they are read.
        failures_in_a_row: The number of failures in a row that step the stress down, under the `transformed` rule.
            By default it is 2.
        forgiving: Whether the `transformed` rule forgives a run-out in the last test of such a row, if the next
            test fails.
        halve_step_after: The number of the reversal after which a `transformed` staircase halves its step. By
            default it never does.
        exponent: The exponent of the loading rate in Prot's `s_break = limit + k rate^exponent`. By default it is
            estimated.
        max_stress: The stress range in MPa at which a `thermographic` test would heat without end. By default it is
            estimated.
    """

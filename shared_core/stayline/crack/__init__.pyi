"""Fatigue crack growth: the time that a crack takes to grow, and when to look for it."""

# Written by `make generate` from the parameter and summary models. Do not edit.

from collections.abc import Mapping, Sequence
from typing import Any, Literal

from numpy.typing import NDArray

from stayline.crack.analyses.growth.summary import Failure, Finding, Life, Planned
from stayline.crack.model.geometry import CentreCrack, EdgeCrack, FactorTable, SurfaceCrack, WireCrack
from stayline.crack.model.inspections import Inspection, _Detection
from stayline.crack.model.laws import Bs7910, Paris, Walker, Wheeler
from stayline.engine.local_tables import TableLike
from stayline.engine.result import Result
from stayline.numerics.variables import Distribution

__all__ = ["FitResult", "GrowthResult", "fit", "growth"]

class FitResult(Result):
    """The result of `crack.fit`."""

    law: Paris
    """The law with its scatter, in metres and MPa sqrt(m). `crack.growth` takes it as the law `{"job": ID}`."""
    coefficient: float
    """The median `C`, for metres a cycle and MPa sqrt(m)."""
    exponent: float
    """Paris's `m`, or its mean if the specimens differ in it."""
    exponent_interval: tuple[float, float] | None
    """The 95% confidence interval of that exponent."""
    exponent_sd: float | None
    """The standard deviation of the specimens' own exponents."""
    log_sd: float | None
    """The standard deviation of `ln C` at a given exponent, which is about that of the logarithm of a life."""
    log_sd_interval: tuple[float, float] | None
    """The 95% confidence interval of `log_sd`."""
    form: Literal["wide", "long"]
    """The form in which the table was read."""
    specimens: int
    """The number of specimens."""
    readings: int
    """The number of readings that were used."""
    intensity_range: tuple[float, float]
    """The least and the greatest `dK` of the tests, in MPa sqrt(m)."""
    departure: float
    """The greatest gap between the law's curve and the specimens' on average, as a share of the life."""

class GrowthResult(Result):
    """The result of `crack.growth`."""

    cycles: float | None
    """The life with every input at its median, before any inspection. It is null if that crack arrests."""
    years: float | None
    """The same in years, if the cycles in a year are known."""
    end: Literal["final_size", "fracture", "geometry_limit", "arrest"]
    """What ends that crack's growth. All but `arrest` are failure."""
    end_m: float
    """Its size then, in metres."""
    end_half_length_m: float | None
    """Half of a surface crack's length then, in metres."""
    initial_intensity: float
    """Its `dK` when new, under the greatest range, in MPa sqrt(m)."""
    failure: list[Failure]
    """The probability of failure by each of `at_years` and then `at_cycles`, or else by the horizon."""
    life: list[Life]
    """The life of a random crack at each of `probabilities`."""
    never_fails: float | None
    """The probability that the crack arrests, or never starts to grow."""
    inspections: list[Finding]
    """The inspections that have been made, in the order of time."""
    years_to_target: float | None
    """The age, from new, at which the index falls to `target_index` after the last inspection. Null is never."""
    plan: list[Planned]
    """The inspections that keep the index above its target until the horizon."""
    horizon_years: float | None
    """The age at which the plan and the figures end."""
    cov: float | None
    """The greatest coefficient of variation among the probabilities that were asked for, from 1e-7 up."""
    samples: int | None
    """The number of cracks that were drawn."""

def fit(
    *,
    data: TableLike,
    geometry_factor: float | EdgeCrack | CentreCrack | WireCrack | FactorTable | Mapping[str, Any],
    form: Literal["wide", "long"] | None = None,
    cycles_column: str | None = None,
    size_column: str | None = None,
    specimen_column: str | None = None,
    size_unit: Literal["m", "mm", "um", "in"] | None = None,
    stress_range: float | None = None,
    exponent: float | None = None,
    scatter: Literal["coefficient", "both"] = "coefficient",
) -> FitResult:
    """Fit Paris's law, and its scatter between specimens, to readings of crack length against cycles.

    Paris's law is integrated between the readings, which are never differentiated. Each specimen's coefficient
    gives its whole life exactly, and the exponent makes the law spend that life at the right sizes. The coefficient
    is lognormal between specimens; if the exponent varies too, it is normal, and ln C is linear in it. Scatter
    within a specimen is not modelled, so a short stretch of growth varies more than the law says. There is no
    threshold, and the law holds for the tests' stress ratio and environment.

    Args:
        data: Readings of each specimen's crack size against cycles, under a constant range.
        geometry_factor: The specimens' `Y`: a number, a table against size in metres, or the `shape` of the crack
            with its dimensions. Keys: shape, width_m; or shape, width_m; or shape, diameter_m; or size_m, factor.
        form: The table has a column a specimen (`wide`) or a row a reading (`long`). By default this is inferred.
        cycles_column: The name of the column of cycles. In a wide table that has one, the specimens' columns hold
            sizes.
        size_column: The name of the column of the crack's size `a`, which is half the length of a centre crack.
        specimen_column: The name of the column that names the specimens in a long table, by default `specimen`.
        size_unit: The unit of the sizes in the table. By default it is that in their header.
        stress_range: The tests' stress range, in MPa, on the section without its crack. A long table may have it as
            a column.
        exponent: Paris's `m`, if it is to be held at a known value. By default it is estimated.
        scatter: The specimens share their exponent and differ in `coefficient`, or differ in `both`, which are then
            correlated.
    """

def growth(
    *,
    initial_m: float | Distribution | Mapping[str, Any],
    geometry_factor: float
    | EdgeCrack
    | CentreCrack
    | SurfaceCrack
    | WireCrack
    | FactorTable
    | Distribution
    | Mapping[str, Any],
    law: Paris | Bs7910 | Result | Mapping[str, Any],
    final_m: float | Distribution | Mapping[str, Any] | None = None,
    toughness: float | Distribution | Mapping[str, Any] | None = None,
    load_factor: float | Distribution | Mapping[str, Any] = 1.0,
    stress_ratio: float | Distribution | Mapping[str, Any] | None = None,
    permanent_stress: float | Distribution | Mapping[str, Any] | None = None,
    ratio_correction: Walker | Mapping[str, Any] | None = None,
    retardation: Wheeler | Mapping[str, Any] | None = None,
    correlation: Sequence[Sequence[Any]] = [],
    inspections: Sequence[Inspection | Mapping[str, Any]] = [],
    detection: _Detection | Mapping[str, Any] | None = None,
    elastic_modulus: float | None = None,
    area_mm2: float | None = None,
    scale: float = 1.0,
    unit: str | None = None,
    offset: float = 0.0,
    residue: Literal["half", "repeat", "discard"] = "half",
    gate: float = 0.0,
    stress_range: float | Distribution | Mapping[str, Any] | None = None,
    spectrum: TableLike | None = None,
    signal: TableLike | None = None,
    channel: int | str | None = None,
    sample_rate_hz: float | None = None,
    cycles_per_year: float | Distribution | Mapping[str, Any] | None = None,
    duration_years: float | None = None,
    at_years: Sequence[float] | NDArray[Any] = [],
    at_cycles: Sequence[float] | NDArray[Any] = [],
    probabilities: Sequence[float] | NDArray[Any] = [0.05, 0.5],
    target_index: float | None = None,
    horizon_years: float | None = None,
    target_cov: float = 0.01,
    samples: int | None = None,
    seed: int | None = None,
) -> GrowthResult:
    """How long a fatigue crack takes to grow, its probability of failure by age, and when to inspect it.

    Linear elastic fracture mechanics: each cycle advances the crack by C dK^m if dK = Y s sqrt(pi a) is above the
    threshold. A spectrum repeats until failure, and its blocks are finely mixed unless Wheeler's retardation
    follows their order. There is no time to start a crack, and no check of plastic collapse. Each random input is
    drawn once a life. Probabilities come from importance sampling, about the failures that subset simulation finds.
    An inspection weights each crack by the likelihood of its finding, given survival to that date, so a probability
    is that of failure since the last inspection. Inspections are independent given the size, and nothing is
    repaired. Intervals are 95%, and cover sampling error alone: the distributions are taken as exact.

    Args:
        initial_m: The size of the crack when new, in metres: its depth, or half of its length if it is a centre
            crack.
        geometry_factor: `Y` in `dK = Y s sqrt(pi a)`: a number, a table against size, or the `shape` of the crack
            with its dimensions.
        law: The law of growth: Paris's constants, one of BS 7910's laws, or the `crack.fit` job that finds one.
            Keys: coefficient, exponent, threshold, upper_coefficient, upper_exponent, units; or model, environment,
            ratio, curve, stage_correlation, threshold.
        final_m: The size, in metres, that is failure. Without it, growth ends at fracture or at the limit of the
            geometry.
        toughness: The fracture toughness, in MPa sqrt(m). The crack fails when `K_max` reaches it.
        load_factor: The factor on the load's stresses, for a stress concentration or for the doubt about them.
        stress_ratio: The least stress of every cycle over its greatest, `R`. It gives the peaks, in place of any
            mean stresses.
        permanent_stress: The dead load's or residual stress, in MPa, that is added to the load's own. A cycle with
            no mean rises from it.
        ratio_correction: The correction of the rate for each cycle's stress ratio. By default the whole range
            counts, at any ratio. Keys: model, exponent, reference_ratio.
        retardation: The slowing of growth after an overload, which follows the order of the cycles. By default
            there is none. Keys: model, exponent, yield_strength.
        correlation: Each triple names two random inputs, such as `coefficient` and `exponent`, and gives the
            correlation of their normal scores.
        inspections: The inspections that have been made, and what each found. Keys: years, found, size_m,
            size_sd_m, detection.
        detection: The probability of detection against size, for the inspections to plan and for any that gives
            none of its own. By default a plan uses that of the last inspection. Keys: ceiling, model, mean_m; or
            ceiling, model, median_m, shape; or ceiling, model, median_m, log_sd; or ceiling, model, size_m,
            probability.
        elastic_modulus: Young's modulus, in MPa, which turns a load that is a strain into stress.
        area_mm2: The cross-section, in square millimetres, which turns a load that is a force into stress. (mm²)
        scale: The whole factor from the readings to MPa, in place of `elastic_modulus` or `area_mm2`.
        unit: The unit of the readings, where they name none: `microstrain`, `kN` or `ksi`, for instance.
        offset: The permanent stress that a gauge does not see, in MPa. It is added after scaling, and moves only
            the means.
        residue: The reversals that close no cycle count as `half` cycles (ASTM E1049), or as if the record were to
            `repeat`; or one may `discard` them.
        gate: Counted cycles with a range below this, in MPa, are dropped.
        stress_range: The constant stress range, in MPa, on the section without its crack.
        spectrum: In its place, blocks of `stress_range` in MPa and `cycles`, and optionally `mean_stress`, which
            repeat until failure. It may be a count's table, or a live channel.
        signal: In its place, a record of at most 100 million rows, which is counted and repeats until failure.
        channel: The channel of the `signal` to count or, without a signal, the name of a live channel.
        sample_rate_hz: The sampling rate, in Hz, which gives the duration of a signal that has no time column.
        cycles_per_year: The cycles in a year, which put the answers in years. By default a record or a channel
            gives its own.
        duration_years: In its place, the time that the spectrum or the signal covers, in years.
        at_years: The ages, in years from new, by which to give the probability of failure.
        at_cycles: The same as ages in cycles.
        probabilities: The probabilities of failure at which to give the life of a random crack, as fractions of 1.
        target_index: The least reliability index that is allowed. An inspection is due when the index falls to it.
        horizon_years: The age, in years, at which the plan and the figures end. By default it is the last age that
            is asked for, or else the life of the median crack.
        target_cov: The coefficient of variation to reach in each probability that is asked for, from 1e-7 up.
        samples: The number of cracks to draw. By default it is what `target_cov` needs, within about a minute's
            work.
        seed: The seed of the random numbers. One is drawn and recorded if none is given.
    """

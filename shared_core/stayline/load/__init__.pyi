"""Loads: the cycles of a monitored record, of traffic, and of a random stress such as the sea's."""

# Written by `make generate` from the parameter and summary models. Do not edit.

from collections.abc import Mapping, Sequence
from typing import Any, Literal

from numpy.typing import NDArray

from stayline.engine.local_tables import TableLike
from stayline.engine.result import Result
from stayline.load.analyses.rainflow import ChannelCount
from stayline.load.analyses.spectral.params import LongTermWeibull, MethodMoments, Process, SeaStateShare
from stayline.load.analyses.traffic.params import Beam, OwnVehicle
from stayline.load.analyses.traffic.summary import VehicleShare
from stayline.load.model.mean_stress import SmithWatsonTopper, StrengthRule, Walker

__all__ = ["RainflowResult", "SpectralResult", "TrafficResult", "rainflow", "spectral", "traffic"]

class RainflowResult(Result):
    """The result of `load.rainflow`."""

    channel: str
    """The name of the channel."""
    unit: str
    """The unit of the ranges and means, here and in the tables: the channel's own, unless an option gives MPa."""
    samples: int
    """The number of samples in the record, including the missing ones."""
    missing: int
    """The number of samples that were missing, and were skipped."""
    cycles: float
    """The number of cycles counted, with a half cycle as 0.5."""
    max_range: float
    """The greatest range, in `unit`, after any correction for mean stress."""
    moments: list[float]
    """The sum `sum n s^m` for each of `slopes`, with `s` in `unit` after any correction for mean stress."""
    equivalent_ranges: list[float]
    """The range of equal damage for each of `slopes`, in `unit`: `(moment / equivalent_cycles)^(1/m)`."""
    bin_width: float | None
    """The width of the histogram's and the matrix's bins, in `unit`."""
    duration_years: float | None
    """The time that the samples cover, in years, leaving out gaps and missing samples."""
    channels: list[ChannelCount]
    """The count of each channel."""

class SpectralResult(Result):
    """The result of `load.spectral`."""

    method: Literal["narrow_band", "dirlik", "tovo_benasciutti"] | None
    """How the ranges were found from a density."""
    duration_years: float | None
    """The time that the spectrum covers."""
    cycles: float
    """The number of cycles in that time."""
    max_range: float
    """The range that is passed once in that time, on average, in MPa. The table goes on to rarer ranges."""
    slopes: list[float]
    """The S-N slopes to which the lists of moments, equivalent ranges and shares belong."""
    moments: list[float]
    """The sum `sum n s^m` for each of `slopes`, in closed form, with `s` in MPa."""
    equivalent_ranges: list[float]
    """The range of equal damage for each of `slopes`: `(moment / equivalent_cycles)^(1/m)`."""
    weibull_scale: float | None
    """The scale of a long-term Weibull law, in MPa."""
    process: Process | None
    """The stress that a `psd` describes."""
    methods: list[MethodMoments]
    """The moments by each method, to show how much the choice matters."""
    worst_sea_states: list[SeaStateShare]
    """The ten sea states with the most damage at the first slope. The table `sea_states` has them all."""

class TrafficResult(Result):
    """The result of `load.traffic`."""

    source: str
    """Where the vehicles come from."""
    vehicles_per_year: float
    """The passages in a year."""
    million_tonnes_per_year: float | None
    """The tonnage of the Eurocode's trains."""
    records: int | None
    """The number of rows of weigh-in-motion records that were used."""
    recorded_years: float | None
    """The time that the records are taken to cover."""
    dynamic_factor: float
    """The factor that every stress includes."""
    duration_years: float
    """The time that the spectrum covers, which is one year."""
    cycles: float
    """The number of cycles in a year."""
    max_range: float
    """The greatest range of any passage, in MPa."""
    max_stress: float
    """The greatest stress that any passage adds to the permanent stress, in MPa."""
    min_stress: float
    """The least, in MPa."""
    slopes: list[float]
    """The S-N slopes to which the lists of moments, equivalent ranges and shares belong."""
    moments: list[float]
    """A year's `sum n s^m` for each of `slopes`, with `s` in MPa."""
    equivalent_ranges: list[float]
    """The range of equal damage to one year, for each of `slopes`: `(moment / equivalent_cycles)^(1/m)`."""
    vehicles: list[VehicleShare]
    """What each type of vehicle adds."""

def rainflow(
    *,
    signal: TableLike,
    elastic_modulus: float | None = None,
    area_mm2: float | None = None,
    scale: float = 1.0,
    unit: str | None = None,
    offset: float = 0.0,
    residue: Literal["half", "repeat", "discard"] = "half",
    gate: float = 0.0,
    mean_stress: StrengthRule | Walker | SmithWatsonTopper | Mapping[str, Any] | None = None,
    channel: int | str | None = None,
    slopes: Sequence[float] | NDArray[Any] = [3.0, 5.0],
    equivalent_cycles: float = 2000000.0,
    bin_width: float | None = None,
    sample_rate_hz: float | None = None,
) -> RainflowResult:
    """Count the cycles of a monitored record exactly, however long it is.

    Cycles are counted exactly by the four-point method, with no quantising. The ends of the record are reversals,
    plateaus collapse, and missing samples are skipped. The reversals that close no cycle count as half cycles, as
    in ASTM E1049, unless they are repeated or discarded. Any gate and any correction for mean stress apply to the
    counted cycles. A channel that no option brings to MPa is counted in its own unit.

    Args:
        signal: The record to count: a column for each channel, and optionally one of time.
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
        channel: The channel to count, by name or by position from 1, not counting time. By default every measured
            one is.
        slopes: The S-N slopes `m` for which to give the moments `sum n s^m` and the equivalent ranges.
        equivalent_cycles: The number of cycles at which to give the equivalent ranges.
        bin_width: The width of the histogram's and the matrix's bins, in the ranges' unit. By default it is a power
            of two that gives at most 64 bins. (MPa)
        sample_rate_hz: The sampling rate, in Hz, which gives the record's duration in place of a time column.
    """

def spectral(
    *,
    slopes: Sequence[float] | NDArray[Any] = [3.0, 5.0],
    equivalent_cycles: float = 2000000.0,
    psd: TableLike | None = None,
    sea_states: TableLike | None = None,
    transfer_function: TableLike | None = None,
    gamma: float = 1.0,
    weibull: LongTermWeibull | Mapping[str, Any] | None = None,
    method: Literal["narrow_band", "dirlik", "tovo_benasciutti"] = "dirlik",
    duration_years: float | None = None,
) -> SpectralResult:
    """A spectrum of ranges from a stress density, from sea states and a transfer function, or from a Weibull law.

    The stress is taken as stationary and Gaussian, and its rainflow ranges follow from the moments of its one-sided
    density. The narrow band has Rayleigh amplitudes at the rate of upward crossings. Dirlik (1985) and Benasciutti
    and Tovo (2005) correct that for bandwidth. In a sea state, the density is that of long-crested JONSWAP waves
    from one direction, times the square of a linear transfer function; the states are added in their shares of the
    time, without the cycles from one to the next. A long-term Weibull law gives the ranges outright. The moments
    are in closed form, and the table of blocks keeps them.

    Args:
        slopes: The S-N slopes `m` for which to give the moments `sum n s^m`, the equivalent ranges and the shares
            of damage.
        equivalent_cycles: The number of cycles at which to give the equivalent ranges.
        psd: The one-sided spectral density of the stress: `frequency_hz`, and `density` in MPa²/Hz. It is straight
            between its points, and 0 beyond them.
        sea_states: A row for each sea state: its significant height `hs_m`, its period `tp_s` or `tz_s`, its
            `share` of the time, and optionally its own `gamma`. A scatter diagram with `Hs/Tp` or `Hs/Tz` in its
            corner will do too.
        transfer_function: For sea states, the amplitude of stress in a regular wave of 1 m amplitude:
            `frequency_hz` or `period_s`, and `stress_per_m` in MPa. It is straight between its frequencies, and 0
            beyond them.
        gamma: The JONSWAP factor on the peak of the waves' density, often 3.3. At 1 it is the Pierson-Moskowitz
            density.
        weibull: A long-term law of the ranges, in place of a density or sea states. Keys: shape, max_range, cycles.
        method: How a density gives ranges. `narrow_band` is an upper bound on the damage, and the others correct
            it.
        duration_years: The time that the spectrum covers. By default it is one year, and for `weibull` unknown.
            (years)
    """

def traffic(
    *,
    model: Literal["flm2", "flm3", "flm4", "aashto", "rail", "vehicles", "wim"],
    slopes: Sequence[float] | NDArray[Any] = [3.0, 5.0],
    equivalent_cycles: float = 2000000.0,
    influence_line: TableLike | None = None,
    beam: Beam | Mapping[str, Any] | None = None,
    section_modulus_mm3: float | None = None,
    area_mm2: float | None = None,
    elastic_modulus: float | None = None,
    traffic: Literal["long", "medium", "local", "standard", "heavy", "heavy_250kN", "light"] | None = None,
    vehicles_per_year: float | None = None,
    trains_per_day: Mapping[str, float] | None = None,
    million_tonnes_per_year: float | None = None,
    second_vehicle: bool = False,
    vehicles: Sequence[OwnVehicle | Mapping[str, Any]] | None = None,
    records: TableLike | None = None,
    duration_years: float | None = None,
    load_unit: Literal["kN", "N", "t", "kg", "100 kg", "kips", "lb"] | None = None,
    spacing_unit: Literal["m", "dm", "cm", "mm", "ft", "in"] | None = None,
    invalid_records: Literal["refuse", "skip"] = "refuse",
    direction: Literal["forward", "backward", "both"] = "forward",
    dynamic_factor: float | None = None,
) -> TrafficResult:
    """A year's spectrum at a detail, from its influence line and lorries, trains or weigh-in-motion records.

    The stress is the sum of the axle loads times the influence line, which is straight between its points. Its
    extremes therefore occur with some axle on a corner of the line, and it is evaluated there and on no grid. Each
    vehicle crosses alone, and its passage is rainflow-counted as a closed loop, which gives the cycles of the
    reservoir method. The response is static: a dynamic factor multiplies the stresses, and adds no cycles. No
    partial factor is applied. The standards' vehicles come from public transcriptions.

    Args:
        model: The traffic: a fatigue load model or the trains of EN 1991-2, AASHTO's fatigue truck, your own
            `vehicles`, or weigh-in-motion `records`.
        slopes: The S-N slopes `m` for which to give the moments `sum n s^m`, the equivalent ranges and the shares
            of damage.
        equivalent_cycles: The number of cycles at which to give the equivalent ranges.
        influence_line: The effect at the detail of 1 kN at each `position_m`: `stress_per_kn` in MPa, or else
            `moment_per_kn`, `force_per_kn` or `strain_per_kn`. It is straight between its points, and a position
            given twice is a jump.
        beam: A simple or a continuous beam whose influence line is to be computed, in place of `influence_line`.
            Keys: spans_m, section_m, effect, stiffnesses.
        section_modulus_mm3: The elastic section modulus at the detail, by which a bending moment is divided. (mm³)
        area_mm2: The area by which a force is divided, such as a stay's steel or a web. (mm²)
        elastic_modulus: The modulus by which a strain is multiplied, in MPa.
        traffic: The mix. For `flm4` it is `long` distance, `medium` distance or `local`. For `rail` it is
            `standard`, `light` or `heavy`, which is also called `heavy_250kN`.
        vehicles_per_year: The number of lorries in the lane in a year. With `rail` or `wim`, the traffic is scaled
            to this number.
        trains_per_day: Your own mix of the Eurocode's trains, in place of `traffic`: the daily number of each type,
            from 1 to 12.
        million_tonnes_per_year: The tonnage on the track, to which the trains are scaled. The standard's mixes
            carry about 25.
        second_vehicle: Whether the lorry of `flm3` is followed by its lighter one, at the distance that gives the
            greatest range.
        vehicles: Your own lorries or trains. Keys: loads_kn, spacings_m, per_year, name.
        records: A row for each vehicle that was weighed: `load_1_kn`, `load_2_kn`, ... and `spacing_1_m`, ..., and
            optionally its `time`. Upload it as a dataset of the kind `vehicles`.
        duration_years: The time that the `records` cover. By default their own times give it. (years)
        load_unit: The unit of the records' axle loads, if their headers name none.
        spacing_unit: The unit of the records' axle spacings, if their headers name none.
        invalid_records: What to do with a record that cannot be a vehicle. One that is skipped is taken to have
            been like the others.
        direction: Whether the vehicles move towards greater positions, towards smaller ones, or half of them each
            way.
        dynamic_factor: A factor on every stress. By default it is 1.15 for `aashto`, and otherwise 1.
    """

"""Reading a stress density, a transfer function and a table of sea states."""

import math
from dataclasses import dataclass, replace

import numpy as np
from scipy import special

from stayline.core.errors import InputError, at
from stayline.core.warning_codes import Code
from stayline.core.words import about
from stayline.engine.inputs import Inputs
from stayline.engine.references import Table
from stayline.load.analyses.columns import Column, Columns, Role
from stayline.load.analyses.spectral.params import GAMMAS
from stayline.load.analyses.spectral.scatter_diagram import as_states
from stayline.load.model import compound_units
from stayline.load.model.spectral.methods import Moments
from stayline.load.model.spectral.waves import Sea, crossing_over_peak_period
from stayline.numerics.hazard import Floats

MOST_DENSITY_POINTS = 1_000_000
MOST_TRANSFER_POINTS = 10_000
MOST_SEA_STATES = 5000
_HIGHEST_HZ = 1e6
_LOWEST_HZ = 1e-9
_FEWEST_ESTIMATED = 16
"""A density of fewer points was drawn, and not estimated from a record."""
_SPIKE = 10.0
_MOST_AT_ZERO = 0.05
_MOST_BREAKPOINTS = 100
_SAME_VARIANCE = 0.25
"""Less would question every sketch of a few points."""
_HIGHEST_SEA_M = 30.0
_PERIODS_S = (0.5, 60.0)
_ROUNDED_SHARES = 0.005
"""Shares that sum to 1 within this were rounded, and are scaled to sum to 1."""
_STEEPEST_SEA = 0.12
"""`2 pi Hs / (g Tp²)`. Real seas stay below about 1/15, and the corner of a coarse table somewhat above."""

_FREQUENCY = Role("frequency_hz", "Hz", compound_units.hertz, r"(?:wave )?(?:frequency|freq)|f|frequenz|frecuencia")
_OMEGA = Role(
    "omega_rad_s",
    "Hz",
    compound_units.hertz,
    r"omega|ω|w|(?:angular|circular) frequency|kreisfrequenz",
    is_told_by_unit=False,
    unstated_size=1 / (2 * math.pi),
)
_PERIOD = Role("period_s", "s", compound_units.seconds, r"(?:wave )?period|t|periode|periodo", unstated_size=1.0)
_DENSITY = Role(
    "density",
    "MPa²/Hz",
    compound_units.stress_density,
    r"(?:stress )?(?:(?:power )?(?:spectral )?density|psd|spectrum)|stress|s|g|[sgp]xx",
)
_TRANSFER = Role(
    "stress_per_m",
    "MPa per m",
    compound_units.stress_per_m,
    r"(?:stress )?(?:rao|amplitude|transfer(?: function)?|response)|stress|sigma|h|tf|spannung",
)
_HEIGHT = Role(
    "hs_m", "m", compound_units.metres, r"hs|hm 0|h s|h 1 3|swh|significant (?:wave )?height", is_told_by_unit=False
)
_PEAK_PERIOD = Role("tp_s", "s", compound_units.seconds, r"tp|peak period", is_told_by_unit=False, unstated_size=1.0)
_CROSSING_PERIOD = replace(_PEAK_PERIOD, name="tz_s", labels=r"tz|tm? 02|zero (?:up ?)?crossing period")
_SHARE = Role(
    "share", "a fraction", compound_units.fraction, r"share|probability|prob|p|fraction|anteil", unstated_size=1.0
)
_OCCURRENCES = Role(
    "count",
    "a count",
    compound_units.pure_number,
    r"count|occurrences?|observations|hours",
    is_told_by_unit=False,
    unstated_size=1.0,
)
_GAMMA = Role(
    "gamma",
    "a number",
    compound_units.pure_number,
    r"gamma|γ|peak enhancement(?: factor)?|peakedness",  # noqa: RUF001
    is_told_by_unit=False,
    unstated_size=1.0,
)


@dataclass(frozen=True)
class Curve:
    """Values against rising frequencies, in Hz."""

    frequencies: Floats
    values: Floats


@dataclass(frozen=True)
class SeaStates:
    seas: list[Sea]
    shares: Floats
    has_own_gammas: bool


def read_density(table: Table, inputs: Inputs) -> Curve:
    """In MPa²/Hz."""
    columns = Columns(inputs, table, "psd")
    with at("psd"):
        columns.check_rows(2, MOST_DENSITY_POINTS)
        frequencies = columns.require(_FREQUENCY, _OMEGA)
        densities = columns.require(_DENSITY, unit_is_settled_later=True)
        _check_frequencies(frequencies)
        _check_not_negative(densities, "a density")
    columns.account_for_the_rest()
    _doubt_mean_stress(frequencies.values, densities.values, columns)
    _doubt_straight_lines(frequencies.values, densities.values, columns)
    if densities.has_unit:
        return Curve(frequencies.values, densities.values)
    if frequencies.size != 1:
        message = (
            f"{densities.name!r} names no unit, and is taken in MPa² per unit of {frequencies.name!r}, not per Hz."
        )
        columns.warn(Code.SUSPECT_UNIT, f"{message} Put its unit in its header, as [MPa^2/Hz] or [MPa^2 s/rad].")
    elif densities.name != _DENSITY.name:
        columns.note(f"{densities.name!r} is taken in MPa²/Hz.")
    return Curve(frequencies.values, densities.values / frequencies.size)


def _doubt_mean_stress(frequencies: Floats, densities: Floats, columns: Columns) -> None:
    """A record that kept its mean gives a spike at 0 Hz, which a window spreads to the next point."""
    if len(frequencies) < _FEWEST_ESTIMATED or frequencies[0] > 0 or densities[0] < _SPIKE * densities[2]:
        return
    scaled = densities / densities.max()
    share = Moments.of_density(frequencies[:3], scaled[:3]).m0 / Moments.of_density(frequencies, scaled).m0
    if share > _MOST_AT_ZERO:
        message = (
            f"A spike at 0 Hz holds {share:.0%} of the variance, and enlarges the ranges. If it is the mean stress, "
            "take that from the record before estimating its density."
        )
        columns.warn(Code.IMPLAUSIBLE_VALUES, message)


def _doubt_straight_lines(frequencies: Floats, densities: Floats, columns: Columns) -> None:
    """A few points over some decades are usually meant to be joined on logarithmic axes."""
    is_positive = (frequencies > 0) & (densities > 0)
    are_joined = is_positive[:-1] & is_positive[1:]
    if len(frequencies) > _MOST_BREAKPOINTS or not are_joined.any():
        return
    variances = np.diff(frequencies) * (densities[:-1] + densities[1:]) / 2
    # With f S(f) exponential in ln f, its integral is the logarithmic mean of its ends, times the step in ln f.
    log_frequencies = np.log(np.where(is_positive, frequencies, 1.0))
    log_products = log_frequencies + np.log(np.where(is_positive, densities, 1.0))
    greater_ends = np.exp(np.maximum(log_products[:-1], log_products[1:]))
    as_powers = np.diff(log_frequencies) * greater_ends * special.exprel(-np.abs(np.diff(log_products)))
    share = np.where(are_joined, as_powers, variances).sum() / variances.sum()
    if abs(share - 1) > _SAME_VARIANCE:
        message = (
            f"Its points are joined by straight lines. Joined on logarithmic axes, they would give {share:.0%} of "
            "that variance. Give more points to settle it."
        )
        columns.warn(Code.HOW_READ, message)


def read_transfer_function(table: Table, inputs: Inputs) -> Curve:
    """In MPa for each metre of the wave's amplitude."""
    columns = Columns(inputs, table, "transfer_function")
    with at("transfer_function"):
        columns.check_rows(2, MOST_TRANSFER_POINTS)
        places = columns.require(_FREQUENCY, _OMEGA, _PERIOD)
        amplitudes = columns.require(_TRANSFER)
        if places.role is _PERIOD:
            _check_periods(places)
        else:
            _check_frequencies(places)
        _check_not_negative(amplitudes, "the modulus of a transfer function")
    columns.account_for_the_rest()
    frequencies = 1 / places.values if places.role is _PERIOD else places.values
    order = np.argsort(frequencies)
    return Curve(frequencies[order], amplitudes.values[order])


def _check_frequencies(frequencies: Column) -> None:
    values = frequencies.values
    frequencies.refuse(values < 0, "is negative. Give a one-sided function; a two-sided density must be doubled")
    frequencies.refuse(values > _HIGHEST_HZ, f"is above {_HIGHEST_HZ:g} Hz")
    frequencies.refuse((values > 0) & (values < _LOWEST_HZ), f"is below {_LOWEST_HZ:g} Hz")
    frequencies.refuse(np.diff(values, prepend=-1.0) <= 0, "is out of order or repeated: the frequencies must rise")


def _check_periods(periods: Column) -> None:
    periods.refuse(periods.values < 1 / _HIGHEST_HZ, "is not a period")
    steps = np.diff(periods.values)
    is_out_of_order = np.append(False, steps * steps[0] <= 0)
    periods.refuse(is_out_of_order, "is out of order or repeated: the periods must all rise or all fall")


def _check_not_negative(column: Column, what: str) -> None:
    column.refuse(column.values < 0, f"is negative, which {what} cannot be")
    if not column.values.any():
        raise InputError(f"{column.name!r} is 0 in every row, so there is no stress")


def read_sea_states(table: Table, gamma: float, inputs: Inputs) -> SeaStates:
    columns = Columns(inputs, table, "sea_states")
    with at("sea_states"):
        if columns.rearrange(as_states):
            columns.note("It is a scatter diagram. Its cells that are not 0 are the states, numbered row by row.")
        columns.check_rows(1, MOST_SEA_STATES)
        heights = columns.require(_HEIGHT)
        periods = columns.require(_PEAK_PERIOD, _CROSSING_PERIOD)
        shares = _shares(columns.require(_SHARE, _OCCURRENCES), columns)
        own_gammas = columns.take(_GAMMA)
        _check_within(heights, (0.0, _HIGHEST_SEA_M))
        _check_within(periods, _PERIODS_S)
        if own_gammas:
            _check_within(own_gammas, GAMMAS)
    columns.account_for_the_rest()

    gammas = own_gammas.values if own_gammas else np.full(len(shares), gamma)
    peak_periods = periods.values
    if periods.role is _CROSSING_PERIOD:
        peak_periods = peak_periods / np.array([crossing_over_peak_period(each) for each in gammas])
    is_too_steep = (2 * math.pi * heights.values / (9.81 * peak_periods**2) > _STEEPEST_SEA) & (shares > 0)
    if is_too_steep.any():
        row = int(is_too_steep.argmax())
        message = (
            f"In data row {row + 1}, waves of {about(heights.values[row])} m at {about(periods.values[row])} s would "
            "break. Check the columns and their units."
        )
        columns.warn(Code.IMPLAUSIBLE_VALUES, message)
    seas = [Sea(*state) for state in zip(heights.values, peak_periods, gammas, strict=True)]
    return SeaStates(seas, shares, own_gammas is not None)


def _check_within(column: Column, limits: tuple[float, float]) -> None:
    least, most = limits
    unit = "" if column.role is _GAMMA else f" {column.role.unit}"
    column.refuse((column.values < least) | (column.values > most), f"is outside {least:g} to {most:g}{unit}")


def _shares(column: Column, columns: Columns) -> Floats:
    _check_not_negative(column, "a share of the time")
    total = column.values.sum()
    if column.role is _OCCURRENCES:
        columns.note(f"Each state's share of the time is its {column.name!r} over their sum, {total:,.6g}.")
    elif abs(total - 1) > _ROUNDED_SHARES:
        raise InputError(
            f"the shares in {column.name!r} sum to {total / column.size:.6g}, and must sum to {1 / column.size:g}. Add "
            "any calm as a state of no height; or name the column 'share [%]' for percentages, or count for counts"
        )
    elif not math.isclose(total, 1):
        columns.note(f"The shares sum to {total:.6g}, and are scaled to sum to 1.")
    return column.values / total

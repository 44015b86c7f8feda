"""Reading the data of `extremes.fit`, as annual maxima or as a series."""

from dataclasses import dataclass

import numpy as np
import pyarrow as pa

from stayline.analyses.extremes_params import ExtremesParams
from stayline.analyses.inputs import Inputs
from stayline.errors import FitError, InputError, TooLargeError, at, unknown
from stayline.extremes.series import DAY, Series, Years
from stayline.hazard import Floats
from stayline.reliability.space import Indices
from stayline.tables.kinds import SIGNAL, TABLE
from stayline.tables.signals import SignalReading

MOST_READINGS = 20_000_000
MOST_EXTREMES = 5000
_LARGEST = 1e30
_YEARLY = 300 * DAY
_YEAR_COLUMNS = ("year", "years", "yr", "yyyy")
_FOR_SERIES = ("step_hours", "first_month", "least_coverage", "ordinary_distribution")


@dataclass(frozen=True)
class Record:
    quantity: str
    years: Years
    series: Series | None
    missing: int


def read_record(params: ExtremesParams, inputs: Inputs) -> Record:
    record = None if params.record == "annual_maxima" else _as_series(params, inputs)
    if record is None:
        if params.record == "series" or params.distribution == "gpd":
            raise InputError("a series is needed: readings with a `time` column, or with step_hours", field="data")
        for name in filter(params.is_changed, _FOR_SERIES):
            raise InputError("applies to a series, and the data are annual maxima", field=name)
        return _as_maxima(inputs.table(params.data, TABLE, "data"), params.column)
    return record


def _as_series(params: ExtremesParams, inputs: Inputs) -> Record | None:
    source = inputs.source(params.data, "data")
    with at("data"):
        reading = SignalReading(source, SIGNAL)
    if (is_timed := "time" in reading.units) == bool(params.step_hours):
        if is_timed:
            raise InputError("is for data that have no time of their own", field="step_hours")
        return None
    name, batches, rows = _chosen(reading.channels, params.column), [], 0
    with at("data"):
        for _, batch in reading.in_order(source, [name]):
            batches.append(batch)
            if (rows := rows + len(batch)) > MOST_READINGS:
                raise TooLargeError(f"a series has at most {MOST_READINGS:,} readings; keep each hour's highest")
    table = pa.Table.from_batches(batches)
    is_dated = is_timed and pa.types.is_timestamp(table["time"].type)
    if is_dated:
        seconds = table["time"].to_numpy().astype("datetime64[us]").astype(np.int64) / 1e6
    else:
        seconds = table["time"].to_numpy() if is_timed else np.arange(rows) * 3600.0 * (params.step_hours or 0)
        if params.is_changed("first_month"):
            raise InputError("needs times that are dates", field="first_month")

    values = table[name].to_numpy()
    kept = _present(values)
    kept = kept[np.argsort(seconds[kept], kind="stable")]
    series = Series(seconds[kept], values[kept], is_dated)
    with at("data"):
        years = series.by_year(params.first_month)
    if series.step >= _YEARLY and params.record is None:
        return None
    return Record(name, years, series, rows - len(kept))


def _as_maxima(table: pa.Table, column: str | int | None) -> Record:
    if len(table) > MOST_EXTREMES:
        raise TooLargeError(
            f"{len(table):,} rows are too many for annual maxima, whose limit is {MOST_EXTREMES:,}; "
            "a series needs a `time` column or step_hours",
            field="data",
        )
    name = _chosen([own for own in table.column_names if own != "time"], column)
    if not pa.types.is_floating(table[name].type):
        raise InputError(f"{name!r} holds text where numbers are needed", field="column")
    values, labels = table[name].to_numpy(), np.arange(len(table)) + 1
    for own in table.column_names:
        if own.lower() in _YEAR_COLUMNS and pa.types.is_floating(table[own].type) and not table[own].null_count:
            labels = np.clip(table[own].to_numpy(), -1e9, 1e9).astype(np.int64)
    kept = _present(values)
    if len(np.unique(labels[kept])) < len(kept):
        raise InputError(
            "a year has several rows, so these are not annual maxima; a series needs a `time`", field="data"
        )
    return Record(name, Years(labels[kept], values[kept], np.ones(len(kept))), None, len(table) - len(kept))


def _chosen(names: list[str], column: str | int | None) -> str:
    if column is None:
        if len(candidates := [name for name in names if name.lower() not in _YEAR_COLUMNS]) != 1:
            raise InputError(f"is needed, to choose among {', '.join(names)[:400]}", field="column")
        return candidates[0]
    if isinstance(column, int) and 1 <= column <= len(names):
        return names[column - 1]
    if column not in names:
        raise unknown("column", column, names, field="column")
    return str(column)


def _present(values: Floats) -> Indices:
    kept = np.flatnonzero(~np.isnan(values))
    if len(kept) < 2 or not np.ptp(values[kept]) > 1 / _LARGEST or abs(values[kept]).max() > _LARGEST:
        raise FitError(f"needs values that differ, and are within {_LARGEST:g} of 0", field="data")
    return kept

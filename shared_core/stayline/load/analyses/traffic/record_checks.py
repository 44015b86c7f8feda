"""Turning rows of weigh-in-motion records into vehicles, and finding those that cannot be any."""

from dataclasses import dataclass

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from stayline.load.analyses.traffic.record_columns import Measured, RecordColumns
from stayline.load.model.traffic.passages import Vehicles
from stayline.numerics.hazard import Floats

HEAVIEST_AXLE_KN = 1000.0
SPACINGS_M = (0.2, 100.0)
_MOST_COUNT = 1e10
_SAME_WEIGHT = 0.05
"""The share by which a gross weight may differ from the sum of its axles, since each is rounded or corrected."""


@dataclass(frozen=True)
class Rows:
    """A batch of records."""

    vehicles: Vehicles
    counts: Floats
    """The passages for which each row stands."""
    faults: dict[str, NDArray[np.bool_]]
    """For each thing that can be wrong, in words that follow "the vehicle", the rows of which it is true."""

    @classmethod
    def of(cls, batch: pa.RecordBatch, columns: RecordColumns) -> "Rows":
        # Until the end, the arrays have a row for each axle and a column for each vehicle.
        loads = _values(batch, columns.loads)
        has_axle = loads > 0
        axles = has_axle.sum(axis=0)
        spacings, beyond_columns = _spacings(_values(batch, columns.spacings), has_axle, columns.are_offsets)
        is_needed = has_axle[1:]
        shortest, longest = SPACINGS_M
        is_possible = (spacings >= shortest) & (spacings <= longest)
        faults = {
            "has a negative load": (loads < 0).any(axis=0),
            "has no load": axles == 0,
            "lacks the load of an axle before its last": (has_axle[1:] & ~has_axle[:-1]).any(axis=0),
            f"has an axle above {HEAVIEST_AXLE_KN:,.0f} kN": (loads > HEAVIEST_AXLE_KN).any(axis=0),
            "lacks a spacing": (is_needed & (spacings == 0)).any(axis=0),
            f"has a spacing outside {shortest:g} to {longest:g} m": (is_needed & ~is_possible).any(axis=0),
            "has a spacing beyond its last load": (~is_needed & (spacings != 0)).any(axis=0) | beyond_columns,
        }
        if columns.axles:
            stated = _numbers(batch, columns.axles)
            faults[f"does not have the loads that {columns.axles!r} counts"] = (stated != axles) & ~np.isnan(stated)
        counts = _numbers(batch, columns.count) if columns.count else np.ones(len(batch))
        if columns.count:
            faults[f"has no {columns.count!r} from 0 to {_MOST_COUNT:g}"] = ~((counts >= 0) & (counts <= _MOST_COUNT))
        return cls(Vehicles(np.ascontiguousarray(loads.T), np.ascontiguousarray(spacings.T), axles), counts, faults)

    @property
    def is_invalid(self) -> NDArray[np.bool_]:
        return np.logical_or.reduce(list(self.faults.values()))

    def fault_of(self, row: int) -> str:
        return next(fault for fault, rows in self.faults.items() if rows[row])

    def differ_from_gross(self, batch: pa.RecordBatch, gross: Measured) -> NDArray[np.bool_]:
        stated = _numbers(batch, gross.name) * gross.size
        return np.abs(self.vehicles.loads.sum(axis=1) - stated) > _SAME_WEIGHT * stated


def _numbers(batch: pa.RecordBatch, name: str) -> Floats:
    return batch[name].to_numpy(zero_copy_only=False)


def _values(batch: pa.RecordBatch, columns: list[Measured]) -> Floats:
    """A row for each column, in kN or metres, with 0 for an empty cell."""
    values = np.empty((len(columns), len(batch)))
    for row, column in zip(values, columns, strict=True):
        np.multiply(batch[column.name].fill_null(0.0).to_numpy(), column.size, out=row)
    return values


def _spacings(lengths: Floats, has_axle: NDArray[np.bool_], are_offsets: bool) -> tuple[Floats, NDArray[np.bool_]]:
    """The spacing behind each axle but the last; and which vehicles have one that no column of loads answers to."""
    none = np.zeros(has_axle.shape[1], bool)
    has_one_for_each_axle = len(lengths) == len(has_axle)
    if are_offsets:
        offsets = lengths if has_one_for_each_axle else np.vstack([np.zeros(len(none)), lengths])
        return np.where(has_axle[1:] | (offsets[1:] != 0), np.diff(offsets, axis=0), 0.0), none
    if not has_one_for_each_axle:
        return lengths, none
    # Each axle then has the spacing ahead of it, of which the first is empty, or else the spacing behind it.
    is_ahead = lengths[0] == 0
    return np.where(is_ahead, lengths[1:], lengths[:-1]), ~is_ahead & (lengths[-1] != 0)

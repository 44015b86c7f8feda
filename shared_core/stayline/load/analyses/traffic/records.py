"""Running weigh-in-motion records over an influence line, in shards and a batch at a time."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import pyarrow as pa

from stayline.core.errors import InputError, at
from stayline.core.notices import Notice
from stayline.core.schema import Model
from stayline.core.units import DAYS_A_YEAR
from stayline.core.warning_codes import Code
from stayline.core.words import about, quoted
from stayline.engine.analysis import Part
from stayline.engine.inputs import Inputs
from stayline.load.analyses.traffic.fleet import doubt_light_axles
from stayline.load.analyses.traffic.params import TrafficParams
from stayline.load.analyses.traffic.record_checks import Rows
from stayline.load.analyses.traffic.record_columns import RecordColumns
from stayline.load.analyses.traffic.record_period import Period
from stayline.load.model.traffic.catalogue import Vehicle
from stayline.load.model.traffic.influence import InfluenceLine
from stayline.load.model.traffic.tally import TrafficTally
from stayline.tables.kinds import VEHICLES
from stayline.tables.meaning.vehicles import VehicleReading

_EVENTS_A_SHARD = 2e9
"""Columns of loads times corners times rows: up to ten seconds' work."""
_MOST_ROWS_A_SHARD = 2**22
_MOST_STREAMS = 10
"""The values of a lane or a direction that are quoted."""
_SAME_DURATION = 0.05
_SURELY_CUMULATIVE = 20
"""So many vehicles of four or more axles, and not one with a spacing shorter than the one before it."""


class _Seen(Model):
    """What some rows showed, besides their cycles."""

    used: int = 0
    skipped: int = 0
    skipped_passages: float = 0.0
    first_skipped: str = ""
    unlike_gross: int = 0
    long_vehicles: int = 0
    with_rising_spacings: int = 0
    heaviest_axle: float = 0.0
    worst: tuple[float, int, list[float], list[float]] = (0.0, 0, [], [])
    """The greatest range, and the row, the loads and the spacings of the first vehicle that gives it."""
    period: Period = Period()
    streams: frozenset[tuple[str, str]] = frozenset()
    """Columns of lanes or directions, with values that they hold."""
    warnings: list[Notice] = []
    notes: list[str] = []

    def __add__(self, later: "_Seen") -> "_Seen":
        summed = set(_Seen.model_fields) - {"first_skipped", "heaviest_axle", "worst", "streams"}
        return _Seen(
            **{name: getattr(self, name) + getattr(later, name) for name in summed},
            first_skipped=self.first_skipped or later.first_skipped,
            heaviest_axle=max(self.heaviest_axle, later.heaviest_axle),
            worst=later.worst if later.worst[0] > self.worst[0] else self.worst,
            streams=self.streams | later.streams,
        )


@dataclass(frozen=True)
class Weighed:
    """The year of traffic for which the records stand. The tally's groups are the numbers of axles."""

    tally: TrafficTally
    worst: Vehicle
    rows: int
    years: float


class Records:
    """Counts the passage of every record: each `shard`, and then `merge`."""

    def __init__(self, params: TrafficParams, lines: list[InfluenceLine], inputs: Inputs) -> None:
        assert params.records
        self._params = params
        self._lines = lines
        self._inputs = inputs
        source = inputs.source(params.records, "records")
        with at("records"):
            self._reading = VehicleReading(source, VEHICLES)
            self.columns = RecordColumns(self._reading, inputs, params.load_unit, params.spacing_unit)
        if not (self.columns.time or params.duration_years or params.vehicles_per_year):
            raise InputError("is needed, or else vehicles_per_year: the records have no dates", field="duration_years")
        events = len(self.columns.loads) * len(lines[0].corners.positions) * len(lines)
        self._sections = self._reading.source.sections(min(math.ceil(_EVENTS_A_SHARD / events), _MOST_ROWS_A_SHARD))
        self.shards = len(self._sections)

    def _empty_tally(self) -> TrafficTally:
        return TrafficTally.empty(len(self.columns.loads) + 1, len(self._params.slopes))

    def shard(self, index: int) -> Part:
        tally = self._empty_tally()
        seen = _Seen()
        with at("records"):
            for rows_before, batch in self._reading.section_batches(self._sections[index], self.columns.names):
                tally, in_batch = self._count(batch, rows_before, tally)
                seen += in_batch
        seen += _Seen(warnings=self._reading.warnings, notes=self._reading.inferences)
        return tally.to_arrays() | {"seen": np.frombuffer(seen.model_dump_json().encode(), np.uint8)}

    def _count(self, batch: pa.RecordBatch, rows_before: int, tally: TrafficTally) -> tuple[TrafficTally, _Seen]:
        columns = self.columns
        rows = Rows.of(batch, columns)
        is_invalid = rows.is_invalid
        seen = self._of_invalid(rows, rows_before) if is_invalid.any() else _Seen()
        if columns.time:
            seen += _Seen(period=Period.of(batch[columns.time]))
        kept = np.flatnonzero(~is_invalid & (rows.counts > 0))
        if not len(kept):
            return tally, seen

        vehicles = rows.vehicles if len(kept) == len(batch) else rows.vehicles.only(kept)
        slopes = np.array(self._params.slopes)
        tally, ranges = tally.with_passages(self._lines, vehicles, rows.counts[kept], vehicles.axles, slopes)
        worst = int(ranges.argmax())
        loads = vehicles.loads[worst, : vehicles.axles[worst]].tolist()
        spacings = vehicles.spacings[worst, : len(loads) - 1].tolist()
        of_long = vehicles.spacings[vehicles.axles >= 4, :3]
        return tally, seen + _Seen(
            used=len(kept),
            unlike_gross=rows.differ_from_gross(batch, columns.gross)[kept].sum() if columns.gross else 0,
            long_vehicles=len(of_long),
            with_rising_spacings=(np.diff(of_long) > 0).all(axis=1).sum(),
            heaviest_axle=vehicles.loads.max(),
            worst=(ranges[worst], rows_before + kept[worst], loads, spacings),
            streams=frozenset(
                (name, value[:40])
                for name in columns.streams
                for value in batch[name].drop_null().unique()[:_MOST_STREAMS].cast(pa.string()).to_pylist()
            ),
        )

    def _of_invalid(self, rows: Rows, rows_before: int) -> _Seen:
        is_invalid = rows.is_invalid
        first = int(is_invalid.argmax())
        fault = f"{self._reading.source.place(rows_before + first)}: the vehicle {rows.fault_of(first)}"
        if self._params.invalid_records == "refuse":
            raise InputError(f"{fault}. Check the units, or give invalid_records=skip to leave such rows out")
        counts = rows.counts[is_invalid]
        return _Seen(skipped=len(counts), skipped_passages=counts[counts > 0].sum(), first_skipped=fault)

    def merge(self, parts: Iterator[Part]) -> Weighed:
        tally = self._empty_tally()
        seen = _Seen()
        for part in parts:
            tally += TrafficTally.from_arrays(part)
            seen += _Seen.model_validate_json(part["seen"].tobytes())
        if seen.skipped > seen.used:
            message = f"{seen.skipped:,} of its {seen.skipped + seen.used:,} rows are invalid, too many to skip"
            raise InputError(f"{message}; the first is {seen.first_skipped}. Check the units", field="records")
        if not seen.used:
            raise InputError(f"has no vehicle: {self.columns.count!r} is 0 in every row", field="records")
        self._inputs.inherited_warnings += [*seen.warnings, *self._doubts(seen)]
        self._inputs.notes += [f"records: {note}" for note in seen.notes]
        if self._params.invalid_records == "skip" and not seen.skipped:
            self._inputs.notes.append("invalid_records has no effect: every record is valid.")
        doubt_light_axles(seen.heaviest_axle, self._inputs)

        counted = tally.passages.sum()
        passed = counted + seen.skipped_passages
        years = self._years(seen.period, passed)
        _, row, loads, spacings = seen.worst
        worst = Vehicle(f"The vehicle of data row {row + 1:,}", np.array(loads), np.array(spacings), 1 / years)
        return Weighed(tally.repeated(passed / counted / years), worst, seen.used, years)

    def _years(self, period: Period, passages: float) -> float:
        """The time in which so many vehicles pass."""
        params = self._params
        if params.vehicles_per_year:
            if period.years:
                self._inputs.notes.append(f"The records' own times give {about(passages / period.years)} a year.")
            return passages / params.vehicles_per_year
        years = params.duration_years or period.years
        if not years:
            raise InputError("is needed: the records' times cover no time", field="duration_years")
        if not params.duration_years:
            self._inputs.inherited_warnings += period.doubts()
        elif period.years:
            with_outages = period.years + period.outage_days / DAYS_A_YEAR
            if not (1 - _SAME_DURATION) * period.years <= years <= (1 + _SAME_DURATION) * with_outages:
                message = (
                    f"duration_years is {years:g}, and is followed. The records' times give {about(period.years)}."
                )
                self._inputs.warn(Code.TWO_CLOCKS, message)
        if (1 + _SAME_DURATION) * years * DAYS_A_YEAR < 7:
            message = (
                f"The records cover {about(years * DAYS_A_YEAR)} days, and are scaled to a year. Traffic varies "
                "through the day and the week, so give vehicles_per_year if it is known."
            )
            self._inputs.warn(Code.SHORT_RECORD, message)
        return years

    def _doubts(self, seen: _Seen) -> Iterator[Notice]:
        if seen.skipped:
            message = (
                f"{seen.skipped:,} of the {seen.skipped + seen.used:,} records are invalid, and are taken to have been "
                f"like the others. The first is {seen.first_skipped}."
            )
            yield Notice(code=Code.MISSING_SAMPLES, message=message)
        if seen.unlike_gross and self.columns.gross:
            message = (
                f"In {seen.unlike_gross:,} of {seen.used:,} records the axles differ from {self.columns.gross.name!r} "
                "by over 5%. The axles are followed. Check their unit, and that they are not the loads of wheels."
            )
            yield Notice(code=Code.IMPLAUSIBLE_VALUES, message=message)
        if seen.with_rising_spacings == seen.long_vehicles >= _SURELY_CUMULATIVE:
            message = (
                "The spacings rise from front to back in every long vehicle. If they are measured from the first "
                "axle, name the columns offset_2, offset_3, ..."
            )
            yield Notice(code=Code.IMPLAUSIBLE_VALUES, message=message)
        for name in self.columns.streams:
            values = sorted(value for column, value in seen.streams if column == name)
            if len(values) > 1:
                message = (
                    f"{name!r} holds {quoted(values[:_MOST_STREAMS])}, and all the vehicles are run over the one line. "
                    f"Give only those of the detail's lane or, if this is meant, ignore_column={name}."
                )
                yield Notice(code=Code.UNREAD_COLUMNS, message=message)

"""Monitored records: optionally a time, and then channels."""

from collections.abc import Iterable, Iterator

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from stayline.core import units
from stayline.core.errors import InputError, unknown
from stayline.core.quantities import Heading
from stayline.core.words import quoted
from stayline.numerics.hazard import Floats
from stayline.tables.meaning.cells import Cells, to_mask
from stayline.tables.meaning.leftovers import captions
from stayline.tables.meaning.reading import Reading
from stayline.tables.meaning.records import bad_samples
from stayline.tables.meaning.records.channels import Channel, unscaled
from stayline.tables.meaning.records.long_form import Columns, LongForm
from stayline.tables.meaning.records.ordering import Batches, Spreading, oldest_first
from stayline.tables.meaning.records.samples import form_of
from stayline.tables.meaning.records.side_columns import Watch
from stayline.tables.meaning.records.summer_time import unexplained_hour
from stayline.tables.meaning.records.survey import Survey
from stayline.tables.meaning.records.time_parts import dated_parts
from stayline.tables.meaning.records.time_search import find_time
from stayline.tables.sources import Source, check_names
from stayline.tables.timing import Timing


class SignalReading(Reading):
    """Reads a record a batch at a time, with stresses in MPa and other channels in their own units."""

    def _match(self) -> Iterable[str]:
        self._time = find_time(self.source, self._first, self._options, self.note)
        self._survey = survey = Survey(self.source, self._first, self._time, self.warn)
        self._channels: dict[str, Channel] = {}
        self._long_form: LongForm | None = None
        self._unit_columns: dict[str, str] = {}
        """The unit that each column of units must keep to."""
        self._watches: dict[str, Watch] = {}
        self._is_zone_assumed = False
        self._timing = Timing()
        self.counters: list[str] = []
        """The channels that only count the rows or tell the time, which no analysis takes unasked."""
        if self._time:
            self.units["time"] = self._time.unit
        elif self._options.repeated_times:
            raise InputError("needs a column of times; give column=time:HEADER", field="repeated_times")
        columns = survey.long_form()
        used = self._match_sensors(columns) if columns else self._match_columns()
        if not self._channels:
            besides = " besides its time" if self._time else ""
            raise InputError(f"a signal needs a column of numbers{besides}")
        return [*used, *(self._time.headers if self._time else ())]

    def _match_columns(self) -> list[str]:
        survey = self._survey
        beside = survey.units_beside()
        for name, header in self._renamed().items():
            if header in survey.numbers:
                column, unit = beside.get(header, (None, self.source.units.get(header)))
                if column and unit:
                    self._unit_columns[column] = unit
                    self.note(f"The unit of {header!r} is read from {column!r}.")
                self._add(name, header, unit, self._options.scales.get(name))
        self.counters = [name for name, channel in self._channels.items() if channel.header in survey.counters]
        if self.counters and not self.source.is_checked:
            self.note(f"Kept, but not measurements, and so analysed only if named: {quoted(self.counters)}.")
        self._watches = survey.watches(self._unit_columns)
        return [*survey.numbers, *self._unit_columns]

    def _match_sensors(self, columns: Columns) -> list[str]:
        """The whole record is read now, because a sensor may first appear in its last row."""
        assert self._time
        self._long_form = long_form = LongForm(columns, self._time, self._options.sensor)
        used = [columns.sensor, *columns.values, *([columns.unit] if columns.unit else [])]
        raw = self._raw_batches(self.source, [*self._time.headers, *used, *columns.others])
        long_form.take_in((self._cells(batch, rows) for rows, batch in raw), self._numbers)
        self.note(f"Each row is one reading, and {columns.sensor!r} names its sensor. Each sensor is given a column.")
        new_names = {header: name for name, header in self._options.columns.items()}
        scales = dict(self._options.scales)
        of_columns = {header: scales.pop(new_names.get(header, header), None) for header in columns.values}
        for name, (header, unit) in long_form.channels({h: self._survey.heading(h) for h in columns.values}).items():
            if scale := of_columns[header]:
                scales.setdefault(name, scale)
            unit = unit or units.split_header(name).unit or self._survey.heading(header).measure.unit
            self._add(name, name, unit, scales.get(name))
        # A scale for the column of values has become one for each sensor.
        self._options = self._options.model_copy(update={"scales": scales})
        self.source.scaled = [*self.source.scaled, *scales]
        return used

    def _add(self, name: str, header: str, unit: str | None, scale: float | None) -> None:
        if scale or header in self.source.scaled:
            channel = Channel(name, header, None, scale, None)
        else:
            channel = unscaled(name, header, unit, self.note)
        check_names([*self.units, channel.name])
        self._channels[channel.name] = channel
        self.units[channel.name] = channel.unit

    @property
    def channels(self) -> list[str]:
        """Every column of numbers, with the `counters`."""
        return list(self._channels)

    @property
    def measured(self) -> list[str]:
        """The channels from which an analysis chooses, unless it is told one."""
        return [name for name in self._channels if name not in self.counters]

    @property
    def is_time_split(self) -> bool:
        """Whether columns of numbers give the date in parts, from which the time is or was put together."""
        return bool(self._time) and bool(dated_parts({name: self._first[name] for name in self._survey.numbers}))

    @property
    def headings(self) -> dict[str, Heading]:
        """What each channel measures. A `scale` at upload is the whole factor to MPa."""
        return {name: channel.heading for name, channel in self._channels.items()}

    def channel(self, name_or_position: str | int) -> str:
        """Find a channel by its position from 1 or by its name, which may leave out the unit."""
        channels = self.channels
        if isinstance(name_or_position, int) and 1 <= name_or_position <= len(channels):
            return channels[name_or_position - 1]
        if name_or_position in channels:
            return str(name_or_position)
        alike = [name for name in channels if units.split_header(name).label == name_or_position]
        if len(alike) == 1:
            return alike[0]
        raise unknown("channel", name_or_position, (f"{i} {name!r}" for i, name in enumerate(channels, start=1)))

    def sections(self, rows: int) -> list[Source]:
        """Parts of about so many rows that can be read apart. A record whose rows depend on each other has one."""
        is_rearranged = self._long_form or self._survey.has_coarse_stamps or self._options.repeated_times
        is_local = self._options.timezone or (self._time and self._time.is_time_of_day)
        sections = [] if is_rearranged or is_local or self._watches else self.source.sections(rows)
        return sections if len(sections) > 1 else [self.source]

    def in_order(self, section: Source, channels: list[str]) -> Iterator[tuple[int, pa.RecordBatch]]:
        """Yield the time and some channels of one of the `sections`, each batch with the number of rows before it."""
        rows = section.rows_before
        is_whole_file = section is self.source and not self.source.is_checked
        for batch in self._read(section, channels, may_reverse=is_whole_file):
            yield rows, batch
            rows += len(batch)

    def batches(self) -> Batches:
        """Yield the time and every channel. A record that was saved newest first is reversed."""
        yield from self._read(self.source, self.channels, may_reverse=True)
        self.inferences += self._timing.notes()

    def _read(self, section: Source, channels: list[str], *, may_reverse: bool) -> Batches:
        batches = self._of_sensors(channels) if self._long_form else self._of_columns(section, channels)
        if self._time and may_reverse:
            batches = oldest_first(batches, self.note)
        choice = self._options.repeated_times
        if self._time and choice != "keep" and (choice or not self._survey.is_stored):
            batches = Spreading(self.note, self.warn, is_asked=choice == "spread").spread(batches)
        self._timing = Timing()
        for batch in batches:
            if self._time and may_reverse:
                self._timing = self._timing.then(Timing.of(batch["time"]))
            yield batch
        self._account_for_the_rest()

    def _of_columns(self, section: Source, channels: list[str]) -> Batches:
        read = [*(self._time.headers if self._time else ()), *(self._channels[name].header for name in channels)]
        read = list(dict.fromkeys(read))
        beside = [header for header in (*self._watches, *self._unit_columns) if header not in read]
        time = self._time.afresh() if self._time else None
        # Dates and times of day say nothing of the decimal mark.
        dated = [header for header in (time.headers if time else ()) if form_of(self._first[header])]
        numeric = [header for header in read if header not in dated]
        for rows, batch in self._raw_batches(section, read + beside):
            cells = self._cells(batch.select(numeric), rows)
            cells |= self._cells(batch.select(dated + beside), rows, study=False)
            for header, watch in self._watches.items():
                watch.see(cells[header])
            for header, unit in self._unit_columns.items():
                differs = to_mask(pc.not_equal(cells[header].text(), unit))
                cells[header].refuse(differs, f"differs from the unit of the first row, {unit!r}")
            columns = {"time": time.values(cells)} if time else {}
            for name in channels:
                column = cells[self._channels[name].header]
                numbers = column.numbers() if name in self.counters else self._numbers(column)
                columns[name] = self._scaled(name, numbers, column)
            yield pa.record_batch(columns)
        for doubt in time.doubts() if time else ():
            self.warn(doubt)
        self._is_zone_assumed = bool(time and time.calendar.is_zone_assumed)

    def _of_sensors(self, channels: list[str]) -> Batches:
        assert self._long_form
        for batch in self._long_form.batches(self.channels, self.warn):
            cells = self._cells(batch.select(channels), 0, study=False)
            values = {name: self._scaled(name, batch[name].to_numpy(), cells[name]) for name in channels}
            yield pa.record_batch({"time": batch["time"]} | values)
        for doubt in self._long_form.doubts():
            self.warn(doubt)

    def _numbers(self, cells: Cells) -> Floats:
        if self.source.is_checked:
            return cells.numbers()
        values = bad_samples.readings(cells)
        return values if "none" in self._options.missing else bad_samples.without_marks(cells, values)

    def _scaled(self, name: str, values: Floats, cells: Cells) -> pa.Array:
        if factor := self._channels[name].factor:
            with np.errstate(over="ignore"):
                values = values * factor
        if np.isfinite(values).all():
            return pa.array(values)
        cells.refuse(np.isinf(values), "is infinite")
        return pa.array(values, from_pandas=True)

    def _account_for_the_rest(self) -> None:
        """Warn of what shows only once every row has been read."""
        if self._is_zone_assumed and (doubt := unexplained_hour(self._timing)):
            self.warn(doubt)
        if not self.source.remarks:
            return
        written = [self._channels[name].written for name in self.measured]
        settled = captions.Settled(
            headings=[heading for heading in written if heading],
            has_missing=bool(self._options.missing),
            is_record=True,
            rate_hz=self._timing.rate_hz,
            is_time_assumed=bool(self._time and self._time.is_unit_assumed),
        )
        for doubt in captions.doubts(self.source.remarks, settled):
            self.warn(doubt)

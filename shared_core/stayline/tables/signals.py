"""Monitored records: optionally a time, and then channels."""

import re
import tempfile
from collections.abc import Iterator
from functools import cached_property
from itertools import chain

import numpy as np
import pyarrow as pa

from stayline.errors import InputError, unknown
from stayline.tables.cells import Cells
from stayline.tables.reading import Reading
from stayline.tables.sources import Source, check_names
from stayline.tables.timing import Timing

_TIME = re.compile(r"(?:t|time|timestamp|datetime|date|seconds)(?:[ _]*[\[(]?(\w+)[\])]?)?", re.IGNORECASE)
_SECONDS = (None, "s", "sec", "seconds", "utc", "stamp", "time")


class SignalReading(Reading):
    def _match(self) -> dict[str, str]:
        headers = super()._match()
        first = next(iter(headers))
        if "time" not in headers and len(headers) > 1 and self._is_time(first):
            self.notes.append(f"time is read from {first!r}.")
            headers = dict(zip(check_names(["time", *list(headers)[1:]]), headers.values(), strict=True))
        if list(headers) == ["time"]:
            raise InputError("a signal needs a channel besides its time")
        return dict(sorted(headers.items(), key=lambda item: item[0] != "time"))

    def _first_cells(self, header: str) -> Cells:
        return Cells(header, next(self._raw_batches(self.source, [header]))[1][header][:1000])

    def _is_time(self, header: str) -> bool:
        if header not in self.source.names:
            return False
        cells = self._first_cells(header)
        if len(cells.values) and not Cells(header, cells.values[:1]).holds_numbers():
            return True
        if not self.source.has_header:
            steps = np.diff(cells.numbers())
            return len(steps) > 1 and bool((steps > 0).all() or (steps < 0).all())
        named = _TIME.fullmatch(header)
        is_seconds = named is not None and (named[1] and named[1].lower()) in _SECONDS
        if not is_seconds and header.lower().startswith("time"):
            raise InputError(f"{header!r} seems not to be in seconds; give column=time:{header} and scale=time:FACTOR")
        return is_seconds

    @property
    def channels(self) -> list[str]:
        return [name for name in self.headers if name != "time"]

    def channel(self, name_or_position: str | int) -> str:
        channels = self.channels
        if isinstance(name_or_position, int) and 1 <= name_or_position <= len(channels):
            return channels[name_or_position - 1]
        if name_or_position not in channels:
            raise unknown("channel", name_or_position, (f"{i} {name!r}" for i, name in enumerate(channels, start=1)))
        return str(name_or_position)

    @cached_property
    def _is_in_seconds(self) -> bool:
        cells = self._first_cells(self.headers["time"])
        return Cells(cells.name, cells.values[:1]).holds_numbers()

    def in_order(self, section: Source, channels: list[str]) -> Iterator[tuple[int, pa.RecordBatch]]:
        """The time and some channels as they are stored, each batch with the number of rows before it."""
        names = [*{"time"} & self.headers.keys(), *channels]
        for rows, batch in self._raw_batches(section, [self.headers[name] for name in names]):
            cells = (Cells(header, batch[header], rows) for header in batch.schema.names)
            yield rows, pa.record_batch(list(map(self._values, names, cells)), names=names)

    def _values(self, name: str, cells: Cells) -> pa.Array:
        if name == "time" and not self._is_in_seconds:
            times, is_zoned = cells.times()
            cells.refuse(times.is_null().to_numpy(zero_copy_only=False), "is not a time")
            if not is_zoned and not cells.rows_before:
                self.notes.append("The times name no zone, and are read as UTC.")
            return times
        values = cells.numbers()
        if name in self._options.scales:
            with np.errstate(over="ignore"):
                values = values * self._options.scales[name]
        if np.isfinite(values).all():
            return pa.array(values)
        cells.refuse(np.isinf(values), "is infinite")
        cells.refuse(np.isnan(values) & (name == "time"), "is not a time")
        return pa.array(values, from_pandas=True)

    def batches(self) -> Iterator[pa.RecordBatch]:
        """A record that was saved newest first is turned round."""
        batches = (batch for _, batch in self.in_order(self.source, self.channels))
        if "time" not in self.headers:
            yield from batches
            return
        self.units["time"] = "s" if self._is_in_seconds else None
        timing, first = Timing(), next(batches)
        for batch in (self._maybe_reversed if _falls(first) else iter)(chain([first], batches)):
            timing = timing.then(Timing.of(batch["time"]))
            yield batch
        self.notes += timing.notes()

    def _maybe_reversed(self, batches: Iterator[pa.RecordBatch]) -> Iterator[pa.RecordBatch]:
        first, timing = next(batches), Timing()
        with tempfile.TemporaryFile() as spool:
            with pa.ipc.new_file(spool, first.schema) as writer:
                for batch in chain([first], batches):
                    timing = timing.then(Timing.of(batch["time"]))
                    writer.write_batch(batch)
            stored, falls = pa.ipc.open_file(spool), timing.backward + timing.repeated == timing.rows - 1
            if falls:
                self.notes.append("The record was saved newest first, and is reversed.")
            for index in range(stored.num_record_batches)[:: -1 if falls else 1]:
                batch = stored.get_batch(index)
                yield batch.take(np.arange(len(batch))[::-1]) if falls else batch


def _falls(batch: pa.RecordBatch) -> bool:
    timing = Timing.of(batch["time"])
    return 0 < timing.backward == timing.rows - 1 - timing.repeated

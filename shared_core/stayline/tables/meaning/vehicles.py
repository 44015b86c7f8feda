"""Reading weigh-in-motion records: a plain table with a row for each vehicle, which is too long to hold whole."""

from collections.abc import Iterable, Iterator
from typing import Literal

import numpy as np
import pyarrow as pa

from stayline.core.errors import InputError
from stayline.core.quantities import Heading
from stayline.tables.meaning.cells import Cells
from stayline.tables.meaning.dates import Calendar, is_clock, looks_like_moment
from stayline.tables.meaning.leftovers import captions
from stayline.tables.meaning.plain import PlainReading
from stayline.tables.sources import Source

_CELLS_TRIED_AS_DATES = 100


class VehicleReading(PlainReading):
    """Reads a batch at a time, so each column is taken as numbers, dates or text by its first rows."""

    def _match(self) -> Iterable[str]:
        used = super()._match()
        self.contents = {name: _content(self._first[header]) for name, header in self._headers.items()}
        self._calendars = {name: Calendar(header, self._options, self.note) for name, header in self._headers.items()}
        return used

    @property
    def scaled(self) -> list[str]:
        """The columns that have been multiplied by a factor, so that their names no longer tell their units."""
        return [name for name in self.units if name in self._options.scales or name in self.source.scaled]

    def batches(self) -> Iterator[pa.RecordBatch]:
        for _, batch in self.section_batches(self.source, list(self._headers)):
            yield batch

    def section_batches(self, section: Source, names: list[str]) -> Iterator[tuple[int, pa.RecordBatch]]:
        """Yield some columns of a section of the source, each batch with the number of rows before it."""
        for rows_before, batch in self._raw_batches(section, [self._headers[name] for name in names]):
            cells = self._cells(batch, rows_before)
            yield rows_before, pa.record_batch({name: self._values(name, cells[self._headers[name]]) for name in names})
        numbers = [name for name, content in self.contents.items() if content == "numbers"]
        headings = [Heading(name=name, unit=self.units[name]) for name in numbers if name not in self._options.scales]
        for doubt in captions.doubts(self.source.remarks, captions.Settled(headings, bool(self._options.missing))):
            self.warn(doubt)
        for name in names:
            for doubt in self._calendars[name].doubts(self._headers[name]):
                self.warn(doubt)

    def _values(self, name: str, cells: Cells) -> pa.Array:
        if self.contents[name] == "dates":
            return self._calendars[name].times(cells)
        if self.contents[name] == "text" and name not in self._options.scales:
            return cells.text()
        try:
            numbers = cells.numbers()
        except InputError as error:
            remedy = f"If it stands for no value, give it as missing; or else give ignore_column={cells.name}"
            raise InputError(f"{error.reason}. {remedy}") from None
        if name in self._options.scales:
            with np.errstate(over="ignore"):
                numbers = numbers * self._options.scales[name]
        cells.refuse(np.isinf(numbers), "is not finite")
        return pa.array(numbers, from_pandas=True)


def _content(first: Cells) -> Literal["numbers", "dates", "text"]:
    """A column that starts empty holds numbers, as does that of an axle which few vehicles have."""
    form = first.values.type
    if pa.types.is_timestamp(form) or pa.types.is_date(form):
        return "dates"
    if pa.types.is_floating(form) or pa.types.is_integer(form):
        return "numbers"
    given = first.present().drop_null()
    sample = given[:_CELLS_TRIED_AS_DATES].to_pylist()
    share = first.holding(given).share_of_numbers()
    # 13.03.2024 looks like a number with marks of thousands.
    is_dotted = all(cell.count(".") == 2 for cell in sample)
    if sample and (share < 1 or is_dotted) and all(looks_like_moment(cell) and not is_clock(cell) for cell in sample):
        return "dates"
    return "text" if share <= 0.5 else "numbers"

"""Text formats that loggers and simulators write, which say for themselves where their table is."""

import re
from collections.abc import Iterator

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from stayline.core.errors import InputError
from stayline.tables.formats.delimited import DelimitedSource
from stayline.tables.formats.header_search import SAMPLE_ROWS
from stayline.tables.formats.layout import Layout
from stayline.tables.formats.rows import Row, trimmed
from stayline.tables.formats.separators import split_line
from stayline.tables.formats.text import TextFile
from stayline.tables.sources import Source, check_names

_NDBC_DATE = ("YY", "MM", "DD", "hh", "mm")
_NDBC_MISSING = {"WDIR": "999", "WD": "999", "MWD": "999", "PRES": "9999", "BAR": "9999"}
_NDBC_MISSING |= dict.fromkeys(("ATMP", "WTMP", "DEWP"), "999")
_SEGMENT_KEYS = re.compile(r"Channels|Samples|Date|Time|Notes|Test_\w+|[XY]_\w+|X0|Delta_X|\*\*\*\w+\*\*\*")


def open_logger_file(text: TextFile) -> Source | None:
    """Open Campbell Scientific TOA5, LabVIEW or NDBC text, or return None if the file is none of them."""
    lines = text.first_lines(SAMPLE_ROWS)
    toa5 = re.match(r'"?TOA5"?(.)', lines[0])
    if toa5 and len(lines) > 3:
        return _campbell(text, lines, toa5[1])
    if lines[0].startswith("LabVIEW Measurement"):
        return LabviewSource(text, lines)
    if re.match(r"#?YY(?:YY)? +MM +DD +hh(?: |$)", lines[0]):
        return NdbcSource(text, lines)
    return None


def _campbell(text: TextFile, lines: list[str], separator: str) -> Source:
    """TOA5 has four lines above the data: the station, the names, the units and the processing."""
    names, units = (split_line(line, separator) for line in lines[1:3])
    layout = Layout(trimmed(names), 4, len(trimmed(names)), ["" if unit in ("TS", "RN") else unit for unit in units])
    source = DelimitedSource(text, separator, layout, ["The file is Campbell Scientific TOA5."])
    source.missing = dict.fromkeys(source.names, ("-7999", "7999", "inf", "-inf"))
    source.separator = None
    return source


class NdbcSource(DelimitedSource):
    """A record of the US National Data Buoy Center.

    Each quantity has its own run of nines for a missing value, because a wind from 99 degrees is real.
    """

    def __init__(self, text: TextFile, lines: list[str]) -> None:
        header = re.sub(r"^#?Y+", "YY", lines[0]).split()
        units = lines[1].lstrip("#").split() if lines[1:] and lines[1].startswith("#") else []
        layout = Layout(header, 2 if units else 1, len(header), units)
        super().__init__(text, " ", layout, ["The file is an NDBC buoy record, whose times are UTC."])
        self._date = [name for name in _NDBC_DATE if name in header]
        self.names = check_names(["time", *(name for name in header if name not in self._date)])
        self.missing = {name: ("MM", _NDBC_MISSING.get(name, "99")) for name in self.names[1:]}
        self.separator = None

    def batches(self, names: list[str]) -> Iterator[pa.RecordBatch]:
        for batch in super().batches([*self._date, *(name for name in names if name != "time")]):
            year, month, day, hour, minute = [*(batch[name] for name in self._date), "00"][:5]
            year = pc.replace_substring_regex(year, r"^(\d\d)$", r"19\1")
            time = pc.binary_join_element_wise(year, "-", month, "-", day, "T", hour, ":", minute, "Z", "")
            yield batch.append_column("time", time).select(names)


class LabviewSource(DelimitedSource):
    """A LabVIEW measurement file (.lvm), whose times are a column or else follow from `X0` and `Delta_X`."""

    def __init__(self, text: TextFile, lines: list[str]) -> None:
        separator = "," if re.search(r"^Separator.Comma", text.head[:2000], re.MULTILINE) else "\t"
        rows = [split_line(line, separator) for line in lines]
        start = next((index + 1 for index, row in enumerate(rows) if row[:1] == ["X_Value"]), None)
        if start is None:
            raise InputError("the LabVIEW file has no line of column names that begins with X_Value")
        keys = {row[0]: row[1:] for row in rows[: start - 1] if row}
        written = trimmed(rows[start - 1])
        steps = {cell for cell in keys.get("Delta_X", []) if cell}
        if len(steps) > 1:
            raise InputError("the channels of the LabVIEW file have different rates; save each rate as its own file")
        header = ["time", *(f"X_Value {at}" if name == "X_Value" else name for at, name in enumerate(written[1:], 2))]
        units = ["", *keys.get("Y_Unit_Label", [])]
        super().__init__(text, separator, Layout(header, start, len(header), units), ["The file is LabVIEW text."])
        self.names = [name for name in self.names if not name.startswith("X_Value") and name != "Comment"]
        if "Comment" in header:
            self._form_notes.append("Its Comment column is not read.")
        self.decimal = "comma" if keys.get("Decimal_Separator", [])[:1] == [","] else "point"
        self._clock: tuple[float, float] | None = None
        """The first time and the step in seconds, where the file has no column of times."""
        if keys.get("X_Columns", [])[:1] == ["No"]:
            try:
                self._clock = (float(keys["X0"][0].replace(",", ".")), float(steps.pop().replace(",", ".")))
            except (KeyError, IndexError, ValueError):
                raise InputError("the LabVIEW file has neither times nor a readable X0 and Delta_X") from None
            self._form_notes.append(f"Times are counted in steps of Delta_X, {self._clock[1]:g} s.")

    def _is_part_of_the_format(self, row: Row) -> bool:
        return bool(_SEGMENT_KEYS.fullmatch(row[0]))

    def _may_omit_last(self, row: Row) -> bool:
        return len(row) == self._layout.width - 1 and self._layout.header[-1] == "Comment"

    def batches(self, names: list[str]) -> Iterator[pa.RecordBatch]:
        rows = 0
        for batch in super().batches(names):
            if self._clock and "time" in names:
                first_time, step = self._clock
                time = first_time + step * np.arange(rows, rows + len(batch))
                batch = batch.set_column(names.index("time"), "time", pa.array(time))
            rows += len(batch)
            yield batch

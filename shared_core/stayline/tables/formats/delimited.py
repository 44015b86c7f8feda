"""CSV and other delimited text. Cells stay text, so that an error can quote the one that is bad."""

import csv
import io
import re
from collections.abc import Iterator
from contextlib import suppress

import numpy as np
import pyarrow as pa
import pyarrow.csv

from stayline.core.errors import InputError
from stayline.tables.formats.grid import SUMMARY_WORDS, Grid
from stayline.tables.formats.header_search import SAMPLE_ROWS, find_layout
from stayline.tables.formats.layout import Layout
from stayline.tables.formats.lists import list_layout, list_separator
from stayline.tables.formats.rows import Row
from stayline.tables.formats.separators import SEPARATORS, reader_of, separator_of, split_line
from stayline.tables.formats.text import TextFile, count_of
from stayline.tables.options import Options

_DATE_THEN_CLOCK = re.compile(r"(?<=[-/.]\d\d) (?=\d\d?:\d\d)|(?<=[-/.]\d{4}) (?=\d\d?:\d\d)")
_TOTAL = re.compile(rf"^\W*(?:{SUMMARY_WORDS})\b".encode(), re.IGNORECASE | re.MULTILINE)
_SMALLEST_FAST_BLOCK = 2**16
"""A block of fewer bytes is always read line by line, which is slower than Arrow but accounts for every line."""
_FOOTER_BYTES = 2000
"""The end of a block that is searched for a row of totals."""
_MOST_LINES_IN_A_CELL = 6
"""In finding the header, a quotation mark that stays open for longer is taken to be stray."""


class DelimitedSource(Grid):
    def __init__(
        self, text: TextFile, separator: str, layout: Layout, notes: list[str], joins_dates: bool = False
    ) -> None:
        super().__init__(layout, [*text.notes, *notes])
        self._text = text
        self.separator = separator
        self._joins_dates = joins_dates
        self._delimiter = separator
        self._first_batch: pa.RecordBatch | None = None
        """Kept from a look at every column of the first block, for the reading that follows."""

    @classmethod
    def of(cls, text: TextFile, options: Options) -> "DelimitedSource":
        """Find the separator and the layout from the first lines of the text."""
        lines = text.first_lines(SAMPLE_ROWS)
        if declared := re.fullmatch(r'"?sep=(.)"?', lines[0]):
            lines[0] = ""
        if options.separator:
            separator = SEPARATORS[options.separator]
        elif declared:
            separator = declared[1]
        elif options.is_list:
            separator = list_separator(lines)
        else:
            separator = separator_of(lines, options)
        name = next((name for name, mark in SEPARATORS.items() if mark == separator), separator)
        notes = []
        if name not in ("comma", "none") and not options.separator:
            notes.append(f"Columns are separated by {name}s.")
        if separator == " " and not options.is_list:
            return cls._of_spaced(text, lines, options, notes)
        rows = _sample(lines, separator)
        layout = (list_layout if options.is_list else find_layout)(rows, options.header_row)
        source = cls(text, separator, layout, notes)
        source._leave_out_unused(rows[layout.start :])
        return source

    @classmethod
    def _of_spaced(cls, text: TextFile, lines: list[str], options: Options, notes: list[str]) -> "DelimitedSource":
        """Spaces separate the columns, but may also stand within a name, or between a date and its time of day."""

        def respell(index: int) -> list[Row]:
            line = lines[index].strip().lstrip("#%/ ")
            return [split_line(line, " "), re.split(r"\s{2,}|\t", line), re.findall(r"\S+(?: [(\[].*?[)\]])?", line)]

        if any(map(_DATE_THEN_CLOCK.search, lines)):
            with suppress(InputError):
                joined = [split_line(_DATE_THEN_CLOCK.sub("_", line), " ") for line in lines]
                layout = find_layout(joined, options.header_row, respell)
                if layout.width == len(joined[layout.start]):
                    return cls(text, " ", layout, notes, joins_dates=True)
        layout = find_layout([split_line(line, " ") for line in lines], options.header_row, respell)
        return cls(text, " ", layout, notes)

    def batches(self, names: list[str]) -> Iterator[pa.RecordBatch]:
        self._restart()
        line = self._layout.start + 1
        skip = self._layout.start
        for number, block in enumerate(self._blocks()):
            if skip:
                *skipped, block = block.split(b"\n", skip)
                skip -= len(skipped)
            lines = count_of(block, b"\n")
            has_ignored_lines = any(line <= ignored < line + lines for ignored in self.options.ignore_line)
            if has_ignored_lines:
                batch = None
            elif number == 0:
                batch = self._read_first_with_arrow(block, lines, names)
            else:
                batch = self._read_with_arrow(block, lines, names)
            if batch is not None:
                self._count_rows(line, lines)
            else:
                rows = self._data(self._rows_of(block, line), may_be_short=self._delimiter != " ")
                batch = self._batch(list(rows), names)
            line += lines
            yield batch
        self._finish()

    def _blocks(self) -> Iterator[bytes]:
        """Yield blocks of whole lines. No block ends within a quoted cell, unless its quote is never closed."""
        held = b""
        for block in self._text.blocks():
            if self._delimiter == " ":
                block = _single_spaced(block)
            if self._joins_dates:
                block = _DATE_THEN_CLOCK.sub("_", block.decode()).encode()
            if not held and b'"' in block and count_of(block, b'"') % 2:
                held = block
            else:
                yield held + block
                held = b""
        if held:
            yield held

    def _read_first_with_arrow(self, block: bytes, lines: int, names: list[str]) -> pa.RecordBatch | None:
        kept = self._first_batch
        if kept is not None and set(names) <= set(kept.schema.names):
            self._first_batch = None
            return kept.select(names)
        self._first_batch = self._read_with_arrow(block, lines, names)
        return self._first_batch

    def _read_with_arrow(self, block: bytes, lines: int, names: list[str]) -> pa.RecordBatch | None:
        """Parse a block the fast way, or return None unless every line is plainly a row of data."""
        first_name = self._layout.header[0].encode() if self._layout.header else b""
        empty_row = b"\n" + self._delimiter.encode() * (self._layout.width - 1) + b"\n"
        signs_of_other_lines = (b"#", b"%", b"//", empty_row, first_name)
        if (
            len(block) < _SMALLEST_FAST_BLOCK
            or self._blanks
            or block[:1] == b"\n"
            or _TOTAL.search(block[-_FOOTER_BYTES:])
        ):
            return None
        # A search for one byte is much faster than for several, and mostly settles it.
        if any(mark and all(byte in block for byte in set(mark)) and mark in block for mark in signs_of_other_lines):
            return None
        first = block[: block.index(b"\n")].decode()
        width = len(split_line(first, self._delimiter))
        columns = [*self._all_names, *(f"\t{number}" for number in range(width))][:width]
        spare = columns[self._layout.width :]
        if not set(names) <= set(columns):
            return None
        reading = pa.csv.ReadOptions(column_names=columns, use_threads=False, block_size=len(block) + 1)
        converting = pa.csv.ConvertOptions(
            column_types=dict.fromkeys(names + spare, pa.string()), include_columns=names + spare, check_utf8=False
        )
        try:
            table = pa.csv.read_csv(
                pa.BufferReader(block), reading, pa.csv.ParseOptions(delimiter=self._delimiter), converting
            )
        except pa.ArrowInvalid:
            return None
        # Arrow passes over an empty line, which then shows in the number of rows.
        if len(table) != lines or any(table[name].unique().to_pylist() != [""] for name in spare):
            return None
        return table.select(names).combine_chunks().to_batches()[0]

    def _rows_of(self, block: bytes, first_line: int) -> Iterator[tuple[int, Row]]:
        # A quotation mark in a comment opens no cell.
        text = re.sub(r'(?m)^(?:#|//).*"', lambda found: found[0].replace('"', ""), block.decode())
        if '" ' in text and self._delimiter != " ":
            text = re.sub(rf'" +(?=[{re.escape(self._delimiter)}\n])', '"', text)
        reader = reader_of(io.StringIO(text, newline="\n"), self._delimiter, strict=True)
        line = first_line
        try:
            for row in reader:
                yield line, [cell.strip() for cell in row]
                line = first_line + reader.line_num
        except csv.Error as error:
            raise InputError(f"line {line} has a quotation mark out of place, or a huge cell ({error})") from None


def _single_spaced(block: bytes) -> bytes:
    """Keeps only the last of each run of blanks, and none at the ends of a line."""
    text = np.frombuffer(block.replace(b"\t", b" "), np.uint8)
    text = text[(text != ord(" ")) | (np.roll(text, -1) > ord(" "))]
    return text[(text != ord(" ")) | (np.roll(text, 1) != ord("\n"))].tobytes()


def _sample(lines: list[str], separator: str) -> list[Row]:
    """Split each line into a row. A quoted cell that runs over several lines puts its row on the last of them."""
    rows: list[Row] = []
    while len(rows) < len(lines):
        start = end = len(rows)
        if lines[start].count('"') % 2 and re.search(rf'(?:^|{re.escape(separator)})"[^"]*$', lines[start]):
            closing = (
                at
                for at in range(start + 1, min(start + _MOST_LINES_IN_A_CELL, len(lines)))
                if "".join(lines[start : at + 1]).count('"') % 2 == 0
            )
            end = next(closing, start)
        rows += [[]] * (end - start) + [split_line(" ".join(lines[start : end + 1]), separator)]
    return rows

"""The rows below a header, in text or in a worksheet. Whatever is not data is left out with a note."""

import bisect
import re
from collections.abc import Iterable, Iterator

import pyarrow as pa

from stayline.core.errors import InputError
from stayline.tables.formats.layout import Layout
from stayline.tables.formats.rows import Row, is_absent, is_comment, is_value, text_of, trimmed
from stayline.tables.meaning.vocabulary import names_a_statistic
from stayline.tables.sources import Remark, Source

SUMMARY_WORDS = r"(?:grand )?totals?|sum(?:me|a)?|somme|gesamt|mean|average|mittelwert|media|promedio|moyenne"
_SUMMARY = re.compile(rf"(?:{SUMMARY_WORDS}):?", re.IGNORECASE)
_LINES_LISTED = 5
"""The most line numbers that one note lists."""
_LONGEST_FOOTER = 20
"""The most lines of text or totals that may follow the table."""
_MOST_REMARKS = 2000
"""The most titles and comments that are kept to be looked at."""
_MOST_JUMPS = 100_000
"""The most skips in the line numbers that are remembered. Beyond them, an error names the row and not the line."""


class Grid(Source):
    """A source whose rows may be mixed with comments, repeated headers, empty lines and a footer."""

    is_checked = False
    has_lines = True

    def __init__(self, layout: Layout, notes: list[str]) -> None:
        self._layout = layout
        self._form_notes = [*notes, *layout.notes]
        self._all_names = self.names = layout.names()
        self.has_header = bool(layout.header)
        self.units = {name: unit for name, unit in zip(self.names, layout.units, strict=False) if unit.strip("-")}
        self.warnings = list(layout.warnings)
        self._remarks = {remark.line: remark for remark in layout.remarks}
        self._restart()

    def _leave_out_unused(self, rows: list[Row]) -> None:
        """A margin to the left of the table is not a column."""
        header = self._layout.header
        if any(header[:1]):
            return
        margin = min(
            (next(at for at, cell in enumerate(row) if cell) for row in [header, *rows] if any(row)), default=0
        )
        self.names = self._all_names[margin:]

    def _restart(self) -> None:
        self._rows = 0
        self._jumps = [(0, self._layout.start + 1)]
        """A pair (data row, line number) for each place at which lines were skipped."""
        self._irregular_lines: dict[str, tuple[int, list[int]]] = {}
        """For each note, the number of lines that it concerns and the first of their numbers."""
        self._footer: list[tuple[int, Row]] = []
        self._blanks = 0
        self._ignored_lines: set[int] = set()
        self.ignored_rows: set[int] = set()

    @property
    def notes(self) -> list[str]:
        notes = list(self._form_notes)
        for what, (count, lines) in self._irregular_lines.items():
            noun = "lines" if count > 1 else "line"
            unlisted = f" and {count - len(lines):,} more" if count > len(lines) else ""
            notes.append(f"{what}: {noun} {', '.join(map(str, lines))}{unlisted}.")
        return notes

    @property
    def remarks(self) -> list[Remark]:
        return [remark for line, remark in sorted(self._remarks.items()) if line not in self.options.ignore_line]

    def place(self, row: int) -> str:
        at = bisect.bisect_right(self._jumps, (row, float("inf"))) - 1
        if at == _MOST_JUMPS - 1:
            return super().place(row)
        first_row, first_line = self._jumps[at]
        return f"line {first_line + row - first_row} (data row {row + 1})"

    def _count_rows(self, line: int, rows: int = 1) -> None:
        """Record rows of data that start at this line. What seemed a footer above them is then an error."""
        if self._footer:
            number, row = self._footer[0]
            raise InputError(f"line {number}: {' '.join(row).strip()[:60]!r} is among the data, and is not a row of it")
        first_row, first_line = self._jumps[-1]
        if first_line + self._rows - first_row != line and len(self._jumps) < _MOST_JUMPS:
            self._jumps.append((self._rows, line))
        self._rows += rows

    def _remark_on(self, what: str, line: int) -> None:
        count, lines = self._irregular_lines.get(what, (0, []))
        if count < _LINES_LISTED:
            lines.append(line)
        self._irregular_lines[what] = (count + 1, lines)

    def _is_part_of_the_format(self, row: Row) -> bool:
        return False

    def _data(self, rows: Iterable[tuple[int, Row]], *, may_be_short: bool = True) -> Iterator[Row]:
        """Yield the rows of data among these numbered lines, each at the table's width, and note the other lines."""
        header = trimmed(self._layout.header)
        units = [unit for unit in self._layout.units if unit]
        ignored = set(self.options.ignore_line)
        for line, row in rows:
            written = [cell for cell in row if cell]
            if line in ignored:
                self._remark_on("Left out by ignore_line", line)
                self._ignored_lines.add(line)
                if written and is_value(written[0]):
                    self.ignored_rows.add(line)
            elif not written:
                self._blanks += 1
            elif is_comment(row) and not self.options.is_list:
                self._remark_on("Comments are skipped", line)
                if len(self._remarks) < _MOST_REMARKS:
                    self._remarks[line] = Remark(line, text_of(row), "among")
            elif (
                trimmed(row) == header
                or [cell.strip("()[]") for cell in written] == units
                or self._is_part_of_the_format(row)
            ):
                self._remark_on("The header is repeated, and skipped", line)
            elif self._is_footer(written, row) and len(self._footer) < _LONGEST_FOOTER:
                self._footer.append((line, row))
            else:
                yield from self._gap(line)
                self._count_rows(line)
                yield self._fitted(row, line, may_be_short)

    def _gap(self, line: int) -> Iterator[Row]:
        """In a table of one column, an empty line between values is a missing one."""
        for blank in range(line - self._blanks, line):
            if self._layout.width == 1 and self._rows:
                self._count_rows(blank)
                self._remark_on("Empty lines are missing values", blank)
                yield [""]
            else:
                self._remark_on("Empty rows are skipped", blank)
        self._blanks = 0

    def _is_footer(self, written: Row, row: Row) -> bool:
        if self.options.is_list:
            return False
        if self._layout.width == 1 or not self._rows or is_value(written[0]) or is_absent(written[0]):
            return False
        is_prose = len(written) == 1 or (len(row) != self._layout.width and not is_value(written[1]))
        follows_a_summary = bool(self._footer) and names_a_statistic(written[0])
        return bool(_SUMMARY.fullmatch(written[0])) or is_prose or follows_a_summary

    def _fitted(self, row: Row, line: int, may_be_short: bool) -> Row:
        width = self._layout.width
        if any(row[width:]) or (len(row) < width and not may_be_short):
            raise InputError(
                f"line {line} has {len(trimmed(row))} cells and the table has {width} columns: {' | '.join(row)[:80]!r}"
            )
        if len(row) < width and not self._may_omit_last(row):
            self._remark_on("Rows that end early are filled with missing values", line)
        return row[:width] + [""] * (width - len(row))

    def _may_omit_last(self, row: Row) -> bool:
        return False

    def _finish(self) -> None:
        above = {remark.line for remark in self._layout.remarks}
        if idle := set(self.options.ignore_line) - above - self._ignored_lines:
            raise InputError(f"line {min(idle)} is the header, or is not in the file", field="ignore_line")
        for line, row in self._footer:
            self._remark_on("Text and totals below the table are skipped", line)
            self._remarks[line] = Remark(line, text_of(row), "below")

    def _batch(self, rows: list[Row], names: list[str]) -> pa.RecordBatch:
        positions = {name: position for position, name in enumerate(self._all_names)}
        return pa.record_batch({name: pa.array([row[positions[name]] for row in rows], pa.string()) for name in names})

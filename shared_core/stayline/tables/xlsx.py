"""Tables as an Excel workbook, in which a number is a number and text is never a formula."""

import io
import math
import re
from collections.abc import Iterable, Sequence
from datetime import UTC, date, datetime
from typing import Any, Literal, TypeAlias

import xlsxwriter

from stayline.core.errors import TooLargeError
from stayline.tables.sources import Source

MEDIA_TYPE = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"
MOST_ROWS = 100_000
"""Of one table. Excel takes ten times as many, but they would be written too slowly for a download."""
MOST_CELLS = 1_000_000
"""Of all the tables in one workbook."""
_LONGEST_TEXT = 32_767
_LONGEST_SHEET_NAME = 31
_LEAST_ROUNDED_INTEGER = 10**15
"""Excel keeps 15 digits, so a longer whole number, such as a seed, is written as text."""
_CUT = " [cut: a cell holds no more]"

Style: TypeAlias = Literal["plain", "title", "heading"]


class Workbook:
    """Add the sheets in order, and then take the `content`."""

    def __init__(self) -> None:
        self._file = io.BytesIO()
        self._book = xlsxwriter.Workbook(self._file, {"in_memory": True})
        text = {"valign": "top", "text_wrap": True}
        self._formats = {
            "plain": self._book.add_format(text | {"align": "left"}),
            "title": self._book.add_format({"bold": True, "font_size": 12}),
            "heading": self._book.add_format(text | {"bold": True, "bottom": 1}),
        }
        self._time_format = self._book.add_format({"num_format": "yyyy-mm-dd hh:mm:ss"})
        self._date_format = self._book.add_format({"num_format": "yyyy-mm-dd"})
        self._cells_left = MOST_CELLS

    def add_page(self, name: str, rows: Iterable[tuple[Style, Sequence[Any]]], widths: Sequence[float]) -> None:
        """Add a sheet that is laid out for reading. `widths` are its columns', in characters."""
        sheet = self._book.add_worksheet(self._free_name(name))
        sheet.set_paper(9)  # A4
        sheet.fit_to_pages(1, 0)
        for column, width in enumerate(widths):
            sheet.set_column(column, column, width)
        for row, (style, cells) in enumerate(rows):
            for column, cell in enumerate(cells):
                self._write(sheet, row, column, cell, self._formats[style])

    def add_table(self, name: str, source: Source) -> None:
        """Add a table under a row of its columns' names. One that is over a limit is refused before it is read."""
        rows = sum(map(len, source.batches(source.names[:1]))) if source.rows is None else source.rows
        cells = rows * len(source.names)
        if rows > MOST_ROWS or cells > self._cells_left:
            raise TooLargeError(
                f"the table {name!r} has {rows:,} rows and {cells:,} cells, and a workbook takes at most "
                f"{MOST_ROWS:,} rows a table and {MOST_CELLS:,} cells in all; download it as CSV or Parquet"
            )
        self._cells_left -= cells
        sheet = self._book.add_worksheet(self._free_name(name))
        sheet.freeze_panes(1, 0)
        for column, heading in enumerate(source.names):
            sheet.set_column(column, column, min(max(len(heading) + 2, 19), 50))
            self._write(sheet, 0, column, heading, self._formats["heading"])
        first_row = 1
        for batch in source.batches(source.names):
            for column, values in enumerate(batch.columns):
                for row, cell in enumerate(values.to_pylist(), first_row):
                    self._write(sheet, row, column, cell, None)
            first_row += len(batch)

    def content(self) -> bytes:
        """The whole file. Nothing can be added after this."""
        self._book.close()
        return self._file.getvalue()

    def _free_name(self, wanted: str) -> str:
        """A sheet's name is short, lacks some characters, and differs from the others in more than case."""
        stem = re.sub(r"[\[\]:*?/\\'\x00-\x1f]", "_", wanted) or "_"
        taken = {"history", *(sheet.name.lower() for sheet in self._book.worksheets())}  # Excel reserves "History".
        name = stem[:_LONGEST_SHEET_NAME]
        copy = 1
        while name.lower() in taken:
            copy += 1
            suffix = f" ({copy})"
            name = stem[: _LONGEST_SHEET_NAME - len(suffix)] + suffix
        return name

    def _write(self, sheet: Any, row: int, column: int, cell: Any, style: Any) -> None:
        if cell is None or cell == "" or (isinstance(cell, float) and math.isnan(cell)):
            return
        if isinstance(cell, bool):
            sheet.write_boolean(row, column, cell, style)
        elif isinstance(cell, float) and math.isinf(cell):
            _write_text(sheet, row, column, "unbounded" if cell > 0 else "unbounded below", style)
        elif isinstance(cell, float) or (isinstance(cell, int) and abs(cell) < _LEAST_ROUNDED_INTEGER):
            sheet.write_number(row, column, cell, style)
        elif isinstance(cell, datetime):
            in_utc = cell.astimezone(UTC).replace(tzinfo=None) if cell.tzinfo else cell
            sheet.write_datetime(row, column, in_utc, self._time_format)
        elif isinstance(cell, date):
            sheet.write_datetime(row, column, cell, self._date_format)
        else:
            _write_text(sheet, row, column, str(cell), style)


def _write_text(sheet: Any, row: int, column: int, text: str, style: Any) -> None:
    if len(text) > _LONGEST_TEXT:
        text = text[: _LONGEST_TEXT - len(_CUT)] + _CUT
    if text.startswith("<r>") and text.endswith("</r>"):
        # XlsxWriter would take this for its own markup. In fragments, it is escaped like any other text.
        sheet.write_rich_string(row, column, text[0], text[1], text[2:])
    else:
        sheet.write_string(row, column, text, style)


def as_xlsx(source: Source, name: str) -> bytes:
    """One table as a workbook of one sheet."""
    workbook = Workbook()
    workbook.add_table(name, source)
    return workbook.content()

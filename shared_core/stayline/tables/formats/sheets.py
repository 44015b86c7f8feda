"""Excel and OpenDocument workbooks."""

import re
import zipfile
import zlib
from collections.abc import Iterator
from dataclasses import replace
from datetime import date, time
from pathlib import Path
from typing import Any

import pyarrow as pa
from python_calamine import CalamineError, CalamineWorkbook

from stayline.core.errors import InputError, TooLargeError
from stayline.core.notices import Notice
from stayline.core.warning_codes import Code
from stayline.tables.formats.grid import Grid
from stayline.tables.formats.header_search import SAMPLE_ROWS, find_layout
from stayline.tables.formats.layout import Layout
from stayline.tables.formats.lists import list_layout
from stayline.tables.formats.rows import Row, is_value
from stayline.tables.formats.workbooks import ods, xls, xlsx
from stayline.tables.formats.workbooks.findings import Findings
from stayline.tables.formats.workbooks.markup import Markup
from stayline.tables.formats.workbooks.merged_headers import header_index, with_merged_header
from stayline.tables.meaning.notation import unmistakable
from stayline.tables.options import Options
from stayline.tables.sources import choose_part

LARGEST_WORKBOOK = 2**28
"""In bytes, once unpacked."""
MOST_CELLS = 5_000_000
_CELLS_AT_ONCE = 2**18
"""The size of a batch, whose cells are all held as Python strings."""


class SheetSource(Grid):
    def __init__(self, path: Path, options: Options) -> None:
        try:
            if zipfile.is_zipfile(path):
                _check_size(path)
            with path.open("rb") as file:
                name, self._cells, has_other_sheets = _choose(CalamineWorkbook.from_filelike(file), options)
            markup = _markup_of(path, name)
        except (CalamineError, zipfile.BadZipFile, zlib.error, NotImplementedError, RuntimeError) as error:
            raise InputError(f"the file cannot be read as a workbook: {str(error)[:200]}; unpack a ZIP first") from None
        layout = self._find_layout(markup, options)
        findings = Findings(self._cells, layout, markup, options)
        super().__init__(layout, [*([f"The sheet {name!r} is read."] if has_other_sheets else []), *findings.notes])
        self._leave_out_unused([_texts(row) for row in self._cells[layout.start : SAMPLE_ROWS]])
        self.separator = ";"
        self.units = {**self.units, **findings.units}
        self.missing = dict(findings.missing)
        self.warnings = [*self.warnings, *findings.warnings]
        if not (markup.is_known or options.ignore_formatting):
            message = (
                "Only the values of this kind of workbook can be read, so an error reads as an empty cell, and hidden "
                "rows and superscripts pass unseen. Save it as .xlsx, or give ignore_formatting=true if it has none."
            )
            self.warnings.append(Notice(code=Code.INCOMPLETE_FILE, message=message))

    def _find_layout(self, markup: Markup, options: Options) -> Layout:
        """Find the table, once superscripts are back in their cells. Its names keep their plain digits, as in N/mm2."""
        plain = [_texts(row) for row in self._cells[:SAMPLE_ROWS]]
        for (row, column), text in markup.raised.items():
            if row < len(self._cells) and column < len(self._cells[row]) and isinstance(self._cells[row][column], str):
                self._cells[row][column] = text
        sample = [_texts(row) for row in self._cells[:SAMPLE_ROWS]]
        layout = (list_layout if options.is_list else find_layout)(sample, options.header_row)
        if (index := header_index(sample, layout)) is not None:
            sample[index] = plain[index]
            layout = replace(layout, header=plain[index][: len(layout.header)])
        in_use = {*options.columns.values(), *options.scales, *options.ignore_column}
        return with_merged_header(sample, layout, markup.merges, in_use)

    def batches(self, names: list[str]) -> Iterator[pa.RecordBatch]:
        self._restart()
        step = max(_CELLS_AT_ONCE // self._layout.width, 1)
        for start in range(self._layout.start, len(self._cells), step):
            rows = enumerate(map(_texts, self._cells[start : start + step]), start=start + 1)
            yield self._batch(list(self._data(rows)), names)
        self._finish()


def _markup_of(path: Path, sheet: str) -> Markup:
    if not zipfile.is_zipfile(path):
        return xls.read_markup(path, sheet)
    with zipfile.ZipFile(path) as archive:
        try:
            if xlsx.WORKBOOK in archive.namelist():
                return xlsx.read_markup(archive, sheet)
            return ods.read_markup(archive, sheet)
        except (ValueError, KeyError, IndexError, OverflowError) as error:
            raise InputError(
                f"the file cannot be read as a workbook: its formatting is damaged ({error})"[:200]
            ) from None


def _choose(workbook: CalamineWorkbook, options: Options) -> tuple[str, list[list[Any]], bool]:
    """Return the name and the cells of the sheet to read, and whether the workbook has other sheets."""

    def cells(name: str) -> list[list[Any]]:
        return workbook.get_sheet_by_name(name).to_python(skip_empty_area=False)

    def holds_a_table(name: str) -> bool:
        is_data = bool if options.is_list else is_value
        return sum(any(map(is_data, _texts(row))) for row in cells(name)[:SAMPLE_ROWS]) > 1

    names = workbook.sheet_names
    name = choose_part("sheet", names, options.sheet, holds_a_table)
    rows = cells(name)
    if not any(cell != "" for row in rows for cell in row):
        raise InputError(f"the sheet {name!r} is empty")
    return name, rows, len(names) > 1


def _texts(row: list[Any]) -> Row:
    return [cell_text(cell) for cell in row]


def cell_text(cell: Any) -> str:
    if isinstance(cell, float):
        return unmistakable(cell)
    if cell is None:
        return ""
    if isinstance(cell, date | time):
        return cell.isoformat()
    return str(cell).strip()


def _check_size(path: Path) -> None:
    """The reader keeps a sheet as a full rectangle, so one cell in the far corner would take all the memory."""
    too_many = TooLargeError(f"a sheet spans more than {MOST_CELLS:,} cells; save it as CSV")
    with zipfile.ZipFile(path) as archive:
        if sum(member.file_size for member in archive.infolist()) > LARGEST_WORKBOOK:
            raise TooLargeError(f"the workbook unpacks to more than {LARGEST_WORKBOOK >> 20} MiB; save it as CSV")
        for member in archive.namelist():
            if member.startswith("xl/worksheets/") and member.endswith(".xml"):
                if _spanned_in_excel(archive.read(member)) > MOST_CELLS:
                    raise too_many
            elif member == "content.xml" and _spanned_in_opendocument(archive.read(member)) > MOST_CELLS:
                raise too_many


def _spanned_in_excel(sheet: bytes) -> int:
    """Count the cells of the rectangle from A1 that holds every value of a sheet."""
    rows = columns = 0
    for cell in re.finditer(rb'c r="([A-Z]{1,3})(\d{1,9})"[^>]*(?<!/)>', sheet):
        column = sum((letter - ord("A") + 1) * 26**power for power, letter in enumerate(reversed(cell[1])))
        rows = max(rows, int(cell[2]))
        columns = max(columns, column)
    return rows * columns


def _spanned_in_opendocument(content: bytes) -> int:
    """Count the cells of the largest such rectangle among a document's sheets."""

    def repeats(tag: bytes) -> int:
        return int(found[1]) if (found := re.search(rb'-repeated="(\d{1,12})"', tag)) else 1

    spanned = row = column = rows = columns = 0
    for found in re.finditer(rb"<table:(table|table-row|(?:covered-)?table-cell)(?: [^>]*)?/?>", content):
        if found[1] == b"table":
            row = rows = columns = 0
        elif found[1] == b"table-row":
            row = row + repeats(found[0])
            column = 0
        else:
            column += repeats(found[0])
            if b"value-type" in found[0]:
                rows = row
                columns = max(columns, column)
                spanned = max(spanned, rows * columns)
    return spanned

"""Workbooks that Stayline writes, read back by two other libraries."""

import io
import math
from datetime import datetime, timedelta, timezone

import openpyxl
import pyarrow as pa
import pytest
from python_calamine import CalamineWorkbook

from stayline.core.errors import TooLargeError
from stayline.tables.sources import MemorySource
from stayline.tables.xlsx import MOST_CELLS, MOST_ROWS, Workbook, as_xlsx

TEXTS = ["=1+1", "{=A1}", "+1", "-1", "@SUM(A1)", "007", "https://example.org", "<r><t>x</t></r>", "<r>&</r>", "Ø 7"]


def column_of(values):
    content = as_xlsx(MemorySource(pa.table({"=x": values})), "t")
    return openpyxl.load_workbook(io.BytesIO(content))["t"]["A"]


def test_text_stays_text():
    cells = column_of(TEXTS)
    assert [cell.value for cell in cells] == ["=x", *TEXTS]
    assert {(cell.data_type, cell.hyperlink) for cell in cells} == {("s", None)}


def test_numbers_keep_their_digits_and_what_excel_cannot_hold_is_spelt_out():
    numbers = [1 / 3, 9.5e-267, math.nan, None, math.inf]
    assert [cell.value for cell in column_of(numbers)[1:]] == [1 / 3, 9.5e-267, None, None, "unbounded"]
    assert [cell.value for cell in column_of([7, 2**53 - 1])[1:]] == [7, str(2**53 - 1)]


def test_times_are_in_utc():
    noon = datetime(2025, 6, 1, 12, tzinfo=timezone(timedelta(hours=2)))
    assert column_of([noon])[1].value == datetime(2025, 6, 1, 10)


def test_any_names_give_sheets_of_their_own():
    workbook = Workbook()
    for name in ("Results", "results", "a/b", "history", "x" * 40, "x" * 41):
        workbook.add_page(name, [("plain", [name])], [10])
    read = CalamineWorkbook.from_filelike(io.BytesIO(workbook.content()))
    assert read.sheet_names == ["Results", "results (2)", "a_b", "history (2)", "x" * 31, "x" * 27 + " (2)"]


@pytest.mark.parametrize(("rows", "columns"), [(MOST_ROWS + 1, 1), (MOST_ROWS, MOST_CELLS // MOST_ROWS + 1)])
def test_a_table_over_a_limit_is_refused(rows, columns):
    table = pa.table({f"c{position}": pa.nulls(rows, pa.float64()) for position in range(columns)})
    with pytest.raises(TooLargeError, match="at most 100,000 rows"):
        as_xlsx(MemorySource(table), "t")

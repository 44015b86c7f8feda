"""A job's report and workbook, over HTTP."""

import io
from html import escape

import openpyxl
import pytest

from stayline import examples

NAMES = {"project": "<script>alert(1)</script> & Søn", "author": "=HYPERLINK(A1)", "checked_by": "{{ 7 * 7 }}"}


@pytest.fixture(scope="module")
def job(client):
    dataset = client.upload(examples.WIRE_TESTS, "sn_tests", name="wires for a report")
    return client.wait(client.submit("sn.fit", {"data": {"dataset": dataset["id"]}, "model": "basquin"})["id"])["id"]


def test_the_names_in_a_report_stay_text(client, job):
    page = client.report(job, **NAMES)
    assert all(escape(name) in page for name in NAMES.values())
    assert "<script" not in page


def test_a_workbook_has_the_names_the_summary_and_the_tables(client, job):
    result = client.fetch(job)
    book = openpyxl.load_workbook(io.BytesIO(client.workbook(job, **NAMES)))
    front = dict(book["Report"].values)
    assert [front[name] for name in ("Project", "Prepared by", "Checked by")] == list(NAMES.values())
    assert front["Answer"] == result.answer
    assert not any(cell.data_type == "f" for sheet in book for row in sheet.rows for cell in row)
    assert dict(book["Summary"].values)["field.slope"] == pytest.approx(result.field.slope, rel=1e-15)
    assert any(row[1] == pytest.approx(result.field.slope, rel=1e-15) for row in book["Results"].values)
    for name, table in result.tables.items():
        heading, *rows = book[name].values
        assert list(heading) == table.column_names
        assert [row[0] for row in rows] == pytest.approx(table[0].to_pylist(), rel=1e-15)


@pytest.mark.parametrize("route", ["report", "workbook"])
@pytest.mark.parametrize("author", ["x" * 201, "two\nlines"])
def test_a_name_is_one_short_line(http, job, route, author):
    answer = http.get(f"/v1/jobs/{job}/{route}", params={"author": author})
    assert (answer.status_code, "author" in answer.text) == (422, True)

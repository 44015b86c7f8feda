"""Numbers and results as text. Rounding must not change what a figure means."""

import re

import openpyxl
import pyarrow as pa
import pytest

import stayline
from stayline.core.words import chance, label, number, sampled_chance
from stayline.registry import ANALYSES
from stayline.reports.report import Report
from stayline.reports.sheets import MOST_ROWS, of_params, of_summary


@pytest.mark.parametrize(
    ("value", "text"),
    [(0.999_999_87, "0.99999987"), (1.5e-9, "1.5e-9"), (1e-10, "1e-10"), (172_281.4, "172,281"), (2.62e7, "2.62e7")],
)
def test_numbers(value, text):
    assert number(value) == text


def test_a_probability_is_never_rounded_to_certainty():
    assert [chance(value) for value in (1e-9, 0.05, 0.99999)] == ["1e-9", "5%", "0.99999"]


def test_a_sampled_zero_is_a_bound_and_an_exact_one_is_not():
    assert (sampled_chance(0, 4e-6), sampled_chance(0, 0)) == ("below 4e-6", "0")


def test_a_median_endurance_limit_is_not_called_the_limit():
    result = stayline.run("sn.fit", ANALYSES["sn.fit"].example | {"model": "random_fatigue_limit"})
    assert "Half the specimens have an endurance limit below" in result.answer


def test_labels_carry_their_units():
    assert list(map(label, ["length_m", "final_stress_range", "b"])) == ["Length (m)", "Final stress range (MPa)", "b"]


def test_an_infinite_life_is_shown_and_what_does_not_apply_is_not():
    summary = {"endurance_limit": None, "life": [{"probability": 0.5, "cycles": None, "interval": [1e6, None]}]}
    (sheet,) = of_summary(summary, {})
    assert sheet.rows == [["0.5", "unbounded", "1,000,000 to unbounded"]]


def test_inputs_are_exact_and_a_long_table_says_that_it_is_cut():
    facts, table = of_params({"scale": 0.123456789, "seed": 2**52 + 1, "data": {"columns": {"a_b": list(range(80))}}})
    assert [value for _, value in facts.rows] == ["0.123456789", str(2**52 + 1)]
    assert (table.columns, len(table.rows), "80 rows" in table.note) == (["a_b"], MOST_ROWS, True)


@pytest.mark.parametrize("kind", ANALYSES)
def test_every_kind_has_a_report_and_help_for_each_parameter(kind):
    result = stayline.run(kind, ANALYSES[kind].example)
    report = Report.of(result.as_json(), ANALYSES[kind].description(), {})
    assert all(len(row) == len(sheet.columns or "ab") for sheet in report.results + report.inputs for row in sheet.rows)
    assert all([report.answer, report.method, report.results, report.formulas.rows])
    assert any(source for _, _, source in report.formulas.rows)
    subtitles = [str(figure["title"].get("subtitle")) for figure in result.figures.values()]
    assert not re.search(r"\de-(1[3-9]|[2-9]\d|\d{3})", " ".join([result.answer, *subtitles]))
    properties = ANALYSES[kind].params_model.model_json_schema()["properties"]
    assert [name for name, schema in properties.items() if "description" not in schema] == []


def test_figures_on_one_page_do_not_share_ids():
    result = stayline.run("sn.fit", ANALYSES["sn.fit"].example)
    page = Report.of(result.as_json(), None, {}).html(list(result.figures.values()))
    ids = re.findall(r' id="([^"]+)"', page)
    assert len(set(ids)) == len(ids) > 3
    assert set(re.findall(r"url\(#([^)]+)\)", page)) == set(ids)


def test_a_workbook_leaves_out_a_long_table_whole_and_says_so(tmp_path):
    tables = {"long": pa.table({"x": range(100_001)}), "short": pa.table({"x": [1.5]})}
    result = stayline.Result("sn.fit", {"tests": 26}, [], tables, {})
    book = openpyxl.load_workbook(result.workbook(tmp_path / "fit.xlsx", author="A. Author"))
    ((text,),) = book["long"].values
    assert text.startswith("Left out: the table 'long' has 100,001 rows")
    assert list(book["short"].values) == [("x",), (1.5,)]
    assert ("Prepared by", "A. Author") in book["Report"].values

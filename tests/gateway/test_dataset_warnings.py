"""A dataset's warnings, and the options that settle them, over HTTP, in the client and in the dashboard."""

from datetime import UTC, date, datetime

import pyarrow as pa
import pyarrow.parquet as pq
import pytest
from playwright.sync_api import expect

from stayline.tables.options import Hints
from tests.browsing import assert_usable, press

MARKUP = "<img src=x onerror=alert(1)>; <b>"
MIXED = f"Stress range (MPa),Cycles,R,{MARKUP}\n390,120000,0.1,a\n310,450000,0.5,a\n280,1730000,0.1,a\n999,5,0.1,a\n"
EXCEEDANCES = "Stress range (MPa),Cycles\n90,150\n70,4150\n50,94150\n"
BINS = "Stress range (MPa),Cycles\n0-10,90000\n10-20,4000\n20-30,150\n"


def codes(dataset):
    return [warning["code"] for warning in dataset["warnings"]]


def choose(page, content, name="table.csv"):
    page.goto("/#/datasets")
    file = {"name": name, "mimeType": "application/octet-stream", "buffer": content}
    page.get_by_label("File to upload").set_input_files(file)


def save(page):
    page.get_by_role("button", name="Save the dataset").click()
    expect(page.get_by_role("heading", name="Used by")).to_be_visible()


@pytest.mark.parametrize("dry_run", [True, False])
def test_an_option_settles_a_warning(client, dry_run):
    doubted = client.upload(MIXED.encode(), "sn_tests", dry_run=dry_run)
    assert "mixed_stress_ratios" in codes(doubted)
    settled = client.upload(MIXED.encode(), "sn_tests", dry_run=dry_run, ignore_column=["R", MARKUP], ignore_line=[5])
    assert (codes(settled), settled["rows"]) == ([], 3)


def test_a_bad_option_is_refused_by_its_name(http):
    for name, value in {"ignore_line": "0", "cumulative": "perhaps", "bin_value": "lower"}.items():
        answer = http.post("/v1/datasets", params={"kind": "spectrum", name: value}, content=EXCEEDANCES)
        assert (answer.status_code, name in answer.json()["field"]) == (422, True)


def test_a_warning_comes_before_the_notes_until_its_controls_settle_it(page, client):
    choose(page, MIXED.encode(), "settled.csv")
    warnings = page.locator("section .warnings")
    expect(page.locator("section .warnings, section .notes")).to_contain_text(["Warning: ", "is read from"])
    assert "ignore_column" not in warnings.inner_text()
    assert_usable(page)
    press(page, "Leave out the column \N{LEFT SINGLE QUOTATION MARK}R\N{RIGHT SINGLE QUOTATION MARK}")
    expect(page.locator(".applied li")).to_have_count(1)
    page.get_by_text("Correct columns").click()
    page.get_by_label("Lines to leave out").fill("5; 4")
    page.keyboard.press("Enter")
    expect(page.get_by_text("2 rows were read")).to_be_visible()
    page.get_by_role("group", name="Columns to leave out").get_by_label(MARKUP).check()
    expect(page.locator(".applied li")).to_have_count(4)
    expect(warnings).to_have_count(0)
    page.get_by_label("Undo: Leave out the column").first.click()
    expect(warnings).to_be_visible()
    page.get_by_role("group", name="Columns to leave out").get_by_label("R", exact=True).check()
    expect(warnings).to_have_count(0)
    assert page.locator("main img, main b").count() == 0
    save(page)
    assert (codes(client.dataset("settled")), client.dataset("settled")["rows"]) == ([], 2)


def test_a_stored_datasets_warning_is_settled_and_its_options_are_kept(page, client):
    content = "Stress range (MPa),Cycles,R\n195,120000,0.1\n155,450000,0.5\n140,1730000,0.1\n"
    first = client.upload(content.encode(), "sn_tests", name="read again", scales={"stress_range": 2}, tags=["north"])
    page.goto(f"/#/datasets/{first['id']}")
    press(page, "Settle the warnings")
    page.get_by_role("button", name="Leave out the column").click()
    expect(page.locator(".applied li")).to_have_count(2)
    press(page, "Save the dataset")
    expect(page.get_by_text("Version 2")).to_be_visible()
    second = client.dataset("read again")
    assert (codes(second), second["columns"]["stress_range"]["max"], second["tags"]) == ([], 390, ["north"])


def test_each_option_that_a_message_names_becomes_a_remedy(page):
    page.goto("/dashboard/icon.svg")
    ask = "async ([text, headers]) => (await import('./reading/advice.js')).advice(text, headers)"
    cases = {
        "If it does not matter, give ignore_column=Temp. (C), top.": [("ignore_column", None, "Temp. (C), top")],
        "Give column=time:t to use those, or ignore_column=t.": [("column", "time", "t"), ("ignore_column", None, "t")],
        "give column=runout:HEADER with runout_value=VALUE": [("column", "runout", None), ("runout_value", None, None)],
        "If so, give scale=time:0.001; if not, give missing=-9999.": [
            ("scale", "time", "0.001"),
            ("missing", None, "-9999"),
        ],
        "If it applies, give scale=COLUMN:FACTOR": [("scale", None, None)],
        "Give column=cycles:HEADER for another column": [("column", "cycles", None)],
        "some tests are run-outs (runout_at=CYCLES). If": [("runout_at", None, None)],
        "give date_order=dmy or mdy": [("date_order", None, None)],
        "Give time_format if the times stand for dates": [("time_format", None, None)],
        "The sheet has a missing value at R=0.1.": [],
    }
    for message, expected in cases.items():
        found = page.evaluate(ask, [message, ["t", "Temp. (C), top"]])
        assert [(one["option"], one.get("role"), one.get("value")) for one in found["remedies"]] == expected
        assert ("=" in found["words"]) == (not expected)
    assert page.evaluate("async () => Object.keys((await import('./reading/advice.js')).TITLES)") == list(
        Hints.model_fields
    )


def test_a_warning_is_shown_wherever_its_dataset_is(page, client):
    content = MIXED.replace(f",{MARKUP}", "").replace(",a\n", "\n").replace("999,5,0.1\n", "").encode()
    settled = client.upload(content, "sn_tests", name="listed-ratios settled", ignore_column=["R"])
    doubted = client.upload(content, "sn_tests", name=f"listed-ratios {MARKUP}")
    shown = f"Warning: {doubted['warnings'][0]['message'].partition(', give ')[0]}"
    page.goto("/#/datasets?q=listed-ratios")
    expect(page.locator(".doubts")).to_have_count(1)
    page.get_by_text("1 warning").click()
    expect(page.get_by_text(shown)).to_be_visible()
    page.get_by_role("link", name=doubted["name"]).click()
    expect(page.locator(".warnings, .notes")).to_contain_text([shown, "is read from"])
    page.get_by_role("link", name="Fit an S-N field").click()
    expect(page.locator(".field .warnings")).to_contain_text(shown)
    picker = page.get_by_label("Dataset", exact=True)
    expect(picker.locator("option:checked")).to_contain_text("3 rows, 1 warning")
    assert page.locator("main img, main b").count() == 0
    picker.select_option(settled["id"])
    expect(page.locator(".warnings")).to_have_count(0)


@pytest.mark.parametrize(
    ("content", "option", "choice", "column", "expected"),
    [
        (EXCEEDANCES, "Cumulative counts", "yes", "cycles", [150, 4000, 90000]),
        (EXCEEDANCES, "Cumulative counts", "no", "cycles", [150, 4150, 94150]),
        (BINS, "Range of a bin", "middle", "stress_range", [5, 15, 25]),
    ],
    ids=["cumulative", "not cumulative", "middle"],
)
def test_the_form_says_how_a_spectrum_is_meant(page, client, content, option, choice, column, expected):
    page.refusals.add(422)
    choose(page, content.encode(), "meant.csv")
    expect(page.get_by_label("It holds")).not_to_have_value("")
    page.get_by_label("It holds").select_option("spectrum")
    page.get_by_text("Correct columns").click()
    page.locator("details").get_by_label(option).select_option(label=choice)
    save(page)
    assert client.data("meant")[column].to_pylist() == expected


def test_a_table_with_dates_is_previewed_whatever_its_file_is_called(page, tmp_path):
    page.refusals.add(422)
    moments = [datetime(2020, 3, 1, 8, tzinfo=UTC), datetime(2024, 5, 13, 9, 30, tzinfo=UTC)]
    table = pa.table({"seen": moments, "day": [date(2021, 1, 2), date(2022, 3, 4)], "force": [1.5, 2.5]})
    pq.write_table(table, tmp_path / "dates")
    choose(page, (tmp_path / "dates").read_bytes(), "dates.outb")
    assert page.get_by_label("File to upload").get_attribute("accept") is None
    page.get_by_label("It holds").select_option("table")
    last_row = page.locator(".numbers").first.locator("tbody tr").last
    expect(last_row.locator("td")).to_contain_text(["09:30:00", "2022-03-04", "2.5"])
    save(page)
    expect(last_row.locator("td")).to_contain_text(["09:30:00", "2022-03-04", "2.5"])
    expect(page.locator("figure svg")).to_be_visible()

"""The dashboard in a real browser."""

import html
import io
import re
import subprocess
import sys
from contextlib import closing

import numpy as np
import openpyxl
import pytest
from playwright.sync_api import expect

from stayline import examples
from stayline.registry import ANALYSES
from stayline_catalogue.catalogue import Catalogue
from stayline_catalogue.settings import Settings
from stayline_client import Client
from tests.browsing import answer_of, assert_usable, job_of, press, report_of, violations
from tests.processes import ENVIRONMENT, up

MARKUP = "<img src=x onerror=alert(1)><b>bold</b>"
# Between them, these forms have every sort of control.
WITH_EVERY_CONTROL = ("sn.fit", "crack.growth", "fem.life", "system.reliability", "structure.assess")


def test_from_a_spreadsheet_to_a_tendons_report_by_the_full_forms(page, client, tmp_path):
    book, tests = openpyxl.Workbook(), examples.wire_test_columns()
    book.active.append(["Stress amplitude [MPa]", "Cycles", "Result"])
    for stress, cycles, runout in zip(*tests.values(), strict=True):
        book.active.append([stress / 2, cycles, "run-out" if runout else "failure"])
    book.save(tmp_path / "wires.xlsx")

    page.goto("/#/datasets")
    page.get_by_label("File to upload").set_input_files(tmp_path / "wires.xlsx")
    expect(page.locator(".notes")).to_contain_text("is doubled")
    press(page, "Save the dataset")
    expect(page.locator("h1")).to_have_text("wires")
    assert_usable(page)
    press(page, "Fit an S-N field", "link")
    page.get_by_label("Length (m)").fill("1.96")
    expect(page.get_by_label("Model", exact=True).locator("option:not([value=''])").first).to_have_text("ensemble")
    page.get_by_text("More options").last.click()
    for model in ("castillo", "random fatigue limit"):
        page.get_by_role("checkbox", name=model, exact=True).check()
    page.get_by_label("Draws").fill("500")
    press(page, "Run")
    assert "fitted by 2 models" in answer_of(page)
    fitted = client.result(job_of(page))["summary"]
    assert [row["model"] for row in fitted["weights"]] == ["random_fatigue_limit", "castillo"]
    assert fitted["sampler"]["draws"] == 500

    press(page, "Fatigue life of a tendon", "link")
    for name, value in {"Wires": "200", "Length (m)": "100", "Stress range (MPa)": "3,00"}.items():
        page.get_by_label(name, exact=True).fill(value)
    press(page, "Run")
    expect(page.locator(".field", has_text="Stress range (MPa)").locator(".error")).to_contain_text("not a number")
    page.keyboard.press("Control+a")
    page.keyboard.type("300\n")
    expect(page.locator(".answer")).to_be_visible()
    assert re.search("With 95% confidence, .* The best estimate is 2..,000 cycles", answer := answer_of(page))
    headings = page.locator("table").first.locator("th")
    expect(headings).to_contain_text(["Cycles", "95% confidence bound", "Predictive", "Sampling error alone"])

    report = report_of(page)
    page.get_by_text("Python", exact=True).click()
    script = page.locator("pre:visible").inner_text()
    assert subprocess.check_output([sys.executable, "-c", script], env=ENVIRONMENT, text=True).strip() == answer
    page.goto("about:blank")
    page.set_content(report)
    assert (page.locator(".answer").inner_text(), page.locator("figure svg").count()) == (answer, 3)
    assert "Weight before the tests" in page.inner_text("body")
    assert "is doubled" in page.inner_text("body")
    assert not re.search(r'(?:src|href)="(?!data:|#)|<script', report)


@pytest.mark.parametrize("kind", ANALYSES)
def test_every_example_runs_from_its_form_and_again(page, client, kind):
    page.goto(f"/#/analyses/{kind}")
    if kind in WITH_EVERY_CONTROL:
        expect(page.locator("form")).to_be_visible()
        assert_usable(page)
    press(page, "Run")
    assert answer_of(page)
    assert page.locator("figure svg").count() > 0
    first = client.result(job_of(page))["provenance"]["params"]
    offered = ANALYSES[kind].example | ({"model": "ensemble"} if kind == "sn.fit" else {})
    if "seed" in first:
        offered["seed"] = first["seed"]
    assert first == ANALYSES[kind].parse(offered).model_dump(mode="json")
    press(page, "Run again with changes", "link")
    press(page, "Run")
    assert answer_of(page)
    assert client.result(job_of(page))["provenance"]["params"] == first


def test_the_check_of_accessibility_passes_the_lists_and_finds_a_fault(page):
    for place in ("analyses", "datasets", "jobs", ""):
        page.goto(f"/#/{place}")
        expect(page.locator("h1")).to_contain_text(place.title() or "What")
        assert_usable(page)
    page.evaluate("document.querySelector('main').append(document.createElement('input'))")
    assert violations(page) == ["label: <input>"]


def test_a_computed_spectrum_leads_to_its_assessment(page, client):
    job = client.submit("load.traffic", ANALYSES["load.traffic"].example)["id"]
    page.goto(f"/#/jobs/{job}")
    press(page, "Assess fatigue damage", "link")
    page.get_by_label("Field: form").select_option(label="Eurocode 3 (EN 1993-1-9:2005)")
    page.get_by_label("Category (MPa)").first.fill("71")
    press(page, "Run")
    assert answer_of(page)
    result = client.result(job_of(page))
    assert result["provenance"]["params"]["spectrum"] == {"job": job, "table": "spectrum"}
    assert result["summary"]["duration_years"] == 1


def test_a_refused_file_is_corrected(page, client):
    page.refusals.add(422)
    page.goto("/#/datasets")
    file = page.evaluate_handle("() => new DataTransfer()")
    file.evaluate("(held, text) => held.items.add(new File([text], 'rig.csv'))", "load,turns\n40,120\n30,900\n")
    page.locator(".drop").dispatch_event("drop", {"dataTransfer": file})
    expect(page.get_by_label("It holds")).to_have_value("table")
    page.get_by_label("It holds").select_option("sn_tests")
    refusal = page.locator(".problem:visible")
    expect(refusal).to_contain_text("no column is understood as stress_range")
    assert "=" not in refusal.inner_text()
    expect(page.get_by_text("Save the dataset")).to_be_hidden()
    assert_usable(page)
    refusal.get_by_label("Stress range: column").select_option("load")
    refusal.get_by_label("Cycles: column").select_option("turns")
    expect(refusal).to_have_count(0)
    page.get_by_text("Correct columns").click()
    for label, choice, deed in [
        ("Stress range", "Amplitude in ksi (\N{MULTIPLICATION SIGN} 13.79)", "by 13.78951"),
        ("Cycles", "Thousands (\N{MULTIPLICATION SIGN} 1000)", "by 1000"),
    ]:
        page.locator("details").get_by_label(f"{label}: unit").select_option(label=choice)
        expect(page.locator(".applied")).to_contain_text(deed)
    expect(page.get_by_role("cell", name="120,000")).to_be_visible()
    press(page, "Save the dataset")
    expect(page.locator("figure svg")).to_be_visible()
    assert client.dataset("rig")["columns"]["stress_range"]["max"] == pytest.approx(551.58, abs=0.01)


@pytest.mark.parametrize(
    ("language", "typed", "read"),
    [
        ("en-GB", ["100,000", "2e6", "1 500 000", "1,234.5", "-1,000"], [100_000, 2e6, 1.5e6, 1234.5, -1000]),
        ("en-GB", ["1,5", "0,125", "1,00,000", "1.000,5", "1,000 000"], None),
        ("de-DE", ["1,000,000", "2e6"], [1e6, 2e6]),
        ("de-DE", ["1,960"], None),
    ],
)
def test_a_number_is_read_only_where_it_has_one_meaning(browser, client, language, typed, read):
    with closing(browser.new_context(locale=language)) as context:
        page = context.new_page()
        page.goto(f"{client.url}/dashboard/icon.svg")
        assert page.evaluate("async (texts) => texts.map((await import('./form/text.js')).scalar)", typed) == (
            read or typed
        )


def test_a_file_is_uploaded_into_a_form_and_its_column_picked(page, client):
    rows = "".join(f"{1980 + year},{year % 5},{10 + year * 7 % 13}\n" for year in range(30))
    page.goto("/#/analyses/extremes.fit")
    column = page.get_by_label("Column", exact=True)
    expect(column.locator("option")).to_have_text(["Not given", "year", "height"])
    page.get_by_label("Data: form").select_option(label="A dataset or a file")
    page.get_by_text("Upload a file").click()
    content = ("year,rain,gust\n" + rows).encode()
    page.get_by_label("File to upload").set_input_files(
        {"name": "gusts.csv", "mimeType": "text/csv", "buffer": content}
    )
    press(page, "Save the dataset")
    column.select_option("gust")
    press(page, "Run")
    assert answer_of(page)
    params = client.result(job_of(page))["provenance"]["params"]
    assert (params["column"], params["data"]) == ("gust", {"dataset": client.dataset("gusts")["id"]})


def test_a_systems_variables_are_rows_of_a_table(page):
    page.refusals.add(422)
    page.goto("/#/analyses/system.reliability")
    rows = page.get_by_role("table", name="Variables").locator("tbody tr")
    expect(rows).to_have_count(len(ANALYSES["system.reliability"].example["variables"]))
    assert page.evaluate("document.documentElement.scrollHeight") < 2000
    press(page, "Add to Variables")
    page.keyboard.type("wind")
    rows.last.get_by_label("Mean", exact=True).fill("20")
    press(page, "Run")
    expect(rows.last.locator(".error")).to_be_visible()


def test_a_report_is_signed_and_a_workbook_downloaded(page, client):
    page.goto(f"/#/jobs/{client.submit('sn.kitagawa', ANALYSES['sn.kitagawa'].example)['id']}")
    signed = {"Project": "Pont d'Iroise & pylon #2", "Author": "A. Author", "Checked by": "C. Checker"}
    for title, text in signed.items():
        page.get_by_label(title).fill(text)
    report = html.unescape(report_of(page))
    with page.expect_download() as download:
        page.get_by_text("Excel workbook").click()
    book = openpyxl.load_workbook(io.BytesIO(download.value.path().read_bytes()))
    cells = {cell for sheet in book for row in sheet.values for cell in row}
    assert all(text in report and text in cells for text in signed.values())


def test_a_job_shows_its_progress_and_is_cancelled(page, client):
    page.goto("/#/analyses/tendon.life")
    page.get_by_text("More options").last.click()
    page.get_by_label("Samples").fill("1e10")
    press(page, "Run")
    expect(page.locator("progress")).not_to_have_js_property("value", 0)
    press(page, "Cancel")
    expect(page.get_by_text("before it had a result")).to_be_visible()
    job = job_of(page)
    press(page, "Jobs", "link")
    page.get_by_label("State", exact=True).select_option("cancelled")
    expect(page.locator(".state:not(.cancelled)")).to_have_count(0)
    expect(page.locator(f"a[href$={job}]")).to_be_visible()


def test_a_failed_job_leads_back_to_the_field_at_fault(page, client):
    params = ANALYSES["tendon.life"].example | {"field": examples.WIRE_FIELD | {"length_m": None}}
    page.goto(f"/#/jobs/{client.submit('tendon.life', params)['id']}")
    press(page, "Run again with changes", "link")
    expect(page.locator("fieldset .field", has_text="Length (m)").locator(".error")).to_be_visible()


def test_markup_in_names_stays_text(page, client):
    content = f"time,{MARKUP}\n" + "".join(f"{row},{row % 7 * 10}\n" for row in range(50))
    dataset = client.upload(content.encode(), "signal", name=MARKUP, tags=[MARKUP], description=MARKUP)
    job = client.submit("load.rainflow", {"signal": {"dataset": dataset["id"]}}, labels={"name": MARKUP})["id"]
    page.goto("/#/datasets")
    page.get_by_label("Search datasets").fill("onerror")
    press(page, MARKUP, "link")
    expect(page.locator("figure svg")).to_contain_text(MARKUP)
    assert page.locator("main img, main b").count() == 0
    page.goto(f"/#/jobs/{job}")
    answer_of(page)
    assert page.locator("main img, main b").count() == 0
    page.goto(f"/v1/jobs/{job}/report")
    assert (page.locator("img, b").count(), page.inner_text("body").count(MARKUP) > 3) == (0, True)


def test_two_results_are_overlaid_and_fit_a_phone(page, client):
    example = ANALYSES["tendon.life"].example
    jobs = [client.wait(client.submit("tendon.life", example | {"stress_range": s})["id"])["id"] for s in (300, 320)]
    page.set_viewport_size({"width": 360, "height": 700})
    page.goto(f"/#/jobs/{jobs[0]}")
    answer_of(page)
    assert page.evaluate("document.documentElement.scrollWidth") == 360
    page.get_by_label("Result to overlay").select_option(jobs[1])
    press(page, "Overlay")
    expect(page.locator("figure").first.locator(".role-legend-label")).to_have_text(["A", "B"])
    assert violations(page) == []
    assert page.evaluate("document.documentElement.scrollWidth") == 360


def test_the_empty_service_behind_a_key_runs_the_demo_and_shows_its_channels(page, tmp_path):
    with closing(Catalogue(Settings(data_dir=tmp_path))) as catalogue:
        catalogue.prepare()
        _, secret = catalogue.keys.create("tests", "write")
    page.refusals.add(401)
    with up(tmp_path) as (_, stranger), Client(stranger.url, api_key=secret) as client:
        page.goto(client.url)
        page.get_by_label("API key").fill(secret)
        page.keyboard.press("Enter")
        press(page, "Run the demo")
        assert re.search("With 95% confidence, .* The best estimate is", answer_of(page))
        assert "Demo stay cable" in report_of(page)

        field = {"model": "ec3", "category": 36, "sigma_log10": 0.2}
        for name, size in {"calm": 100, "loud": 900, "idle": 0}.items():
            client.put_channel(name, sample_rate_hz=1, field=field, alarm_probability=0.01)
            for day in (1, 2) if size else ():
                client.wait(client.feed(name, start=f"2026-01-0{day}T00:00:00Z", values=np.tile([0, size], 400))["id"])
        client.run("sn.kitagawa", ANALYSES["sn.kitagawa"].example)
        press(page, "Channels", "link")
        expect(page.locator("tbody tr")).to_contain_text(["loudALARM", "calmok", "idleno data"])
        press(page, "loud", "link")
        expect(page.locator("figure svg")).to_have_count(2)
        page.goto("about:blank")

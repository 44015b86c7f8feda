"""The dashboard in a real browser."""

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


def test_from_a_spreadsheet_to_a_tendons_report(page, client, tmp_path):
    book, tests = openpyxl.Workbook(), examples.wire_test_columns()
    book.active.append(["Stress amplitude [MPa]", "Cycles", "Result"])
    for stress, cycles, runout in zip(*tests.values(), strict=True):
        book.active.append([stress / 2, cycles, "run-out" if runout else "failure"])
    book.save(tmp_path / "wires.xlsx")

    page.goto("/")
    page.get_by_label("File to upload").set_input_files(tmp_path / "wires.xlsx")
    expect(page.locator(".notes")).to_contain_text("is doubled")
    press(page, "Save the dataset")
    expect(page.locator("h1")).to_have_text("wires")
    press(page, "Fit an S-N field", "link")
    page.get_by_label("Length (m)").fill("1.96")
    expect(page.get_by_label("Model", exact=True).locator("option:not([value=''])").first).to_have_text("ensemble")
    page.get_by_text("More options").last.click()
    for model in ("castillo", "random_fatigue_limit"):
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
    page.refusals.add(422)
    press(page, "Run")
    expect(page.locator(".field", has_text="Stress range (MPa)").locator(".error")).to_contain_text("valid number")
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


def test_the_check_of_accessibility_passes_the_home_page_and_finds_a_fault(page):
    page.goto("/")
    expect(page.locator("h1")).to_be_visible()
    assert_usable(page)
    page.evaluate("document.querySelector('main').append(document.createElement('input'))")
    assert violations(page) == ["label: <input>"]


def test_a_computed_spectrum_leads_to_its_assessment(page, client):
    job = client.submit("load.traffic", ANALYSES["load.traffic"].example)["id"]
    page.goto(f"/#/jobs/{job}")
    press(page, "Assess fatigue damage", "link")
    page.get_by_label("Field: form").select_option(label="ec3")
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
    expect(page.get_by_role("alert").first).to_contain_text("no column is understood as stress_range")
    expect(page.get_by_text("Save the dataset")).to_have_count(0)
    for label, choice in {
        "Stress range: column": "load",
        "Stress range: unit": "Amplitude in ksi",
        "Cycles: column": "turns",
        "Cycles: unit": "Thousands",
    }.items():
        page.get_by_label(label).select_option(label=choice)
    expect(page.get_by_role("cell", name="120,000")).to_be_visible()
    press(page, "Save the dataset")
    expect(page.locator("figure svg")).to_be_visible()
    assert client.dataset("rig")["columns"]["stress_range"]["max"] == pytest.approx(551.58, abs=0.01)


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

"""The guided paths, each from an empty service to its report, with no JSON typed."""

import numpy as np
import openpyxl
import pytest
from playwright.sync_api import expect

from stayline import examples
from tests.browsing import answer_of, assert_usable, job_of, press, report_of


@pytest.fixture
def page(own_page, own_client):
    """The home page of a service that holds nothing."""
    for job in list(own_client.jobs()):
        own_client.delete_job(job["id"])
    for dataset in list(own_client.datasets()):
        own_client.delete_dataset(dataset["id"])
    own_page.goto("/")
    expect(own_page.get_by_text("The first ensemble")).to_be_visible()
    return own_page


def drop(page, name, text):
    file = {"name": name, "mimeType": "application/octet-stream", "buffer": text.encode()}
    page.get_by_label("File to upload").first.set_input_files(file)


def fill(within, values):
    for name, value in values.items():
        within.get_by_role("textbox", name=name, exact=True).fill(value)


def test_a_cable_is_assessed_from_a_spreadsheet_in_six_actions(page, own_client, tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["Stress amplitude [MPa]", "Cycles", "Result", "Length (mm)"])
    for stress, cycles, runout in zip(*examples.wire_test_columns().values(), strict=True):
        book.active.append([stress / 2, cycles, "run-out" if runout else "failure", 1960])
    book.save(tmp_path / "wires.xlsx")
    expect(page.locator(".card")).to_have_count(5)

    page.get_by_label("File to upload").set_input_files(tmp_path / "wires.xlsx")  # 1
    expect(page.locator("h1")).to_have_text("Assess a cable from wire tests")
    expect(page.locator(".notes")).to_contain_text("is doubled")
    assert_usable(page)
    fill(page, {"Wires": "200", "Length of the cable (m)": "100", "Stress range (MPa)": "3e2"})  # 2, 3 and 4
    press(page, "Run")  # 5
    answer = answer_of(page)
    report = report_of(page)  # 6

    assert_usable(page)
    assert "95% confidence" in answer
    assert "Cable from wires" in report
    assert "is doubled" in report
    params = own_client.result(job_of(page))["provenance"]["params"]
    assert (params["wires"], params["length_m"], params["stress_range"]) == (200, 100, 300)
    assert len(own_client.result(params["field"]["job"])["summary"]["weights"]) > 1

    press(page, "Jobs", "link")
    row = page.get_by_role("row", name="Cable from wires")
    for text in (answer, "Wires: 200", "from Fit of wires"):
        expect(row).to_contain_text(text)
    assert_usable(page)
    page.set_viewport_size({"width": 360, "height": 700})
    assert row.locator("td:visible").count() == 2
    expect(row.get_by_text(answer)).to_be_visible()


def test_a_detail_is_checked_from_a_record(page, own_client):
    strains = np.tile([0, 500], 300)
    rows = "".join(f"{second},{strain / 2},{strain}\n" for second, strain in enumerate(strains))
    press(page, "Check a detail from a record or from traffic", "heading")
    expect(page.locator(".step").first).to_be_visible()
    drop(page, "girder.csv", "Time (s),Web (microstrain),Flange (microstrain)\n" + rows)
    expect(page.get_by_label("It holds")).to_have_value("signal")
    page.get_by_label("Channel", exact=True).select_option(index=2)
    fill(
        page,
        {
            "Category (MPa)": "71",
            "Partial factor on strength": "1.15",
            "Design life (years)": "100",
            "Repeats per day": "1",
        },
    )
    assert_usable(page)

    # The job itself finds that a strain needs a modulus, and nothing has to be typed again.
    press(page, "Run")
    expect(page.locator(".field", has_text="Elastic modulus").locator(".error")).to_contain_text("is strain")
    fill(page, {"Elastic modulus (MPa)": "200,000"})
    expect(page.get_by_text("Read as 200000")).to_be_visible()
    press(page, "Run")
    expect(page.locator("h1")).to_have_text("Detail under girder")
    assert answer_of(page)
    # 299.5 cycles of 100 MPa, on a curve through 71 / 1.15 MPa at 2 million with a slope of 3.
    summary = own_client.result(job_of(page))["summary"]
    assert summary["code_miner"] == pytest.approx(299.5 / (2e6 * (0.71 / 1.15) ** 3), rel=1e-6)
    assert [dataset["name"] for dataset in own_client.datasets()] == ["girder"]
    assert "Detail under girder" in report_of(page)


def describe_the_bridge(page):
    fill(page, {"Spans (m)": "20", "Section (m)": "10", "Section modulus (mm³)": "1e7"})
    fill(page, {"Category (MPa)": "71", "Partial factor on strength": "1.15", "Design life (years)": "100"})


def greatest_range(client, page):
    spectrum = client.result(job_of(page))["provenance"]["params"]["spectrum"]
    return client.result(spectrum["job"])["summary"]["max_range"]


def test_a_detail_is_checked_from_a_traffic_model(page, own_client):
    press(page, "Check a detail from a record or from traffic", "heading")
    page.get_by_label("From a traffic model").check()
    page.get_by_label("Traffic model", exact=True).select_option(label="Fatigue load model 3")
    expect(page.get_by_label("Mix", exact=True)).to_be_hidden()
    fill(page, {"Vehicles per year": "100,000"})
    describe_the_bridge(page)
    assert_usable(page)
    press(page, "Run")
    assert answer_of(page)
    # Four axles of 120 kN, at 0, 1.2, 7.2 and 8.4 m, with the second at midspan.
    assert greatest_range(own_client, page) == pytest.approx(120 * (4.4 + 5 + 2 + 1.4) / 10)
    assert "Detail under Fatigue load model 3" in report_of(page)


def test_a_detail_is_checked_from_weighed_vehicles(page, own_client):
    drop(page, "weighed.csv", "load_1_kn,load_2_kn,spacing_1_m\n" + "60,100,4\n50,80,4\n" * 20)
    expect(page.get_by_label("It holds")).to_have_value("vehicles")
    fill(page, {"Duration (years)": "0.001"})
    describe_the_bridge(page)
    press(page, "Run")
    assert answer_of(page)
    assert greatest_range(own_client, page) == pytest.approx((100 * 5 + 60 * 3) / 10, rel=0.01)


def test_inspections_are_planned(page, own_client):
    press(page, "Plan inspections", "heading")
    fill(page.get_by_role("group", name="Initial size (m)"), {"Mean": "0.00015", "Standard deviation": "1e-4"})
    fill(page, {"Size at failure (m)": "0.02", "Geometry factor": "1.12", "Stress range (MPa)": "60"})
    fill(page, {"Cycles per year": "300,000", "Service life (years)": "50", "Mean size detected (m)": "0.002"})
    press(page, "Run")
    expect(page.locator(".field", has_text="Target reliability index").locator(".error")).to_be_visible()
    fill(page, {"Target reliability index": "2"})
    press(page, "Add to Inspections so far")
    fill(page, {"Years": "5"})
    page.get_by_label("Found").select_option("no")
    page.get_by_text("More options").last.click()
    fill(page, {"Samples": "4,000", "Seed": "1"})
    assert_usable(page)
    press(page, "Run")
    assert "inspect" in answer_of(page).lower()
    params = own_client.result(job_of(page))["provenance"]["params"]
    assert (params["cycles_per_year"], params["initial_m"]["sd"], params["target_index"]) == (300_000, 1e-4, 2)
    assert [(made["years"], made["found"]) for made in params["inspections"]] == [(5, False)]
    assert "Inspection plan" in report_of(page)


def test_a_file_in_the_wrong_task_is_passed_to_its_own(page):
    drop(page, "blocks.csv", "Stress range (MPa),Cycles\n90,1500\n70,41500\n50,941500\n")
    expect(page.get_by_text("though a spectrum may too")).to_be_visible()
    page.get_by_label("It holds").select_option("spectrum")
    press(page, "Check a detail with it")
    expect(page.locator("h1")).to_contain_text("Check a detail")
    expect(page.get_by_label("It holds")).to_have_value("spectrum")
    expect(page.get_by_role("textbox", name="Duration (years)")).to_be_visible()


def test_the_sheet_of_a_workbook_is_chosen_where_it_is_refused(page, tmp_path):
    page.refusals.add(422)
    book = openpyxl.Workbook()
    for title, count in {"Series A": 3, "Series B": 4}.items():
        sheet = book.create_sheet(title)
        for row in [
            ["Stress range (MPa)", "Cycles to failure"],
            *([400 - 20 * n, 91_000 * 2**n] for n in range(count)),
        ]:
            sheet.append(row)
    book.save(tmp_path / "both.xlsx")
    press(page, "Assess a cable from wire tests", "heading")
    expect(page.locator(".step").first).to_be_visible()
    page.get_by_label("File to upload").first.set_input_files(tmp_path / "both.xlsx")
    press(page, "Sheet or member: Series B")
    expect(page.get_by_text("4 rows were read")).to_be_visible()
    expect(page.get_by_label("It holds")).to_have_value("sn_tests")

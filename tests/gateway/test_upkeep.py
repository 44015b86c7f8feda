"""The dashboard's tasks "watch sensors" and "manage a structure", each from a service that has neither."""

import csv
import re
from contextlib import contextmanager

import numpy as np
import psutil
import pytest
from playwright.sync_api import expect

from tests.browsing import answer_of, assert_usable, job_of, press, report_of
from tests.processes import until, up

MARKUP = "<img src=x onerror=alert(1)>"
STAYS = f"""\
Stay,Field,Wires,Length [mm],Category,sigma_log10,Stress range [MPa],Cycles per year,tendon.samples,Paint
N1,wire,120,80000,,,120,100000,2000,red
N2,wire,120,110000,,,110,100000,2000,red
{MARKUP},,,,71,0.18,60,100000,,grey
"""


@pytest.fixture(scope="module")
def service(tmp_path_factory):
    with up(tmp_path_factory.mktemp("upkeep")) as running:
        yield running


@pytest.fixture(scope="module")
def own_client(service):
    return service[1]


@contextmanager
def workers_paused(process):
    workers = [child for child in psutil.Process(process.pid).children() if "worker" in child.cmdline()]
    workers += [child for worker in workers for child in worker.children(recursive=True)]
    assert workers
    for worker in workers:
        worker.suspend()
    try:
        yield
    finally:
        for worker in workers:
            worker.resume()


def drop(page, name, text):
    page.get_by_label("File to upload").set_input_files({"name": name, "mimeType": "text/csv", "buffer": text.encode()})


def fill(place, values):
    for label, value in values.items():
        place.get_by_label(label, exact=True).locator("visible=true").fill(value)


def withdraw(page, reason):
    page.get_by_role("button", name=re.compile("^Withdraw the")).first.click()
    page.get_by_label("Why it is withdrawn").fill(reason)
    press(page, "Withdraw it")


def logger_file():
    """Two minutes at 20 Hz across a midnight. The web's gauge has one false spike, at 23:59:30."""
    times = np.datetime64("2026-03-01T23:59:00.000") + 50 * np.arange(2400)
    strains = np.outer([120, 200], np.sin(np.arange(2400) / 3)) + np.random.default_rng(1).normal(0, 5, (2, 2400))
    strains[0, 600] = 4000
    rows = (
        f"{time}Z,{web:.1f},{flange:.1f},{web / 1e3 + 9:.2f}" for time, web, flange in zip(times, *strains, strict=True)
    )
    return "\n".join(["Time,Web [microstrain],Flange [microstrain],Air [degC]", *rows])


def test_watching_sensors_from_a_loggers_file_to_a_corrected_report(own_page, own_client):
    page, client = own_page, own_client
    page.goto("/")
    page.get_by_role("link", name="Watch sensors").click()
    expect(page.locator("h1")).to_have_text("Watch sensors")
    drop(page, "logger.csv", logger_file())
    expect(page.get_by_label("Sample rate (Hz)")).to_have_value("20")
    page.get_by_label("Channel for Flange").fill(MARKUP)
    fill(page, {"Category (MPa)": "71", "Deviation of lg N": "0.18", "Alarm probability": "1e-3"})
    # A strain without its modulus is refused, and the same form then serves again.
    press(page, "Feed the channels")
    expect(page.locator(".field", has_text="Elastic modulus").locator(".error")).to_contain_text("is needed")
    fill(page, {"Elastic modulus, for a strain (MPa)": "210,000"})
    assert_usable(page)
    press(page, "Feed the channels")
    expect(page.locator(".answer")).to_have_text("4,800 of the 4,800 samples were new.")
    expect(page.locator(".notes")).to_contain_text("not used: Air")

    press(page, "See the ranking", "link")
    expect(page.locator("tbody tr")).to_contain_text(["Weboksuspectspikes", MARKUP])
    expect(page.locator("tbody tr").last).to_contain_text("below 1e-12")
    assert_usable(page)
    page.get_by_label("Name or tag").fill("web")
    press(page, "Search")
    expect(page.locator("tbody tr")).to_have_count(1)
    press(page, "Web", "link")
    expect(page.locator(".warnings")).to_contain_text("spike")
    expect(page.locator(".trace")).to_contain_text("4,000")
    expect(page.locator("figure svg")).to_have_count(2)
    expect(page.locator("figure").first).to_contain_text("1 Mar2 Mar")
    spiked = client.channel("Web")["damage"]["miner"]

    press(page, "2026-03-01 23:59:30")
    fill(page, {"Reason to exclude it": MARKUP})
    press(page, "Exclude it")
    expect(page.locator(".facts")).to_contain_text("3 excluded")
    expect(page.locator(".trace .left-out")).to_have_attribute("d", re.compile("^M"))
    assert client.channel("Web", wait=60)["damage"]["max_range"] < 60
    expect(page.locator(".facts .suspect")).to_have_count(0)
    withdraw(page, "It may be real")
    expect(page.locator(".facts .suspect")).to_be_visible()
    assert client.channel("Web", wait=60)["damage"]["miner"] == pytest.approx(spiked)

    press(page, "Latest")
    expect(page.locator(".trace")).to_contain_text("2026-03-01 to 2026-03-02")
    page.locator(".trace").scroll_into_view_if_needed()
    box = page.locator(".trace svg").bounding_box()
    page.mouse.move(box["x"] + 0.25 * box["width"], box["y"] + 100)
    page.mouse.down()
    page.mouse.move(box["x"] + 0.33 * box["width"], box["y"] + 100)
    page.mouse.up()
    press(page, "Assess it alone")
    expect(page.get_by_text("Counted alone they hold")).to_contain_text(re.compile(r"up to 8\d\d"))
    fill(page, {"Reason to exclude it": "Lightning"})
    press(page, "Exclude it")
    expect(page.locator(".changes tbody tr")).to_contain_text(["Lightning", "It may be real", MARKUP, "Created"])
    assert_usable(page)

    press(page, "Settings", "link")
    page.get_by_text("More: the structure's age").click()
    fill(page, {"Partial factor on strength": "1.35"})
    press(page, "Save the settings")
    expect(page.locator(".changes tbody tr").first.locator("small")).to_have_text(["gamma mf: from 1 to 1.35"])
    channel = client.channel("Web", wait=60)
    press(page, "Make the report")
    expect(page.get_by_text("Download the report")).to_be_visible()
    answer = answer_of(page)
    summary = client.result(job_of(page))["summary"]
    assert summary["code_miner"] == pytest.approx(channel["damage"]["code_miner"])
    assert summary["life"][0]["remaining_years"] == pytest.approx(channel["remaining_life"]["years"])
    assert answer[:20] in report_of(page)


def test_managing_a_structure_from_a_spreadsheet_to_its_report(own_page, own_client):
    page, client = own_page, own_client
    page.goto("/")
    page.get_by_role("link", name="Manage a structure").click()
    expect(page.locator("h1")).to_have_text("Manage a structure")
    drop(page, "North bridge.csv", STAYS)
    wire = page.get_by_role("group", name=re.compile("S-N field .wire"))
    wire.get_by_role("combobox").first.select_option(label="Basquin")
    fill(wire, {"Slope": "4", "Log10 intercept": "16.2", "Deviation of lg N": "0.2", "Length (m)": "2"})
    fill(page, {"Opened on": "1996-06-01", "Target reliability index": "3.1"})
    assert_usable(page)
    press(page, "Import and assess")
    expect(page.locator(".ranking tbody tr")).to_contain_text([MARKUP, "N1", "N2"])
    expect(page.locator(".warnings")).to_contain_text("'Paint'")
    expect(page.locator(".notes")).to_contain_text("is multiplied by 0.001")
    before = client.structure("North bridge")["summary"]["members"]
    expect(page.locator(".ranking tbody tr").last).to_contain_text(f"{before[-1]['years_to_target']:.1f}")
    expect(page.locator(".plan tbody tr").first).to_contain_text(MARKUP)
    expect(page.locator("figure svg")).to_have_count(2)
    assert_usable(page)

    page.locator(".ranking").get_by_role("link", name="N2").click()
    fill(page, {"Date": "2024-06-09", "Wires": "5", "Remark": MARKUP})
    press(page, "Record the event")
    expect(page.locator(".events")).to_contain_text(f"5 wires{MARKUP}")
    expect(page.locator(".history tbody tr")).to_contain_text(["Wire break, N2", "created"])
    expect(page.locator(".facts").first).to_contain_text("early breaks, and number 1 of 3")
    expect(page.locator(".warnings")).to_contain_text("5 or more breaks by now is below 1e-12")
    assert_usable(page)
    withdraw(page, "Another stay")
    expect(page.locator(".history tbody tr")).to_have_count(3)
    expect(page.locator(".answer")).to_contain_text(before[-1]["target_date"])

    # A colleague changes the same member while its form is open. Both changes are kept.
    press(page, "Change the inputs", "link")
    fill(page, {"Load factor": "1.1"})
    read = client.structure("North bridge")
    read["settings"]["members"]["N2"]["remark"] = "theirs"
    client.put_structure("North bridge", version=read["version"], **read["settings"])
    page.refusals.add(412)
    press(page, "Save the member")
    expect(page.locator(".problem:visible")).to_contain_text("since you opened the page: the member N2.")
    assert_usable(page)
    press(page, "Save mine on top of theirs")
    expect(page.locator("h1")).to_have_text("N2")
    expected = read["settings"]["members"]["N2"] | {"load_factor": 1.1}
    assert client.assessed_structure("North bridge")["settings"]["members"]["N2"] == expected

    press(page, "North bridge", "link")
    with page.expect_download() as download:
        page.get_by_text("Export the members").click()
    exported = download.value.path().read_text(encoding="utf-8")
    assert [row["name"] for row in csv.DictReader(exported.splitlines())] == ["N1", "N2", MARKUP]
    assert "Inspection dates" in report_of(page)
    press(page, "Settings", "link")
    page.get_by_label("'Paint'").check()
    press(page, "Save the settings")
    expect(page.get_by_text("with every event and edit so far")).to_be_visible()
    expect(page.get_by_text("'Paint'")).to_have_count(0)
    press(page, "Import the members again", "link")
    drop(page, "fewer.csv", "\n".join(exported.splitlines()[:3]))
    press(page, "Replace the members")
    expect(page.locator(".ranking tbody tr")).to_have_count(2)


def test_the_example_bridge_says_when_its_figures_are_not_the_present_ones(own_page, service):
    page = own_page
    process, client = service
    page.goto("/#/structures?add=file")
    press(page, "Open the example bridge")
    expect(page.locator(".answer")).to_contain_text("comes first")
    page.get_by_label("Find a member").fill("s0")
    expect(page.locator(".ranking tbody tr")).to_have_count(8)
    report = page.get_by_text("Download the report")
    expect(report).to_be_visible()

    with workers_paused(process):
        page.get_by_text("Record a change of load").click()
        fill(page, {"Date": "2025-01-01", "Stress factor": "1.1"})
        press(page, "Record the event")
        expect(page.locator(".pending")).to_contain_text("Not current")
        expect(report).to_have_count(0)
        client.cancel(until(lambda: list(client.jobs(state="queued")))[0]["id"])
        expect(page.locator(".problem:visible")).to_contain_text("The last assessment failed: its job was cancelled")
        expect(report).to_have_count(0)
        page.get_by_role("link", name="Structures").first.click()
        expect(page.locator("tbody tr").first).to_contain_text("failed")
        assert_usable(page)

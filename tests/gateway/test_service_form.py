"""A design check in the dashboard."""

import numpy as np
from playwright.sync_api import expect

FIELD = {"model": "code", "standard": "iiw", "curve": "FAT80", "sigma_log10": 0.2}
OLD = {"age_years": 60, "design_life_years": 100}


def test_a_service_and_a_standards_curve_survive_the_form(page, client):
    past = [{"years": 30, "rate_factor": 0.5, "stress_factor": 0.8}]
    params = {
        "field": FIELD,
        "spectrum": {"columns": {"stress_range": [70, 55], "cycles": [1, 4]}},
        "service": OLD | {"repeats_per_day": 80, "past": past},
        "model_uncertainty": {"stress_cov": 0.1, "miner_cov": 0.3},
    }
    first = client.wait(client.submit("damage.assess", params)["id"])["id"]
    page.goto(f"/#/jobs/{first}")
    page.get_by_role("link", name="Run again with changes").click()
    expect(page.get_by_role("button", name="Run", exact=True)).to_be_visible()
    page.get_by_role("button", name="Run", exact=True).click()
    expect(page.locator(".answer")).to_contain_text(client.result(first)["answer"])
    assert first not in page.url
    expect(page.locator("figure svg")).to_have_count(4)


def test_a_channels_verdict_names_its_period(page, client):
    client.put_channel("old girder", sample_rate_hz=1, field=FIELD, service=OLD | {"target_index": 2})
    client.wait(client.feed("old girder", start="2026-01-01T00:00:00Z", values=np.tile([0, 50], 100))["id"])
    page.goto("/#/channels/old%20girder")
    expect(page.locator("main")).to_contain_text("over 100 years it fails the code's check and misses the target")

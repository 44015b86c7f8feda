"""A channel whose field is an ensemble fit."""

import uuid
from contextlib import closing

import numpy as np
import pytest

from stayline_catalogue.catalogue import Catalogue
from stayline_catalogue.maintenance import garbage
from stayline_catalogue.maintenance.backup import back_up, restore
from stayline_catalogue.settings import Settings
from stayline_client import Client
from tests.ensembles import ENSEMBLE
from tests.fields import EC3
from tests.processes import gateway, until, up

THREE = ("failure_probability", "failure_probability_bound", "predictive")
CYCLES = 20_000


def loaded_channel(client, name, **fit):
    job = client.wait(client.submit("sn.fit", ENSEMBLE | fit)["id"])["id"]
    assert client.put_channel(name, sample_rate_hz=1, field={"job": job})["predictive"] == 0
    client.wait(client.feed(name, start="2026-01-01T00:00:00Z", values=[*np.tile([0.0, 500], CYCLES), 0])["id"])
    return job


def three(document):
    return [document[name] for name in THREE]


def test_it_answers_as_an_assessment_does_and_its_alarm_goes_by_the_predictive_probability(client):
    name = f"stay {uuid.uuid4()}"
    fit = loaded_channel(client, name)
    report = client.channel(name)
    spectrum = {"columns": {"stress_range": [500], "cycles": [CYCLES]}}
    direct = client.run("damage.assess", {"field": {"job": fit}, "spectrum": spectrum})["summary"]
    of_channel = client.run("damage.assess", {"channel": name})["summary"]
    for found in (report, report["damage"], of_channel):
        assert three(found) == pytest.approx(three(direct), rel=1e-6, abs=0)
    assert report["projected_life"]["predictive"] == pytest.approx(direct["life"][0]["predictive"])
    left = report["projected_life"]["predictive_years"] - report["damage"]["duration_years"]
    assert report["remaining_life"] == {"years": pytest.approx(max(left, 0)), "probability": 0.05}
    until(lambda: [three(entry) for entry in client.channels() if entry["name"] == name] == [three(report)])

    median, _, predictive = three(report)
    assert median < predictive / 2
    for limit, state in ((0.9 * predictive, "alarm"), (1.1 * predictive, "ok")):
        sent_back = client.put_channel(name, **report["settings"] | {"alarm_probability": limit})
        assert (sent_back["alarm"]["state"], three(sent_back)) == (state, three(report))

    assert "predictive" not in client.run("damage.assess", {"channel": name, "field": EC3})["summary"]
    assert client.put_channel(name, sample_rate_hz=1, field=EC3)["predictive"] is None
    assert "predictive" not in client.run("damage.assess", {"channel": name})["summary"]


def test_the_posterior_and_its_warnings_outlive_the_fit_and_a_backup(tmp_path):
    few = {"stress_range": [300, 300, 400, 400], "cycles": [9e5, 2e6, 2e6, 2e6]}
    with up(tmp_path / "first") as (_, client), closing(Catalogue(Settings(data_dir=tmp_path / "first"))) as catalogue:
        fit = loaded_channel(client, "stay", data={"columns": few}, models=["basquin"])
        doubts = {warning["code"] for warning in client.result(fit)["warnings"]}
        before = client.channel("stay")
        client.delete_job(fit)
        garbage.collect(catalogue)
        assessed = client.run("damage.assess", {"channel": "stay"})
        back_up(catalogue, tmp_path / "backup")
    assert three(assessed["summary"]) == pytest.approx(three(before), abs=0)
    assert doubts
    for document in (before, assessed):
        assert doubts <= {warning["code"] for warning in document["warnings"]}

    with closing(Catalogue(Settings(data_dir=tmp_path / "second"))) as catalogue:
        catalogue.prepare()
        restore(catalogue, tmp_path / "backup")
    with gateway(tmp_path / "second") as url, Client(url) as client:
        assert client.channel("stay") == before

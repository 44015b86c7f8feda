"""Channels in a running service of one worker: corrections by HTTP, what is announced, and what a kill leaves."""

import io
from contextlib import closing
from datetime import UTC, datetime, timedelta

import httpx
import numpy as np
import pandas as pd
import psutil
import pytest

from stayline import examples, sn
from stayline_catalogue.catalogue import Catalogue
from stayline_catalogue.channels.records import RecountRow
from stayline_catalogue.settings import Settings
from tests.catalogue.channels.bench import CUBIC, START, miner_of
from tests.cluster.workload import CABLE
from tests.processes import until, up

RECORD = np.random.default_rng(3).normal(0, 20, 3000).round(2)
SPIKED = np.where(np.arange(3000) == 1500, 900, RECORD)
SETTINGS = {"sample_rate_hz": 10, "field": CUBIC, "reference_probability": 0.5}


@pytest.fixture(scope="module")
def service(tmp_path_factory, receiver):
    folder = tmp_path_factory.mktemp("operation")
    with (
        up(folder, sweep_seconds=0.2, lease_seconds=3, **receiver.settings) as (process, client),
        closing(Catalogue(Settings(data_dir=folder))) as catalogue,
    ):
        yield process, client, catalogue


@pytest.fixture
def client(service):
    return service[1]


@pytest.fixture
def http(client):
    with httpx.Client(base_url=f"{client.url}/v1/channels", trust_env=False, timeout=90) as http:
        yield http


def span(first, end):
    return {name: (START + timedelta(seconds=at / 10)).isoformat() for name, at in (("start", first), ("end", end))}


def pool_of(process):
    workers = [each for each in psutil.Process(process.pid).children(recursive=True) if "worker" in each.cmdline()]
    return [each for each in workers if not each.children()]


def found(client, **query):
    page = httpx.get(f"{client.url}/v1/channels", params=query, trust_env=False).json()
    return sorted(row["name"] for row in page["items"])


def fed(client, name, values, **settings):
    client.put_channel(name, **SETTINGS | settings)
    for first in range(0, len(values), 1000):
        client.wait(client.feed(name, start=span(first, 0)["start"], values=values[first : first + 1000])["id"])


def test_a_spike_is_announced_inherited_excluded_and_put_back(client, http, receiver):
    def announced(count):
        until(lambda: len(receiver.about("spiked")) == count)
        return receiver.about("spiked")[-1]["data"]

    def assessed(**load):
        return client.run("damage.assess", load)

    fed(client, "spiked", SPIKED, webhook=receiver.url)
    assert (announced(1)["state"], announced(1)["reasons"][0]["code"]) == ("suspect", "spikes")
    assert "suspect_channel" in [warning["code"] for warning in assessed(channel="spiked")["warnings"]]
    metrics = f"{client.url}/metrics"
    until(lambda: 'stayline_channel_health{channel="spiked",state="suspect"} 1' in http.get(metrics).text)
    assert found(client, health="suspect") == ["spiked"]

    exclusion = http.post("spiked/exclusions", json=span(1500, 1501) | {"reason": "lightning"}).json()
    report = http.get("spiked", params={"wait": 60}).json()
    assert (report["damage"]["miner"], report["excluded"]) == (miner_of(np.delete(SPIKED, 1500)), 1)
    assert (announced(2)["state"], announced(2)["previous_state"]) == ("ok", "suspect")
    assert "suspect_channel" not in [warning["code"] for warning in assessed(channel="spiked")["warnings"]]
    assert client.result(next(client.jobs(kind="channel.recount"))["id"])["summary"]["samples"] == 1000

    samples = pd.read_csv(io.StringIO(http.get("spiked/samples", params=span(1499, 1502) | {"format": "csv"}).text))
    assert (samples["value"].tolist(), samples["is_counted"].tolist()) == ([*SPIKED[1499:1502]], [True, False, True])

    http.delete(f"spiked/exclusions/{exclusion['id']}", params={"reason": "a real overload"}).raise_for_status()
    assert http.get("spiked", params={"wait": 60}).json()["damage"]["miner"] == miner_of(SPIKED)
    changes = [(change["action"], change["reason"]) for change in http.get("spiked/changes").json()["items"]]
    assert changes == [("include", "a real overload"), ("exclude", "lightning"), ("create", None)]


def test_a_period_is_assessed_alone(client, http):
    fed(client, "storm", RECORD)
    report = http.get("storm/period", params=span(700, 2200)).json()
    assert (report["damage"]["miner"], report["seconds"]) == (miner_of(RECORD[700:2200]), 150)
    load = {"field": CUBIC, "reference_probability": 0.5, "spectrum": {"channel": "storm", **span(700, 2200)}}
    assert client.run("damage.assess", load)["summary"]["miner"] == miner_of(RECORD[700:2200])
    assert http.get("storm/period", params=span(2200, 700)).status_code == 422


def test_silence_is_announced_with_no_one_asking(client, receiver):
    client.put_channel("dying", **SETTINGS, silent_after_seconds=3600, webhook=receiver.url)
    client.wait(client.feed("dying", start=datetime.now(UTC) - timedelta(seconds=3597), values=[0, 10, 0])["id"])
    (call,) = until(lambda: receiver.about("dying"))
    assert (call["type"], call["data"]["state"]) == ("channel.health", "silent")


def test_channels_are_found_by_tags_and_words(client):
    for name, tags in {"N1 100%": ["north", "stay"], "N2": ["north", "deck"], "S1": ["south", "stay"]}.items():
        client.put_channel(name, sample_rate_hz=10, field=sn.Basquin(**CUBIC), tags=tags)

    assert found(client, tag="north") == ["N1 100%", "N2"]
    assert found(client, tag=["north", "stay"]) == found(client, q="STAY n1") == found(client, q="%") == ["N1 100%"]


def test_a_recount_outlives_its_worker(service, client, http):
    process, _, catalogue = service
    # Each second of samples is followed by a gap, so the recount takes many steps.
    record = np.resize(RECORD, 20_000)
    seconds = np.arange(20_000) / 10 + np.arange(20_000) // 10 * 60
    dataset = client.upload(pd.DataFrame({"time": seconds, "long": record}).to_csv(index=False).encode(), "signal")
    client.put_channel("long", **SETTINGS)
    client.wait(client.feed("long", dataset=dataset["id"], start=START)["id"])

    client.put_channel("long", **SETTINGS, valid_range=[-15, 15])
    until(lambda: catalogue.database.has_any(RecountRow.next_place > 0))
    for child in pool_of(process):
        child.kill()
    assert catalogue.channels.is_recounting("long")
    until(lambda: not http.get("long", params={"wait": 60}).json()["is_recounting"])
    assert client.channel("long")["damage"]["miner"] == miner_of(record[abs(record) <= 15])


def test_a_batch_does_not_wait_for_a_pool_that_is_busy(service, client):
    long = client.submit("tendon.life", CABLE | {"field": examples.WIRE_FIELD, "samples": 10**10})["id"]
    until(lambda: client.job(long)["state"] == "running")
    # Held still, the pool stands for one whose shards take for ever.
    pool = pool_of(service[0])
    assert pool
    # None may be stopped while it holds the database's lock.
    with service[2].database.write() as session:
        session.connection()
        for child in pool:
            child.suspend()
    try:
        fed(client, "urgent", RECORD[:1000])
    finally:
        for child in pool:
            child.resume()
        client.cancel(long)
    assert client.channel("urgent")["samples"] == 1000

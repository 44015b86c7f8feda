import uuid
from concurrent.futures import ThreadPoolExecutor
from datetime import UTC, datetime, timedelta
from itertools import pairwise

import numpy as np
import pandas as pd
import pytest
import rainflow

import stayline
from stayline_client import JobFailedError, ServiceError
from tests.cracks import PLAIN, paris_cycles
from tests.fields import BASQUIN, EC3, piece_life

START = datetime(2026, 1, 1, 23, 59, tzinfo=UTC)
RECORD = (np.random.default_rng(0).normal(0, 25, 1200) + 80 * np.sin(np.arange(1200) / 90)).round(1)


def damage_of(record, field=EC3):
    size, _, count = np.array([row[:3] for row in rainflow.extract_cycles(record)]).T
    return pytest.approx((count / piece_life(field, 0.05, size)).sum(), rel=1e-9)


@pytest.fixture
def channel(client):
    return new_channel(client)


def new_channel(client, name=None, **settings):
    return client.put_channel(name or f"Stay {uuid.uuid4()} ü?", sample_rate_hz=10, field=EC3, **settings)["name"]


def send(client, channel, first, end, record=RECORD):
    job = client.feed(channel, start=START + timedelta(seconds=first / 10), values=record[first:end])
    return client.result(client.wait(job["id"])["id"])["summary"]["channels"][0]


@pytest.mark.parametrize("seed", range(3))
def test_overlapping_repeated_and_concurrent_batches_equal_one_count(client, channel, seed):
    rng = np.random.default_rng(seed)
    cuts = [0, *sorted(rng.choice(range(1, 1200), 9, replace=False)), 1200]
    spans = [*pairwise(cuts)] * 2 + [sorted(rng.integers(1200, size=2)) for _ in range(5)]
    with ThreadPoolExecutor(6) as pool:
        outcomes = list(pool.map(lambda span: send(client, channel, *span), rng.permutation(spans).tolist()))
    report = client.channel(channel)
    assert report["samples"] == sum(outcome["new_samples"] for outcome in outcomes) == 1200
    assert (report["damage"]["code_miner"], report["gaps"], report["warnings"]) == (damage_of(RECORD), [], [])
    assert [(day["date"], day["samples"]) for day in report["trend"]] == [("2026-01-01", 600), ("2026-01-02", 600)]
    assert report["trend"][-1]["cumulative"] == pytest.approx(report["damage"]["miner"], rel=1e-3)


def test_a_gap_is_reported_and_its_late_filling_is_exact(client, channel):
    send(client, channel, 700, 1200)
    send(client, channel, 0, 400)
    report = client.channel(channel)
    assert report["gaps"] == [{"start": "2026-01-01T23:59:40Z", "end": "2026-01-02T00:00:10Z", "samples": 300}]
    assert (report["coverage"]["share"], report["warnings"][0]["code"]) == (0.75, "gaps")
    assert report["damage"]["code_miner"] == damage_of(np.delete(RECORD, range(400, 700)))
    send(client, channel, 400, 700)
    assert client.channel(channel)["damage"]["code_miner"] == damage_of(RECORD)


def test_a_contradicting_batch_is_refused_and_changes_nothing(client, channel):
    holed = np.where(np.arange(1200) == 20, np.nan, RECORD)
    send(client, channel, 0, 100, holed)
    before = client.channel(channel)
    assert (before["missing"], send(client, channel, 0, 100, holed)["new_samples"]) == (1, 0)
    with pytest.raises(JobFailedError, match=r"overlaps an earlier one.*23:59:05"):
        send(client, channel, 50, 200, RECORD + 1)
    assert client.channel(channel) == before


def test_new_settings_reassess_the_stored_cycles(client, http, channel):
    assert client.channel(channel)["projected_life"] is None
    send(client, channel, 0, 1200)
    tag = http.get(f"/v1/channels/{channel.replace('?', '%3F')}").headers["etag"]
    weaker = {"sample_rate_hz": 10, "field": EC3 | {"category": 36}, "scale": 6}
    report = client.put_channel(channel, **weaker, alarm_probability=1e-3)
    assert report["damage"]["code_miner"] == damage_of(6 * RECORD, weaker["field"])
    assert http.get(f"/v1/channels/{channel.replace('?', '%3F')}", headers={"if-none-match": tag}).status_code == 200

    alone = stayline.run("damage.assess", weaker | {"signal": {"columns": {"x": RECORD}}, "probabilities": [1e-3]})
    assert report["projected_life"] == pytest.approx(alone.summary["life"][0])
    limit = alone.summary["failure_probability"]
    states = [client.put_channel(channel, **weaker, alarm_probability=limit * factor)["alarm"] for factor in (2, 0.5)]
    assert [alarm["state"] for alarm in states] == ["ok", "alarm"]
    with pytest.raises(ServiceError, match="cannot change once there are samples"):
        client.put_channel(channel, **weaker | {"sample_rate_hz": 20})


def logger_file(client, names, times, rows=slice(None)):
    frame = pd.DataFrame({"time": times} | {name: RECORD * (i + 1) for i, name in enumerate(names)})
    return client.upload(frame.iloc[rows].to_csv(index=False, date_format="%Y-%m-%dT%H:%M:%S.%fZ").encode(), "signal")[
        "id"
    ]


def test_one_logger_file_feeds_all_its_channels_or_none(client):
    names = [new_channel(client, uuid.uuid4().hex) for _ in range(2)]
    times = pd.date_range(START, periods=1200, freq="100ms")
    client.wait(client.feed_all(logger_file(client, names, times, np.r_[0:300, 500:900]))["id"])
    assert [len(client.channel(name)["gaps"]) for name in names] == [1, 1]

    whole = logger_file(client, names, times)
    with pytest.raises(JobFailedError, match="different values"):
        client.wait(client.feed_all(whole, channels=dict.fromkeys(names, 1))["id"])
    assert [client.channel(name)["samples"] for name in names] == [700, 700]
    client.wait(client.feed_all(whole)["id"])
    assert [client.channel(name)["damage"]["code_miner"] for name in names] == [
        damage_of(RECORD),
        damage_of(2 * RECORD),
    ]


def test_a_dataset_in_seconds_needs_a_start_and_the_right_rate(client, channel):
    right, wrong = (logger_file(client, ["a"], 7 + np.arange(1200) / rate) for rate in (10, 5))
    with pytest.raises(ServiceError, match="start: is needed"):
        client.feed(channel, dataset=right)
    with pytest.raises(JobFailedError, match="sampled at 5 Hz"):
        client.wait(client.feed(channel, dataset=wrong, start=START)["id"])
    client.wait(client.feed(channel, dataset=right, start=START)["id"])
    assert send(client, channel, 333, 777)["new_samples"] == 0


def test_jobs_take_a_channel_as_it_was_when_they_were_submitted(client, channel):
    assert client.run("damage.assess", {"channel": channel})["summary"]["miner"] == 0
    send(client, channel, 0, 600)
    first = client.submit("damage.assess", {"channel": channel})["id"]
    send(client, channel, 600, 1200)
    assert client.result(client.wait(first)["id"])["summary"]["code_miner"] == damage_of(RECORD[:600])

    wire = {"field": BASQUIN, "wires": 1, "length_m": 2, "probabilities": [0.05], "seed": 1}
    result = client.run("tendon.life", wire | {"spectrum": {"channel": channel}})
    assert 120 / 31_557_600 / result["summary"]["life"][0]["years"] == pytest.approx(
        damage_of(RECORD, BASQUIN).expected, rel=3e-3
    )
    assert client.dataset(result["provenance"]["inputs"][0]["dataset"])["name"] == f"channel:{channel}"

    crack = client.run("crack.growth", PLAIN | {"stress_range": None, "spectrum": {"channel": channel}})["summary"]
    cubes = stayline.run("load.rainflow", {"signal": RECORD, "slopes": [3]}).summary["moments"][0]
    assert crack["years"] == pytest.approx(paris_cycles(stress=1) / cubes * 120 / 31_557_600, rel=3e-3)


@pytest.mark.parametrize(
    ("batch", "cause"),
    [
        ({"start": START, "values": [1, float("inf")]}, "values.1"),
        ({"start": "2026-01-01T00:00:00", "values": [1]}, "start: .*timezone"),
        ({"values": [1]}, "need a start"),
        ({"dataset": "absent"}, "no dataset"),
        ({}, "either values or dataset"),
    ],
)
def test_a_bad_batch_is_refused_at_once(client, channel, batch, cause):
    with pytest.raises(ServiceError, match=cause) as refusal:
        client.feed(channel, **batch)
    assert refusal.value.status == 422


def test_an_alarm_needs_scatter_and_a_batch_needs_its_channel(client):
    with pytest.raises(ServiceError, match="sigma_log10"):
        client.put_channel("x", sample_rate_hz=1, field={"model": "ec3", "category": 71}, alarm_probability=0.01)
    with pytest.raises(ServiceError, match="no channel 'x'"):
        client.feed("x", start=START, values=[1])
    assert "x" not in [entry["name"] for entry in client.channels()]

"""What the users of a running service see when a stored object is damaged. Each test harms only its own objects."""

import io
import itertools
import re
from contextlib import closing

import httpx
import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq
import pytest

import stayline
from stayline import examples
from stayline.engine.references import ChannelRef
from stayline.registry import ANALYSES
from stayline_catalogue.catalogue import Catalogue
from stayline_catalogue.settings import Settings
from stayline_client import JobFailedError, ServiceError
from tests.damage import flip, for_a_while, remove
from tests.processes import until

DETAIL = {"model": "ec3", "category": 71}
_LENGTHS = itertools.count(7001)


@pytest.fixture(scope="module")
def objects(client, tmp_path_factory):
    return tmp_path_factory.getbasetemp() / "shared0" / "objects"


def upload_signal(client, rows):
    pq.write_table(pa.table({"stress": np.random.default_rng(rows).normal(0, 40, rows)}), content := io.BytesIO())
    return client.upload(content.getvalue(), "signal")


def new_fit():
    return ANALYSES["sn.fit"].example | {"model": "basquin", "length_m": next(_LENGTHS) / 1000}


def finished(client, kind, params):
    return client.wait(client.submit(kind, params)["id"], timeout=90)["id"]


def assert_lost(answer):
    assert (answer.status_code, answer.json()["code"]) == (410, "lost")


@pytest.mark.parametrize("rows", [2000, 200_000])
def test_a_flipped_bit_in_a_table_never_gives_an_answer(client, objects, rows):
    dataset = upload_signal(client, rows)
    file = objects / f"datasets/{dataset['content_sha256']}.parquet"
    outcomes = []
    for bit in np.random.default_rng(1).integers(8 * file.stat().st_size, size=16).tolist():
        with for_a_while(flip, file, bit):
            # No two requests are alike, so that none is answered by reuse.
            field = {"model": "basquin", "slope": 3, "log10_intercept": 12 + bit / 1e9, "sigma_log10": 0.2}
            try:
                client.run("damage.assess", {"signal": {"dataset": dataset["id"]}, "field": field})
                outcomes.append("answered")
            except JobFailedError as error:
                outcomes.append(error.code)
    assert outcomes == ["lost"] * 16


@pytest.mark.parametrize("rows", [2001, 400_000])
def test_no_route_gives_a_damaged_dataset(client, http, objects, rows):
    dataset = upload_signal(client, rows)
    here = f"/v1/datasets/{dataset['id']}"
    with for_a_while(flip, objects / f"datasets/{dataset['content_sha256']}.parquet"):
        for path in ("data", "data?format=csv", "data?format=parquet&column=stress", "outline?column=stress"):
            assert_lost(http.get(f"{here}/{path}"))
        with for_a_while(flip, objects / f"originals/{dataset['sha256']}"):
            for path in ("data?format=parquet", "original"):
                if rows < 10_000:
                    assert_lost(http.get(f"{here}/{path}"))
                else:
                    with pytest.raises(httpx.RemoteProtocolError, match="without sending complete"):
                        http.get(f"{here}/{path}")


@pytest.mark.parametrize("harm", [flip, remove])
@pytest.mark.parametrize(
    ("name", "path"),
    [
        ("result.json", "result"),
        ("tables/percentiles.parquet", "tables/percentiles"),
        ("figures/sn_field.json", "report"),
    ],
)
def test_a_lost_result_is_said_to_be_lost_and_is_computed_again(client, http, objects, harm, name, path):
    params = new_fit()
    first = finished(client, "sn.fit", params)
    summary = client.result(first)["summary"]
    assert client.result(finished(client, "sn.fit", params))["provenance"]["reused_from"] == first
    with for_a_while(harm, objects / f"results/{first}/start-0-1/{name}"):
        answer = http.get(f"/v1/jobs/{first}/{path}")
        assert_lost(answer)
        assert f"the result of {first} is lost" in answer.json()["detail"]
        again = finished(client, "sn.fit", params)
        assert (client.result(again)["provenance"]["reused_from"], client.result(again)["summary"]) == (None, summary)
        assert client.result(finished(client, "sn.fit", params))["provenance"]["reused_from"] == again


def test_what_builds_on_a_lost_result_names_it(client, objects):
    fit = finished(client, "sn.fit", new_fit())
    params = {"field": {"job": fit}, "spectrum": {"columns": {"stress_range": [300], "cycles": [1000]}}}
    earlier = finished(client, "damage.assess", params)
    with for_a_while(flip, objects / f"results/{fit}/start-0-1/result.json"):
        with pytest.raises(JobFailedError, match=f"the result of {fit} is lost"):
            client.run("damage.assess", params | {"spectrum": {"columns": {"stress_range": [310], "cycles": [1000]}}})
        with pytest.raises(ServiceError, match=f"the result of {fit} is lost"):
            client.put_channel("built on a loss", sample_rate_hz=1, field={"job": fit})
        assert "Its result is lost" in client.report(earlier)


def test_a_damaged_part_is_computed_again_by_the_merge(client, objects):
    cable = {"field": examples.WIRE_FIELD, "wires": 200, "length_m": 100, "stress_range": 300, "breaks": 10}
    cable |= {"samples": 12_000_000, "seed": 1801}
    job = client.submit("tendon.life", cable)["id"]
    flip(until(lambda: next(objects.glob(f"parts/{job}/*.npz"), None)))
    client.wait(job, timeout=90)
    assert client.result(job)["summary"] == stayline.run("tendon.life", cable).summary


@pytest.mark.parametrize("harm", [flip, remove])
def test_lost_samples_are_used_for_nothing_and_sending_them_again_mends_them(client, http, objects, harm):
    values = np.random.default_rng(next(_LENGTHS)).normal(0, 40, 500)
    here = "/v1/channels/damaged"
    whole = {"start": "2026-01-01T00:00:00Z", "end": "2026-01-02T00:00:00Z"}
    client.put_channel("damaged", sample_rate_hz=1, field=DETAIL)
    before = set(objects.glob("samples/*"))
    client.wait(client.feed("damaged", start=whole["start"], values=values)["id"])
    (file,) = set(objects.glob("samples/*")) - before
    harm(file)
    remedy = "send 'damaged' its batch from 2026-01-01T00:00:00+00:00 to 2026-01-01T00:08:20+00:00 again"

    for path, form in (("samples", {"format": "csv"}), ("samples", {"format": "parquet"}), ("period", {})):
        assert_lost(answer := http.get(f"{here}/{path}", params=whole | form))
        assert remedy in answer.json()["detail"]
    overlap = {"start": whole["start"], "values": [*values, 1.0]}
    with pytest.raises(JobFailedError, match=re.escape(remedy)):
        client.wait(client.feed("damaged", **overlap)["id"])
    exclusion = {"start": whole["start"], "end": "2026-01-01T00:01:00Z", "reason": "a test of the gauge"}
    http.post(f"{here}/exclusions", json=exclusion).raise_for_status()
    until(lambda: remedy in str([warning["message"] for warning in client.channel("damaged")["warnings"]]))

    client.wait(client.feed("damaged", start=whole["start"], values=values)["id"])
    client.wait(client.feed("damaged", **overlap)["id"])
    fetched = http.get(f"{here}/samples", params=whole | {"format": "parquet"}).content
    assert pq.read_table(io.BytesIO(fetched))["value"].to_pylist() == overlap["values"]
    client.delete_channel("damaged")


def test_a_lost_snapshot_of_a_channel_is_made_again(client, objects):
    client.put_channel("snapped", sample_rate_hz=1, field=DETAIL)
    client.wait(client.feed("snapped", start="2026-01-01T00:00:00Z", values=[0, 91.3, 0, 71.7, 0])["id"])
    with closing(Catalogue(Settings(data_dir=objects.parent))) as catalogue:
        snapshot = catalogue.channels.snapshot(ChannelRef(channel="snapped"))
    flip(objects / f"datasets/{snapshot.content_sha256}.parquet")
    result = client.run("damage.assess", {"channel": "snapped", "field": DETAIL})
    assert result["summary"]["max_range"] == pytest.approx(91.3, rel=0.01)
    client.delete_channel("snapped")

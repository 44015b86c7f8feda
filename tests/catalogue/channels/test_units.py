"""Units and warnings through the service: datasets, jobs and live channels."""

import uuid

import pytest

from stayline_client import JobFailedError, ServiceError
from tests.cracks import PLAIN, paris_cycles
from tests.fields import EC3

NOON, LATER = "2026-01-01T12:00:00Z", "2026-01-01T13:00:00Z"


@pytest.fixture
def upload(client, tmp_path):
    def upload(text, kind="signal", **options):
        (file := tmp_path / "upload.csv").write_text(text, encoding="utf-8")
        return client.upload(file, kind, **options)

    return upload


def record(header, peak):
    return f"time (s),{header}\n0,0\n1,{peak}\n2,0\n"


def new_channel(client, **settings):
    return client.put_channel(f"gauge {uuid.uuid4()}", sample_rate_hz=1, field=EC3, **settings)["name"]


def feed(client, channel, start=NOON, **batch):
    client.wait(client.feed(channel, start=start, **batch)["id"])
    return client.channel(channel)


def codes(document):
    return [warning["code"] for warning in document["warnings"]]


def test_a_unit_travels_from_a_dataset_through_a_count(client, upload):
    signal = {"dataset": upload(record("gauge [µε]", 500))["id"]}
    counted = client.wait(client.submit("load.rainflow", {"signal": signal})["id"])["id"]
    for load in ({"signal": signal}, {"spectrum": {"job": counted, "table": "spectrum"}}):
        with pytest.raises(JobFailedError, match="elastic_modulus"):
            client.run("damage.assess", {"field": EC3, **load})
        result = client.run("damage.assess", {"field": EC3, "elastic_modulus": 210_000, **load})
        assert result["summary"]["max_range"] == pytest.approx(105)
        assert "0.21 MPa" in result["notes"][0]


def test_a_scale_is_the_users_word_even_when_it_is_one(client, upload):
    scaled = upload(record("gauge [µε]", 500), scales={"gauge [µε]": 0.21})
    result = client.run("damage.assess", {"field": EC3, "signal": {"dataset": scaled["id"]}})
    assert (result["summary"]["max_range"], result["warnings"]) == (pytest.approx(105), [])
    raw = {"dataset": upload(record("gauge [µε]", 500))["id"]}
    result = client.run("damage.assess", {"field": EC3, "signal": raw, "scale": 1})
    assert (result["summary"]["max_range"], codes(result)) == (500, ["unit_overridden"])


def test_a_datasets_warning_reaches_every_result_and_no_clean_one_is_reused(client, upload):
    rows = ["400,100000", "400,140000", "350,200000", "350,260000", "300,500000", "300,400000"]
    results = []
    for ratios in ([0.1, 0.1], [0.1, 0.5]):
        text = "stress_range,cycles,R\n" + "".join(f"{row},{ratios[i % 2]}\n" for i, row in enumerate(rows))
        dataset = upload(text, "sn_tests")
        fit = client.submit("sn.fit", {"data": {"dataset": dataset["id"]}, "model": "basquin"})["id"]
        later = client.run("sn.kitagawa", {"field": {"job": fit}, "threshold_intensity": 4, "cycles": 2e5})
        results.append(["mixed_stress_ratios" in codes(found) for found in (client.dataset(dataset["id"]), later)])
    assert results == [[False, False], [True, True]]


@pytest.mark.parametrize(
    ("header", "peak", "option"),
    [("gauge [µε]", 500, {"elastic_modulus": 210_000}), ("cell [kN]", 21, {"area_mm2": 200})],
)
def test_a_channel_takes_strain_or_force_only_with_the_option(client, upload, header, peak, option):
    channel, dataset = new_channel(client), upload(record(header, peak))["id"]
    with pytest.raises(JobFailedError, match=next(iter(option))):
        feed(client, channel, dataset=dataset)
    assert client.put_channel(channel, sample_rate_hz=1, field=EC3, **option)["samples"] == 0
    report = feed(client, channel, dataset=dataset)
    assert (report["damage"]["max_range"], report["unit"]) == (pytest.approx(105), header[-3:-1])
    # Values that name no unit are in the channel's.
    assert feed(client, channel, LATER, values=[0, 2 * peak])["damage"]["max_range"] == pytest.approx(210)
    assert client.run("damage.assess", {"channel": channel})["summary"]["max_range"] == pytest.approx(210)
    with pytest.raises(ServiceError, match=next(iter(option))):
        client.put_channel(channel, sample_rate_hz=1, field=EC3)


@pytest.mark.parametrize("header", ["gauge [mm/m]", "air [°C]", "temperature"])
def test_a_channel_keeps_to_one_unit(client, upload, header):
    channel = new_channel(client, scale=0.21)
    feed(client, channel, dataset=upload(record("gauge [µε]", 500))["id"])
    with pytest.raises(JobFailedError, match="holds µε"):
        feed(client, channel, LATER, dataset=upload(record(header, 0.5))["id"])
    assert feed(client, channel, LATER, dataset=upload(record("sg (um/m)", 500))["id"])["samples"] == 6


def test_values_need_a_unit_unless_they_can_be_plain_strain(client, upload):
    channel = new_channel(client, elastic_modulus=210_000)
    with pytest.raises(JobFailedError, match="unit: is needed"):
        feed(client, channel, values=[0, 500])
    assert feed(client, channel, values=[0, 5e-4])["damage"]["max_range"] == pytest.approx(105)
    with pytest.raises(JobFailedError, match="earlier samples named no unit"):
        feed(client, channel, LATER, dataset=upload(record("gauge [µε]", 500))["id"])
    told = new_channel(client, elastic_modulus=210_000, unit="microstrain")
    assert feed(client, told, values=[0, 500])["damage"]["max_range"] == pytest.approx(105)


def test_an_assessment_says_that_it_leaves_out_a_channels_factors(client):
    feed(client, channel := new_channel(client, gamma_mf=1.35), values=[0, 100, 0])
    assert codes(client.run("damage.assess", {"channel": channel})) == ["channel_factors"]
    assert codes(client.run("damage.assess", {"channel": channel, "gamma_mf": 1.35})) == []


def test_a_crack_grows_under_a_live_channel_as_under_its_record(client, upload):
    crack = PLAIN | {"stress_range": None}
    feed(client, channel := new_channel(client), values=[0, 100, 0])
    for load in ({"channel": channel}, {"signal": {"dataset": upload(record("stress [MPa]", 100))["id"]}}):
        assert client.run("crack.growth", crack | load)["summary"]["cycles"] == pytest.approx(paris_cycles())


@pytest.mark.parametrize(("ends", "warned"), [((4, 9, 1), ["unread_columns"]), ((1, 4, 9), [])])
def test_an_uploaded_listing_that_is_not_in_the_order_of_time_is_questioned(client, upload, ends, warned):
    text = "stress_range,cycles,end\n150,1,{}\n120,1,{}\n200,0.5,{}\n".format(*ends)
    spectrum = {"dataset": upload(text, "spectrum")["id"]}
    assert codes(client.run("damage.assess", {"field": EC3, "spectrum": spectrum})) == warned

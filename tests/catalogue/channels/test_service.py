"""A channel on a structure that is already old."""

import uuid

import numpy as np
import pytest
from scipy import stats

from stayline_cli.channels.sheets import print_channel
from stayline_client import ServiceError
from tests.processes import until

FIELD = {"model": "ec3", "category": 71, "sigma_log10": 0.2}
OLD = {"age_years": 60, "design_life_years": 100}
HOURLY = {"sample_rate_hz": 1 / 3600, "field": FIELD}
HOURS_A_YEAR = 8766
A_YEAR = (HOURS_A_YEAR - 1) / 2 * 100**3 / (2e6 * 71**3)
"""The code's sum for a year of hourly samples that swing by 100 MPa."""


def fed_for_a_year(client, **settings):
    name = f"girder {uuid.uuid4()}"
    assert client.put_channel(name, **HOURLY, **settings)["failure_probability"] == 0
    feed(client, name, "2020-01-01T00:00:00Z", HOURS_A_YEAR)
    return name


def feed(client, name, start, hours):
    client.wait(client.feed(name, start=start, values=np.resize([0.0, 100], hours).tolist())["id"])


def codes(document):
    return [warning["code"] for warning in document["warnings"]]


def test_the_alarm_counts_the_years_before_the_first_sample(client):
    name = fed_for_a_year(client, service=OLD, alarm_probability=1e-4)
    report = client.channel(name)
    now = report["damage"]["service"]["now"]
    assert (now["age_years"], now["code_miner"]) == pytest.approx((61, 61 * A_YEAR))
    expected = stats.norm.cdf(stats.norm.ppf(0.05) + np.log10(61 * A_YEAR) / 0.2)
    assert report["failure_probability"] == now["failure_probability"] == pytest.approx(expected)
    at_alarm = 10 ** (0.2 * (stats.norm.ppf(1e-4) - stats.norm.ppf(0.05))) / A_YEAR
    assert report["projected_life"]["remaining_years"] == pytest.approx(at_alarm - 61)
    assert (report["alarm"]["state"], codes(report)) == ("ok", [])

    older = client.put_channel(name, **report["settings"] | {"service": OLD | {"age_years": 70}})
    assert older["alarm"]["state"] == "alarm"
    until(lambda: [entry["is_in_alarm"] for entry in client.channels() if entry["name"] == name] == [True])
    assert "channel_factors" in codes(client.run("damage.assess", {"channel": name}))

    # A gap ages the structure, at the rate of the time that is covered.
    feed(client, name, "2022-12-31T18:00:00Z", HOURS_A_YEAR)
    now = client.channel(name)["damage"]["service"]["now"]
    assert (now["age_years"], now["code_miner"]) == pytest.approx((74, 74 * A_YEAR), rel=1e-3)


def test_the_command_line_shows_the_probability_from_new_and_each_verdicts_period(client, capsys):
    def shown(report):
        print_channel(report, [])
        return " ".join(capsys.readouterr().out.split())

    name = fed_for_a_year(client)
    assert "which passes over the 1 year covered" in shown(client.channel(name))
    text = shown(client.put_channel(name, **HOURLY, service=OLD | {"target_index": 3}))
    assert "0.6122, which passes over 100 years from new" in text
    assert "3, which is MISSED over 100 years from new" in text
    assert "Probability of failure 7.7e-5" in text


def test_it_answers_as_an_assessment_with_the_same_service_does(client):
    heavy = {"years": 5, "repeats_per_day": 2, "spectrum": {"columns": {"stress_range": [150], "cycles": [1]}}}
    service = OLD | {"past": [{"years": 20, "rate_factor": 0.5}, heavy], "target_index": 2}
    doubt = {"stress_cov": 0.1, "miner_cov": 0.3}
    name = fed_for_a_year(client, service=service, model_uncertainty=doubt)
    report = client.channel(name)
    job = client.run(
        "damage.assess", {"channel": name, "service": service | {"age_years": 61}, "model_uncertainty": doubt}
    )
    now = job["summary"]["service"]["now"]
    assert now["code_miner"] == pytest.approx(46 * A_YEAR + 10 * 365.25 * 150**3 / (2e6 * 71**3))
    assert report["damage"]["service"]["now"] == pytest.approx(now)
    assert report["failure_probability"] == pytest.approx(now["failure_probability"])
    assert codes(job) == []

    own_past = OLD | {"past": [{"years": 60, "spectrum": {"channel": name}}]}
    again = client.run("damage.assess", {"channel": name, "service": own_past})["summary"]["service"]
    assert again["now"]["code_miner"] == pytest.approx(60 * A_YEAR)

    growing = client.put_channel(name, **HOURLY, service={"design_life_years": 50, "growth": 0.1})
    assert growing["damage"]["service"]["now"]["code_miner"] == pytest.approx(A_YEAR)


def test_a_listed_curve_serves_a_channel_and_keeps_its_warning(client):
    (wires,) = [row for row in client.curves("en1993-1-11:2006") if row["curve"] == "parallel_wires"]
    field = {"model": "code"} | {name: wires[name] for name in ("standard", "curve", "environment")}
    name = f"stay {uuid.uuid4()}"
    client.put_channel(name, **HOURLY | {"field": field}, service=OLD)
    feed(client, name, "2020-01-01T00:00:00Z", 25)
    report = client.channel(name)
    service = report["damage"]["service"]
    assert service["end"]["code_miner"] == pytest.approx(100 * HOURS_A_YEAR * 12 / 25 / 2e6 / 1.6**6, rel=1e-3)
    assert report["projected_life"]["remaining_years"] == pytest.approx(service["code_remaining_years"])
    assert (report["damage"]["curve"]["edition"], report["failure_probability"]) == ("2006", None)
    assert codes(report) == ["one_transcription", "short_record"]


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"service": OLD | {"repeats_per_day": 40}}, "own record gives the rate"),
        ({"service": OLD | {"past": [{"years": 5, "repeats_per_day": 4}]}}, "give a rate_factor"),
        (
            {"service": OLD | {"past": [{"years": 5, "repeats_per_day": 4, "spectrum": {"dataset": "a"}}]}},
            "written out",
        ),
        ({"service": OLD | {"target_index": 3}, "field": FIELD | {"sigma_log10": None}}, "sigma_log10"),
    ],
)
def test_refusals_name_the_cause(client, settings, message):
    with pytest.raises(ServiceError, match=message):
        client.put_channel("refused", **HOURLY | settings)


@pytest.mark.parametrize("growth", [0, 0.03])
def test_its_assessment_for_a_report_has_the_channels_own_figures(client, growth):
    service = OLD | {"growth": growth, "past": [{"years": 20, "rate_factor": 0.5}]}
    name = fed_for_a_year(client, service=service, alarm_probability=1e-3, gamma_mf=1.15)
    feed(client, name, "2022-01-01T00:00:00Z", 1000)
    report = client.channel(name)
    job_id = client.wait(client.assess_channel(name)["id"])["id"]
    result = client.result(job_id)
    for when in ("now", "end"):
        assert result["summary"]["service"][when] == pytest.approx(report["damage"]["service"][when])
    assert result["summary"]["life"][0]["remaining_years"] == pytest.approx(report["remaining_life"]["years"])
    # Under growth, today's rate is above the record's mean, and the result says so.
    assert codes(result) == [*(["two_clocks"] if growth else []), *codes(report)]
    assert "<td>EN 1993-1-9:2005</td>" in client.report(job_id).partition("<h2>")[0]

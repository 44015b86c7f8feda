"""The metrics, and the alerts of `infra/` as Prometheus itself evaluates them."""

import re
import subprocess
from contextlib import ExitStack, contextmanager, suppress
from datetime import UTC, datetime
from pathlib import Path
from typing import get_args
from urllib.parse import urlsplit

import psutil
import pytest
import yaml
from prometheus_client.parser import text_string_to_metric_families
from sqlalchemy import select

from stayline.registry import ANALYSES
from stayline_catalogue.channels.views import HealthState
from stayline_catalogue.database.records import Task
from stayline_catalogue.jobs.submission import Submission
from stayline_catalogue.observability.counters import count_ended_jobs
from tests.hosting.servers import catalogue_in, gateway_of, pgbouncer, tool
from tests.processes import until

INFRA = Path(__file__).parents[2] / "infra"
HEALTH = 'stayline_channel_health{{channel="{}",state="{}"}}'
SCRAPE_TIMEOUT = 10
"""Prometheus's default, in seconds."""


def promtool(*words, given=None):
    done = subprocess.run([tool("promtool", "prometheus"), *words], input=given, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr


def scrape(http):
    """Each series under the name by which PromQL selects it."""
    answer = http.get("/metrics")
    assert answer.elapsed.total_seconds() < SCRAPE_TIMEOUT
    return {
        one.name + "{" + ",".join(f'{name}="{text}"' for name, text in one.labels.items()) + "}": one.value
        for family in text_string_to_metric_families(answer.text)
        for one in family.samples
    }


def test_the_manual_names_every_metric_and_alert(http):
    manual = (INFRA.parent / "docs/operations.md").read_text(encoding="utf-8")
    metrics = re.findall(r"^# TYPE stayline_(\w+)(?<!_created) ", http.get("/metrics").text, re.MULTILINE)
    alerts = re.findall(r"alert: (\w+)", (INFRA / "alerts.yml").read_text())
    assert metrics
    assert alerts
    assert [name for name in metrics + alerts if f"`{name}`" not in manual] == []


def test_prometheus_accepts_the_configuration_and_the_rules():
    promtool("check", "config", "--syntax-only", INFRA / "prometheus.yml")
    promtool("check", "rules", *(INFRA / name for name in rule_files()))


def rule_files():
    return yaml.safe_load((INFRA / "prometheus.yml").read_text())["rule_files"]


def check_alerts(folder, series, **alerts):
    """`series` has each one's values minute by minute. `alerts` has, for some minutes, the labels of what fires."""
    rules = [rule for group in yaml.safe_load((INFRA / "alerts.yml").read_text())["groups"] for rule in group["rules"]]
    assert set(alerts) <= {rule["alert"] for rule in rules}
    checks = [
        {"alertname": name, "eval_time": f"{minute}m", "exp_alerts": [{"exp_labels": labels} for labels in firing]}
        for name, moments in alerts.items()
        for minute, firing in moments.items()
    ]
    inputs = [{"series": name, "values": values} for name, values in series.items()]
    test = {"interval": "1m", "input_series": inputs, "alert_rule_test": checks}
    (folder / "test.yml").write_text(yaml.safe_dump({"rule_files": [str(INFRA / "alerts.yml")], "tests": [test]}))
    promtool("test", "rules", folder / "test.yml")


@pytest.mark.parametrize("code", ["internal_error", "worker_lost"])
def test_the_very_first_failure_raises_the_alert(tmp_path, code):
    with catalogue_in(tmp_path) as catalogue, gateway_of(catalogue) as http:
        before = scrape(http)
        catalogue.submit.job(Submission("sn.kitagawa", ANALYSES["sn.kitagawa"].example))
        catalogue.tasks.fail_job(catalogue.tasks.claim(catalogue.database.rows(select(Task.id))[0].id), code, "a test")
        count_ended_jobs(catalogue.database)
        after = scrape(http)
        promtool("check", "metrics", given=http.get("/metrics").text)
    series = {name: f"{before.get(name, '_')} " * 5 + f"{value}x40" for name, value in after.items() if "fail" in name}
    check_alerts(tmp_path, series, JobsFailThroughNoFaultOfTheirs={4: [], 6: [{}], 40: []})


def test_a_channels_alerts_name_it(tmp_path, client, http):
    start = datetime(2020, 1, 1, tzinfo=UTC)
    detail = {"sample_rate_hz": 1, "field": {"model": "ec3", "category": 36, "sigma_log10": 0.2}}
    channels = {
        "alerts-sound": ({"alarm_probability": 0.01}, 10),
        "alerts-overloaded": ({"alarm_probability": 1e-9}, 2000),
        "alerts-silent": ({"silent_after_seconds": 3600}, 10),
        "alerts-out-of-range": ({"valid_range": [-5, 5]}, 10),
    }

    def ours():
        return {name: value for name, value in scrape(http).items() if 'channel="alerts-' in name}

    with ExitStack() as made:
        for name, (settings, _) in channels.items():
            client.put_channel(name, **detail, **settings)
            made.callback(client.delete_channel, name)
        before = ours()
        for name, (_, stress_range) in channels.items():
            client.wait(client.feed(name, start=start, values=[0, stress_range] * 50)["id"])
        # A channel is reviewed after its job has ended.
        until(lambda: all(client.channel(name)["health"]["state"] == shown_state(ours(), name) for name in channels))
        until(lambda: ours()['stayline_channel_in_alarm{channel="alerts-overloaded"}'])
        after = ours()
        risk = client.channel("alerts-overloaded")["failure_probability"]
        promtool("check", "metrics", given=http.get("/metrics").text)
    assert after['stayline_channel_failure_probability{channel="alerts-overloaded"}'] == pytest.approx(risk)
    assert after['stayline_channel_last_sample_timestamp_seconds{channel="alerts-sound"}'] == start.timestamp() + 99
    assert ours() == {}
    check_alerts(
        tmp_path,
        {name: f"{before.get(name, '_')} {value}" for name, value in after.items()},
        ChannelInAlarm={0: [], 1: [{"channel": "alerts-overloaded"}]},
        ChannelIsSilent={0: [], 1: [{"channel": "alerts-silent"}]},
        ChannelIsSuspect={0: [], 1: [{"channel": "alerts-out-of-range"}]},
    )


def test_a_structure_is_alerted_on_by_its_members(client, http, tmp_path):
    overloaded = {"field": {"model": "ec3", "category": 71, "sigma_log10": 0.2}, "stress_range": 200}
    members = {"A": overloaded | {"cycles_per_year": 1e6}, "B": {"not_assessed": "no drawings"}}
    client.put_structure("alerts-bridge", age_years=30, target_index=3, members=members)
    client.assessed_structure("alerts-bridge")
    lines = [line.rpartition(" ") for line in http.get("/metrics").text.splitlines() if "alerts-bridge" in line]
    series = {name: f"{value} {value}" for name, _, value in lines if "structure=" in name}
    series['stayline_structure_assessment_failed{structure="other"}'] = "0 1"
    check_alerts(
        tmp_path,
        series,
        MemberIsDue={1: [{"structure": "alerts-bridge"}]},
        MemberIsInDoubt={1: [{"structure": "alerts-bridge", "state": "not_assessed"}]},
        StructureIsNotAssessed={0: [], 1: [{"structure": "other"}]},
    )


def shown_state(series, channel):
    (state,) = (one for one in get_args(HealthState) if series[HEALTH.format(channel, one)])
    return state


def test_the_other_alerts_fire_when_they_should(tmp_path):
    series = {
        'stayline_part_up{part="store"}': "1x4 0x10",
        'up{job="stayline"}': "1x20 0x10",
        "stayline_channels_in_alarm": "0x4 stale",
        'stayline_structure_members_due{structure="a"}': "0x4 2x10",
        'stayline_structure_members{structure="a",state="ok"}': "3x15",
        'stayline_structure_members{structure="a",state="silent"}': "0x4 1x10",
        'stayline_structure_assessment_failed{structure="a"}': "0x4 1x10",
        "stayline_queue_age_seconds": "0+60x10",
        "stayline_lease_expiries_total": "0x4 1x4 5x10",
        "stayline_webhooks_pending": "0 1x70",
    }
    check_alerts(
        tmp_path,
        series,
        PartIsAway={6: [], 8: [{"part": "store"}], 25: [{"job": "stayline"}]},
        ChannelsAreUnwatched={6: [], 8: [{}]},
        MemberIsDue={4: [], 5: [{"structure": "a"}]},
        MemberIsInDoubt={4: [], 5: [{"structure": "a", "state": "silent"}]},
        StructureIsNotAssessed={4: [], 5: [{"structure": "a"}]},
        QueueIsSlow={5: [], 6: [{}]},
        WorkersAreDying={9: [], 11: [{}]},
        WebhooksAreNotTaken={50: [], 65: [{}]},
    )


@contextmanager
def frozen(url):
    """The server's connections stay open and say nothing, which no time limit of the network's notices."""
    port = urlsplit(url).port

    def listens(process):
        with suppress(psutil.Error):
            return any(one.laddr.port == port and one.status == psutil.CONN_LISTEN for one in process.net_connections())

    (server,) = filter(listens, psutil.Process().children(recursive=True))
    server.suspend()
    try:
        yield
    finally:
        server.resume()


def test_metrics_come_in_time_while_any_part_hangs(tmp_path, postgres, s3):
    with (
        pgbouncer(postgres.new_database()) as url,
        catalogue_in(tmp_path, database_url=url, s3_bucket="metrics", **s3) as catalogue,
        gateway_of(catalogue) as http,
    ):
        urls = {"database": url, "store": s3["s3_endpoint"], "broker": catalogue.settings.broker_url.get_secret_value()}

        def away(series):
            return [part for part in urls if not series[f'stayline_part_up{{part="{part}"}}']]

        for part in urls:
            with frozen(urls[part]):
                seen = scrape(http)
            assert away(seen) == [part]
            # An unknown number of alarms is not given as none.
            assert seen.get("stayline_channels_in_alarm{}") == (None if part == "database" else 0)
            until(lambda: not away(scrape(http)))

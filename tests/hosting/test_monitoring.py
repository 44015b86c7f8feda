"""The metrics, and the alerts of `infra/` as Prometheus itself evaluates them."""

import signal
import subprocess
from pathlib import Path

import psutil
import pytest
import yaml
from prometheus_client.parser import text_string_to_metric_families
from sqlalchemy import select

from stayline.registry import ANALYSES
from stayline_catalogue.database.records import Task
from stayline_catalogue.jobs.submission import Submission
from stayline_catalogue.observability.counters import count_ended_jobs
from tests.hosting.servers import catalogue_in, gateway_of, pgbouncer, tool
from tests.processes import until

INFRA = Path(__file__).parents[2] / "infra"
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


def test_the_other_alerts_fire_when_they_should(tmp_path):
    series = {
        'stayline_part_up{part="store"}': "1x4 0x10",
        'up{job="stayline"}': "1x20 0x10",
        "stayline_channels_in_alarm": "0x4 1x10",
        "stayline_queue_age_seconds": "0+60x10",
        "stayline_lease_expiries_total": "0x4 1x4 5x10",
        "stayline_webhooks_pending": "0 1x70",
    }
    check_alerts(
        tmp_path,
        series,
        PartIsAway={6: [], 8: [{"part": "store"}], 25: [{"job": "stayline"}]},
        ChannelInAlarm={4: [], 5: [{}]},
        QueueIsSlow={5: [], 6: [{}]},
        WorkersAreDying={9: [], 11: [{}]},
        WebhooksAreNotTaken={50: [], 65: [{}]},
    )


def test_metrics_come_in_time_while_a_part_hangs(tmp_path, postgres):
    with (
        pgbouncer(postgres.new_database()) as url,
        catalogue_in(tmp_path, database_url=url) as catalogue,
        gateway_of(catalogue) as http,
    ):
        assert scrape(http)['stayline_part_up{part="database"}'] == 1
        (pooler,) = (one for one in psutil.Process().children(recursive=True) if one.name() == "pgbouncer")
        # Its connections stay open and say nothing, which no time limit of the network's notices.
        pooler.send_signal(signal.SIGSTOP)
        try:
            seen = scrape(http)
        finally:
            pooler.send_signal(signal.SIGCONT)
        assert [seen[f'stayline_part_up{{part="{part}"}}'] for part in ("database", "store", "broker")] == [0, 1, 1]
        assert "stayline_queue_depth{}" not in seen
        until(lambda: scrape(http).get("stayline_queue_depth{}") == 0)

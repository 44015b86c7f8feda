"""What a service that is left alone does for itself: webhooks, alarms, limits, retention and a full disk."""

import os
import resource
from contextlib import closing, contextmanager
from datetime import timedelta

import httpx
import psutil
import pytest
from sqlalchemy import update
from typer.testing import CliRunner

from stayline import examples
from stayline.registry import ANALYSES
from stayline_catalogue.catalogue import Catalogue
from stayline_catalogue.channels.records import Channel
from stayline_catalogue.database.records import Job, now
from stayline_catalogue.settings import Settings
from stayline_cli.main import app
from stayline_client import JobFailedError, ServiceError
from tests.cluster.workload import CABLE, FIT, Workload
from tests.processes import until, up
from tests.receiver import receiving

SHORT = ANALYSES["sn.kitagawa"].example
DETAIL = {"sample_rate_hz": 1, "field": {"model": "ec3", "category": 36, "sigma_log10": 0.2}}


@pytest.fixture(scope="module")
def service(tmp_path_factory, receiver):
    folder, pace = tmp_path_factory.mktemp("unattended"), {"sweep_seconds": 0.2, "lease_seconds": 3}
    with (
        up(folder, **pace, retention_days=30, max_job_seconds=200, **receiver.settings) as (process, client),
        closing(Catalogue(Settings(data_dir=folder))) as catalogue,
    ):
        yield process, client, catalogue


@pytest.fixture
def client(service):
    return service[1]


@pytest.fixture
def catalogue(service):
    return service[2]


def change(catalogue, statement):
    with catalogue.database.write() as session:
        session.execute(statement)


def test_a_webhook_is_retried_under_one_id_and_follows_no_redirect(client, receiver):
    receiver.statuses += [500, 307]
    job = client.submit("sn.kitagawa", SHORT, labels={"site": "7"}, webhook=receiver.url)["id"]
    (sent,) = until(lambda: list(client.deliveries(subject=job, state="delivered")))
    assert sent["attempts"] == 3
    assert [(call["id"], call["path"]) for call in receiver.about(job)] == [(sent["id"], "/hook")] * 3
    data = {"id": job, "kind": "sn.kitagawa", "state": "succeeded", "labels": {"site": "7"}, "error": None}
    assert (receiver.about(job)[0]["type"], receiver.about(job)[0]["data"]) == ("job.succeeded", data)


def test_a_failure_is_announced_and_a_receiver_may_decline_for_good(client, receiver):
    receiver.statuses += [410]
    job = client.submit(
        "tendon.life", CABLE | {"field": examples.WIRE_FIELD | {"length_m": None}}, webhook=receiver.url
    )
    (sent,) = until(lambda: list(client.deliveries(subject=job["id"], state="failed")))
    assert (sent["event"], sent["attempts"], sent["last_error"]) == ("job.failed", 1, "answered 410")
    listed = CliRunner().invoke(app, ["deliveries", "--state=failed", f"--url={client.url}"], env={"COLUMNS": "200"})
    assert "410" in listed.stdout


def test_other_hosts_are_refused(client, receiver):
    with receiving() as other:
        for url in (other.url, f"http://{receiver.host}@{other.host}/", f"http://{other.host}#@{receiver.host}"):
            with pytest.raises(ServiceError, match="webhook"):
                client.submit("sn.kitagawa", SHORT, webhook=url)
            with pytest.raises(ServiceError, match="webhook"):
                client.put_channel("refused", **DETAIL, webhook=url)


def test_an_alarm_is_announced_once_and_so_is_its_end(client, catalogue, receiver):
    settings = DETAIL | {"alarm_probability": 0.01, "webhook": receiver.url}
    client.put_channel("stay", **settings)
    client.put_channel("quiet", **settings)
    for day, stress in enumerate([20, 900, 900], start=1):
        client.wait(client.feed("stay", start=f"2026-01-0{day}T00:00:00Z", values=[0, stress] * 500)["id"])
    until(lambda: (channel := catalogue.channels.get("stay")).reviewed_revision == channel.revision)
    assert [(row["name"], row["is_in_alarm"]) for row in client.channels(order="risk")][:2] == [
        ("stay", True),
        ("quiet", False),
    ]
    client.put_channel("stay", **settings, scale=0.01)
    assert [sent["event"] for sent in client.deliveries(subject="stay")] == ["channel.clear", "channel.alarm"]
    until(lambda: len(receiver.about("stay")) == 2)

    # As if a worker had died between changing the channel and reviewing it.
    worse = catalogue.channels.get("stay").settings | {"scale": 1}
    change(catalogue, update(Channel).filter_by(name="stay").values(settings=worse, revision=Channel.revision + 1))
    until(lambda: len(receiver.about("stay")) == 3)
    assert receiver.about("stay")[2]["data"]["failure_probability"] == client.channel("stay")["failure_probability"]


def test_a_job_that_takes_too_long_fails(client, catalogue):
    job = client.submit("tendon.life", CABLE | {"field": examples.WIRE_FIELD, "samples": 10**10})["id"]
    until(lambda: catalogue.jobs.get(job).work_seconds)
    change(catalogue, update(Job).filter_by(id=job).values(work_seconds=199))
    with pytest.raises(JobFailedError, match="limit of 200 s"):
        client.wait(job, timeout=60)


def test_old_jobs_go_unless_something_still_needs_them(client, catalogue):
    params = FIT | {"length_m": 3}
    used, reused, lone = (client.submit("sn.fit", params | {"length_m": length})["id"] for length in (3, 4, 5))
    user = client.wait(client.submit("sn.kitagawa", SHORT | {"field": {"job": used}})["id"])["id"]
    twin = client.wait(client.submit("sn.fit", params | {"length_m": 4})["id"])["id"]
    change(catalogue, update(Job).where(Job.id.in_([used, reused, lone])).values(finished_at=now() - timedelta(31)))
    until(lambda: not list(catalogue.store.under(f"results/{lone}")))
    until(lambda: {used, reused, lone, user, twin} & {job["id"] for job in client.jobs()} == {used, user, twin})
    assert client.result(twin)["provenance"]["reused_from"] == reused


def test_abandoned_uploads_go(catalogue):
    old, recent = (catalogue.settings.incoming_dir / name for name in ("old", "recent"))
    recent.mkdir(parents=True)
    old.mkdir()
    os.utime(old, (0, 0))
    until(lambda: not old.exists())
    assert recent.exists()


@contextmanager
def no_space(process):
    """No file can be written to, as on a full disk; unlike a small file system, this needs no privileges."""
    family, unlimited = (
        [parent := psutil.Process(process.pid), *parent.children(recursive=True)],
        resource.RLIM_INFINITY,
    )
    for member in family:
        member.rlimit(resource.RLIMIT_FSIZE, (0, unlimited))
    try:
        yield
    finally:
        for member in [parent, *parent.children(recursive=True)]:
            member.rlimit(resource.RLIMIT_FSIZE, (unlimited, unlimited))


@pytest.mark.skipif(not hasattr(resource, "prlimit"), reason="only Linux can limit a process that is running")
def test_a_full_disk_loses_nothing(service, receiver):
    process, client, catalogue = service
    work = Workload(client, receiver.url)
    work.under_way(catalogue, shards=1)
    work.feed(client)
    with no_space(process):
        assert client.job(work.life, wait=4)["state"] == "running"
        for path, body in (
            ("datasets?kind=table", {"content": "a\n1"}),
            ("jobs", {"json": {"kind": "sn.fit", "params": FIT}}),
        ):
            answer = httpx.post(f"{client.url}/v1/{path}", **body, trust_env=False)
            assert (answer.status_code, answer.headers["retry-after"]) == (503, "2")
    work.check(client)

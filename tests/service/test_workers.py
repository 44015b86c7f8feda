"""Separate processes on an S3 store, some of them killed. Every run must give the in-process result."""

import itertools
from contextlib import closing

import psutil
import pytest
from sqlalchemy import func, select

import stayline
from stayline import examples
from stayline_catalogue.database import Database
from stayline_catalogue.records import Task
from stayline_catalogue.settings import Settings
from tests.processes import Cluster, until

SEEDS = itertools.count()


@pytest.fixture(scope="module")
def cluster(tmp_path_factory, s3):
    with closing(Cluster(tmp_path_factory.mktemp("cluster"), **s3, lease_seconds=3, sweep_seconds=0.2)) as cluster:
        yield cluster


@pytest.fixture
def start_worker(cluster):
    workers = []
    yield lambda: workers.append(cluster.start_worker()) or workers[-1]
    for worker in workers:
        worker.stop()


def submit(cluster):
    cable = {"field": examples.WIRE_FIELD, "wires": 200, "length_m": 100, "stress_range": 300, "breaks": 10}
    params = cable | {"probabilities": [0.003, 0.5], "samples": 22_000_000, "seed": next(SEEDS)}
    return cluster.client.submit("tendon.life", params)["id"]


def assert_undisturbed(cluster, job):
    assert cluster.client.wait(job, timeout=120)["shards"] == 5
    result = cluster.client.result(job)
    local = stayline.run("tendon.life", result["provenance"]["params"])
    assert result["summary"] == local.summary
    assert cluster.client.table(job, "life_cdf").equals(local.tables["life_cdf"])


def count_tasks(cluster, job, *conditions):
    database = Database(Settings(**cluster.settings))
    with database.read() as session:
        count = session.scalar(select(func.count()).where(Task.job_id == job, *conditions))
    database.engine.dispose()
    return count


RUNNING_SHARD = (Task.stage == "shard", Task.state == "running")


def test_a_job_waits_for_the_first_worker(cluster, start_worker):
    assert not cluster.client.is_ready()
    job = submit(cluster)
    assert cluster.client.job(job, wait=0.5)["state"] == "queued"
    start_worker()
    until(cluster.client.is_ready)
    assert_undisturbed(cluster, job)


def test_two_workers_share_a_job(cluster, start_worker):
    for worker in [start_worker(), start_worker()]:
        until(lambda worker=worker: len(psutil.Process(worker.pid).children(recursive=True)) == 2)
    job = submit(cluster)
    until(lambda: count_tasks(cluster, job, *RUNNING_SHARD) == 2)
    assert_undisturbed(cluster, job)


def test_a_killed_worker_costs_one_shard(cluster, start_worker):
    worker, job = start_worker(), submit(cluster)
    until(lambda: cluster.client.job(job)["progress"] and count_tasks(cluster, job, *RUNNING_SHARD))
    worker.stop()
    progress = cluster.client.job(job)["progress"]
    until(lambda: count_tasks(cluster, job, Task.crashes == 1) == 1)
    assert cluster.client.job(job)["progress"] == progress
    start_worker()
    assert_undisturbed(cluster, job)


def test_a_killed_child_is_replaced(cluster, start_worker):
    worker, job = start_worker(), submit(cluster)
    until(lambda: count_tasks(cluster, job, *RUNNING_SHARD))
    psutil.Process(worker.pid).children()[0].children()[0].kill()
    assert_undisturbed(cluster, job)


def test_messages_lost_with_the_broker_are_sent_again(cluster, start_worker):
    lost = submit(cluster)
    cluster.broker.stop()
    never_sent = cluster.client.submit("sn.fit", cluster.client.analysis("sn.fit")["example"]["params"])["id"]
    assert not cluster.client.is_ready()
    cluster.broker = cluster.start_broker()
    start_worker()
    assert cluster.client.wait(never_sent, timeout=60)["state"] == "succeeded"
    assert_undisturbed(cluster, lost)

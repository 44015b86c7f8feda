"""Things go wrong in mid-job. Every accepted job must end exactly once, with the result of an undisturbed run."""

import shutil
import time
from concurrent.futures import ThreadPoolExecutor

import httpx
import pytest
from prometheus_client.parser import text_string_to_metric_families
from sqlalchemy import select

from stayline import examples
from stayline.registry import ANALYSES
from stayline_catalogue.database.records import Task
from stayline_catalogue.jobs.broker import LONG_LANE
from stayline_client import JobFailedError
from tests.cluster import faulty_worker
from tests.cluster.topology import GATEWAYS, WORKERS
from tests.cluster.workload import CABLE, Workload, count_tasks
from tests.processes import is_gone, until

SHORT = ANALYSES["sn.kitagawa"].example


@pytest.fixture
def work(cluster, catalogue, receiver):
    work = Workload(cluster.clients[0], receiver.url)
    work.under_way(catalogue)
    work.feed(cluster.clients[0])
    yield work
    cluster.heal()
    work.check(cluster.clients[1])
    assert len({call["id"] for call in until(lambda: receiver.about(work.life))}) == 1


def ask(cluster, method, path, gateway=0, **options):
    headers = {"Authorization": f"Bearer {cluster.key}"} | options.pop("headers", {})
    url = cluster.clients[gateway].url + path
    # It is plain HTTP, and each request would otherwise load every root certificate.
    return httpx.request(method, url, headers=headers, timeout=60, trust_env=False, verify=False, **options)


def metrics(cluster):
    families = text_string_to_metric_families(ask(cluster, "GET", "/metrics").text)
    return {(one.name, *one.labels.values()): one.value for family in families for one in family.samples}


def kill_children(cluster):
    for child in cluster.children():
        child.kill()


def expiries(cluster):
    return metrics(cluster)["stayline_lease_expiries_total",]


def freeze_at_work(cluster, catalogue, job):
    """Stop the children where they are, if one holds a task. Killed between two tasks, it would leave no lease."""
    for child in cluster.children():
        child.suspend()
    if count_tasks(catalogue, job, state="running"):
        return True
    for child in cluster.children():
        child.resume()
    return False


def test_children_are_killed(cluster, catalogue, work):
    before = expiries(cluster)
    until(lambda: freeze_at_work(cluster, catalogue, work.life))
    kill_children(cluster)
    until(lambda: expiries(cluster) > before)
    # Celery looks for lost children every few seconds, so the lease may run out first.
    assert until(lambda: any("SIGKILL" in line["message"] for line in cluster.log(WORKERS[0])))


def test_a_worker_is_killed_and_the_other_finishes(cluster, work):
    cluster.kill(WORKERS[0])
    assert cluster.clients[0].wait(work.life, timeout=60)["shards"] > 4


def test_a_gateway_is_killed_and_the_other_sweeps(cluster, work):
    cluster.kill(GATEWAYS[0])
    kill_children(cluster)
    assert cluster.clients[1].wait(work.life, timeout=60)["state"] == "succeeded"


def test_everything_is_killed(cluster, work):
    cluster.kill(*WORKERS, *GATEWAYS, "database", "store", "broker")
    assert not any(client.is_ready() for client in cluster.clients)


def test_a_worker_is_frozen_past_its_lease(cluster, work):
    frozen = [parent := cluster.process(WORKERS[0]), *parent.children()]
    for process in frozen:
        process.suspend()
    try:
        ended = cluster.clients[0].wait(work.life, timeout=60)
    finally:
        for process in frozen:
            process.resume()
    cluster.kill(WORKERS[1])
    # It has dealt with its stale task by the time that it takes a new one.
    cluster.clients[0].run("sn.kitagawa", SHORT, timeout=60)
    assert cluster.clients[0].job(work.life) == ended


def test_messages_are_delivered_twice(cluster, catalogue, work):
    with catalogue.database.read() as session:
        tasks = session.scalars(select(Task.id).where(Task.job_id.in_([work.life, work.batch]))).all()
    for task in tasks * 2:
        catalogue.broker.publish(task, LONG_LANE)
    job = cluster.clients[0].wait(work.life, timeout=60)

    def worked():
        lines = [line for name in WORKERS for line in cluster.log(name) if line.get("job_id") == work.life]
        return [line["task"] for line in lines if line["message"].startswith("worked")]

    until(lambda: "merge-0-1" in worked())
    assert len(worked()) == job["shards"] + 2


def test_the_broker_comes_back_empty(cluster, catalogue, work):
    cluster.kill("broker")
    shutil.rmtree(cluster.folder_of("broker"))
    unsent = cluster.clients[0].submit("sn.kitagawa", SHORT)["id"]
    assert "broker" in ask(cluster, "GET", "/readyz").json()["detail"]
    until(lambda: not count_tasks(catalogue, work.life, state="running"))
    cluster.heal()
    assert cluster.clients[0].wait(unsent, timeout=60)["state"] == "succeeded"

    # Both workers ended a task while it was away, and both must be taking tasks again.
    endless = cluster.clients[0].submit("tendon.life", CABLE | {"field": examples.WIRE_FIELD, "samples": 10**10})["id"]
    try:
        until(lambda: count_tasks(catalogue, endless, state="running") == 2, seconds=30)
    finally:
        cluster.clients[0].cancel(endless)


@pytest.mark.parametrize("part", ["database", "store"])
def test_a_part_is_away_for_longer_than_three_leases(cluster, work, part):
    cluster.kill(part)
    deadline = time.monotonic() + 3 * cluster.settings.lease_seconds + 1

    def is_refused_to_the_end():
        upload = ask(cluster, "POST", "/v1/datasets?kind=sn_tests", content=examples.WIRE_TESTS.read_bytes())
        for answer in (upload, ask(cluster, "GET", f"/v1/jobs/{work.fit}/result"), ask(cluster, "GET", "/readyz")):
            assert (answer.status_code, answer.headers["retry-after"]) == (503, "2")
        assert metrics(cluster)["stayline_part_up", part] == 0
        return time.monotonic() > deadline

    until(is_refused_to_the_end)


def test_a_job_that_always_crashes_fails_alone(cluster, work):
    job = cluster.clients[0].submit("sn.kitagawa", SHORT | {"geometry_factor": faulty_worker.CRASH})["id"]
    with pytest.raises(JobFailedError, match="3 times"):
        cluster.clients[0].wait(job, timeout=90)
    until(lambda: metrics(cluster).get(("stayline_job_failures_total", "worker_lost", "sn.kitagawa")) == 1)


def test_a_job_that_takes_too_much_memory_fails_alone(cluster, work):
    with pytest.raises(JobFailedError, match="700 MiB") as raised:
        cluster.clients[0].run("sn.kitagawa", SHORT | {"geometry_factor": faulty_worker.SWELL}, timeout=60)
    assert raised.value.code == "memory_limit"


def test_cancelling_stops_even_a_compiled_loop_within_two_seconds(cluster, catalogue):
    before = cluster.children()
    job = cluster.clients[0].submit("sn.kitagawa", SHORT | {"geometry_factor": faulty_worker.SPIN})["id"]
    until(lambda: count_tasks(catalogue, job, state="running"))
    assert cluster.clients[1].cancel(job)["state"] == "cancelled"
    until(lambda: any(map(is_gone, before)), seconds=2)
    until(lambda: len(set(cluster.children()) - set(before)) == 1)


def test_a_worker_that_is_told_to_stop_finishes_its_task(cluster, catalogue, work):
    before = expiries(cluster)
    until(cluster.stop_gently(WORKERS[0]))
    cluster.clients[0].wait(work.life, timeout=60)
    assert expiries(cluster) == before


def test_a_gateway_that_is_told_to_stop_finishes_its_requests(cluster):
    content = examples.WIRE_TESTS.read_bytes()

    def halting():
        yield content[:100]
        until(lambda: list(cluster.folder_of(GATEWAYS[0]).glob("incoming/*/upload")))
        cluster.stop_gently(GATEWAYS[0])
        until(lambda: not cluster.clients[0].is_ready())
        yield content[100:]

    process = cluster.process(GATEWAYS[0])
    assert ask(cluster, "POST", "/v1/datasets?kind=sn_tests", content=halting()).json()["rows"] == 26
    until(lambda: is_gone(process))
    cluster.kill(GATEWAYS[0])


def test_fifty_requests_under_one_key_make_one_job(cluster):
    body = {"kind": "sn.kitagawa", "params": SHORT, "labels": {"race": "fifty"}}
    headers = {"Authorization": f"Bearer {cluster.key}", "Idempotency-Key": "fifty"}
    with httpx.Client(headers=headers, timeout=60, trust_env=False) as http, ThreadPoolExecutor(50) as pool:
        answers = list(pool.map(lambda client: http.post(f"{client.url}/v1/jobs", json=body), cluster.clients * 25))
    (job,) = cluster.clients[0].jobs(labels={"race": "fifty"})
    assert {(answer.status_code, answer.json()["id"]) for answer in answers} == {(202, job["id"])}


def test_logs_lead_from_a_request_to_its_work_and_metrics_count_it(cluster):
    body = {"kind": "sn.staircase", "params": ANALYSES["sn.staircase"].example}
    answer = ask(cluster, "POST", "/v1/jobs", json=body, headers={"X-Request-ID": "trace-7"})
    job = cluster.clients[0].wait(answer.json()["id"])["id"]
    lines = [line for line in cluster.log(GATEWAYS[0]) if line.get("request_id") == answer.headers["x-request-id"]]
    assert [(line["request_id"], line.get("job_id"), line.get("status")) for line in lines] == [
        ("trace-7", job, None),
        ("trace-7", None, 202),
    ]
    until(lambda: any(line.get("job_id") == job for name in WORKERS for line in cluster.log(name)))
    until(lambda: metrics(cluster).get(("stayline_job_seconds_count", "sn.staircase")) == 1)
    assert metrics(cluster)["stayline_jobs_ended_total", "sn.staircase", "succeeded"] == 1
    assert cluster.key not in str([cluster.log(name) for name in (*GATEWAYS, *WORKERS)])


def test_the_store_refuses_those_without_its_key(cluster):
    assert httpx.get(f"{cluster.settings.s3_endpoint}/stayline/catalogue-id", trust_env=False).status_code == 403
    assert httpx.get(f"{cluster.settings.s3_endpoint}/healthz", trust_env=False).status_code == 200

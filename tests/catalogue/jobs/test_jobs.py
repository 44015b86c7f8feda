import json
import uuid

import pytest
import schemathesis

import stayline
from stayline import examples
from stayline.registry import ANALYSES
from stayline_client import JobFailedError, ServiceError
from tests.processes import until

FIT = ANALYSES["sn.fit"].example
CABLE = {"field": examples.WIRE_FIELD, "wires": 200, "length_m": 100, "stress_range": 300, "breaks": 10}
ENDLESS = CABLE | {"samples": 10**10}


def test_wire_tests_to_tendon_life(client):
    name = uuid.uuid4().hex
    dataset = client.upload(examples.WIRE_TESTS, "sn_tests", name=name)
    fit = client.submit("sn.fit", FIT | {"data": {"dataset": name}, "method": "ml"})["id"]
    life = client.submit("tendon.life", CABLE | {"field": {"job": fit}, "seed": 1})["id"]
    assert client.wait(life)["progress"] == 1

    result = client.result(life)
    # From a direct simulation of every wire.
    assert [row["cycles"] for row in result["summary"]["life"]] == pytest.approx([360_621, 370_663], rel=0.003)
    provenance = result["provenance"]
    assert (provenance["seed"], provenance["version"], provenance["inputs"][0]["job"]) == (1, stayline.__version__, fit)
    fitted = client.result(fit)["provenance"]
    assert (fitted["params"]["data"], fitted["inputs"][0]["sha256"]) == ({"dataset": dataset["id"]}, dataset["sha256"])
    assert len(client.table(life, "breaks")) == result["tables"]["breaks"]["rows"] == 10
    assert client.figure(life, "life").startswith(b"<svg")
    assert client.figure(fit, "sn_field", "png").startswith(b"\x89PNG")
    assert "vega-lite" in json.loads(client.figure(life, "breaks", "json"))["$schema"]


@pytest.fixture(scope="module")
def described(http):
    return schemathesis.openapi.from_dict(http.get("/openapi.json").json())


@pytest.mark.parametrize("kind", ANALYSES)
def test_the_documented_example_gives_the_in_process_result(http, client, described, kind):
    spec = http.get("/openapi.json").json()
    example = spec["paths"]["/v1/jobs"]["post"]["requestBody"]["content"]["application/json"]["examples"][kind]["value"]
    assert example == client.analysis(kind)["example"]
    assert kind in spec["components"]["schemas"]["JobRequest"]["discriminator"]["mapping"]

    reply = http.post("/v1/jobs", json=example)
    assert reply.status_code == 202
    assert http.get(reply.headers["location"], params={"wait": 60}).json()["state"] == "succeeded"
    served = client.result(reply.json()["id"])
    described["/v1/jobs/{id}/result"]["GET"].validate_response(http.get(f"{reply.headers['location']}/result"))
    local = stayline.run(kind, served["provenance"]["params"])
    assert (served["summary"], served["warnings"], served["answer"]) == (local.summary, local.warnings, local.answer)
    assert all(client.table(reply.json()["id"], name).equals(table) for name, table in local.tables.items())


def test_a_repeat_reuses_the_result_only_if_nothing_differs(client):
    def fit(scale):
        dataset = client.upload(examples.WIRE_TESTS, "sn_tests", scales={"cycles": scale})
        job = client.wait(client.submit("sn.fit", FIT | {"data": {"dataset": dataset["id"]}})["id"])
        return job["id"], client.result(job["id"])

    (first_id, first), (second_id, second), (_, scaled) = fit(7), fit(7), fit(8)
    assert second_id != first_id == second["provenance"]["reused_from"]
    assert second["summary"] == first["summary"] != scaled["summary"]
    assert scaled["provenance"]["reused_from"] is None
    seeded = [client.run("tendon.life", CABLE | {"samples": 1000, "seed": seed}) for seed in (71, 72)]
    assert seeded[0]["summary"] != seeded[1]["summary"]


def test_an_idempotency_key_gives_the_same_job(client):
    key = uuid.uuid4().hex
    assert len({client.submit("tendon.life", CABLE, idempotency_key=key)["id"] for _ in range(2)}) == 1
    with pytest.raises(ServiceError, match="different request") as refusal:
        client.submit("sn.fit", FIT, idempotency_key=key)
    assert refusal.value.status == 409


def test_a_failed_fit_fails_the_jobs_that_wait_for_it_with_its_reason(client):
    columns = examples.wire_test_columns() | {"runout": [True] * 26}
    fit = client.submit("sn.fit", FIT | {"data": {"columns": columns}})["id"]
    for _ in ("while it runs", "after it has failed"):
        with pytest.raises(JobFailedError, match=f"{fit} failed.*every specimen is a run-out") as failure:
            client.run("tendon.life", CABLE | {"field": {"job": fit}})
        assert failure.value.code == "input_failed"
    assert client.job(fit)["error"]["code"] == "fit_failed"


def test_a_long_job_shows_progress_lets_short_ones_by_and_can_be_cancelled(client, http):
    long = client.submit("tendon.life", ENDLESS)["id"]
    waiting = client.submit("sn.fit", FIT | {"data": {"job": long, "table": "breaks"}})
    early = until(lambda: client.job(long)["progress"])
    assert client.run("tendon.life", CABLE, timeout=60)["summary"]["breaks"] == 10
    assert until(lambda: client.job(long)["progress"] > early)
    assert (client.job(long, wait=0.1)["state"], client.job(waiting["id"])["state"]) == ("running", "waiting")
    assert http.get(f"/v1/jobs/{long}/result").status_code == 409
    assert http.get(f"/v1/jobs/{long}/result?wait=0.05").status_code == 409

    stopped = client.cancel(long)
    with pytest.raises(JobFailedError, match="was cancelled"):
        client.wait(waiting["id"])
    done = client.wait(client.submit("tendon.life", CABLE)["id"])["id"]
    assert client.cancel(long) == stopped
    assert http.post(f"/v1/jobs/{done}/cancel").status_code == 409


def test_a_result_can_be_waited_for(client, http):
    fit = client.submit("sn.fit", FIT | {"length_m": 0.1418})["id"]
    life = client.submit("tendon.life", CABLE | {"field": {"job": fit}, "samples": 1000})["id"]
    assert http.get(f"/v1/jobs/{life}/result?wait=60").json() == client.result(life)


def test_a_run_that_is_out_of_time_leaves_its_job_running(client):
    with pytest.raises(TimeoutError, match=r"job_\w+ is still (queued|running)") as late:
        client.run("tendon.life", ENDLESS, timeout=0.05)
    assert client.cancel(str(late.value).split()[0])["state"] == "cancelled"


def test_jobs_are_listed_by_label_kind_and_state(client):
    labels = {"bridge.id": f'"{uuid.uuid4()}": %'}
    ids = [client.wait(client.submit("sn.fit", FIT, labels=labels)["id"])["id"] for _ in range(2)]
    assert [job["id"] for job in client.jobs(labels=labels, kind="sn.fit", state="succeeded")] == ids[::-1]
    assert list(client.jobs(labels=labels, state="failed")) == list(client.jobs(labels=labels, kind="other")) == []


def test_an_unchanged_job_answers_304(client, http):
    here = f"/v1/jobs/{client.wait(client.submit('sn.fit', FIT)['id'])['id']}"
    assert http.get(here, headers={"if-none-match": http.get(here).headers["etag"]}).status_code == 304
    assert http.get(here, headers={"if-none-match": '"other"'}).status_code == 200
    assert "percentiles" in http.get(f"{here}/tables/absent").json()["detail"]


def body(kind, params):
    return json.dumps({"kind": kind, "params": params})


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (body("sn.fit", FIT | {"data": {"dataset": "absent"}}), "params.data: there is no dataset 'absent'"),
        (body("sn.fit", FIT | {"data": {"file": "wires.csv"}}), "params.data: must be"),
        (body("tendon.life", CABLE | {"field": {"job": "absent"}}), "params.field: there is no job"),
        (body("tendon.life", CABLE | {"breaks": 201}), "breaks"),
        (body("tendon.life", CABLE | {"length_m": float("nan")}), "params.length_m"),
        (body("tendon.life", CABLE | {"lenght_m": 1}), "params.lenght_m: unknown field"),
        (body("tendon.lives", {}), "tendon.life"),
        (body("sn.fit", {"\ud800": 1}), "not valid JSON"),
        ('{"kind": "sn.fit", "kind": "tendon.life"}', "'kind' is given twice"),
        ("[" * 100_000, "not valid JSON"),
        ("[]", "dictionary"),
        ("", "not valid JSON"),
    ],
    ids=lambda value: value[:25],
)
def test_a_bad_request_is_refused_at_once(http, content, cause):
    reply = http.post("/v1/jobs", content=content)
    assert (reply.status_code, reply.json()["code"]) == (422, "invalid_input")
    assert cause in reply.json()["detail"]

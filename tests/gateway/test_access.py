"""Keys, and the limits on what a caller can ask. There is no worker here, so jobs stay queued."""

import json
import re
import socket
import subprocess
from contextlib import closing

import httpx
import pytest

from stayline.registry import ANALYSES
from stayline_catalogue.catalogue import Catalogue
from stayline_catalogue.settings import Settings
from stayline_client import Client
from tests.processes import ENVIRONMENT, STAYLINE, gateway, until

JOB = {"kind": "sn.kitagawa", "params": ANALYSES["sn.kitagawa"].example}
SITE = "https://dashboard.example"


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("access")


@pytest.fixture(scope="module")
def keys(folder):
    with closing(Catalogue(Settings(data_dir=folder))) as catalogue:
        catalogue.prepare()
        yield catalogue.keys


@pytest.fixture(scope="module")
def http(folder, keys):
    keys.create("first", "read")
    limits = {"max_requests_per_second": 10, "max_queued_jobs": 3, "max_json_bytes": 10_000, "cors_origins": SITE}
    with gateway(folder, **limits) as url, httpx.Client(base_url=url, trust_env=False, timeout=60) as http:
        yield http


def bearer(keys, scope):
    return {"Authorization": f"Bearer {keys.create('tests', scope)[1]}"}


@pytest.mark.parametrize(
    ("scope", "statuses"), [("read", [404, 403, 403]), ("write", [404, 404, 403]), ("admin", [404] * 3)]
)
def test_scopes(http, keys, scope, statuses):
    headers, asked = (
        bearer(keys, scope),
        [("GET", "/v1/jobs/x"), ("POST", "/v1/jobs/x/cancel"), ("DELETE", "/v1/jobs/x")],
    )
    assert [http.request(*request, headers=headers).status_code for request in asked] == statuses


def test_a_password_opens_the_description_and_nothing_else(http, keys):
    password = ("", keys.create("browser", "admin")[1])
    assert [http.get(path, auth=password).status_code for path in ("/docs", "/v1/jobs")] == [200, 401]


def test_the_rate_is_limited_for_each_key(http, keys):
    eager, calm = bearer(keys, "read"), bearer(keys, "read")
    # With no pause between them, since `until` slows down to the very rate that is allowed.
    answers = (http.get("/v1/jobs", headers=eager) for _ in range(2000))
    refusal = next(answer for answer in answers if answer.status_code == 429)
    assert (refusal.json()["code"], refusal.headers["retry-after"]) == ("rate_limited", "1")
    assert http.get("/v1/jobs", headers=calm).status_code == 200


def test_the_queue_and_the_body_are_limited(http, keys):
    headers = bearer(keys, "write")
    first = http.post("/v1/jobs", json=JOB, headers=headers | {"Idempotency-Key": "k"}).json()
    assert http.post("/v1/batches", json={"jobs": [JOB] * 3}, headers=headers).status_code == 429
    answers = [http.post("/v1/jobs", json=JOB, headers=headers) for _ in range(3)]
    assert [answer.status_code for answer in answers] == [202, 202, 429]
    assert (answers[2].json()["code"], answers[2].headers["retry-after"]) == ("queue_full", "2")
    assert http.post("/v1/jobs", json=JOB, headers=headers | {"Idempotency-Key": "k"}).json()["id"] == first["id"]
    assert "stayline_queue_depth 3.0" in http.get("/metrics", headers=headers).text
    http.post(f"/v1/jobs/{first['id']}/cancel", headers=headers)
    assert http.post("/v1/jobs", json=JOB, headers=headers).status_code == 202
    assert http.post("/v1/jobs", content=b" " * 10_001, headers=headers).status_code == 413


@pytest.mark.parametrize(("origin", "allowed"), [(SITE, SITE), ("https://other.example", None)])
def test_only_listed_sites_may_read_answers(http, keys, origin, allowed):
    asking = {
        "Origin": origin,
        "Access-Control-Request-Method": "GET",
        "Access-Control-Request-Headers": "authorization",
    }
    for answer in (http.options("/v1/jobs", headers=asking), http.get("/v1/jobs", headers={"Origin": origin})):
        assert answer.headers.get("access-control-allow-origin") == allowed


def test_webhooks_are_off_until_the_operator_allows_a_host(http, keys):
    answer = http.post("/v1/jobs", json=JOB | {"webhook": str(http.base_url)}, headers=bearer(keys, "write"))
    assert (answer.status_code, "STAYLINE_WEBHOOK_HOSTS" in answer.json()["detail"]) == (422, True)


# After the others of this gateway: its wrong keys use up the look-ups by which a new key is found at once.
def test_every_route_but_health_needs_a_key(http, keys):
    paths = http.get("/openapi.json", headers=bearer(keys, "read")).json()["paths"]
    routes = [(method, re.sub(r"\{\w+\}", "x", path)) for path in paths for method in paths[path]]
    routes += [("get", "/docs"), ("get", "/openapi.json"), ("get", "/absent")]
    for headers in ({}, {"Authorization": "Bearer wrong"}):
        let_in = [path for method, path in routes if http.request(method, path, headers=headers).status_code != 401]
        assert (len(routes) > 30, let_in) == (True, ["/healthz", "/readyz"])


def test_the_first_key_locks_the_gateway_and_revoking_the_last_does_not_open_it(tmp_path):
    def keys(*words):
        return subprocess.check_output(
            [*STAYLINE, "keys", *words, f"--data-dir={tmp_path}"], env=ENVIRONMENT, text=True
        )

    def status(**headers):
        return httpx.get(f"{url}/v1/jobs", headers=headers, trust_env=False).status_code

    with gateway(tmp_path) as url:
        assert status() == 200
        secret = keys("create", "logger 4").strip()
        until(lambda: status() == 401)
        assert list(Client(url, api_key=secret).jobs()) == []
        assert not any(secret.encode() in file.read_bytes() for file in tmp_path.glob("catalogue.*"))
        (listed,) = json.loads(keys("list", "--json"))
        keys("revoke", listed["id"])
        until(lambda: status(authorization=f"Bearer {secret}") == 401)
        assert status() == 401


def test_without_keys_it_will_not_listen_to_the_network(tmp_path):
    # The port is taken on every address, so nothing is exposed even if this guard fails.
    with socket.create_server(("127.0.0.1", 0)) as taken:
        command = [*STAYLINE, "gateway", "--host=0.0.0.0", f"--port={taken.getsockname()[1]}", f"--data-dir={tmp_path}"]
        done = subprocess.run(command, env=ENVIRONMENT, capture_output=True, text=True, timeout=60)
    assert (done.returncode, "stayline keys create" in done.stderr) == (1, True)

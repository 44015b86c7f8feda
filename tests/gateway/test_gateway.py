import json
import re

import pytest


@pytest.mark.parametrize(
    ("method", "path", "status"),
    [
        ("GET", "/v1/jobs/absent", 404),
        ("GET", "/v1/jobs/absent/result", 404),
        ("GET", "/v1/datasets/absent/data", 404),
        ("GET", "/v1/analyses/absent", 404),
        ("GET", "/absent", 404),
        ("PUT", "/v1/jobs", 405),
        ("GET", "/v1/jobs?cursor=x", 422),
        ("GET", "/v1/jobs?state=done", 422),
        ("GET", "/v1/jobs/absent?wait=nan", 422),
        ("GET", "/v1/jobs/absent/result?wait=nan", 422),
        ("GET", "/v1/jobs/absent/result?wait=30", 404),
    ],
)
def test_every_error_is_a_problem(http, method, path, status):
    reply = http.request(method, path)
    assert (reply.status_code, reply.headers["content-type"]) == (status, "application/problem+json")
    assert reply.json()["status"] == status


@pytest.mark.parametrize(
    "headers",
    [{"host": "example.org"}, {"host": "localhost.example.org"}, {"origin": "http://example.org"}, {"origin": "null"}],
)
def test_another_site_cannot_drive_the_gateway(http, headers):
    assert http.get("/v1/jobs", headers=headers).status_code == 403


def test_its_own_pages_can(http, client):
    assert http.get("/v1/jobs", headers={"origin": client.url}).status_code == 200


def test_a_json_body_has_a_limit(http):
    assert http.post("/v1/jobs", content=b" " * 1_000_001).status_code == 413


def test_the_documentation_is_whole_and_needs_no_network(http):
    spec = http.get("/openapi.json").json()
    assert set(re.findall(r'"#/components/schemas/([^"]+)"', json.dumps(spec))) <= set(spec["components"]["schemas"])
    assets = re.findall(r'(?:src|href)="([^"]+)"', http.get("/docs").text)
    assert assets
    assert all(asset.startswith("/") and http.get(asset).is_success for asset in assets)

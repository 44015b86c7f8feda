"""A proxy on this machine connects from loopback, like the programs that a gateway without keys trusts."""

import httpx
import pytest

from tests.hosting.servers import nginx

MODERN = "proxy_http_version 1.1;"
PROXIES = {
    # The default before nginx 1.29.7.
    "plain": "proxy_http_version 1.0;",
    "for": f"{MODERN} proxy_set_header X-Forwarded-For $remote_addr;",
    "proto": f"{MODERN} proxy_set_header X-Forwarded-Proto $scheme;",
    "real": f"{MODERN} proxy_set_header X-Real-IP $remote_addr;",
    "standard": f"{MODERN} proxy_set_header Forwarded for=$remote_addr;",
    "via": f"{MODERN} proxy_set_header Via '1.1 nginx';",
}


@pytest.fixture(scope="module")
def proxy(client):
    locations = "".join(f"location /{name}/ {{ proxy_pass {client.url}/; {more} }}" for name, more in PROXIES.items())
    with nginx(locations) as url, httpx.Client(base_url=url, trust_env=False, timeout=60) as http:
        yield http


@pytest.mark.parametrize("name", PROXIES)
def test_a_forwarded_request_is_refused(proxy, name):
    asked = [("GET", "/v1/jobs"), ("GET", "/v1/jobs/job_0"), ("DELETE", "/v1/datasets/absent"), ("GET", "/metrics")]
    for method, path in asked:
        answer = proxy.request(method, f"/{name}{path}")
        assert (answer.status_code, answer.json()["code"]) == (403, "forwarded")
        assert "stayline keys create" in answer.json()["detail"]
    assert proxy.get(f"/{name}/healthz").status_code == 200

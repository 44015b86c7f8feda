from contextlib import closing

import httpx
import hypothesis
import pytest

from tests import processes
from tests.receiver import receiving

pytest.register_assert_rewrite("tests.browsing")
hypothesis.settings.register_profile("seeded", derandomize=True, deadline=None, database=None, max_examples=150)
hypothesis.settings.load_profile("seeded")


@pytest.fixture(scope="session")
def client(tmp_path_factory):
    """One `stayline up`, shared by the tests that do it no harm."""
    limits = {"max_upload_bytes": 20_000_000, "max_json_bytes": 1_000_000}
    with processes.up(tmp_path_factory.mktemp("shared"), workers=2, **limits) as (_, client):
        yield client


@pytest.fixture(scope="session")
def http(client):
    with httpx.Client(base_url=client.url, trust_env=False, timeout=90) as http:
        yield http


@pytest.fixture(scope="session")
def s3(tmp_path_factory):
    with processes.seaweedfs(tmp_path_factory.mktemp("s3")) as settings:
        yield settings


@pytest.fixture(scope="session")
def postgres():
    with closing(processes.Postgres()) as server:
        yield server


@pytest.fixture(scope="session")
def receiver():
    with receiving() as receiver:
        yield receiver

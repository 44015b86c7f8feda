"""The browser, and the services that it is pointed at."""

import pytest

from tests import browsing, processes


@pytest.fixture(scope="module")
def browser():
    with browsing.chromium() as browser:
        yield browser


@pytest.fixture
def page(browser, client):
    """A page of the shared service."""
    with browsing.watched_page(browser, client.url) as page:
        yield page


@pytest.fixture(scope="module")
def own_client(tmp_path_factory):
    """A service for one file's tests, which is empty when the first of them starts."""
    with processes.up(tmp_path_factory.mktemp("own")) as (_, client):
        yield client


@pytest.fixture
def own_page(browser, own_client):
    with browsing.watched_page(browser, own_client.url) as page:
        yield page

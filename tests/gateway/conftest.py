"""A real browser. Any error in its console, or breach of the content policy, fails a test."""

import os
import shutil
from contextlib import closing

import pytest
from playwright.sync_api import expect, sync_playwright

expect.set_options(timeout=60_000)


@pytest.fixture(scope="module")
def browser():
    # The shell is the same engine without the browser's own windows, which are built anew for every test.
    if not (chromium := shutil.which("chromium-headless-shell") or shutil.which("chromium")):
        assert not os.environ.get("REQUIRE_SYSTEM_TOOLS"), "Chromium is required"
        pytest.skip("Chromium is not installed; Debian's package is chromium-headless-shell")
    with sync_playwright() as playwright, closing(playwright.chromium.launch(executable_path=chromium)) as browser:
        yield browser


@pytest.fixture
def page(browser, client):
    with closing(browser.new_context(base_url=client.url)) as context:
        page, errors = context.new_page(), []
        # The browser itself logs each refused request. A test lists the statuses that it means to meet.
        page.refusals = set()
        page.on("console", lambda message: message.type == "error" and errors.append(message.text))
        page.on("pageerror", lambda error: errors.append(str(error)))
        page.on("dialog", lambda dialog: errors.append(dialog.message) or dialog.dismiss())
        yield page
        assert [text for text in errors if not any(f"status of {code}" in text for code in page.refusals)] == []

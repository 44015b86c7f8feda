"""A real browser for the dashboard's tests, and the checks that every page must pass."""

import re
import shutil
from contextlib import closing, contextmanager
from pathlib import Path

from playwright.sync_api import expect, sync_playwright

from tests.processes import lacking

AXE = Path(__file__).parents[1] / "node_modules" / "axe-core" / "axe.min.js"
PHONE = {"width": 360, "height": 700}
# The page's own content is judged, and not the thousands of marks that Vega draws inside a figure.
_RUN_AXE = """async () => {
  const found = await axe.run({ exclude: ["figure svg"] }, { resultTypes: ["violations"], preload: false });
  const grave = found.violations.filter(({ impact }) => ["serious", "critical"].includes(impact));
  return grave.flatMap(({ id, nodes }) => nodes.map(({ html }) => `${id}: ${html.slice(0, 200)}`));
}"""

expect.set_options(timeout=60_000)


@contextmanager
def chromium():
    # The shell is the same engine without the browser's own windows, which are built anew for every test.
    if not (program := shutil.which("chromium-headless-shell") or shutil.which("chromium")):
        lacking("Chromium is not installed; Debian's package is chromium-headless-shell")
    with sync_playwright() as playwright, closing(playwright.chromium.launch(executable_path=program)) as browser:
        yield browser


@contextmanager
def watched_page(browser, url):
    """A page of the service at `url`. Any error in its console, or breach of the content policy, fails the test."""
    with closing(browser.new_context(base_url=url)) as context:
        page = context.new_page()
        errors = []
        # The browser itself logs each refused request. A test lists the statuses that it means to meet.
        page.refusals = set()
        page.on("console", lambda message: message.type == "error" and errors.append(message.text))
        page.on("pageerror", lambda error: errors.append(str(error)))
        page.on("dialog", lambda dialog: errors.append(dialog.message) or dialog.dismiss())
        yield page
        assert [text for text in errors if not any(f"status of {code}" in text for code in page.refusals)] == []


def violations(page):
    """What axe-core finds serious or critical on the page as it stands."""
    if not AXE.exists():
        lacking("axe-core is not installed; `make test` installs it where there is Node.js")
    if not page.evaluate("'axe' in window"):
        # Evaluated, since the page's policy refuses a script that is not its own.
        page.evaluate(AXE.read_text(encoding="utf-8"))
    return page.evaluate(_RUN_AXE)


def assert_usable(page):
    """The page has no serious fault of accessibility, and does not scroll sideways on a phone."""
    assert violations(page) == []
    size = page.viewport_size
    page.set_viewport_size(PHONE)
    assert page.evaluate("document.documentElement.scrollWidth") == PHONE["width"]
    page.set_viewport_size(size)


def press(page, name, role="button"):
    page.get_by_role(role, name=name, exact=True).click()


def answer_of(page):
    """Wait for a result's page, with its figures drawn, and return its answer."""
    expect(page.locator(".answer, .problem:visible, .error").first).to_be_visible()
    assert page.locator(".problem:visible, .error").all_inner_texts() == []
    expect(page.locator("figure svg")).to_have_count(page.locator("figure").count())
    return page.locator(".answer").inner_text()


def job_of(page):
    return re.search(r"job_\w+", page.url)[0]


def report_of(page):
    with page.expect_download() as download:
        page.get_by_text("Download the report").click()
    return download.value.path().read_text(encoding="utf-8")

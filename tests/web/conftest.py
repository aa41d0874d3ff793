import shutil

import pytest
from playwright.sync_api import expect, sync_playwright

from tests.support.data import lacking

QUIET = ["--disable-background-networking", "--disable-component-update", "--disable-sync", "--disable-quic"]


@pytest.fixture(scope="module")
def browser():
    found = next(filter(None, map(shutil.which, ["chromium", "chromium-browser", "google-chrome"])), None)
    with sync_playwright() as playwright:
        found = found or shutil.which(playwright.chromium.executable_path)
        if found is None:
            lacking("no Chromium is on PATH or installed by Playwright")
        expect.set_options(timeout=20_000)
        yield playwright.chromium.launch(executable_path=found, args=QUIET)


@pytest.fixture
def page(browser, service):
    """A page on which any script error, pop-up or request beyond loopback fails the test."""
    context, faults = browser.new_context(base_url=service.url, timezone_id="Asia/Tokyo"), []
    page = context.new_page()
    page.on("pageerror", faults.append)
    page.on("dialog", faults.append)
    page.on("request", lambda request: "://127.0.0.1:" in request.url or faults.append(request.url))
    yield page
    context.close()
    assert faults == []

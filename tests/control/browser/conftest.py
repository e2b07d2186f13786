import os
import shutil
from contextlib import ExitStack
from urllib.parse import urlsplit

import pytest
from playwright.sync_api import expect, sync_playwright

from tests.control.rig import PATIENCE

expect.set_options(timeout=PATIENCE * 1000)


# Playwright keeps an event loop running on this thread, so it must not outlive these tests.
@pytest.fixture(scope="package")
def chromium(tmp_path_factory):
    found = filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome")))
    if not (path := os.environ.get("APBRIDGE_TEST_CHROMIUM") or next(found, None)):
        pytest.skip("no Chromium: install it, or set APBRIDGE_TEST_CHROMIUM")
    home = str(tmp_path_factory.mktemp("chromium"))
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(
            executable_path=path,
            args=["--disable-gpu", "--no-proxy-server"],
            env={**os.environ, "XDG_CONFIG_HOME": home, "XDG_CACHE_HOME": home},
        )
        yield browser.new_context()  # one will do, as each test has a port, and so an origin, of its own
        browser.close()


@pytest.fixture
def visit(chromium):
    """Opens a link in a new tab. The test fails on a script error, a dialog, or a request elsewhere."""
    mishaps = []

    def note_request(request):
        if urlsplit(request.url).hostname != "127.0.0.1":
            mishaps.append(request.url)

    def visit(link, *, width=1280, height=800, breaks_policy=False, color_scheme="light"):
        page = chromium.new_page()
        tabs.callback(page.close)
        page.set_viewport_size({"width": width, "height": height})
        page.emulate_media(color_scheme=color_scheme)
        page.on("pageerror", mishaps.append)
        page.on("dialog", mishaps.append)
        page.on("request", note_request)
        if not breaks_policy:
            page.on(
                "console", lambda line: "Content Security Policy" in line.text and mishaps.append(line.text)
            )
        page.goto(link)
        return page

    with ExitStack() as tabs:
        yield visit
    assert not mishaps


@pytest.fixture
def page(served, visit):
    page = visit(served.card.page_link())
    expect(page.locator("#slot")).to_have_text("Marine")
    return page

"""Chromium, for the tests of the page."""

import os
import shutil
from contextlib import ExitStack, contextmanager
from urllib.parse import urlsplit

import pytest
from playwright.sync_api import expect, sync_playwright

from tests.control.rig import PATIENCE

expect.set_options(timeout=PATIENCE * 1000)


@contextmanager
def launched_chromium(home):
    """Playwright keeps an event loop running on this thread, so it must not outlive its tests."""
    found = filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome")))
    if not (path := os.environ.get("APBRIDGE_TEST_CHROMIUM") or next(found, None)):
        pytest.skip("no Chromium: install it, or set APBRIDGE_TEST_CHROMIUM")
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(
            executable_path=path,
            args=["--disable-gpu", "--no-proxy-server"],
            env={**os.environ, "XDG_CONFIG_HOME": str(home), "XDG_CACHE_HOME": str(home)},
        )
        yield browser.new_context()  # one will do, as each test has a port, and so an origin, of its own
        browser.close()


@contextmanager
def visits(chromium):
    """For opening links in new tabs. The test fails on a script error, a dialog, or a request elsewhere."""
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


def drop(page, *paths):
    """As from a file manager: the browser itself makes the events, and reads the files."""
    session = page.context.new_cdp_session(page)
    data = {"items": [], "files": list(map(str, paths)), "dragOperationsMask": 1}
    for kind in ("dragEnter", "dragOver", "drop"):
        session.send("Input.dispatchDragEvent", {"type": kind, "x": 200, "y": 300, "data": data})
    session.detach()

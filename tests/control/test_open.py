"""`apbridge open`, with a real bridge, and a browser that only notes its command line."""

import sys
from urllib.request import ProxyHandler, build_opener

import pytest

from apbridge.control.card import Card
from tests.harness import wait_for

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="elsewhere the real browser might start")


def test_no_lasting_secret_is_on_the_browsers_command_line_or_in_the_bridges_output(stage, noted_link):
    bridge = stage.start_bridge()
    card = Card.read(bridge.folder.control)
    for flags, link in ([], card.page_link()), (["--overlay"], card.overlay_link()):
        noted_link.unlink(missing_ok=True)
        assert stage.command("open", *flags).returncode == 0
        given = wait_for(lambda: noted_link.exists() and noted_link.read_text())
        with build_opener(ProxyHandler({})).open(given) as response:
            assert response.url == link
        seen = given + bridge.output + bridge.folder.journal.read_text("utf-8")
        assert not [secret for secret in (card.token, card.overlay_token, card.page_key) if secret in seen]
    assert bridge.folder.state.stat().st_mode & 0o777 == 0o700


def test_without_a_browser_it_points_to_print(stage, monkeypatch):
    for name in ("DISPLAY", "WAYLAND_DISPLAY", "BROWSER"):
        monkeypatch.delenv(name, raising=False)
    bridge = stage.start_bridge()
    result = stage.command("open")
    assert result.returncode == 1 and "--print" in result.stderr
    assert stage.command("open", "--print").stdout.strip() == Card.read(bridge.folder.control).page_link()


def test_without_a_bridge_it_says_so_and_starts_no_browser(stage, noted_link):
    result = stage.command("open")
    assert result.returncode != 0 and "No bridge is running" in result.stderr
    assert not noted_link.exists()

"""The page on a real `apbridge` process."""

import subprocess
import sys
from urllib.parse import urlsplit

import pytest
from playwright.sync_api import expect

from apbridge.sim.room import Room
from tests.harness import APBRIDGE, wait_for


def test_a_player_gives_address_and_password_then_buys_a_hint(stage, visit):
    stage.start_room(Room(stage.world, password="swordfish"))
    page = visit(stage.start_bridge().ask("ticket"))
    expect(page.locator("#alerts")).to_contain_text("Waiting for the game to start")
    stage.start_game(server="")
    stage.engine.write(stage.game.pick_up(102))
    expect(page.locator(".owed dd")).to_have_text("1 check")
    expect(page.locator("#alerts")).to_contain_text("Waiting for the room's address")

    page.locator("#address").fill(stage.address)
    page.locator("#address").press("Enter")
    expect(page.locator("#alerts")).to_contain_text("It needs a password. Enter it below.")
    page.locator("#password").fill("swordfish")
    page.locator("#password").press("Enter")
    expect(page.locator(".owed dd")).to_have_text("Nothing")
    expect(page.locator("#connect")).to_be_hidden()
    assert stage.room.checked() == {102}
    assert "swordfish" not in page.content()

    page.get_by_role("combobox", name="Chat").fill("!hint red")
    page.locator("#offers").get_by_text("Red Keycard (MAP02)").click()
    page.get_by_role("button", name="Send").click()
    expect(page.locator("#hint-list")).to_contain_text("Your Red Keycard (MAP02)at Hole 1 in Caddy's world")


def test_a_command_is_answered_apart_from_the_feed_and_never_said(stage, visit):
    stage.start_all()
    page = visit(stage.bridge.ask("ticket"))
    expect(page.locator("#room")).to_contain_text("Connected")
    for line, place, answer in (
        ("/status", "#say-answer", "locations checked"),
        ("/pasword swordfish", "#say-problem", "That was not sent: there is no such command"),
        ("hello", "#log", "Marine: hello"),
    ):
        page.get_by_role("combobox", name="Chat").fill(line)
        page.get_by_role("combobox", name="Chat").press("Enter")
        expect(page.locator(place)).to_contain_text(answer)
        assert "Not sent. That was not sent" not in page.locator("#chat").inner_text()
    shown = page.locator("#log").inner_text()
    assert "/status" not in shown and "locations checked" not in shown and "swordfish" not in shown


@pytest.mark.skipif(sys.platform != "linux", reason="elsewhere the real browser might start")
def test_the_demo_opens_the_page_plays_on_and_leaves_nothing_behind(visit, noted_link, tmp_path, monkeypatch):
    (scratch := tmp_path / "scratch").mkdir()
    monkeypatch.setenv("TMPDIR", str(scratch))
    with subprocess.Popen([APBRIDGE, "demo", "--page"], stdout=subprocess.DEVNULL) as demo:
        try:
            link = wait_for(lambda: noted_link.exists() and noted_link.read_text())
            assert urlsplit(link).path.startswith("/ticket/") and "#" not in link
            page = visit(link)
            expect(page.locator(".tile")).to_have_count(15)
            expect(page.locator(".figure.logic")).to_be_visible()
            expect(page.locator("#log")).not_to_have_text(page.locator("#log").text_content())
        finally:
            demo.terminate()
    assert demo.returncode == 0
    expect(page.locator("#link-problem")).to_contain_text("The bridge has stopped")
    assert not list(scratch.iterdir())

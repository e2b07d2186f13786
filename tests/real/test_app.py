import shlex
import shutil
from contextlib import closing

import pytest
from playwright.sync_api import expect

from apbridge.folder import Folder
from apbridge.launch.process import is_engine_running
from tests.browser import drop, launched_chromium, visits
from tests.harness import wait_for
from tests.real.peers import Console, Player
from tests.real.test_play import with_server

pytestmark = pytest.mark.timeout(900)


def test_drop_and_play_take_the_engine_into_the_room(
    engine_path, mod_path, iwad_path, generated, stage, start_server, tmp_path, private_home
):
    (downloads := private_home / "Downloads").mkdir()
    for path in (mod_path, iwad_path):
        shutil.copy(path, downloads)
    patch = with_server(generated.patch, stage.address, downloads / generated.patch.name)
    # The page gives the engine no arguments, so those with which the test drives it are in a wrapper.
    (scratch := tmp_path / "console").mkdir()
    console = Console(scratch)
    (engine := downloads / "uzdoom").write_text(
        f'#!/bin/sh\nexec {shlex.quote(engine_path)} "$@" {shlex.join(console.flags)}\n'
    )
    engine.chmod(0o755)
    start_server()
    quest = stage.enter_context(closing(Player(stage.address, "Quest", "APQuest")))
    stage.callback(stage.command, "stop", "--yes")

    def wait_for_log(text):
        def has_shown():
            return any(text in log.read_text("utf-8", "replace") for log in stage.dir.glob("*gzdoom.log*"))

        wait_for(has_shown, patience=180, interval=0.1)

    with launched_chromium(tmp_path) as chromium, visits(chromium) as visit:
        page = visit(stage.command("app", "--print").stdout.strip())
        expect(page.get_by_text("Drop your patch here")).to_be_visible()
        drop(page, patch)
        expect(page.locator("#need-room")).to_have_attribute("data-state", "found")
        page.locator("#play").click()
        try:
            wait_for_log("[AP]Connected to the room as Marine.")
            console.run("closemenu; netevent ap-level-select 0")
            expect(page.locator("#game")).to_contain_text("On MAP01", timeout=120_000)
            console.run("closemenu; wait 35; warp 1536 -160; wait 5; +forward; wait 3; -forward")
            expect(page.locator("#log")).to_contain_text("MAP01 - pump-action shotgun", timeout=120_000)
        finally:
            console.run("showendoom 0; quit")
            wait_for(lambda: not is_engine_running(Folder(stage.dir)), patience=90)
    number = quest.names(generated.game)["location_name_to_id"]["MAP01 - pump-action shotgun"]
    quest.wait("PrintJSON", lambda packet: packet.get("item", {}).get("location") == number)

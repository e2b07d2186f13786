"""The installed app, with its page in Chromium."""

import tomllib

import pytest
from playwright.sync_api import expect

from tests.browser import drop, launched_chromium, visits
from tests.launch.files import write_patch
from tests.windows.player import Player
from tests.windows.wine import PATIENCE, eventually, windows_path

pytestmark = pytest.mark.timeout(900)

_MILLISECONDS = PATIENCE * 1000
_ENGINE_DIALOG = "Choose the engine: uzdoom or gzdoom"


@pytest.fixture
def visit(installed, tmp_path):
    with launched_chromium(tmp_path) as chromium, visits(chromium) as visit:
        chromium.set_default_timeout(_MILLISECONDS)
        yield visit


@pytest.fixture
def player(installed, stage):
    (player := Player(installed, stage.world)).download_moonbase()
    return player


def expect_state(page, need, state):
    expect(page.locator(f"#need-{need}")).to_have_attribute("data-state", state, timeout=_MILLISECONDS)


def test_start_menu_drop_and_play_lead_into_the_room_and_outlast_an_upgrade(installed, player, stage, visit):
    stage.start_room()
    patch = write_patch(player.folder / "patch.pk3", server=stage.address)
    player.open_start_menu_entry()
    page = visit(player.link_in_browser())
    page.get_by_text("Drop your patch here").wait_for()
    drop(page, patch)
    expect_state(page, "room", "found")
    page.locator("#play").click()
    player.order(102)
    eventually(lambda: stage.room.checked() == {102})

    installed.install()
    player.order(103)
    eventually(lambda: stage.room.checked() == {102, 103})
    player.open_start_menu_entry()
    page = visit(player.link_in_browser())
    page.get_by_role("button", name="Games", exact=True).click()
    expect(page.locator("#game-list")).to_contain_text("running2 of", timeout=_MILLISECONDS)


def test_right_click_then_windows_own_dialogs_choose_an_engine_and_a_folder(installed, player, visit):
    engine = player.engine.rename(player.folder / "my engine Ж.exe")
    player.right_click(write_patch(player.folder / "-Zoë's patch (1).pk3"))
    page = visit(player.link_in_browser())
    expect_state(page, "engine", "missing")

    choose = page.locator("#need-engine").get_by_text("Choose the engine…")
    choose.click()
    installed.inside("answer_dialog", _ENGINE_DIALOG, "Cancel")
    expect(choose).not_to_have_attribute("aria-busy", "true", timeout=_MILLISECONDS)
    choose.click()
    from_downloads = f"{player.folder.name}\\{engine.name}"
    installed.inside("answer_dialog", _ENGINE_DIALOG, "Open", from_downloads)
    expect_state(page, "engine", "found")
    page.locator("#add-folder").click()
    installed.inside("answer_dialog", "Browse for Folder", "OK")  # it opens at the desktop
    expect(page.locator("#folders")).to_contain_text("Desktop", timeout=_MILLISECONDS)
    assert tomllib.loads((installed.data / "config.toml").read_text("utf-8")) == {
        "engine": windows_path(engine),
        "wad_folders": [windows_path(installed.home / "Desktop")],
    }

    page.locator("#at-login").check()
    eventually((installed.stand_ins / "task.xml").exists)
    page.locator("#play").click()
    assert windows_path(player.folder / "moon.wad") in player.engine_arguments()


def test_failure_with_no_console_is_shown_in_a_dialog(installed, player):
    player.right_click(gone := player.folder / "gone.zip")
    assert f"There is no file {windows_path(gone)}." in installed.inside("answer_dialog", "apbridge", "OK")

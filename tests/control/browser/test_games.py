"""The Games view, on the bridge that `apbridge app` starts."""

import re
from zipfile import ZipFile

import pytest
from playwright.sync_api import expect

from apbridge.settings import config_path
from apbridge.sim.room import Room
from tests.app.conftest import app, nothing_installed, shelf  # noqa: F401
from tests.app.rig import stand_in
from tests.browser import drop
from tests.control.browser.test_looks import CONTRASTS
from tests.harness import wait_for
from tests.launch.files import SEED, write_patch, write_zip

# ruff: noqa: F811


def expect_states(page, **states):
    for name, state in states.items():
        expect(page.locator(f"#need-{name}")).to_have_attribute("data-state", state)


@pytest.mark.timeout(300)  # it starts dozens of processes
def test_a_dropped_patch_and_play_lead_into_the_room(app, stage, shelf, visit, tmp_path, private_home):
    app.install_engine(tmp_path / "bin" / "uzdoom")
    write_patch(shelf.patch, server=stage.address)
    shelf.path.rename(downloads := private_home / "Downloads")
    stage.start_room()
    page = visit(app.start())
    expect(page.get_by_text("Drop your patch here")).to_be_visible()
    drop(page, downloads / shelf.patch.name)
    expect_states(page, engine="found", mod="found", wads="found", room="found")
    page.locator("#play").click()
    expect(page.locator("#totals")).to_be_visible()
    app.order(102)
    wait_for(lambda: stage.room.checked() == {102})

    page.get_by_role("button", name="Games", exact=True).click()
    expect(page.locator("#game-list")).to_contain_text(re.compile(r"running1 of \d+ checks"))
    expect(page.locator("#findings-title")).to_have_text("Worth knowing")
    expect(page.locator("#finding-list li")).to_contain_text(["Tracking is off"])
    expect(page.get_by_label("Continue Marine in Moonbase")).to_be_disabled()
    app.quit_engine()
    page.get_by_label("Continue Marine in Moonbase").click()
    app.engine()
    expect(page.locator("#totals")).to_be_visible()

    app.quit_engine()
    page.get_by_role("button", name="Games", exact=True).click()
    page.get_by_role("button", name="Forget Marine in Moonbase").click()
    page.get_by_role("dialog").get_by_text("Cancel").click()
    assert app.ask("games")
    page.get_by_role("button", name="Forget Marine in Moonbase").click()
    page.get_by_role("dialog").get_by_role("button", name="Forget").click()
    expect(page.locator("#earlier")).to_be_hidden()
    assert app.ask("games") == []


def test_all_that_is_missing_is_asked_for_and_given_on_the_page(app, stage, shelf, visit, monkeypatch):
    monkeypatch.setenv("DISPLAY", ":77")
    stand_in("zenity", f"print({str(app.install_engine(shelf.engine))!r})")
    stage.start_room(Room(stage.world, password="sesame"))
    page = visit(app.start())
    with page.expect_file_chooser() as chooser:
        page.get_by_text("Choose a file…").click()
    chooser.value.set_files(shelf.patch)
    expect_states(page, engine="missing", mod="missing", wads="missing", apworld="missing", room="missing")
    expect(page.locator("#play")).to_be_disabled()
    expect(page.locator("#play-hint")).to_have_text("It needs the engine, the mod and the WAD.")
    assert "--" not in page.locator("#setup").inner_text()

    (junk := shelf.path / "notes.txt").write_text("?")
    drop(page, shelf.mod, junk, shelf.iwad)
    expect(page.locator("#uploads")).to_contain_text("notes.txt is not a patch")
    page.locator("#need-engine").get_by_text("Choose the engine…").click()
    expect_states(page, engine="found", mod="found", wads="found")
    expect(page.locator("#play")).to_have_text("Play without a room")

    page.locator("#room-address").fill(stage.address)
    page.locator("#room-address").press("Enter")
    expect_states(page, room="needs a password")
    page.locator("#room-password").fill("sesame")
    page.locator("#play").click()
    expect(page.locator("#room")).to_contain_text("Connected")
    assert "sesame" not in page.content()


def test_an_archive_given_to_the_command_asks_for_the_slot(app, shelf, visit, tmp_path):
    slots = ("<b>Ann</b>", "Bob")
    patches = {
        f"{n}.pk3": write_patch(tmp_path / "p", slot=slot).read_bytes() for n, slot in enumerate(slots)
    }
    page = visit(app.start(write_zip(shelf.path / "AP_1.zip", patches)))
    page.get_by_role("button", name="<b>Ann</b>").click()
    expect(page.locator("#setup-title")).to_have_text("<b>Ann</b> in Moonbase")
    expect_states(page, mod="found", wads="found")
    assert "open" not in page.url


def test_a_rooms_link_fills_in_the_address_of_the_next_patch(app, stage, shelf, visit):
    stage.start_room()
    page = visit(app.start(f"archipelago://Marine:None@{stage.address}"))
    expect(page.locator("#offered-link")).to_contain_text(f"{stage.address}, drop Marine's patch")
    drop(page, shelf.patch)
    expect_states(page, room="found")


def test_a_launchers_game_asks_for_its_patch_and_then_finds_its_room(app, stage, shelf, visit):
    stage.start_room()
    page = visit(app.start())
    expect(page.locator("#drop")).to_be_visible()
    engine = stage.start_game()
    expect(page.locator("#room")).to_contain_text("Connected")
    engine.write(stage.game.quit())
    page.get_by_label("Continue Marine in Moonbase").click()
    expect(page.locator("#setup-title")).to_have_text("This game needs its patch")
    with page.expect_file_chooser() as chooser:
        page.get_by_text("Choose a file…").click()
    chooser.value.set_files(shelf.patch)
    expect_states(page, room="found")
    expect(page.locator("#play-problem")).to_be_empty()
    expect(page.locator("#drop")).to_be_hidden()


def test_two_games_of_one_player_and_wad_are_told_apart(app, shelf, visit):
    with ZipFile(shelf.patch) as patch:
        members = {name: patch.read(name).replace(SEED.encode(), b"777") for name in patch.namelist()}
    page = visit(app.start(shelf.patch))
    expect(page.locator("#game-list .empty")).to_have_text(["not played yet"])
    drop(page, write_zip(shelf.path / "second.pk3", members))
    expect(page.locator("#game-list .empty")).to_contain_text(["seed 777", f"seed {SEED}"])


def test_findings_settings_and_quit(app, stage, visit):
    config_path().write_text("# Mine\n")
    page = visit(app.start())
    stage.log.write_text("**** DIED WITH FATAL ERROR:\nOut of imps\n")
    page.get_by_text("Look again").click()
    expect(page.locator("#finding-list")).to_contain_text("The engine stopped with an error: Out of imps")

    page.get_by_label("Allow DeathLink").uncheck()
    page.get_by_label("Who joins and leaves").check()
    expect(page.locator("#saved")).to_have_text("Saved")
    assert {"# Mine", "deaths = false"} < set(config_path().read_text().splitlines())
    page.reload()
    expect(page.get_by_label("Who joins and leaves")).to_be_checked()

    page.get_by_text("Quit apbridge").click()
    expect(page.locator("#link-problem")).to_have_text("apbridge has quit. You can close this page.")
    wait_for(lambda: not app.folder.has_bridge())


@pytest.mark.parametrize("scheme", ["light", "dark"])
def test_it_is_legible_and_fits_a_narrow_window(app, shelf, visit, scheme):
    shelf.mod.unlink()
    write_patch(shelf.patch, slot="W" * 80)
    page = visit(app.start(shelf.patch), color_scheme=scheme)
    expect_states(page, mod="missing", wads="found", room="missing")
    expect(page.locator("#game-list li")).to_have_count(1)
    contrasts = page.evaluate(CONTRASTS)
    assert len(contrasts) > 40
    assert [(text, ratio) for text, ratio, _ in contrasts if ratio < 4.5] == []
    for width in (1000, 999, 800, 799, 660, 659, 320):
        page.set_viewport_size({"width": width, "height": 600})
        assert page.locator(".who").bounding_box()["width"] > 50
        assert page.evaluate("document.documentElement.scrollWidth") <= width

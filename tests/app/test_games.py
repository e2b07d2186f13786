import os
from dataclasses import replace

import pytest

from apbridge.feed import CommandError
from apbridge.sim.levels import SLOT_DATA
from apbridge.sim.room import Room
from tests.app.rig import stand_in
from tests.harness import wait_for
from tests.launch.files import write_patch, write_program, write_zip


@pytest.fixture
def ready(app, stage, shelf, tmp_path):
    """The id of a game that lacks nothing."""
    app.install_engine(tmp_path / "bin" / "gzdoom")
    write_patch(shelf.patch, server=stage.address)
    return app.open(shelf.patch)["game"]


def test_a_game_is_played_listed_continued_and_forgotten(app, stage, ready, shelf):
    stage.start_room()
    assert app.errand("play", game=ready) == {"warning": None, "news": []}
    app.order(102)
    wait_for(lambda: stage.room.checked() == {102})
    with pytest.raises(CommandError, match="is still running"):
        app.errand("play", game=ready)
    app.quit_engine()
    wait_for(lambda: not app.ask("status")["game"]["running"])
    (game,) = app.errand("games")["games"]
    assert (game["id"], game["slot"], game["checked"]) == (ready, "Marine", 1)

    app.errand("play", game=ready)
    assert str(shelf.patch) in app.engine()["words"]
    app.quit_engine()
    wait_for(lambda: not app.ask("status")["game"]["running"])
    app.errand("forget", game=ready)
    assert app.errand("games")["games"] == [] and shelf.patch.exists()


def test_the_game_outlives_the_bridge_that_started_it(app, stage, ready):
    app.errand("play", game=ready)
    stage.command("stop")
    assert not app.folder.has_bridge()
    os.kill(app.engine()["pid"], 0)


def test_an_engine_that_fails_at_once_is_quoted(app, ready):
    stand_in("gzdoom", "raise SystemExit('Cannot find gzdoom.pk3')")
    with pytest.raises(CommandError, match=r"ended with status 1\.\nCannot find gzdoom\.pk3$"):
        app.errand("play", game=ready)


def test_a_patch_that_has_gone_or_changed_is_asked_for(app, ready, shelf):
    write_patch(shelf.patch, slot="Somebody else")
    with pytest.raises(CommandError, match="now another game's patch"):
        app.errand("play", game=ready)
    shelf.patch.unlink()
    with pytest.raises(CommandError, match="no longer at"):
        app.errand("checklist", game=ready)


def test_the_room_is_judged_before_play_without_logging_in(app, stage, shelf):
    game = app.open(shelf.patch)["game"]

    def look(address=stage.address):
        return app.errand("room", game=game, address=address)

    assert look("")["state"] == "missing"
    assert look("38281")["state"] == "invalid"
    assert "nothing is listening" in look()["problem"]
    stage.start_room(Room(replace(stage.world, seed="123")))
    assert look()["state"] == "wrong"
    stage.server.close()
    stage.start_room(Room(stage.world, password="sesame"))
    assert look() == {"state": "found", "address": stage.address, "needs_password": True}
    assert not look(f"archipelago://Marine:sesame@{stage.address}")["needs_password"]
    assert app.ask("status")["game"] is None


def test_an_apworld_that_is_dropped_during_play_is_tried_at_once(app, stage, ready, tmp_path):
    stage.start_room(room := Room(stage.world))
    room.slot_data = SLOT_DATA
    app.errand("play", game=ready)
    wait_for(lambda: "No apworld" in app.ask("status")["tracking_problem"])
    app.upload(write_zip(tmp_path / "mine.apworld", {"x/logic/Moonbase.logic": "?"}), game=ready)
    wait_for(lambda: "mine.apworld" in app.ask("status")["tracking_problem"])
    row = app.errand("checklist", game=ready)["apworld"]
    assert row["state"] == "wrong" and "mine.apworld" in row["problem"] and "--" not in row["problem"]


def test_a_game_that_a_launcher_started_takes_an_apworld_and_asks_for_its_patch(app, stage, tmp_path):
    stage.start_room(room := Room(stage.world))
    room.slot_data = SLOT_DATA
    stage.start_bridge()
    stage.start_game()
    stage.until(lambda: "No apworld" in app.ask("status")["tracking_problem"])
    app.upload(write_zip(tmp_path / "mine.apworld", {"x/logic/Moonbase.logic": "?"}))
    wait_for(lambda: "mine.apworld" in app.ask("status")["tracking_problem"])
    (game,) = app.errand("games")["games"]
    with pytest.raises(CommandError, match="not know where this game's patch is"):
        app.errand("play", game=game["id"])


def test_the_engine_gets_the_desktop_on_which_the_page_was_opened(app, ready, monkeypatch):
    monkeypatch.setenv("DISPLAY", ":77")
    app.start()
    stand_in("gzdoom", "import os; raise SystemExit(os.environ['DISPLAY'])")
    with pytest.raises(CommandError, match=":77"):
        app.errand("play", game=ready)


def test_the_page_can_name_no_path_program_or_argument(app, ready, tmp_path):
    program = write_program(tmp_path / "evil", f"open({str(tmp_path / 'ran')!r}, 'w')")
    refused = [
        ("play", {"game": ready, "engine": str(program)}),
        ("play", {"game": ready, "arguments": ["-file", "x"]}),
        ("play", {"game": "../play"}),
        ("open", {"offer": "../control.json"}),
        ("choose_engine", {"path": str(program)}),
        ("add_folder", {"path": str(tmp_path)}),
        ("find_automatically", {"what": "password"}),
        ("change", {"topics": [f"']\nengine = '{program}"], "deaths": True}),
        ("change_setting", {"name": "engine", "value": str(program)}),
    ]
    for name, arguments in refused:
        with pytest.raises(CommandError) as caught:
            app.errand(name, **arguments)
        assert "fault" not in str(caught.value)
    assert not (tmp_path / "ran").exists() and app.errand("settings")["engine"] == ""
    assert app.folder.control.exists()

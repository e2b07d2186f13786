"""Saves, launchers' logs and games that end, with the bridge as a process."""

import json
import os

import pytest

from apbridge.sim.room import Room
from apbridge.sim.world import small_world
from tests.bridge.worlds import solo_world, with_clear_tokens
from tests.harness import wait_for
from tests.launch.saved_games import write_save, write_seed


@pytest.fixture
def patch(tmp_path):
    return write_seed(tmp_path / "patch é.pk3", "A")


@pytest.fixture
def saves(tmp_path, monkeypatch):
    monkeypatch.setenv("APBRIDGE_SAVE_FOLDERS", str(folder := tmp_path / "saves"))
    folder.mkdir()
    return folder


@pytest.fixture
def engine_folder(tmp_path, monkeypatch):
    (folder := tmp_path / "UZDoom é").mkdir()
    monkeypatch.setenv("APBRIDGE_ENGINE", str(folder / "uzdoom.exe"))
    return folder


def test_checks_come_from_this_games_saves_alone(stage, patch, saves):
    write_save(saves / "ours.zds", "A", checked=[102])
    write_save(saves / "other.zds", "B", checked=[103])
    (saves / "damaged.zds").write_bytes(b"PK")
    stage.start_room()
    stage.start_bridge()
    stage.start_game(files=[patch])
    stage.until(lambda: stage.shown("Marine sent Shotgun"))
    assert stage.room.checked() == {102}

    stage.engine.write("Level up! " + stage.game.pick_up(104))
    stage.until(lambda: stage.shown("Save the game"))
    write_save(saves / "later.zds", "A", checked=[102, 104], collected=[102])
    stage.until(lambda: stage.room.checked() == {102, 104})


def test_goal_that_the_patch_contradicts_is_held_until_the_player_overrules(stage, patch):
    stage.world = with_clear_tokens()
    stage.start_room()
    stage.start_bridge()
    stage.start_game(files=[patch])
    stage.engine.write(stage.game.pick_up(101) + stage.game.enter("MAP02") + stage.game.win())
    stage.until(lambda: stage.shown("1 of the 2 levels"))
    doctor = stage.command("doctor")
    assert doctor.returncode == 1 and "The goal was not sent" in doctor.stdout
    assert "MAP02, to which the room has given no access" in doctor.stdout
    assert "Held back:   the goal" in stage.command("status").stdout and not stage.room.progress.goals
    assert stage.command("resync", "--send-held").stdout == "No longer held back: the goal.\n"
    stage.until(lambda: stage.room.progress.goals)


def test_log_beside_the_known_engine_is_followed_if_it_loaded_our_lump(stage, engine_folder):
    stage.start_room()
    stage.start_bridge()
    stranger = stage.start_game(log=engine_folder / "draft")
    stranger.write(stage.game.pick_up(103))
    foreign = (engine_folder / "draft").read_bytes().replace(b"ipc, 1 lumps", b"other, 1 lumps")
    (engine_folder / "log-upstream.txt").write_bytes(foreign)
    stage.start_game(log=engine_folder / "log-gzdoom.log.txt").write(stage.game.pick_up(102))
    stage.until(lambda: stage.game.items[3])
    assert stage.room.checked() == {102}
    (engine_folder / "log-upstream.txt").unlink()
    assert "log-gzdoom.log.txt, last written" in stage.command("doctor").stdout


def test_old_log_found_beside_the_engine_does_not_displace_the_running_game(stage, engine_folder):
    stage.start_all()
    running, draft = stage.engine, engine_folder / "draft"
    stage.start_game(world=small_world("777"), log=draft, server="").write(stage.game.pick_up(102))
    stage.engine = running
    os.utime(draft, (1000, 1000))
    draft.rename(engine_folder / "log-old.txt")
    (debt,) = stage.until(lambda: stage.bridge.status()["debts"])
    assert (debt["seed"], debt["checks"]) == ("777", 1)
    stage.settle()
    assert stage.bridge.status()["game"]["seed"] == stage.world.seed


def test_say_takes_slash_commands(stage):
    stage.start_all()
    assert "0 of 7 locations" in stage.command("say", "/status").stdout
    mistyped = stage.command("say", "/conect", "archipelago://Marine:sesame@host:1")
    assert mistyped.returncode == 1 and "no such command" in mistyped.stderr
    stage.command("say", "//shrug")
    stage.until(lambda: stage.shown("Marine: /shrug"))
    assert len(stage.room.said("Say")) == 1 and "sesame" not in stage.bridge.output


def test_bridge_that_stops_tells_the_game(stage):
    stage.start_all()
    assert stage.bridge.stop() == 0
    stage.until(lambda: stage.shown("The bridge has stopped"))


@pytest.mark.parametrize("is_running", [True, False], ids=["with a bridge", "without"])
def test_games_are_listed_and_one_is_forgotten_after_asking(stage, is_running):
    assert stage.command("games").stdout == "No game is known yet.\n"
    stage.start_bridge()
    for world in (small_world("777"), solo_world(), stage.world):
        stage.start_game(world=world, server=stage.address * (len(world.players) > 1))
        stage.engine.write(stage.game.pick_up(102) + stage.game.quit())
        stage.bridge.ask("catch_up")
    assert (
        "Another game, Marine in Moonbase (seed 777), owes its room 1 check."
        in stage.command("status").stdout
    )
    if not is_running:
        stage.bridge.stop()
    listed = stage.command("games").stdout
    assert listed.count("owes 1 check") == 2 and "one player, no room; owes nothing" in listed

    assert "Name one of these games" in stage.command("games", "forget", "marine").stderr
    for reply in ("", "n\n"):
        declined = stage.command("games", "forget", "777", input=reply)
        assert declined.returncode == 1 and "has not got 1 check" in declined.stderr
    assert stage.command("games", "forget", "777", input="y\n").returncode == 0
    left = json.loads(stage.command("games", "--json").stdout)
    assert {game["seed"] for game in left} == {solo_world().seed, stage.world.seed}

    stage.bridge.kill()
    stage.start_room(Room(stage.world))
    stage.start_bridge()
    wait_for(lambda: not stage.bridge.status()["checks_owed"])
    assert stage.room.checked() == {102}

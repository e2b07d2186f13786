"""`explain`, `next`, go mode and the lists, from a real bridge."""

import json
import re

import pytest

from apbridge.bridge.slot import GO_MODE
from apbridge.feed import CommandError
from apbridge.sim.game_files import LEVELS_TO_CLEAR
from apbridge.sim.levels import LEVELS
from apbridge.sim.world import Placement, small_world
from tests.moonbase import Moonbase


@pytest.fixture
def base(stage, tmp_path):
    return Moonbase(stage, tmp_path)


def test_explain_names_what_is_needed_and_where_a_hint_puts_it(base, stage):
    stage.server.do(stage.room.hint, 2, 1)
    stage.until(lambda: "Hole 1" in str(stage.bridge.status()["hints"]))
    assert base.say("explain", "map02", "exit").splitlines() == [
        "MAP02 - Exit cannot be reached yet.",
        "It needs MAP02: Reactor.",
        "It needs Red Keycard (MAP02), which is at Caddy's Hole 1.",
    ]
    needs = json.loads(base.say("explain", "MAP02 - Exit", "--json"))["needs"]
    assert needs == [{"item": "MAP02: Reactor", "count": 1}, {"item": "Red Keycard (MAP02)", "count": 1}]
    base.send(*(each["item"] for each in needs))
    stage.until(lambda: stage.game.items[base.items["Red Keycard (MAP02)"]])
    assert json.loads(base.say("explain", "map02 exit", "--json"))["needs"] == []
    for words, reason in (("exit", "15 locations have those words"), ("unicorn", "None of your locations")):
        assert reason in (refused := stage.command("explain", words)).stderr and refused.returncode == 1

    stage.engine.write(stage.game.say("/explain map01 chainsaw"))
    stage.until(lambda: stage.shown("MAP01 - Chainsaw is in logic"))
    assert not stage.room.said("Say")


def test_next_ranks_items_with_the_price_of_a_hint_and_keeps_levels_apart(stage, tmp_path):
    base = Moonbase(stage, tmp_path, starts_with=[LEVELS[2].access])
    answer = json.loads(base.say("next", "--json"))
    assert answer["items"][0] == {
        "item": "MAP02: Reactor",
        "count": 1,
        "in_logic": 2,
        "out_of_logic": 0,
        "where": [],
    }
    assert not [each for each in answer["items"] if each["item"].startswith("Level Clear")]
    assert answer["clearing"].startswith("Clearing MAP01 opens ")
    assert base.say("next").splitlines()[-1] == "A hint costs 15 points, and you have 0. Ask with !hint ITEM."


def test_what_only_balances_the_game_is_told_apart(base):
    *barring, balancing = base.say("explain", "map12", "exit").splitlines()[1:]
    assert barring[0] == "It needs MAP12: Quarantine." and all("(MAP12)" in line for line in barring[1:])
    assert balancing == "It needs, to be in logic: MAP01, MAP02, MAP03 and MAP04 cleared."


def test_of_several_hinted_copies_any_will_do(base, stage):
    for hole in range(2001, 2006):
        stage.world.players[2].locations[hole] = f"Hole {hole}"
        stage.world.players[2].placements[hole] = Placement(base.items["MAP02: Reactor"], 1)
        stage.server.do(stage.room.hint, 2, hole)
    stage.until(lambda: str(stage.bridge.status()["hints"]).count("MAP02: Reactor") == 5)
    for words in (("explain", "map02", "exit"), ("next",)):
        assert re.search(r"is at (Caddy's [^,]+, ){2}Caddy's [^,]+ or 2 other places\.", base.say(*words))


def test_a_coordinate_is_a_word_and_a_mistyped_flag_is_not(base, stage):
    assert base.say("missing", "-2336,960") == "No unchecked location has those words.\n"
    assert "None of your locations" in stage.command("explain", "map01", "-96").stderr
    assert (
        "No such option" in (refused := stage.command("missing", "--jsn")).stderr and refused.returncode == 2
    )


def test_lists(base, stage):
    stage.engine.write(stage.game.pick_up(base.locations["MAP01 - Chainsaw"]))
    stage.until(lambda: stage.room.checked())
    stage.server.do(stage.room.check, 2, [1])
    stage.until(lambda: stage.game.items[base.items["Red Keycard (MAP02)"]])
    assert base.say("received").splitlines() == [
        "1. MAP01: Airlock, from the start",
        "2. Shotgun, from MAP01 - Chainsaw",
        "3. Red Keycard (MAP02), from Caddy's Hole 1",
    ]
    assert base.say("missing", "map02", "red").splitlines() == ["MAP02 - Red Keycard (locked)", "1 location."]
    assert base.say("reachable", "armor").splitlines() == ["MAP01: 1 in logic", "  Blue Armor"]
    assert base.say("say", "/items reactor") == "MAP02: Reactor\n"
    assert base.say("say", "/locations map01 chain") == "MAP01 - Chainsaw\n"
    assert "That makes 151." in base.say("say", "!missing")
    assert base.say("ready") == "You are ready.\n"
    assert "You have left the room" in base.say("disconnect")
    stage.until(lambda: not stage.room.clients)


def test_go_mode_comes_with_the_last_item_that_the_goal_needs(base, stage):
    assert f"The goal lacks {LEVELS_TO_CLEAR - 1} of the {LEVELS_TO_CLEAR} levels" in base.say("status")
    *others, last = (each["item"] for each in json.loads(base.say("explain", "goal", "--json"))["needs"])
    base.send(*others)
    stage.until(lambda: "The goal lacks 1 of" in stage.bridge.status()["outlook"])
    stage.settle()
    assert stage.bridge.status()["go_mode"] is False and not stage.shown(GO_MODE)
    base.send(last)
    stage.until(lambda: stage.shown(GO_MODE))
    assert json.loads(base.say("status", "--json"))["go_mode"] is True


def test_with_no_patch_the_goal_is_not_guessed(stage, tmp_path):
    Moonbase(stage, tmp_path, with_patch=False)
    status = stage.bridge.status()
    assert status["go_mode"] is None and "is not known" in status["outlook"]
    assert "is not known" in stage.command("explain", "goal").stderr
    with pytest.raises(CommandError, match=r"patch was not found\. Start the game from apbridge"):
        stage.bridge.ask("picture", map_name="MAP01")


def test_files_that_were_named_from_an_unknown_folder_are_found(stage, private_home):
    (folder := private_home / "Doom" / "randomizer").mkdir(parents=True)
    Moonbase(stage, folder, logged_as=lambda path: path.name)
    stage.until(lambda: stage.bridge.status()["go_mode"] is False)
    assert stage.bridge.ask("picture", map_name="MAP01")["spots"]


def test_a_game_too_old_to_track_sends_nobody_looking_for_an_apworld(stage):
    stage.world = small_world(game="GZDoom (Moonbase)")
    stage.start_room()
    stage.start_bridge()
    stage.start_game(mod="0.7.1")
    problem = stage.until(lambda: stage.bridge.status()["tracking_problem"])
    assert "older release of the mod" in problem and "apworld" not in problem


def test_a_solo_game_is_tracked_from_its_patch_and_log_across_a_restart(stage, tmp_path):
    base = Moonbase(stage, tmp_path, solo=True)
    assert "It needs MAP02: Reactor.\nA patch does not give the options" in base.say(
        "explain", "map02 rocket"
    )
    stage.engine.write(stage.game.pick_up(base.locations["MAP01 - Soulsphere"]))
    stage.until(lambda: stage.game.tracked.get(base.locations["MAP02 - Rocket Launcher"]) == "IL")
    stage.bridge.stop()
    base.start()
    assert "is in logic" in base.say("explain", "map02 rocket")
    assert base.say("received", "reactor") == "2. MAP02: Reactor, from MAP01 - Soulsphere\n"
    assert stage.bridge.ask("picture", map_name="MAP02")["spots"]
    assert stage.bridge.status()["checks_owed"] == 0
    assert "no room to ask for hints" in base.say("hints")
    assert "has no room" in stage.command("disconnect").stderr


def test_a_picture_has_places_but_nothing_of_what_lies_there(base, stage):
    picture = stage.bridge.ask("picture", map_name="map02")
    assert {"wall", "red", "exit"} <= picture["paths"].keys() and picture["start"]
    assert {spot[0] for spot in picture["spots"]} == {
        n for name, n in base.locations.items() if "MAP02" in name
    }
    checks = stage.bridge.ask("inquire", name="map", words="MAP02")["checks"]
    assert len(checks) == 3 and "Sand Wedge" not in json.dumps([picture, checks])


@pytest.mark.parametrize(
    "spoil",
    [
        lambda wad: wad.unlink(),
        lambda wad: wad.write_bytes(wad.read_bytes()[:5000]),
        lambda wad: wad.write_bytes(wad.read_bytes().replace(b"FLAT", b"LAVA")),
    ],
    ids=["missing", "cut short", "another edition"],
)
def test_a_bad_wad_costs_the_picture_and_nothing_else(base, stage, spoil):
    spoil(base.wad)
    with pytest.raises(CommandError, match="No file that the game loaded has this game's MAP01"):
        stage.bridge.ask("picture", map_name="MAP01")
    stage.engine.write(stage.game.pick_up(base.locations["MAP01 - Chainsaw"]))
    stage.until(lambda: stage.room.checked())
    assert "is checked already" in base.say("explain", "map01 chainsaw")

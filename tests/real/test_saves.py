"""Saves, seeds and restarts, with the real engine and a real room."""

import re
import sqlite3
from contextlib import closing
from pathlib import Path
from zipfile import is_zipfile

import pytest

from apbridge.folder import Folder
from tests.harness import wait_for
from tests.real.peers import PlayedEngine, Player, Server

pytestmark = pytest.mark.timeout(900)

_CONNECTED = "[AP]Connected to the room as Marine."
_MAP01 = "MAP01 - Hydroelectric Plant"
_SHOTGUN = "MAP01 - pump-action shotgun"


def save(engine, name):
    engine.console.run(f"closemenu; wait 5; save {name}")
    engine.wait("Game saved")
    return wait_for(lambda: next(filter(is_zipfile, Path.home().rglob(f"{name}.zds")), None))


def skip_before_0_8(generated):
    if not generated.game.startswith("UZDoom"):
        pytest.skip("counted keys, shuffled items and the tracker's rules came with release 0.8")


def drained(stage):
    wait_for(lambda: not stage.lump.read_bytes().strip(b"\0"), patience=180)


def has_reached_goal(player):
    player.heard.clear()
    player.send("Get", keys=[key := "_read_client_status_0_1"])
    return player.wait("Retrieved")["keys"][key] == 30


def test_won_game_of_another_seed_is_not_offered_and_sends_no_goal(
    launch, archipelago, engine_path, mod_path, iwad_path, generated, stage, tmp_path
):
    (folder := tmp_path / "seed").mkdir()
    first = archipelago.generate(folder, generated.game, seed=2, tries=8)
    stage.start_bridge("--server", stage.address)
    with (
        closing(Server(archipelago, first, stage.port, tmp_path / "first.txt")),
        closing(Player(stage.address, "Marine", first.game)) as winner,
    ):
        (engine := launch(patch=first.patch)).wait(_CONNECTED)
        engine.enter_map01()
        winner.send("LocationChecks", locations=winner.connected["missing_locations"])
        with closing(Player(stage.address, "Quest", "APQuest")) as quest:
            quest.send("LocationChecks", locations=quest.connected["missing_locations"])
            wait_for(lambda: has_reached_goal(winner), patience=90, interval=0.5)
        drained(stage)
        won = save(engine, "won")
        engine.close()
    assert "The goal was not sent" not in stage.bridge.output
    original = won.read_bytes()

    def saves_offered_by_play(patch):
        printed = stage.command(
            "play", patch, "--engine", engine_path, "--mod", mod_path, "--iwad", iwad_path, "--print"
        )
        return [path.name for path in Path(re.search("-savedir '(.*?)'", printed.stdout)[1]).glob("*.zds")]

    assert "won.zds" in saves_offered_by_play(first.patch)
    assert not saves_offered_by_play(generated.patch)
    assert won.read_bytes() == original

    stage.enter_context(closing(Server(archipelago, generated, stage.port, tmp_path / "second.txt")))
    twin = stage.enter_context(closing(Player(stage.address, "Marine", generated.game)))
    engine = launch("-loadgame", won.name)
    engine.wait("AP-STATUS")
    engine.wait("[AP]The goal was not sent")
    assert not has_reached_goal(twin) and stage.bridge.status()["checked"] == 0
    assert "This may be another game's save" in stage.command("doctor").stdout


def test_new_game_and_then_load_keeps_every_item(launch, twin, generated, stage):
    stage.start_bridge("--server", stage.address)
    (engine := launch()).wait(_CONNECTED)
    engine.enter_map01()
    # Each time raises the save's count of changes above what a new game reaches.
    for _ in range(8):
        stage.bridge.ask("resync", keys=False, send_held=False)
        drained(stage)
    save(engine, "early")
    engine.close()

    twin.send("Say", text=f"!getitem {generated.item_ending('double-barrelled shotgun')}")
    (engine := launch()).wait(_CONNECTED)
    drained(stage)
    engine.console.run("closemenu; load early")
    engine.wait(_MAP01)
    wait_for(lambda: "SuperShotgun" in engine.inventory())


def test_check_made_with_no_bridge_arrives_after_the_log_was_overwritten(launch, twin, generated, stage):
    stage.start_bridge()
    stage.bridge.stop()
    (engine := launch()).wait("AP-XON")
    engine.enter_map01()
    engine.fetch_shotgun()
    stranded = save(engine, "stranded")
    engine.close()

    (engine := launch("-loadgame", stranded.name)).wait("AP-XON")
    stage.start_bridge("--server", stage.address)
    number = twin.names(generated.game)["location_name_to_id"][_SHOTGUN]
    wait_for(lambda: stage.bridge.status()["checked"] or "may be from another try" in stage.bridge.output)
    if not generated.game.startswith("UZDoom"):  # an older mod's save does not show which room it had
        stage.command("resync", "--send-held")
    assert twin.wait("RoomUpdate", lambda packet: "checked_locations" in packet)["checked_locations"] == [
        number
    ]


def test_key_with_two_copies_does_not_grow_at_each_start(launch, twin, generated, stage):
    skip_before_0_8(generated)
    key = next(item for to, item in generated.placed.values() if to == "Marine" and "eycard (" in item)

    for _ in range(2):
        twin.send("Say", text=f"!getitem {key}")
    stage.start_bridge("--server", stage.address)
    (engine := launch()).wait(_CONNECTED)
    wait_for(lambda: engine.copies_held(key) == 2)
    engine.enter_map01()
    for number in range(2):
        saved = save(engine, f"keys{number}")
        engine.close()
        (engine := launch("-loadgame", saved.name)).wait(_CONNECTED)
        # A new copy comes after any that are sent again.
        twin.send("Say", text=f"!getitem {key}")
        wait_for(lambda engine=engine, before=2 + number: engine.copies_held(key) > before)
        drained(stage)
        assert engine.copies_held(key) == 3 + number


def test_play_saves_into_the_games_own_folder_and_a_one_player_game_needs_no_room(
    archipelago, engine_path, mod_path, iwad_path, generated, stage, tmp_path
):
    (folder := tmp_path / "seed").mkdir()
    solo = archipelago.generate(folder, generated.game, alone=True, tries=8)
    line = [solo.patch, "--engine", engine_path, "--mod", mod_path, "--iwad", iwad_path]
    with closing(PlayedEngine(stage, tmp_path / "engine", *line)) as engine:
        engine.wait("AP-XON")
        engine.enter_map01()
        engine.fetch_shotgun()
        engine.console.run("save mine")
        wait_for(lambda: list((stage.dir / "saves").glob("*/mine.zds")))
        assert "No problem found." in stage.command("doctor").stdout
    play = engine.play
    assert play.process.wait(60) == 0
    assert "address" not in play.output and "[AP]The" not in stage.log.read_text("utf-8", "replace")
    assert "one player, no room; owes nothing" in stage.command("games").stdout


def counts_of_items(engine):
    """How many of each the mod has had, if any."""
    before = engine.log.count("AP State")
    engine.console.run("closemenu; netevent ap-debug; netevent ap-debug")  # the second ends the first
    engine.wait("AP State", before + 2)
    listing = engine.log.split("AP State")[before + 1]
    return dict(re.findall(r"- (\w+) \[category=.*, count=\d+/([1-9]\d*),", listing))


def test_tracking_does_not_make_a_new_one_player_game_outrank_its_save(
    archipelago, engine_path, mod_path, iwad_path, generated, stage, tmp_path
):
    skip_before_0_8(generated)
    (folder := tmp_path / "seed").mkdir()
    every_item = {"included_item_categories": ["secret-sector:none", "secret-marker:none", "*:all"]}
    solo = archipelago.generate(folder, generated.game, every_item, alone=True, tries=8)
    line = [solo.patch, "--engine", engine_path, "--mod", mod_path, "--iwad", iwad_path]
    with closing(PlayedEngine(stage, tmp_path / "untracked", *line)) as engine:
        engine.wait("AP-XON")
        at_start = counts_of_items(engine)
        engine.enter_map01()
        engine.fetch_shotgun()
        engine.console.run("save mine")
        wait_for(lambda: list((stage.dir / "saves").glob("*/mine.zds")))
        assert (earned := counts_of_items(engine)) != at_start
    engine.play.process.wait(60)
    stage.log.unlink()

    apworlds = archipelago.checkout / "custom_worlds"
    with closing(PlayedEngine(stage, tmp_path / "tracked", *line, "--apworld", apworlds)) as engine:
        engine.wait("AP-XON")
        wait_for(lambda: "Tracking with" in engine.play.output, patience=90)
        engine.console.run("wait 140; echo waited")
        engine.wait("waited")
        engine.console.run("closemenu; load mine")
        engine.wait(_MAP01)
        assert counts_of_items(engine) == earned
        assert "AP-CHECK" not in engine.log  # the player still stands on it
        engine.wait("AP-ACK")


def test_shuffled_item_that_the_room_gives_too_is_kept_from_level_to_level(
    launch, archipelago, generated, stage, tmp_path
):
    skip_before_0_8(generated)
    (folder := tmp_path / "seed").mkdir()
    categories = ["secret-sector:none", "secret-marker:none", "secret:all", "small:shuffle", "*:all"]
    seed = archipelago.generate(folder, generated.game, {"included_item_categories": categories})
    local = r'RegisterCheck\("MAP01", \d+, \((.*?),(.*?),.*\s*"HealthBonus", ".*", AP_IS_LOCAL'
    if not (place := re.search(local, seed.script)):
        pytest.skip("this release shuffles nothing, or writes that in another form")
    stage.enter_context(closing(Server(archipelago, seed, stage.port, tmp_path / "server.txt")))
    twin = stage.enter_context(closing(Player(stage.address, "Marine", seed.game)))
    twin.send("Say", text="!getitem HealthBonus")
    stage.start_bridge("--server", stage.address)
    (engine := launch(patch=seed.patch)).wait(_CONNECTED)
    with closing(sqlite3.connect(Folder(stage.dir).store)) as store:  # once the patch is read
        wait_for(lambda: "local_items" in str(store.execute("SELECT * FROM games").fetchall()), patience=120)
    engine.enter_map01()
    drained(stage)
    engine.console.run(f"closemenu; wait 35; warp {place[1]} {place[2]}; wait 5; +forward; wait 3; -forward")
    engine.wait("AP-CHECK")
    wait_for(lambda: int(counts_of_items(engine)["HealthBonus"]) > 1)
    before = counts_of_items(engine)
    acknowledged = engine.log.count("AP-ACK")
    engine.enter_map01()
    engine.wait("AP-ACK", acknowledged + 1)
    drained(stage)
    assert counts_of_items(engine)["HealthBonus"] == before["HealthBonus"]

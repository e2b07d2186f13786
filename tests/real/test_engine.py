import re
from contextlib import closing

import pytest

from tests.harness import wait_for
from tests.real.peers import Player, RealEngine

pytestmark = pytest.mark.timeout(900)

_FORGERY = 'AP-STATUS { "victory": true }'


@pytest.fixture
def playing(engine_path, mod_path, iwad_path, archipelago, stage, generated, start_server, tmp_path):
    """The real engine in MAP01, and a second player in the real room."""
    start_server()
    quest = stage.enter_context(closing(Player(stage.address, "Quest", "APQuest")))
    stage.start_bridge("--server", stage.address, "--apworld", archipelago.checkout / "custom_worlds")
    files = [mod_path, generated.patch, stage.lump.parent]
    engine = stage.enter_context(
        closing(RealEngine(engine_path, iwad_path, files, tmp_path / "engine", stage.log))
    )
    engine.wait("[AP]Connected to the room as Marine.")
    engine.console.run("closemenu; ap_enable_deathlink true; notarget; netevent ap-level-select 0")
    engine.wait("MAP01 - Hydroelectric Plant")
    return engine, quest


def test_checks_items_chat_hints_and_deaths_cross_both_ways(playing, generated, stage):
    engine, quest = playing
    location = "MAP01 - pump-action shotgun"
    receiver, item = generated.placed["Marine", location]
    engine.fetch_shotgun()
    number = quest.names(generated.game)["location_name_to_id"][location]
    quest.wait("PrintJSON", lambda packet: packet.get("item", {}).get("location") == number)
    engine.wait(
        f"[AP]Marine found their {item}" if receiver == "Marine" else f"[AP]Marine sent {item} to Quest"
    )

    weapon = "double-barrelled shotgun"
    finder, place = next(
        where for where, what in generated.placed.items() if what[0] == "Marine" and what[1].endswith(weapon)
    )
    game = {"Quest": "APQuest", "Marine": generated.game}[finder]
    with closing(Player(stage.address, finder, game)) as other:
        assert "SuperShotgun" not in engine.inventory()
        other.send("LocationChecks", locations=[other.names(game)["location_name_to_id"][place]])
        wait_for(lambda: "SuperShotgun" in engine.inventory())

    engine.console.run('say "hello from doom"')
    quest.wait("PrintJSON", lambda packet: packet.get("message") == "hello from doom")
    quest.send("Say", text="grüß dich")
    engine.wait("[AP]Quest: grüß dich")

    # An exit's PEEK would abort the game.
    engine.console.run('say "!hint_location MAP02 - Exit"; wait 10; say "!hint_location MAP01 - Soulsphere"')
    engine.wait("is at MAP01 - Soulsphere")
    wanted = next(
        item for (_, place), (to, item) in generated.placed.items() if to == "Quest" and place[:3] == "MAP"
    )
    quest.send("Say", text=f"!hint {wanted}")
    engine.wait(f"Quest's {wanted} is at")

    engine.console.run("kill")
    death = quest.wait("Bounced")["data"]
    assert (death["source"], death["cause"]) == ("Marine", "Marine died by misadventure on MAP01")
    # The log does not show a respawn, so the bridge waits for a sign of life.
    engine.console.run("resurrect; wait 35; netevent ap-level-select 0")
    engine.wait("MAP01 - Hydroelectric Plant", 2)
    cause = f"Quest fell\n{_FORGERY}\\n{_FORGERY}\x17"
    quest.send("Bounce", tags=["DeathLink"], data={"time": 1.5, "source": "Quest", "cause": cause})
    engine.wait("DeathLink triggered by Quest: Quest fell")

    engine.console.run('say "over"')
    quest.wait("PrintJSON", lambda packet: packet.get("message") == "over")
    assert [packet["data"]["source"] for packet in quest.heard if packet["cmd"] == "Bounced"] == [
        "Marine",
        "Quest",
    ]
    assert not re.search("^AP-STATUS", engine.log, re.MULTILINE)
    assert not stage.bridge.status()["goal_reached"]
    (tuning,) = (stage.dir / "tuning").iterdir()
    assert tuning.read_text().count(f'"name": "{location}"') == 1


def test_game_survives_a_hint_for_every_location_and_then_a_release(playing, generated, stage):
    engine, _ = playing
    wait_for(lambda: "Tracking" in stage.bridge.output)
    assert stage.bridge.status()["tracking"] == generated.game.startswith("UZDoom")
    with closing(Player(stage.address, "Marine", generated.game)) as twin:
        twin.send("LocationScouts", locations=twin.connected["missing_locations"], create_as_hint=1)
        engine.wait("more messages.")
        twin.send("LocationChecks", locations=twin.connected["missing_locations"])
        engine.wait("more items.")
    wait_for(lambda: not stage.lump.read_bytes().strip(b"\0"), patience=120)
    engine.console.run('say "still here"')
    engine.wait("[AP]Marine: still here")


def test_game_counts_every_copy_of_a_key_that_came_in_one_poll(playing, generated, stage):
    if not generated.game.startswith("UZDoom"):
        pytest.skip("keys have been counted since 0.8")
    engine, _ = playing
    key = next(item for to, item in generated.placed.values() if to == "Marine" and "eycard (" in item)
    stage.bridge.stop()
    with closing(Player(stage.address, "Marine", generated.game)) as twin:
        for _ in range(3):
            twin.send("Say", text=f"!getitem {key}")
        twin.send("Say", text="done")
        twin.wait("PrintJSON", lambda packet: packet.get("message") == "done")
    stage.start_bridge("--server", stage.address)
    engine.wait("[AP]Connected to the room as Marine.", 2)
    assert wait_for(lambda: engine.copies_held(key)) == 3

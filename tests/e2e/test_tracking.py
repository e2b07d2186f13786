import json

from apbridge.sim.room import Room
from apbridge.sim.world import Placement, Player, World


def test_without_an_apworld_it_says_so_once_and_carries_on(stage, tmp_path):
    stage.start_all("--apworld", tmp_path)
    stage.until(lambda: "Tracking is off" in stage.bridge.output)
    assert stage.command("connect", stage.address).returncode == 0
    stage.settle()
    assert stage.bridge.output.count("Tracking is off") == 1 and not stage.game.tracked
    assert "Tracking is off" in stage.command("reachable").stderr


def test_game_is_shown_what_the_apworld_computed(stage, samples):
    folder = samples / "tracker" / "0.8.5-freedoom2"
    expected = json.loads((folder / "expected.json").read_bytes())
    first, second = expected["cases"][:2]
    items, locations = (
        {number: name for name, number in expected[table].items()}
        for table in ("item_name_to_id", "location_name_to_id")
    )
    marine = Player("Marine", expected["game"], items, locations, dict.fromkeys(locations, Placement(1, 1)))
    marine.starts_with = first["items"]
    gifts = {item: Placement(item, 1) for item in second["items"] if item not in first["items"]}
    stage.world = World("7", "FreeDoom 2", {1: marine, 2: Player("Caddy", "Moon Golf", placements=gifts)})
    room = Room(stage.world)
    room.slot_data = expected["slot_data"]
    room.check(1, [done := first["IL"][0]])
    stage.start_room(room)
    stage.start_bridge("--apworld", folder)
    stage.start_game()

    def is_shown(case):
        wanted = dict.fromkeys(case["IL"], "IL") | dict.fromkeys(case["OOL"], "OOL")
        return stage.game.tracked == {number: reach for number, reach in wanted.items() if number != done}

    stage.until(lambda: is_shown(first))
    listed = stage.command("reachable").stdout
    assert "MAP01: 4 in logic\n  ripsaw\n" in listed and "  Red Keycard (out of logic)\n" in listed
    stage.server.do(room.check, 2, list(gifts))
    stage.until(lambda: is_shown(second))

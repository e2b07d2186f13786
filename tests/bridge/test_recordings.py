"""The core, given what real games and a real room once said."""

import json

import pytest

from apbridge.archipelago.address import parse_address
from apbridge.archipelago.packets import parse_frame
from apbridge.bridge import effects, events
from apbridge.sim.game import Game
from apbridge.sim.world import Placement, small_world
from ipc import records
from ipc.parser import LogParser
from tests.bridge.rig import ADDRESS, Rig

SEED = "14089154938208861744"


@pytest.mark.parametrize(
    ("release", "game", "checks"),
    [
        ("0.6.6", "gzDoom", {33264, 33273, 33230}),
        ("0.7.0", "GZDoom (FreeDoom 2)", {223, 243, 214}),
        ("0.7.1", "GZDoom (FreeDoom 2)", {223, 243, 214}),
        ("0.8.5", "UZDoom (FreeDoom 2)", {223, 243, 214}),
        ("unstable", "UZDoom (FreeDoom 2)", {454, 474, 445}),
    ],
)
def test_each_releases_log_is_relayed(samples, release, game, checks):
    world = small_world(SEED, game)
    world.players[1].placements |= dict.fromkeys(checks, Placement(5, 1))
    rig = Rig(world, server=parse_address(ADDRESS))
    for line in (samples / "logs" / f"{release}.log").read_bytes().splitlines(keepends=True):
        rig.write(line)
        rig.relay()
    assert [each["game"] for each in rig.room.said("Connect")] == [game]
    assert rig.room.checked() == checks
    assert [each["text"] for each in rig.room.said("Say")] == ["hello from doom"]
    assert [each["data"]["cause"] for each in rig.room.said("Bounce")] == [
        "Marine died by misadventure on MAP01"
    ]
    assert sum(line.startswith("AP-CHECK") for _, line in rig.archive.tuning) == 3
    assert not rig.room.objections and not rig.told("Ignored")


def test_scanners_log_is_understood_line_for_line(samples):
    log = (samples / "logs" / "scan.log").read_bytes()
    read = [
        each for each in LogParser().receive_lines(log) if isinstance(each, records.Scanned | records.Tuning)
    ]
    assert len(read) == sum(line.startswith(b"AP-") for line in log.splitlines()) > 0


def test_real_rooms_conversation_reaches_the_game(samples):
    world = small_world(SEED, "UZDoom (FreeDoom 2)")
    world.wad = "FreeDoom 2"
    entries = map(json.loads, (samples / "wire" / "archipelago.jsonl").read_bytes().splitlines())
    frames = [entry["frame"] for entry in entries if entry.get("from") == "server"]
    (package,) = (frame for frame in frames if frame[0]["cmd"] == "DataPackage")
    names = package[0]["data"]["games"][world.players[1].game]["location_name_to_id"]
    world.players[1].locations = {number: name for name, number in names.items()}
    # The recorded client asked for names before it logged in, and began with a wrong game.
    frames = [frame for frame in frames if frame is not package and frame[0]["cmd"] != "ConnectionRefused"]
    frames.insert(2, package)

    rig = Rig(world)
    rig.game = Game(world, len(rig.lump), server=ADDRESS)
    rig.now = 1_800_000_000.5
    rig.write(rig.game.start(1) + rig.game.enter() + rig.game.die() + rig.game.enter())
    rig.read_log()
    (game,) = rig.dials
    rig.handle(events.RoomOpened(game, parse_address(ADDRESS)))
    for frame in frames:
        rig.handle(events.RoomSaid(game, parse_frame(json.dumps(frame))))
        rig.flush()
        rig.poll()
        rig.read_log()

    assert rig.game.items[29] >= 3 and rig.game.checked == {214, 223}
    assert rig.game.hints["Red Keycard (MAP04)"][0] == "MAP04" and 243 in rig.game.peeks
    assert rig.game.deaths == [("Quest", "Quest fell over")]
    assert rig.shown("Quest: grüß dich") and rig.snapshot().goal_reached
    assert not any(isinstance(each, effects.Drop) for each in rig.emitted)

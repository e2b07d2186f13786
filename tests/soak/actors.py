"""The stand-ins as processes that can be killed: `python -m tests.soak.actors game|room FOLDER PORT`."""

import json
import sys
import time
from contextlib import suppress
from pathlib import Path

from apbridge.sim.engine import Engine
from apbridge.sim.room import Progress, Room
from apbridge.sim.server import RoomServer
from apbridge.sim.world import large_world

WORLD = large_world(20_000, kinds_of_item=30)


def lines_of(path):
    return path.read_text().split("\n")[:-1] if path.exists() else []


def saved(path, default):
    return json.loads(path.read_bytes()) if path.exists() else default


def _save(path, value):
    path.with_suffix(".new").write_text(json.dumps(value))
    with suppress(PermissionError):  # on Windows, while the test reads it
        path.with_suffix(".new").replace(path)


def _note(path, lines):
    with path.open("a") as file:
        file.write("".join(f"{line}\n" for line in lines))


def game(folder, port):
    """Never makes a check twice, so that a lost one stays lost."""
    engine = Engine(
        WORLD, folder / "bridge" / "ipc", folder / "bridge" / "gzdoom.log", server=f"127.0.0.1:{port}"
    )
    engine.write(engine.game.enter())
    location = 1000 + len(lines_of(folder / "picked"))
    while True:
        if not (folder / "enough").exists() and location in WORLD.players[1].locations:
            engine.write(engine.game.pick_up(location) + engine.game.say(f"line {time.time_ns()}"))
            _note(folder / "picked", [location])
            location += 1
        engine.poll()
        _save(folder / "items.json", engine.game.items)
        time.sleep(0.05)


def room(folder, port):
    """Saves only now and then, so that a kill sets it back."""
    checks = [tuple(each) for each in saved(folder / "room.json", [(1, 102)])]
    server = RoomServer(Room(WORLD, progress=Progress(checks)), port)
    noted = 0
    while True:
        time.sleep(0.3)
        said = server.do(server.room.said, "Say")
        _note(folder / "said", [each["text"] for each in said[noted:]])
        _save(folder / "room.json", server.do(list, checks))
        noted = len(said)
        assert not server.room.objections


if __name__ == "__main__":
    {"game": game, "room": room}[sys.argv[1]](Path(sys.argv[2]), int(sys.argv[3]))

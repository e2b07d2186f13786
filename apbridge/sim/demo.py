"""A short multiworld in which every kind of message crosses a real bridge, and is checked on arrival."""

import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass

from apbridge.sim.engine import Engine
from apbridge.sim.server import RoomServer

STEP_PATIENCE = 5.0
_POLL_INTERVAL = 0.05


class DemoFailed(Exception):
    pass


@dataclass(frozen=True)
class Step:
    direction: str
    what: str
    arrived: Callable[[], object]


def play(engine: Engine, server: RoomServer, *, to_the_goal: bool = True) -> Iterator[Step]:
    """Yield each step once it has been seen at the far end."""
    for step in _script(engine, server, to_the_goal):
        deadline = time.monotonic() + STEP_PATIENCE
        while not step.arrived():
            if time.monotonic() > deadline:
                raise DemoFailed(f"This did not arrive: {step.what}")
            time.sleep(_POLL_INTERVAL)
            engine.poll()
        if server.room.objections:
            raise DemoFailed(f"The room {server.room.objections[0]}")
        yield step


def _script(engine: Engine, server: RoomServer, to_the_goal: bool) -> Iterator[Step]:
    game, room = engine.game, server.room
    marine, caddy = room.world.players[1], room.world.players[2]
    item = {name: id for id, name in marine.items.items()}
    place = {name: id for player in (marine, caddy) for id, name in player.locations.items()}
    chainsaw, keycard = place["MAP01 - Chainsaw"], place["MAP02 - Red Keycard"]

    def to_room(what: str, arrived: Callable[[], object]) -> Step:
        return Step("game -> room", what, arrived)

    def to_game(what: str, arrived: Callable[[], object]) -> Step:
        return Step("room -> game", what, arrived)

    def shown(text: str) -> Callable[[], bool]:
        return lambda: any(text in line for line in game.texts)

    engine.write(game.enter("MAP01"))
    yield to_room("login    Marine enters MAP01", lambda: room.said("Connect"))
    yield to_game("item     the starting inventory", lambda: game.items[item["MAP01: Airlock"]] == 1)

    engine.write(game.pick_up(chainsaw))
    yield to_room("check    Marine picks up MAP01 - Chainsaw", lambda: chainsaw in room.checked())
    yield to_game("item     it was Marine's own Shotgun", lambda: game.items[item["Shotgun"]] == 1)
    yield to_game("checked  the room confirms the location", lambda: chainsaw in game.checked)

    engine.write(game.pick_up(place["MAP01 - Blue Armor"]))
    yield to_game("text     Marine sent Putter to Caddy", shown("Marine sent Putter to Caddy"))

    engine.write(game.say("anyone seen a red key?"))
    yield to_room("chat     anyone seen a red key?", lambda: room.said("Say"))
    server.do(room.chat, 2, "buy a hint!")
    yield to_game("chat     Caddy: buy a hint!", shown("Caddy: buy a hint!"))

    engine.write(game.ask_for_hint("Red Keycard (MAP02)"))
    yield to_game(
        "hint     the Red Keycard is at Caddy's Hole 1",
        lambda: game.hints.get("Red Keycard (MAP02)") == ("MAP02", "Caddy", "Hole 1"),
    )
    server.do(room.hint, 1, keycard)
    yield to_game(
        "peek     MAP02 holds Caddy's Sand Wedge", lambda: game.peeks.get(keycard) == ("Caddy", "Sand Wedge")
    )
    server.do(room.check, 2, [place["Hole 1"]])
    yield to_game(
        "item     Caddy finds the Red Keycard", lambda: game.items[item["Red Keycard (MAP02)"]] == 1
    )

    engine.write(game.die())
    yield to_room("death    Marine was killed by an imp", lambda: room.said("Bounce"))
    engine.write(game.pick_up(soulsphere := place["MAP01 - Soulsphere"]))
    yield to_room(
        "check    Marine is back, and finds MAP01 - Soulsphere", lambda: soulsphere in room.checked()
    )
    server.do(room.death, "Caddy", "Caddy fell into a bunker")
    yield to_game(
        "death    Caddy fell into a bunker", lambda: game.deaths == [("Caddy", "Caddy fell into a bunker")]
    )

    if not to_the_goal:
        return
    engine.write(game.pick_up(place["MAP01 - Exit"]) + game.win())
    yield to_room("goal     Marine wins", lambda: room.progress.goals == [1])
    yield to_game("text     Marine has reached their goal", shown("Marine has reached their goal"))

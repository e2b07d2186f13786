"""Stand-in players, who play a `Moonbase` through at a pace that can be watched."""

import time
from collections.abc import Iterator
from itertools import count
from pathlib import Path
from random import Random

from apbridge.sim.engine import Engine
from apbridge.sim.game_files import write_game_files
from apbridge.sim.levels import EXIT
from apbridge.sim.moonbase import Moonbase, MoonbaseRoom, moonbase
from apbridge.sim.server import RoomServer
from apbridge.sim.world import PROGRESSION

_HEAD_START = 100
"""Turns that are taken at once, so that there is something to see."""
_HASTY_SECONDS = 0.02
_TURN_SECONDS = 2.0
_APPLAUSE_SECONDS = 20.0

_CHATTER = (
    "is anyone sitting on something of mine?",
    "thanks, that opens up a lot",
    "brb, kettle",
    "who sent me that trap",
    "one more area and I'm in go mode",
    "nice find!",
    "stuck until someone checks their shop",
    "that was the last place I'd have looked",
)
_DEATHS = ("was stung once too often", "ran out of air", "missed a jump", "took the corner too fast")


def play_on(engine: Engine, server: RoomServer, ipc: Path, log: Path) -> Iterator[None]:
    """Finish the first `moonbase`, then play one seed after another. Yields after each turn."""
    base = moonbase()
    for round_ in count(1):
        for turn, _ in enumerate(Troupe(base, engine, server).turns()):
            _poll_for(_HASTY_SECONDS if round_ == 1 and turn < _HEAD_START else _TURN_SECONDS, engine)
            yield
        _poll_for(_APPLAUSE_SECONDS, engine)
        engine.write(engine.game.quit())
        base = moonbase(round_)
        server.room = MoonbaseRoom(base.world)
        engine = Engine(base.world, ipc, log, files=write_game_files(log.parent, base.world))
        engine.write(engine.game.enter())


def _poll_for(seconds: float, engine: Engine) -> None:
    for _ in range(steps := max(1, round(seconds * 5))):
        time.sleep(seconds / steps)
        engine.poll()


class Troupe:
    def __init__(self, base: Moonbase, engine: Engine, server: RoomServer) -> None:
        self._base = base
        self._engine = engine
        self._server = server
        self._room = server.room
        self._random = Random(base.world.seed)
        self._map = "MAP01"
        self._visited = set(self._room.checked())
        self._guests = [slot for slot in base.world.players if slot != 1]

    def turns(self) -> Iterator[None]:
        """One thing happens at each step, until Marine has won. The caller keeps the game polling."""
        moves = (self._explore, self._find, self._hint, self._chat, self._die)
        while self._visited < self._base.needs.keys():
            self._random.choices(moves, (34, 50, 5, 9, 2))[0]()
            yield
        self._engine.write(self._engine.game.win())
        yield

    def _explore(self) -> None:
        game, names = self._engine.game, self._base.world.players[1].locations
        held = set(+game.items)
        within_reach = [
            location
            for location, needs in self._base.needs.items()
            if location not in self._visited and needs <= held
        ]
        if not within_reach:
            self._find()
            return
        by_map = {location: names[location].partition(" ")[0] for location in within_reach}
        if self._map not in by_map.values():
            self._map = min(by_map.values())
            self._engine.write(game.enter(self._map))
        location = max(each for each in by_map if by_map[each] == self._map)  # the exit has the lowest id
        self._visited.add(location)
        self._engine.write(game.pick_up(location))

    def _find(self) -> None:
        if left := self._unfound(self._guests):
            slot, location = self._random.choice(left)
            self._server.do(self._room.check, slot, [location])
            if not self._unfound([slot]):
                self._server.do(self._room.reach_goal, slot)

    def _hint(self) -> None:
        players = self._base.world.players
        wanted = [
            (slot, location)
            for slot, location in self._unfound(list(players))
            if (held := players[slot].placements[location]).flags == PROGRESSION
            and 1 in (slot, held.receiver)
            and not players[slot].locations[location].endswith(EXIT)
        ]
        if wanted:
            self._server.do(self._room.hint, *self._random.choice(wanted))

    def _chat(self) -> None:
        self._server.do(self._room.chat, self._random.choice(self._guests), self._random.choice(_CHATTER))

    def _die(self) -> None:
        slot, death = self._random.choice(list(zip(self._guests[1:], _DEATHS, strict=True)))
        name = self._base.world.players[slot].name
        self._server.do(self._room.death, name, f"{name} {death}", self._random.random())

    def _unfound(self, slots: list[int]) -> list[tuple[int, int]]:
        found = set(self._server.do(self._room.progress.checks.copy))
        players = self._base.world.players
        return [
            (slot, location)
            for slot in slots
            for location in players[slot].placements
            if (slot, location) not in found
        ]

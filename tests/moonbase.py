"""The demo's game on a real bridge, with its logic, WAD and patch."""

from apbridge.sim.game_files import write_game_files
from apbridge.sim.levels import ids, write_logic
from apbridge.sim.moonbase import MoonbaseRoom, moonbase
from apbridge.sim.world import Placement


class Moonbase:
    def __init__(
        self, stage, folder, *, solo=False, with_patch=True, starts_with=(), caddy="Caddy", logged_as=str
    ):
        self.stage, self.items, self.locations = stage, *ids()
        stage.world = world = moonbase().world
        world.players[1].starts_with += map(self.items.get, starts_with)
        world.players[2].name = caddy
        write_logic(folder / "logic", world.wad)
        self.wad, patch = write_game_files(folder, world, solo=solo)
        self._files = list(map(logged_as, [self.wad, *[patch] * with_patch]))
        if not solo:
            stage.start_room(MoonbaseRoom(world))
        self._solo, self._with_patch, self._logic = solo, with_patch, folder / "logic"
        self.start()

    def start_bridge(self):
        self.stage.start_bridge("--apworld", self._logic)

    def start(self):
        stage = self.stage
        self.start_bridge()
        stage.start_game(files=self._files, server="" if self._solo else None)
        stage.until(lambda: stage.bridge.status()["tracking"] and stage.bridge.status()["outlook"])
        if self._with_patch:  # it is read beside the logic, and either may be done first
            stage.until(lambda: stage.bridge.status()["go_mode"] is not None)

    def send(self, *names):
        """From further holes of Caddy's."""
        caddy, server = self.stage.world.players[2], self.stage.server
        for name in names:
            caddy.placements[hole := 1000 + self.items[name]] = Placement(self.items[name], 1)
            server.do(server.room.check, 2, [hole])

    def say(self, *words):
        result = self.stage.command(*words)
        assert result.returncode == 0, result.stderr
        return result.stdout

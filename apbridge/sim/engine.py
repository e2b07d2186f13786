"""The stand-in game with real files: it writes a log and polls a lump."""

import time
from pathlib import Path

from apbridge.sim.game import Game, GameBroken
from apbridge.sim.world import World


class Engine:
    def __init__(self, world: World, ipc: Path, log: Path, *, mod: str = "0.8", server: str = "") -> None:
        """Starts as the real one does, by truncating the log and measuring the lump."""
        self._ipc = ipc
        self._log = log
        self.game = Game(world, len(self._read_lump()), mod=mod, server=server)
        log.write_bytes(self.game.start(time.time_ns()).encode())

    def write(self, lines: str) -> None:
        if lines:
            with self._log.open("ab") as log:
                log.write(lines.encode())

    def poll(self) -> None:
        self.write(self.game.poll(self._read_lump()))

    def _read_lump(self) -> bytes:
        if (found := [path.name for path in self._ipc.iterdir()]) != ["GZAPIPC"]:
            raise GameBroken(f"the lump's folder holds {found}")
        while True:
            try:
                return (self._ipc / "GZAPIPC").read_bytes()
            except PermissionError:  # Windows, at the moment of a rename
                time.sleep(0.001)

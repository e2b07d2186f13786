"""The stand-in game with real files: it writes a log and polls a lump."""

import time
from collections.abc import Iterable
from pathlib import Path

from apbridge.sim.game import Game, GameBroken
from apbridge.sim.world import World


class Engine:
    def __init__(
        self,
        world: World,
        ipc: Path,
        log: Path,
        *,
        mod: str = "0.8",
        server: str = "",
        files: Iterable[Path] = (),
    ) -> None:
        """Starts as the real one does, by truncating the log and measuring the lump."""
        self._ipc = ipc
        self._log = log
        self.game = Game(world, len(self._read_lump()), mod=mod, server=server)
        log.write_bytes(self.game.start(time.time_ns(), (*files, ipc)).encode())

    def write(self, lines: str) -> None:
        if lines:
            with self._log.open("ab") as log:
                log.write(lines.encode())

    def poll(self) -> None:
        self.write(self.game.poll(_as_the_mod_splits(self._read_lump())))

    def _read_lump(self) -> bytes:
        if (found := [path.name for path in self._ipc.iterdir()]) != ["GZAPIPC"]:
            raise GameBroken(f"the lump's folder holds {found}")
        try:
            return (self._ipc / "GZAPIPC").read_bytes()
        except OSError as error:
            raise GameBroken(f"the engine crashes when it cannot open the lump: {error}") from error


def _as_the_mod_splits(lump: bytes) -> bytes:
    """The engine's search for a message's end stops at a NUL, and the mod drops what has no end."""
    end = lump.partition(b"\0")[0].rfind(b"\x17") + 1
    return lump[:end].ljust(len(lump), b"\0")

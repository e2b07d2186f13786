"""What every errand is given."""

import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, replace
from pathlib import Path
from typing import IO, Any

from apbridge import game_files, settings
from apbridge.control.client import talk_to
from apbridge.folder import Folder, Taken, locked
from apbridge.game_files import GameFiles, game_id
from apbridge.launch import LaunchError
from apbridge.launch.memory import Memory, memory_path
from apbridge.settings import Settings

Answer = dict[str, Any]

_TURN_PATIENCE = 120.0
_NO_PATCH = "apbridge does not know where this game's patch is. Drop it on this page, once."


@dataclass(frozen=True, slots=True)
class Errand:
    started_with: Settings
    """The bridge's settings, as they were at its start."""
    upload: IO[bytes]
    upload_size: int

    @property
    def folder(self) -> Folder:
        return Folder(self.started_with.dir)

    def settings(self) -> Settings:
        """The file as it is now, under the bridge's own flags."""
        bridges = self.started_with
        flags = {name: source for name, source in bridges.sources.items() if source.startswith("--")}
        now = settings.load({"dir": bridges.dir})
        kept = {name: getattr(bridges, name) for name in (*flags, "log", "server", "password", "apworld")}
        return replace(now, **kept, sources=now.sources | flags)

    def ask(self, command: str, **arguments: object) -> Any:
        with talk_to(self.folder) as bridge:
            return bridge.ask(command, **arguments)

    def played_games(self) -> dict[str, Answer]:
        """What the bridge knows of each, by id."""
        games = (
            {**game, "id": game_id(game["seed"], game["slot"], game["wad"])} for game in self.ask("games")
        )
        return {game["id"]: game for game in games}

    def files_of(self, game: str) -> GameFiles:
        if not (files := game_files.recall(self.folder, game)):
            raise LaunchError(_NO_PATCH)
        return files

    def patch_of(self, game: str) -> Path:
        if not (patch := self.files_of(game).patch):
            raise LaunchError(_NO_PATCH)
        return patch

    @contextmanager
    def turn(self) -> Iterator[None]:
        """Errands take turns at changing files, so that none undoes another's work."""
        deadline = time.monotonic() + _TURN_PATIENCE
        with ExitStack() as stack:
            while True:
                try:
                    stack.enter_context(locked(self.folder.state / "errand.lock"))
                    break
                except Taken:
                    if time.monotonic() > deadline:
                        raise LaunchError("An earlier search is still going on. Try again.") from None
            yield

    @contextmanager
    def memory(self) -> Iterator[Memory]:
        """What `play` remembers, which is saved afterwards."""
        with self.turn():
            memory = Memory.read(path := memory_path(self.folder))
            yield memory
            memory.write(path)

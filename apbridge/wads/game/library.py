"""An IWAD and its PWADs, open and in the engine's order, and the game that they are for."""

from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager
from functools import cached_property
from pathlib import Path

from apbridge.wads.checksums import checksum
from apbridge.wads.game import games
from apbridge.wads.loading import opened
from apbridge.wads.lumps import Container, Lump, WadError
from apbridge.wads.map_lumps import find_maps


class Library:
    def __init__(
        self, files: Sequence[Path], iwad_path: Path | None, game: str | None, stack: ExitStack
    ) -> None:
        paths = [*filter(None, [iwad_path]), *(path for path in files if path != iwad_path)]
        contents = {path: stack.enter_context(opened(path)) for path in paths}
        self.iwad_path = iwad_path or next((path for path in paths if _is_game(contents[path])), None)
        self.pwad_paths = [path for path in contents if path != self.iwad_path]
        iwad = contents[self.iwad_path] if self.iwad_path else []
        if len(others := [each.source for each in iwad if each.kind == "IWAD"]) > 1:
            raise WadError("", f"{others[0]} and {others[1]} are separate games. Unpack them, and scan one")
        self.identified = game or games.identify(_names(iwad))
        """A key of GAMES, the title of a game that cannot be scanned, or None."""
        self.game = (
            games.GAMES.get(self.identified or "")
            or games.GAMES[
                games.guess(find_maps(each for containers in contents.values() for each in containers))
            ]
        )
        for path, containers in contents.items():
            if any(lump.path.startswith("filter/") for each in containers for lump in each.lumps):
                contents[path] = stack.enter_context(opened(path, self.game.filters))
        self.iwad = contents[self.iwad_path] if self.iwad_path else []
        self.pwads = [each for path in self.pwad_paths for each in contents[path]]
        self.containers = [*self.iwad, *self.pwads]
        self.maps = find_maps(self.containers)
        self.own_maps = list(find_maps(self.pwads) or self.maps)
        """The PWADs' maps, or the IWAD's if they have none."""
        self.name = (
            next((path for path in self.pwad_paths if find_maps(contents[path])), paths[0]).resolve().stem
        )
        if not self.maps:
            raise WadError("", f"there are no maps in {', '.join(map(str, paths))}")

    def checksum_of(self, name: str) -> str:
        return checksum(self.maps[name].open()) if name in self.maps else ""

    def find(self, name: str) -> Lump | None:
        """By its path or its short name."""
        name = name.strip().replace("\\", "/")
        return self._index.get(name.lower()) or self._index.get(name.upper())

    @cached_property
    def _index(self) -> dict[str, Lump]:
        lumps = [lump for each in self.containers for lump in each.lumps]
        return {key: lump for lump in lumps for key in (lump.name, lump.path) if key}


@contextmanager
def open_library(
    files: Sequence[Path], iwad: Path | None = None, game: str | None = None
) -> Iterator[Library]:
    """An IWAD may also be among the `files`. `game` is a key of GAMES. Raises WadError."""
    with ExitStack() as stack:
        yield Library(files, iwad, game, stack)


def _names(containers: list[Container]) -> set[str]:
    return {lump.name for each in containers for lump in each.lumps} | set(find_maps(containers))


def _is_game(containers: list[Container]) -> bool:
    """Chex Quest's files call themselves PWADs."""
    if any(each.kind == "IWAD" for each in containers):
        return True
    names = _names(containers)
    return "IWADINFO" in names or ("PLAYPAL" in names and games.identify(names) in ("chex", "chex3"))

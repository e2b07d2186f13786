"""An IWAD and its PWADs, open and in the engine's order, and the game that they are for."""

from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager
from functools import cached_property
from pathlib import Path

from apbridge.wads.checksums import checksum
from apbridge.wads.downloads import Contents, is_patch, open_contents, patch_beside
from apbridge.wads.game import games
from apbridge.wads.loading import PATCHES
from apbridge.wads.lumps import Container, Lump, WadError, named
from apbridge.wads.map_lumps import find_maps
from apbridge.wads.remarks import Cause, Remarks, quoted, some_of


class Library:
    def __init__(
        self, files: Sequence[Path], iwad_path: Path | None, game: str | None, stack: ExitStack
    ) -> None:
        paths = [*filter(None, [iwad_path]), *(path for path in files if path != iwad_path)]
        contents = self.contents = {path: open_contents(path, stack) for path in paths}
        self.iwad_path = iwad_path or next((p for p in paths if _is_game(contents[p].containers)), None)
        self.pwad_paths = [path for path in contents if path != self.iwad_path]
        iwad = contents[self.iwad_path].containers if self.iwad_path else []
        if len(others := [each.source for each in iwad if each.kind == "IWAD"]) > 1:
            raise WadError("", f"{others[0]} and {others[1]} are separate games. Give just one of them")
        self.identified = game or games.identify(_names(iwad))
        """A key of GAMES, the title of a game that cannot be scanned, or None."""
        known = games.GAMES.get(self.identified or "")
        everything = (each for found in contents.values() for each in found.containers)
        self.game = known or games.GAMES[games.guess(find_maps(everything))]
        has_episodes = known.has_episodes if known else None
        for path, found in contents.items():
            lumps = (lump for each in found.containers for lump in each.lumps)
            if (known and found.rivals) or any(lump.path.startswith("filter/") for lump in lumps):
                contents[path] = open_contents(path, stack, self.game.filters, has_episodes)
        self.iwad = contents[self.iwad_path].containers if self.iwad_path else []
        self.pwads = [each for path in self.pwad_paths for each in contents[path].containers]
        self.containers = [*self.iwad, *self.pwads]
        self.maps = find_maps(self.containers)
        self.own_maps = list(find_maps(self.pwads) or self.maps)
        """The PWADs' maps, or the IWAD's if they have none."""
        with_maps = (path for path in self.pwad_paths if find_maps(contents[path].containers))
        self.name = next(with_maps, paths[0]).resolve().stem
        if not self.maps:
            raise WadError("", f"there are no maps in {', '.join(map(str, paths))}")

    def choose_patches(self, remarks: Remarks) -> list[Lump]:
        """The patches that the engine must be given with `-deh`. Tells of every choice among the files."""
        given = [each.lumps[0] for each in self.pwads if each.source.lower().endswith(PATCHES)]
        chosen = []
        for path, found in self.contents.items():
            remarks.notes += found.notes
            if any(patch.read() == other.read() for patch in found.patches for other in given):
                continue
            own = [lump for lump in named(found.containers, "DEHACKED") if is_patch(lump)]
            if own:
                if unlike := [patch for patch in found.patches if patch.text() != own[-1].text()]:
                    names = some_of(patch.source for patch in unlike)
                    remarks.notes.append(f"Left out {names}, as {own[-1].source} has a DEHACKED of its own.")
            elif found.patches:
                chosen += _patches_for(found, remarks)
            elif not given and path.suffix.lower() == ".wad" and (beside := patch_beside(path)):
                problem = f"seems to belong to {path.name}. Add {quoted(str(beside))} to the FILEs"
                remarks.warn(str(beside), problem, Cause.PATCH)
        return [*chosen, *given]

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


def _patches_for(found: Contents, remarks: Remarks) -> list[Lump]:
    """The only one, or else those named after a WAD. BEX is the richer of the two formats."""
    by_stem = {}
    for patch in sorted(found.patches, key=lambda patch: patch.source.lower().endswith(".bex")):
        by_stem[Path(patch.source).stem.lower()] = patch
    stems = dict.fromkeys(Path(each.source).stem.lower() for each in found.containers)
    chosen = [by_stem[stem] for stem in (by_stem if len(by_stem) == 1 else stems) if stem in by_stem]
    for patch in chosen:
        remarks.notes.append(f"Applied {patch.source}. Players must load it with -deh.")
    others = [patch.source for patch in by_stem.values() if patch not in chosen]
    if chosen and others:
        remarks.notes.append(f"Left out {some_of(others)}. To apply a patch, give it as a FILE too.")
    for source in () if chosen else others:
        problem = f"is one of several DEHACKED patches. To apply it, add {quoted(source)} to the FILEs"
        remarks.warn(source, problem, Cause.PATCH)
    return chosen

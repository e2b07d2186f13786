"""Choosing the IWAD and the map packs whose maps have the checksums that a patch expects."""

import re
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from difflib import SequenceMatcher
from pathlib import Path
from zipfile import ZipFile

from apbridge.launch import NotFound, Remark, some_of
from apbridge.launch.patch import Patch
from apbridge.launch.places import Search
from apbridge.launch.zips import DAMAGE
from apbridge.wads.checksums import map_checksums
from apbridge.wads.lumps import WadError

_SUFFIXES = (".wad", ".iwad", ".pk3", ".ipk3")
# Games of their own, which their first bytes do not show.
_UNMARKED_IWADS = re.compile(r"chex3?\.wad|square1?\.pk3|doom_complete\.pk3|.*\.(iwad|ipk3)", re.IGNORECASE)
_DOOM_BASES = ("doom.wad", "doomu.wad", "freedoom1.wad")
_DOOM_2_BASES = ("doom2.wad", "freedoom2.wad")
_HERETIC_BASES = ("heretic.wad", "blasphem.wad", "blasphemer.wad")
_SIMILAR = 0.7


@dataclass(frozen=True, slots=True)
class Wad:
    path: Path
    maps: dict[str, str]
    trouble: str = ""
    """Why its maps could not be read."""

    @classmethod
    def read(cls, path: Path) -> "Wad":
        try:
            return cls(path, {} if path.suffix.lower() in (".deh", ".bex") else map_checksums(path))
        except WadError as error:
            return cls(path, {}, str(error))

    def is_iwad(self) -> bool:
        with suppress(OSError), self.path.open("rb") as file:
            return file.read(4) == b"IWAD" or bool(_UNMARKED_IWADS.fullmatch(self.path.name))
        return False


@dataclass(frozen=True, slots=True)
class Stack:
    """Files in the order of loading. Of two maps with one name, the later counts."""

    iwad: Wad | None
    found: tuple[Wad, ...]
    given: tuple[Wad, ...]

    def __iter__(self) -> Iterator[Wad]:
        return filter(None, (self.iwad, *self.found, *self.given))

    def wrong_maps(self, patch: Patch) -> dict[str, Wad | None]:
        """Each with the file that it would come from, if any."""
        sources = {name: wad for wad in self for name in wad.maps}
        return {
            name: source
            for name, checksum in patch.maps.items()
            if not (source := sources.get(name)) or source.maps[name] != checksum
        }


def choose_wads(
    patch: Patch, iwad: Path | None, files: Sequence[Path], tried_first: Sequence[Path], search: Search
) -> Stack:
    """The best there is, which may still have wrong maps. `iwad` and `files` are the player's word."""
    fixed = Stack(Wad.read(iwad) if iwad else None, (), tuple(map(Wad.read, files)))
    overridden = {name for wad in fixed.given for name in wad.maps}
    stack, useful = fixed, []
    candidates = _candidates(patch, tried_first, search, skip={wad.path for wad in fixed})
    while stack.wrong_maps(patch).keys() - overridden and (path := next(candidates, None)):
        if right_maps(wad := Wad.read(path), patch) - overridden:
            useful.append(wad)
            stack = _arrange(fixed, useful, patch)
    if not stack.iwad and (stack.found or overridden):
        stack = replace(stack, iwad=_base_game(patch, tried_first, search))
    return stack


def explain_wrong_maps(stack: Stack, patch: Patch, search: Search) -> Remark | None:
    """None if there are none."""
    if not (wrong := stack.wrong_maps(patch)):
        return None
    said = []
    for wad in stack:
        if names := [name for name, source in wrong.items() if source is wad]:
            said.append(f"In {wad.path}, {_counted(names)} not what the patch expects ({some_of(names)}).")
    if missing := [name for name, source in wrong.items() if not source]:
        files = some_of(wad.path for wad in stack)
        said.append(f"{_counted(missing)} missing from {files} ({some_of(missing)})." if files else "")
    said += [f"{wad.trouble}." for wad in stack if wad.trouble]
    if any(stack):
        return Remark(
            f"Wrong WAD for {patch.wad}. {' '.join(said)}",
            "Give the version that the apworld supports, with --iwad for a game or --file for a map pack.",
        )
    namesakes = [path for path in _candidates(patch, (), search) if _likeness(patch.wad, path) > _SIMILAR]
    closest = "".join(
        f" {wad.trouble}." if wad.trouble else f" {wad.path} is another WAD, or another version."
        for wad in map(Wad.read, namesakes[:2])
    )
    return Remark(
        f"No WAD with the maps of {patch.wad} was found.{closest}",
        "Put it beside the patch or in DOOMWADDIR, or give it with --iwad for a game or --file for a map "
        "pack.",
    )


def unloaded_companions(stack: Stack) -> Iterator[Path]:
    """Files without maps that seem to belong to a pack, as btsx_e1a.wad does to btsx_e1b.wad."""
    loaded = {wad.path for wad in stack}
    for wad in stack.found:
        stem = wad.path.stem.lower()
        related = re.compile(rf"({re.escape(stem)}([-_ ].*)?|{re.escape(stem[:-1])}[a-c])\.(wad|deh|bex)")
        with suppress(OSError):
            for path in sorted(wad.path.parent.iterdir()):
                if path not in loaded and related.fullmatch(path.name.lower()) and not Wad.read(path).maps:
                    yield path


def _arrange(fixed: Stack, useful: list[Wad], patch: Patch) -> Stack:
    """A pack goes before the fix that replaces a map of it, and a file that mends nothing stays out."""
    by_worth = sorted(useful, key=lambda wad: -len(right_maps(wad, patch)))
    stack = replace(fixed, iwad=fixed.iwad or next(filter(Wad.is_iwad, by_worth), None))
    for wad in by_worth:
        trial = replace(stack, found=(*stack.found, wad))
        if not wad.is_iwad() and len(trial.wrong_maps(patch)) < len(stack.wrong_maps(patch)):
            stack = trial
    return stack


def _base_game(patch: Patch, tried_first: Sequence[Path], search: Search) -> Wad:
    """The IWAD under a pack that replaces all its maps, of which the checksums say nothing."""
    has_episodes = any(re.fullmatch(r"E\dM\d+", name) for name in patch.maps)
    names = _HERETIC_BASES if patch.is_heretic else _DOOM_BASES if has_episodes else _DOOM_2_BASES
    for name in names:
        for path in _lazily(tried_first, search):
            if path.name.lower() == name and not (wad := Wad.read(path)).trouble:
                return wad
    raise NotFound(
        f"{patch.wad} needs a game to run on, but neither {names[0]} nor {names[-1]} was found.",
        "Put one beside the patch or in DOOMWADDIR, or give it with --iwad.",
    )


def _lazily(tried_first: Sequence[Path], search: Search) -> Iterator[Path]:
    yield from tried_first
    yield from search.files


def _candidates(
    patch: Patch, tried_first: Sequence[Path], search: Search, skip: Iterable[Path] = ()
) -> Iterator[Path]:
    """Those named like the patch's WAD come first, so that few are read."""
    yield from (path for path in tried_first if path not in skip)
    files = [
        path
        for path in search.files
        if (path.suffix.lower() in _SUFFIXES or _is_download_of(patch.wad, path))
        and path not in (*skip, *tried_first)
    ]
    yield from sorted(files, key=lambda path: (-_likeness(patch.wad, path), path.suffix.lower() == ".zip"))


def _is_download_of(wad: str, path: Path) -> bool:
    """The engine loads the WADs at the top of a zip, so such a download need not be unpacked."""
    if path.suffix.lower() == ".zip" and _likeness(wad, path) > _SIMILAR:
        with suppress(OSError, *DAMAGE), ZipFile(path) as archive:
            return any("/" not in name and name.lower().endswith(".wad") for name in archive.namelist())
    return False


def _likeness(wad: str, path: Path) -> float:
    title, stem = (re.sub(r"[\W_]", "", text.lower()) for text in (wad, path.stem))
    return SequenceMatcher(None, title, stem).ratio()


def right_maps(wad: Wad, patch: Patch) -> set[str]:
    return {name for name, checksum in patch.maps.items() if wad.maps.get(name) == checksum}


def _counted(names: Sequence[str]) -> str:
    return "1 map is" if len(names) == 1 else f"{len(names)} maps are"

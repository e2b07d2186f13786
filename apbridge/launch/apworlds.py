"""Finding the apworld that holds a WAD's logic. It is read as data, and its code is never run."""

import os
from collections.abc import Iterable
from pathlib import Path

import platformdirs

from apbridge.game_files import GameFiles
from apbridge.launch import LaunchError
from apbridge.logic import sources
from apbridge.logic.files import LogicError
from apbridge.settings import Settings


def likely_apworlds(wad: str, beside: Path, uploads: Path, elsewhere: Iterable[Path]) -> tuple[Path, ...]:
    """A player with no Archipelago keeps the WAD's apworld where the other downloads are.

    Those beside the patch are tried even if they cannot be read, so that the player is told why.
    """
    found = [*_apworlds_in(beside), *sorted(uploads.glob("[!.]*/*.apworld"))]
    if not with_logic_for(wad, [*found, *_installed()]):
        folders = (*elsewhere, platformdirs.user_downloads_path(), platformdirs.user_desktop_path())
        found += [path for each in folders for path in _apworlds_in(each) if with_logic_for(wad, [path])]
    return (*dict.fromkeys(found), *_installed()) if found else ()


def apworlds_of(files: GameFiles, settings: Settings) -> list[str]:
    """Those that the tracker will try. Only the room can tell which of them fits."""
    return with_logic_for(files.wad, [*settings.apworld, *files.apworlds] or _installed())


def with_logic_for(wad: str, places: Iterable[Path]) -> list[str]:
    return [
        found.label
        for place in places
        for found in sources.search(place)
        if isinstance(found, sources.Source) and found.logic and found.wad.casefold() == wad.casefold()
    ]


def why_apworld_is_wrong(tracking_problem: str) -> str:
    """The tracker's reason without its advice. Empty unless another apworld would mend it."""
    cause, advice, _ = tracking_problem.partition(" Pass --apworld")
    return cause if advice else ""


def wads_in_apworld(path: Path) -> list[str]:
    try:
        return sorted({file.wad for file in sources.open_apworld(path).logic})
    except LogicError as error:
        raise LaunchError(f"{error}.") from None


def _apworlds_in(folder: Path) -> list[Path]:
    return sorted(folder.glob("zdoom_*.apworld"))


def _installed() -> list[Path]:
    return list(filter(os.path.isdir, sources.usual_places()))

"""The folders in which players keep engines, mods and WADs, and listing the files in them."""

import os
import re
import sys
from collections import deque
from collections.abc import Iterable, Iterator
from contextlib import suppress
from functools import cached_property
from pathlib import Path
from typing import NamedTuple

import platformdirs

_MAX_ENTRIES_A_PLACE = 20_000
_ENGINE_FOLDERS = ("uzdoom", "gzdoom")
_STORE_GAME = re.compile("doom|heretic|hexen|master levels", re.IGNORECASE)
_STEAM_LIBRARY = re.compile(r'"path"\s+"(.+)"')


class Place(NamedTuple):
    folder: Path
    depth: int
    """How many levels of folders below it are searched."""


class Search:
    """The files in some places, the likeliest first. Nothing is listed until it is needed."""

    def __init__(self, places: Iterable[Place]) -> None:
        self._places = places

    @cached_property
    def files(self) -> list[Path]:
        return list(dict.fromkeys(path for place in self._places for path in _walk(place)))


def likely_places(named: Iterable[Path], near: Iterable[Path]) -> Iterator[Place]:
    """`named` are folders that the player has set, and `near` those that hold the game's other files."""
    variables = [os.environ.get("DOOMWADDIR", ""), *os.environ.get("DOOMWADPATH", "").split(os.pathsep)]
    # `set DOOMWADDIR="C:\My WADs"` keeps the quotes.
    unquoted = (text.strip().strip('"') for text in variables)
    for folder in (*named, *(Path(os.path.abspath(os.path.expanduser(text))) for text in unquoted if text)):
        yield Place(folder, 3)
    yield from (Place(folder, 1) for folder in near)
    yield from _personal_places()
    yield from _system_places()
    for store in _stores():
        with suppress(OSError):
            yield from (Place(game, 2) for game in sorted(store.iterdir()) if _STORE_GAME.search(game.name))


def _personal_places() -> Iterator[Place]:
    home, documents = Path.home(), platformdirs.user_documents_path()
    for name in _ENGINE_FOLDERS:
        title = name[:3].upper() + name[3:]
        yield Place(platformdirs.user_config_path(name, appauthor=False), 1)
        yield Place(home / ".local/share/games" / name, 1)
        yield Place(home / f".var/app/org.zdoom.{title}/.config" / name, 1)
        yield Place(documents / "My Games" / title, 1)
        yield Place(documents / title, 1)
        yield Place(home / "scoop/apps" / name / "current", 0)
    yield Place(home / ".local/share/games/doom", 2)
    yield Place(home / "Applications", 1)
    yield from (Place(home / name, 3) for name in ("Doom", "doom", "Games", "games"))
    yield Place(documents / "Doom", 3)
    yield Place(platformdirs.user_downloads_path(), 2)
    yield Place(platformdirs.user_desktop_path(), 2)
    yield Place(documents, 2)


def _system_places() -> Iterator[Place]:
    if sys.platform == "win32":
        drive = Path(os.environ.get("SYSTEMDRIVE", "C:") + "/")
        yield from (Place(drive / name, 3) for name in ("Doom", "Games", *_ENGINE_FOLDERS))
        programs = Path(os.environ.get("PROGRAMFILES", drive / "Program Files"))
        yield from (Place(programs / name, 1) for name in _ENGINE_FOLDERS)
    else:
        for share in ("/usr/local/share", "/usr/local/share/games", "/usr/share", "/usr/share/games", "/opt"):
            yield from (Place(Path(share, name), 1) for name in ("doom", *_ENGINE_FOLDERS))
        yield Place(Path("/Applications"), 0)


def _stores() -> Iterator[Path]:
    """The folders in which Steam and GOG install games."""
    home = Path.home()
    steams = [home / ".steam/steam", home / ".local/share/Steam", home / "Library/Application Support/Steam"]
    if sys.platform == "win32":
        import winreg

        with suppress(OSError), winreg.OpenKey(winreg.HKEY_CURRENT_USER, r"Software\Valve\Steam") as key:
            steams = [Path(winreg.QueryValueEx(key, "SteamPath")[0])]
        yield Path("C:/GOG Games")
        yield Path(os.environ.get("PROGRAMFILES(X86)", "C:/Program Files (x86)"), "GOG Galaxy/Games")
    for steam in steams:
        libraries = [steam]
        with suppress(OSError):
            listing = (steam / "steamapps/libraryfolders.vdf").read_text("utf-8", "replace")
            libraries += [Path(path.replace("\\\\", "\\")) for path in _STEAM_LIBRARY.findall(listing)]
        yield from (library / "steamapps/common" for library in libraries)


def _walk(place: Place) -> Iterator[Path]:
    """Breadth first, so that a huge folder costs only its deepest files. A macOS app counts as a file."""
    pending, allowance = deque([place]), _MAX_ENTRIES_A_PLACE
    while pending and allowance > 0:
        folder, depth = pending.popleft()
        try:
            entries = sorted(os.scandir(folder), key=lambda entry: entry.name)
        except OSError:
            continue
        allowance -= len(entries)
        for entry in entries:
            with suppress(OSError):
                if entry.name.startswith("."):
                    continue
                if entry.is_file() or entry.name.endswith(".app"):
                    yield Path(entry.path)
                elif depth and entry.is_dir():
                    pending.append(Place(Path(entry.path), depth - 1))

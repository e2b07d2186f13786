"""The folders in which engines keep saves."""

import os
import re
import sys
from collections.abc import Iterable, Iterator
from contextlib import suppress
from pathlib import Path

import platformdirs

from apbridge.launch.places import Place, Search

_ENGINES = ("UZDoom", "GZDoom")
_SAVE_DIR = re.compile(r"^save_dir=(.+?)\s*$", re.MULTILINE | re.IGNORECASE)
_MAX_INI_BYTES = 4 * 2**20


def save_places(named: Iterable[Path], engine_folders: Iterable[Path]) -> Iterator[Place]:
    """`named` are the player's own. Below each of its folders, the engine makes one for each IWAD."""
    yield from (Place(folder, 2) for folder in named)
    for folder in dict.fromkeys((*engine_folders, *_settings_folders())):
        yield from (Place(folder / name, 1) for name in ("Save", "savegames", "Savegames"))
        yield from (Place(each, 1) for each in _set_in_ini(folder))
    yield from (Place(_saved_games() / engine, 1) for engine in _ENGINES)


def saves_in(places: Iterable[Place]) -> list[Path]:
    found = (path for path in Search(places).files if path.suffix.lower() == ".zds")
    return list(dict.fromkeys(Path(os.path.realpath(path)) for path in found))


def _settings_folders() -> Iterator[Path]:
    home, documents = Path.home(), platformdirs.user_documents_path()
    for engine in _ENGINES:
        name, flatpak = engine.lower(), home / f".var/app/org.zdoom.{engine}"
        yield from (home / ".config" / name, flatpak / ".config" / name)
        yield from (flatpak / "config" / name, flatpak / "data" / name)
        yield platformdirs.user_config_path(name, appauthor=False)
        yield platformdirs.user_data_path(name, appauthor=False)
        yield from (documents / "My Games" / engine, documents / engine)


def _set_in_ini(folder: Path) -> Iterator[Path]:
    for ini in sorted(folder.glob("[gu]zdoom*.ini")):
        with suppress(OSError), ini.open("rb") as file:
            for value in _SAVE_DIR.findall(file.read(_MAX_INI_BYTES).decode(errors="replace")):
                value = re.sub(r"\$progdir", lambda _: str(folder), value, flags=re.IGNORECASE)
                yield folder / os.path.expanduser(os.path.expandvars(value))


def _saved_games() -> Path:
    """Windows lets the player move this folder."""
    if sys.platform == "win32":
        import winreg

        folders = r"Software\Microsoft\Windows\CurrentVersion\Explorer\User Shell Folders"
        with suppress(OSError), winreg.OpenKey(winreg.HKEY_CURRENT_USER, folders) as key:
            moved = winreg.QueryValueEx(key, "{4C5C32FF-BB9D-43B0-B5B4-2D72E54EAAA4}")[0]
            return Path(os.path.expandvars(moved))
    return Path.home() / "Saved Games"

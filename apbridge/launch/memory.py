"""The choices that `play` remembers.

The file is JSON: {"version": 1, "engine": NAME, "mods": [PATH], "wads": {WAD: {"iwad": PATH, "files":
[PATH], "found": [PATH]}}}. An entry of another shape counts as not remembered.
"""

import json
from dataclasses import dataclass, field
from pathlib import Path

from apbridge.folder import Folder, write_privately
from apbridge.settings import Settings

_VERSION = 1
_MAX_MODS = 8


@dataclass(frozen=True, slots=True)
class WadChoice:
    iwad: Path | None = None
    files: tuple[Path, ...] = ()
    found: tuple[Path, ...] = ()
    """What the last search turned up, which the next tries first."""


@dataclass(slots=True)
class Memory:
    engine: str = ""
    mods: tuple[Path, ...] = ()
    """The latest first. Games of several releases may be in progress."""
    wads: dict[str, WadChoice] = field(default_factory=dict)
    is_from_later_release: bool = False
    was_unreadable: bool = False

    @classmethod
    def read(cls, path: Path) -> "Memory":
        try:
            document = json.loads(path.read_bytes())
        except FileNotFoundError:
            return cls()
        except (OSError, ValueError):
            return cls(was_unreadable=True)
        match document:
            case {"version": int(version)} if version > _VERSION:
                return cls(is_from_later_release=True)
            case {"engine": str(engine), "mods": mods, "wads": dict(wads)}:
                return cls(engine, _paths(mods), {wad: _wad_choice(saved) for wad, saved in wads.items()})
        return cls(was_unreadable=True)

    def note_mod(self, path: Path) -> None:
        self.mods = tuple(dict.fromkeys((path, *self.mods)))[:_MAX_MODS]

    def write(self, path: Path) -> None:
        if self.is_from_later_release:
            return
        wads = {
            wad: {"iwad": choice.iwad, "files": choice.files, "found": choice.found}
            for wad, choice in self.wads.items()
        }
        document = {"version": _VERSION, "engine": self.engine, "mods": self.mods, "wads": wads}
        # Unlike orjson, this copes with a file name that is not Unicode.
        write_privately(path, json.dumps(document, default=str, indent=2).encode())


def memory_path(folder: Folder) -> Path:
    return folder.state / "play.json"


def known_engine(settings: Settings) -> Path | None:
    """The one that the settings name, or else the one that `play` started last, unless it is a Flatpak."""
    remembered = Path(Memory.read(memory_path(Folder(settings.dir))).engine)
    return settings.engine or (remembered if remembered.is_absolute() else None)


def _wad_choice(saved: object) -> WadChoice:
    match saved:
        case {"iwad": str() | None as iwad, "files": files, "found": found}:
            return WadChoice(Path(iwad) if iwad else None, _paths(files), _paths(found))
    return WadChoice()


def _paths(saved: object) -> tuple[Path, ...]:
    return tuple(Path(each) for each in saved if isinstance(each, str)) if isinstance(saved, list) else ()

"""Where each game's own files are, so that any bridge and the page can take the game up. Private to apbridge.

Each game has a JSON file, DIR/state/games/ID.json: {"seed", "slot", "wad", "patch": PATH or null,
"came_from": PATH or null, "apworlds": [PATH]}. A file of another shape counts as not there.
"""

import hashlib
import json
import re
from contextlib import suppress
from dataclasses import asdict, dataclass, replace
from pathlib import Path

from apbridge.folder import Folder, write_privately


@dataclass(frozen=True, slots=True)
class GameFiles:
    seed: str
    slot: str
    wad: str
    patch: Path | None = None
    """None if a launcher starts the game, and only its apworld was given."""
    came_from: Path | None = None
    """The folder of the patch, or of the archive that held it. The game's other files may be there."""
    apworlds: tuple[Path, ...] = ()
    """Where the tracker should look."""

    @property
    def id(self) -> str:
        return game_id(self.seed, self.slot, self.wad)

    def save(self, folder: Folder) -> None:
        path = _path(folder, self.id)
        path.parent.mkdir(mode=0o700, exist_ok=True)
        # Unlike orjson, this copes with a file name that is not Unicode.
        write_privately(path, json.dumps(asdict(self), default=str, indent=2).encode())


def game_id(seed: str, slot: str, wad: str) -> str:
    return hashlib.sha256(json.dumps([seed, slot, wad]).encode()).hexdigest()[:16]


def recall(folder: Folder, game: str) -> GameFiles | None:
    """`game` may be any text."""
    if not re.fullmatch("[0-9a-f]{16}", game):
        return None
    with suppress(OSError, ValueError):
        match json.loads(_path(folder, game).read_bytes()):
            case {
                "seed": str(seed),
                "slot": str(slot),
                "wad": str(wad),
                "patch": str() | None as patch,
                "came_from": str() | None as came_from,
                "apworlds": list(apworlds),
            }:
                places = tuple(Path(each) for each in apworlds if isinstance(each, str))
                return GameFiles(seed, slot, wad, _optional(patch), _optional(came_from), places)
    return None


def recall_all(folder: Folder) -> list[GameFiles]:
    """The one saved last comes first."""
    saved_at = {}
    for path in (folder.state / "games").glob("*.json"):
        with suppress(OSError):
            saved_at[path.stem] = path.stat().st_mtime_ns
    latest_first = sorted(saved_at, key=saved_at.__getitem__, reverse=True)
    return [files for game in latest_first if (files := recall(folder, game))]


def forget(folder: Folder, game: str) -> None:
    """The files themselves stay where they are."""
    if recall(folder, game):
        _path(folder, game).unlink(missing_ok=True)


def forget_apworlds(folder: Folder) -> None:
    for files in reversed(recall_all(folder)):  # so that their order stays
        replace(files, apworlds=()).save(folder)


def _optional(path: str | None) -> Path | None:
    return Path(path) if path else None


def _path(folder: Folder, game: str) -> Path:
    return folder.state / "games" / f"{game}.json"

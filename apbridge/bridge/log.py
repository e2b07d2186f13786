"""What is known of one log file: how far it has been read, and which run wrote it."""

import re
from typing import NamedTuple

from apbridge.bridge.context import Context
from apbridge.bridge.run import Run
from apbridge.bridge.saved import Document, GameKey
from ipc.messages import Item
from ipc.parser import LogParser
from ipc.records import Xon
from ipc.releases import NEWEST_FIRST, Release

MAX_EARLY_RECORDS = 10_000
_MAX_FILES = 60
_MAX_PATH = 1000

_UNSAFE_IN_FILE_NAME = re.compile(r'[\0-\x1f\x7f-\x9f<>:"/\\|?*]|^[. ]')
# Windows takes these for devices, whatever follows the dot.
_DEVICE = re.compile(r"(con|prn|aux|nul|com\d|lpt\d) *(\.|$)", re.IGNORECASE)


class Leftovers(NamedTuple):
    """What an earlier process left in the lump, which a new run of the engine has read or soon will."""

    game: GameKey
    last_id: str
    items: list[tuple[str, Item]]


class Log:
    def __init__(self, context: Context, saved: Document) -> None:
        self.cursor: tuple[int, int] = tuple(saved.get("cursor", (0, 0)))
        self.turn: int = saved.get("turn", 0)
        """The log with the highest is the one whose game reads the lump."""
        self.release: Release | None = next((r for r in NEWEST_FIRST if r.name == saved.get("release")), None)
        self.nick: str = saved.get("nick", "")
        self.map: str = saved.get("map", "")
        self.files: list[str] = saved.get("files", [])
        """Those that the engine loaded, the patch among them."""
        self.is_solo: bool = saved.get("solo", False)
        self.tuning_file: str = saved.get("tuning_file", "")
        self.early: list[tuple[int, str | None]] = [(check, line) for check, line in saved.get("early", ())]
        """Checks and tuning lines that wait for an XON to say whose they are."""
        self.parser = LogParser(self.nick)
        self.run: Run | None = None
        self.interrupted: Log | None = None
        """What the file held before it was emptied, in case that happened under a running game."""
        self._context = context
        if run := saved.get("run"):
            older = {"map": self.map.upper(), "levels_entered": 1}  # for a run that was saved without them
            self.run = Run(context, GameKey(*run["game"]), run["size"], older | run)

    def save(self) -> Document:
        return {
            "cursor": list(self.cursor),
            "turn": self.turn,
            "release": self.release and self.release.name,
            "nick": self.nick,
            "map": self.map,
            "files": list(self.files),
            "solo": self.is_solo,
            "tuning_file": self.tuning_file,
            "early": [list(pair) for pair in self.early],
            "run": self.run and self.run.save(),
        }

    def note_file(self, path: str) -> None:
        if len(path) < _MAX_PATH and len(self.files) < _MAX_FILES:
            self.files.append(path)
            if len(self.files) == _MAX_FILES:  # the engine's own come first, and the patch near the end
                del self.files[_MAX_FILES // 3]

    def begin_engine(self, release: Release) -> None:
        self.release, self.interrupted, self.run = release, None, None
        self.early, self.map, self.is_solo = [], "", False

    def begin_run(self, xon: Xon, left: Leftovers | None) -> Run:
        in_lump = left.items if left else []
        saved = {
            "last_id": max(self.run.outbox.last_id if self.run else "", left.last_id if left else ""),
            "in_flight": [[message_id, item.id, item.total] for message_id, item in in_lump],
        }
        self.run = Run(self._context, GameKey(xon.seed, xon.slot, xon.wad), xon.size, saved)
        self.run.entered_level(self.map.upper(), history=True)  # its heading comes before the XON
        self.nick, self.interrupted = xon.nick, None
        self.tuning_file = tuning_file_name(xon.wad, self._context.now)
        return self.run

    def resume_interrupted_run(self) -> None:
        if (before := self.interrupted) and not self.run:
            self.run, self.release, self.nick = before.run, before.release, before.nick
            self.map, self.tuning_file = self.map or before.map, before.tuning_file
            self.files, self.is_solo = before.files, before.is_solo
        self.interrupted = None


def tuning_file_name(wad: str, now: float) -> str:
    stem = _UNSAFE_IN_FILE_NAME.sub("_", wad).encode()[:150].decode(errors="ignore") or "_"
    return f"{'_' * bool(_DEVICE.match(stem))}{stem}.{int(now)}.tuning"

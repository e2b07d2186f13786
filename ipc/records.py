"""What the game says in its log. `ipc.parser` turns bytes into these."""

from dataclasses import dataclass
from typing import Any

from ipc.releases import Release


@dataclass(frozen=True, slots=True)
class LogOpened:
    """An engine has begun this log, at its start or on the console command `logfile`."""


@dataclass(frozen=True, slots=True)
class FileLoaded:
    """The engine has loaded a file, or a folder."""

    path: str


@dataclass(frozen=True, slots=True)
class SinglePlayer:
    """The patch is of a one-player seed, which needs no room."""


@dataclass(frozen=True, slots=True)
class Banner:
    """The mod has loaded."""

    release: Release


@dataclass(frozen=True, slots=True)
class Xon:
    """The game has entered its first map, and polls the lump from now on."""

    size: int
    nick: str
    slot: str
    seed: str
    wad: str
    server: str = ""


@dataclass(frozen=True, slots=True)
class Xoff:
    """The game has quit cleanly."""


@dataclass(frozen=True, slots=True)
class Ack:
    """The game has read every message up to this id."""

    id: str


@dataclass(frozen=True, slots=True)
class Check:
    """The player has checked a location. Id 0 is for the tuning file only."""

    id: int
    tuning_line: str | None
    """None where the line was too damaged for the apworld to load."""


@dataclass(frozen=True, slots=True)
class Tuning:
    """AP-KEY, AP-REGION, AP-NOTE, AP-VISITED or AP-WEAPONS: of use to the tuning file alone."""

    kind: str
    tuning_line: str


@dataclass(frozen=True, slots=True)
class Chat:
    text: str


@dataclass(frozen=True, slots=True)
class Status:
    victory: bool


@dataclass(frozen=True, slots=True)
class Death:
    reason: str


@dataclass(frozen=True, slots=True)
class Scanned:
    """AP-SCAN, AP-MAP, AP-ITEM, AP-SECRET or AP-SCAN-DONE: output of the in-engine scanner."""

    kind: str
    fields: dict[str, Any]


@dataclass(frozen=True, slots=True)
class LevelEntered:
    """The engine has printed a level's heading."""

    map: str


@dataclass(frozen=True, slots=True)
class Echo:
    """The game has displayed a TEXT message."""


@dataclass(frozen=True, slots=True)
class Killed:
    """The game has acted on a DEATH message."""


@dataclass(frozen=True, slots=True)
class Renamed:
    """The player has taken another nick."""

    nick: str


@dataclass(frozen=True, slots=True)
class Glued:
    """What looks like a record, after text that another mod did not end. Its author is not known."""

    kind: str


@dataclass(frozen=True, slots=True)
class Malformed:
    """A line that claims to be a record but cannot be used."""

    kind: str
    problem: str


Record = (
    LogOpened
    | FileLoaded
    | SinglePlayer
    | Banner
    | Xon
    | Xoff
    | Ack
    | Check
    | Tuning
    | Chat
    | Status
    | Death
    | Scanned
    | LevelEntered
    | Echo
    | Killed
    | Renamed
    | Glued
    | Malformed
)

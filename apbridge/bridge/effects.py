"""What the core wants done at once. What can wait for the disk is in its `Checkpoint`."""

from dataclasses import dataclass
from typing import Literal

from apbridge.archipelago.address import Address
from apbridge.archipelago.packets import NamePackage
from apbridge.archipelago.requests import Request
from apbridge.archipelago.text import Span
from apbridge.bridge.saved import GameKey

Level = Literal["info", "warning", "error"]
Kind = Literal["chat", "find", "hint", "death", "goal", "presence", "reply", "announcement"]


@dataclass(frozen=True, slots=True)
class Dial:
    """Keep a link to one of these addresses."""

    game: GameKey
    addresses: tuple[Address, ...]
    may_wake: bool
    in_play: bool
    """Otherwise a room that is away is tried ever more rarely."""
    afresh: bool
    """End the present connection or wait, and report nothing more of it."""


@dataclass(frozen=True, slots=True)
class HangUp:
    game: GameKey


@dataclass(frozen=True, slots=True)
class Drop:
    """End this connection, and go on dialling."""

    game: GameKey
    refused: bool


@dataclass(frozen=True, slots=True)
class Send:
    game: GameKey
    request: Request


@dataclass(frozen=True, slots=True)
class LoadNames:
    game: GameKey
    title: str
    checksum: str


@dataclass(frozen=True, slots=True)
class SaveNames:
    title: str
    package: NamePackage


@dataclass(frozen=True, slots=True)
class Survey:
    """Find the game's patch among these files, and read it and the game's saves."""

    game: GameKey
    files: tuple[str, ...]
    save_folders: tuple[str, ...]


@dataclass(frozen=True, slots=True)
class InventoryChanged:
    """The slot's items, or its names, are new to the tracker."""

    game: GameKey


@dataclass(frozen=True, slots=True)
class Announce:
    """Something happened in the multiworld."""

    kind: Kind
    spans: tuple[Span, ...]
    personal: bool = True
    for_you: bool = False
    sender: str = ""
    said: str = ""
    origin: str = ""


@dataclass(frozen=True, slots=True)
class Notify:
    """The bridge has something to say of itself."""

    text: str
    level: Level = "info"


@dataclass(frozen=True, slots=True)
class Answer:
    """For the one who typed a command, and for nobody else."""

    text: str


@dataclass(frozen=True, slots=True)
class Inquiry:
    """The player has asked about the current game. If that was in the game, answer with a `Tell`."""

    name: str
    words: str
    in_game: bool


LinkEffect = Dial | HangUp | Drop | Send
Effect = LinkEffect | LoadNames | SaveNames | Survey | InventoryChanged | Announce | Notify | Answer | Inquiry

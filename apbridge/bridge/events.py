"""What the core is told."""

from dataclasses import dataclass, field

from apbridge.archipelago.address import Address
from apbridge.archipelago.packets import NamePackage, Packet
from apbridge.bridge.saved import GameKey
from apbridge.bridge.seed import Rules, Save, SoloSeed
from ipc.messages import Reach


@dataclass(frozen=True, slots=True)
class LogRead:
    log: str
    lines: bytes
    cursor: tuple[int, int]
    history: bool
    """The lines were written while nobody was listening, so their chat and deaths are stale."""
    outdated_at: float = 0.0
    """When they were written, if another log has been written since. Their game is not the current one."""


@dataclass(frozen=True, slots=True)
class LogRestarted:
    """The log was truncated, replaced or removed."""

    log: str
    fragment: bytes
    history: bool


@dataclass(frozen=True, slots=True)
class CaughtUp:
    """Every log that existed at the start has been read to its end."""


@dataclass(frozen=True, slots=True)
class RoomOpened:
    game: GameKey
    address: Address


@dataclass(frozen=True, slots=True)
class RoomSaid:
    game: GameKey
    packets: list[Packet]


@dataclass(frozen=True, slots=True)
class RoomClosed:
    game: GameKey
    address: Address
    reason: str


@dataclass(frozen=True, slots=True)
class NamesLoaded:
    """The answer to `LoadNames`."""

    game: GameKey
    title: str
    package: NamePackage | None


@dataclass(frozen=True, slots=True)
class NamesWanted:
    """An answer will name these games' locations."""

    game: GameKey
    titles: frozenset[str]


@dataclass(frozen=True, slots=True)
class Reachable:
    """The tracker's answer to `InventoryChanged`."""

    game: GameKey
    locations: dict[int, Reach]
    is_go_mode: bool = False
    """The goal is in logic."""


@dataclass(frozen=True, slots=True)
class Surveyed:
    """The answer to `Survey`, and news of a later save. All is empty if the patch was not found."""

    game: GameKey
    patch: str = ""
    rules: Rules | None = None
    saves: dict[str, Save] = field(default_factory=dict)
    solo: SoloSeed | None = None


@dataclass(frozen=True, slots=True)
class Reconfigured:
    """The player has changed these settings."""

    show: frozenset[str]
    deaths: bool


@dataclass(frozen=True, slots=True)
class Tick:
    """Sent about once a second."""


@dataclass(frozen=True, slots=True)
class Watched:
    """Whether any onlooker wants other players' finds, whose names can take megabytes."""

    watched: bool


@dataclass(frozen=True, slots=True)
class StoreReplaced:
    """What was saved may be gone."""


@dataclass(frozen=True, slots=True)
class Expect:
    """This game is about to start."""

    game: GameKey
    addresses: tuple[Address, ...]
    """From the patch, and so perhaps stale."""


@dataclass(frozen=True, slots=True)
class Locate:
    """The expected game's patch and WADs, and the save folder that the player named, if any."""

    files: tuple[str, ...]
    saves: str


@dataclass(frozen=True, slots=True)
class Forget:
    game: GameKey


@dataclass(frozen=True, slots=True)
class Typed:
    """A line from the player: chat, or a command that starts with a slash."""

    line: str = field(repr=False)


@dataclass(frozen=True, slots=True)
class Tell:
    """The answer to an `Inquiry`, for the game to show."""

    lines: tuple[str, ...]


@dataclass(frozen=True, slots=True)
class Say:
    text: str
    origin: str = ""


@dataclass(frozen=True, slots=True)
class Die:
    cause: str
    origin: str = ""


@dataclass(frozen=True, slots=True)
class Connect:
    address: Address | None
    password: str | None = field(default=None, repr=False)


@dataclass(frozen=True, slots=True)
class Resync:
    keys: bool = False
    send_held: bool = False


RoomEvent = RoomOpened | RoomSaid | RoomClosed
GameEvent = RoomEvent | NamesLoaded | NamesWanted | Reachable | Surveyed
Command = Expect | Locate | Forget | Typed | Tell | Say | Die | Connect | Resync
Event = (
    LogRead | LogRestarted | CaughtUp | Tick | Watched | Reconfigured | StoreReplaced | GameEvent | Command
)


class Declined(Exception):
    """A command cannot be carried out. The message says why, in words for the player."""

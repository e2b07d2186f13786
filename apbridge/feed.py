"""What onlookers see of a running bridge, and what they may ask of it. This module is public.

The terminal, the status page and every adapter go through a `Feed`.
All text here is other people's, exactly as it came: make it safe for wherever you write it.
Later releases may add fields, and kinds of event; ignore those that you do not know.
"""

from collections.abc import AsyncIterator
from contextlib import AbstractContextManager
from dataclasses import dataclass, field
from typing import ClassVar, Literal, Protocol

from apbridge._errors import CommandError

__all__ = [
    "Announcement",
    "Changed",
    "Chat",
    "CommandError",
    "Death",
    "Debt",
    "Event",
    "Feed",
    "Find",
    "Game",
    "Goal",
    "Hint",
    "HintGiven",
    "Item",
    "Level",
    "Location",
    "Map",
    "Message",
    "Names",
    "Notice",
    "Player",
    "Presence",
    "Reply",
    "Room",
    "RoomState",
    "Snapshot",
    "Span",
]

Level = Literal["info", "warning", "error"]
RoomState = Literal["no address", "idle", "connecting", "connected", "unreachable", "refused", "wrong seed"]


@dataclass(frozen=True, slots=True)
class Span:
    text: str
    colour: str | None = None
    """black, red, green, yellow, blue, magenta, cyan, white, plum, slateblue or salmon."""


@dataclass(frozen=True, slots=True, kw_only=True)
class Message:
    """Something that happened, as a sentence. It may have several lines."""

    kind: ClassVar[str]
    spans: tuple[Span, ...]
    time: float = 0.0
    """Unix time."""
    personal: bool = True
    """False for news of other players that does not involve this one."""

    @property
    def text(self) -> str:
        return "".join(span.text for span in self.spans)


@dataclass(frozen=True, slots=True, kw_only=True)
class Chat(Message):
    kind = "chat"
    sender: str
    said: str
    origin: str = ""
    """What was passed to `Feed.say`, if this is its echo. Do not relay your own."""


@dataclass(frozen=True, slots=True, kw_only=True)
class Find(Message):
    """An item was found, or given by the host."""

    kind = "find"
    for_you: bool = False


@dataclass(frozen=True, slots=True, kw_only=True)
class HintGiven(Message):
    kind = "hint"


@dataclass(frozen=True, slots=True, kw_only=True)
class Death(Message):
    kind = "death"
    origin: str = ""
    """What was passed to `Feed.die`, if that caused it."""


@dataclass(frozen=True, slots=True, kw_only=True)
class Goal(Message):
    kind = "goal"


@dataclass(frozen=True, slots=True, kw_only=True)
class Presence(Message):
    """A client joined or left the room."""

    kind = "presence"


@dataclass(frozen=True, slots=True, kw_only=True)
class Reply(Message):
    """The room's answer to a command. It is for the slot's owner, not for guests."""

    kind = "reply"


@dataclass(frozen=True, slots=True, kw_only=True)
class Announcement(Message):
    """A countdown, a release, or anything else that the room says."""

    kind = "announcement"


@dataclass(frozen=True, slots=True, kw_only=True)
class Notice(Message):
    """The bridge speaking of itself. It may name addresses and files."""

    kind = "notice"
    level: Level = "info"


@dataclass(frozen=True, slots=True)
class Changed:
    """`Feed.snapshot` and `Feed.maps` may now differ. At most one of these waits at a time."""


Event = Message | Changed


@dataclass(frozen=True, slots=True, kw_only=True)
class Game:
    seed: str
    slot: str
    wad: str
    running: bool
    """The game has entered a map, and has not been seen to quit."""
    map: str = ""
    solo: bool = False
    """The seed has one player, and so needs no room."""


@dataclass(frozen=True, slots=True, kw_only=True)
class Debt:
    """What a game other than the current one still owes its room."""

    seed: str
    slot: str
    wad: str
    checks: int
    goal: bool


@dataclass(frozen=True, slots=True, kw_only=True)
class Room:
    state: RoomState
    address: str = ""
    problem: str = ""
    """Why it is not connected, and what to do about it."""
    needs_password: bool = False
    hint_points: int | None = None
    hint_cost: int | None = None
    """In points."""


@dataclass(frozen=True, slots=True, kw_only=True)
class Player:
    slot: int
    name: str
    game: str
    online: bool
    reached_goal: bool
    you: bool
    ready: bool = False


@dataclass(frozen=True, slots=True, kw_only=True)
class Hint:
    item: str
    receiver: str
    location: str
    finder: str
    status: str
    """unspecified, no priority, avoid, priority or found."""
    found: bool
    for_you: bool
    in_your_world: bool
    entrance: str = ""


@dataclass(frozen=True, slots=True, kw_only=True)
class Item:
    name: str
    count: int


@dataclass(frozen=True, slots=True, kw_only=True)
class Location:
    name: str
    in_logic: bool
    """False where it can be reached, but the seed does not expect that yet."""


@dataclass(frozen=True, slots=True, kw_only=True)
class Map:
    name: str
    access: bool
    cleared: bool
    keys: tuple[str, ...]
    """Those held."""
    checked: int
    locations: int
    reachable: tuple[Location, ...]
    """Unchecked ones only. Empty while tracking is off."""
    has_exit: bool = True
    """False for most maps of a hub, which are never cleared."""


@dataclass(frozen=True, slots=True, kw_only=True)
class Names:
    items: tuple[str, ...] = ()
    """All that the slot's game has."""
    locations: tuple[str, ...] = ()
    """The slot's unchecked ones."""


@dataclass(frozen=True, slots=True, kw_only=True)
class Snapshot:
    """While the room is away, what it said last stays here."""

    game: Game | None
    room: Room
    waiting_for: str
    """Empty when game and room are both there."""
    checked: int = 0
    locations: int = 0
    goal_reached: bool = False
    checks_owed: int = 0
    """Made in any game, and not yet confirmed by its room."""
    goals_owed: int = 0
    checks_held: int = 0
    """Kept from a room that seems to have started afresh."""
    goal_held: bool = False
    """Kept from a room that contradicts the win, or that seems to have started afresh."""
    debts: tuple[Debt, ...] = ()
    """The part of `checks_owed` and `goals_owed` that is other games'."""
    warnings: tuple[str, ...] = ()
    """What stays wrong with the game until the player does something."""
    players: tuple[Player, ...] = ()
    hints: tuple[Hint, ...] = ()
    items: tuple[Item, ...] = ()
    tracking: bool = False
    tracking_problem: str = ""
    tracking_note: str = ""
    """What the tracker has had to assume."""
    go_mode: bool | None = None
    """Whether the goal is in logic. None if that is not known."""
    outlook: str = ""
    """The same in words, with what the goal lacks. Empty while tracking is off."""
    faults: tuple[str, ...] = ()
    """What is wrong with the bridge's own files at present."""
    adapters: dict[str, str] = field(default_factory=dict)
    """The state of each adapter that is on."""
    stop_warning: str = ""
    """What stopping the bridge now would harm. Show it, and ask, before you call `Feed.stop`."""


class Feed(Protocol):
    """No method waits for the game or the room: each returns at once, or raises `CommandError`."""

    def events(
        self, *, everything: bool = False, recent: bool = False
    ) -> AbstractContextManager[AsyncIterator[Event]]:
        """Follow events for the length of a `with` block.

        `everything` adds the finds that are not personal, and `recent` starts with the last 200
        messages. A reader more than 1,000 messages behind loses the oldest, and gets a `Notice`.
        """

    def snapshot(self) -> Snapshot: ...

    def maps(self) -> tuple[Map, ...]:
        """Progress by map. This visits every location, so ask only when someone will look."""

    def names(self) -> Names:
        """What `!hint` and `!hint_location` take."""

    def page_link(self) -> str:
        """A link that opens the status page once, within two minutes, with all of the owner's rights."""

    def say(self, text: str, *, origin: str = "") -> None:
        """Speak as the slot. Text that starts with `!` is a room command, so never pass on a guest's."""

    def die(self, cause: str, *, origin: str = "") -> None:
        """Send a DeathLink. `cause` continues the player's name, as in "was shot down"."""

    def connect(self, address: str = "", password: str | None = None) -> None:
        """Try another address, another password, or both."""

    def resync(self, *, keys: bool = False, send_held: bool = False) -> None:
        """Tell the game everything again.

        Keys are left out unless `keys`, as the game counts each one anew. `send_held` instead gives
        the room the checks, and the goal, that were held back from it.
        """

    def stop(self) -> None: ...

    def notify(self, text: str, level: Level = "info") -> None:
        """Publish a `Notice`."""

    def report(self, adapter: str, state: str) -> None:
        """Set an adapter's entry in `Snapshot.adapters`."""

"""One connection to a room, with no I/O: packets in, events and requests out.

1. Nothing is sent until the room has shown the expected seed.
2. Nothing but Connect is sent until the room has accepted it.

    state        RoomInfo               ConnectionRefused             Connected
    GREETING     LOGGING_IN, or ENDED   -                             -
    LOGGING_IN   -                      another try, or ENDED         LOGGED_IN
    LOGGED_IN    -                      -                             LOGGED_IN, afresh
"""

from collections.abc import Iterator
from dataclasses import dataclass, field
from enum import Enum, auto

from apbridge.archipelago import packets, requests
from apbridge.archipelago.packets import DataPackage, DeathLink, Packet, PrintJSON
from apbridge.archipelago.requests import Request
from apbridge.archipelago.room import Room


@dataclass(frozen=True, slots=True)
class Login:
    seed: str
    slot: str
    games: tuple[str, ...]
    """Names that the slot's game may have, the likeliest first."""
    passwords: tuple[str, ...] = field(default=(), repr=False)
    death_tag: str = packets.DEATH_TAG
    """Empty to hear of no deaths."""


@dataclass(frozen=True, slots=True)
class WrongSeed:
    seed: str


@dataclass(frozen=True, slots=True)
class Refused:
    errors: tuple[str, ...]


@dataclass(frozen=True, slots=True)
class LoggedIn:
    password: str | None = field(repr=False)


@dataclass(frozen=True, slots=True)
class ItemsReceived:
    items: frozenset[int]


@dataclass(frozen=True, slots=True)
class LocationsChecked:
    locations: frozenset[int]


@dataclass(frozen=True, slots=True)
class HintsChanged:
    pass


@dataclass(frozen=True, slots=True)
class GoalConfirmed:
    pass


@dataclass(frozen=True, slots=True)
class Oddity:
    """Something that the room should not have said. The connection goes on."""

    description: str


Event = (
    WrongSeed
    | Refused
    | LoggedIn
    | ItemsReceived
    | LocationsChecked
    | HintsChanged
    | GoalConfirmed
    | Oddity
    | PrintJSON
    | DeathLink
    | DataPackage
)


class _State(Enum):
    GREETING = auto()
    LOGGING_IN = auto()
    LOGGED_IN = auto()
    ENDED = auto()


class Session:
    def __init__(self, login: Login) -> None:
        self.room: Room | None = None
        self._login = login
        self._state = _State.GREETING
        self._games = list(login.games)
        self._passwords: list[str | None] = list(login.passwords) or [None]
        self._version = requests.PROTOCOL_VERSION
        self._room_version: tuple[int, int, int] | None = None
        self._checksums: dict[str, str] = {}
        self._hint_percent: int | None = None
        self._items_seen = 0
        self._awaiting_sync = False
        self._requests: list[Request] = []

    def receive(self, packet: Packet) -> Iterator[Event]:
        match packet, self._state:
            case packets.Unreadable(what, problem), _:
                yield Oddity(f"Ignored a {what} from the room: {problem}.")
            case packets.InvalidPacket(command, text), _:
                yield Oddity(f"The room rejected a {command or 'request'}: {text[:200]}")
            case packets.RoomInfo() as info, _State.GREETING:
                yield from self._greet(info)
            case packets.ConnectionRefused(errors), _State.LOGGING_IN:
                yield from self._try_again(errors)
            case packets.Connected() as connected, _State.LOGGING_IN | _State.LOGGED_IN:
                yield self._enter(connected)
            case _ if self.room:
                yield from self._update(self.room, packet)

    def requests_to_send(self) -> list[Request]:
        pending, self._requests = self._requests, []
        return pending

    def _greet(self, info: packets.RoomInfo) -> Iterator[Event]:
        if info.seed != self._login.seed:
            self._state = _State.ENDED
            yield WrongSeed(info.seed)
            return
        self._state = _State.LOGGING_IN
        self._checksums, self._room_version = info.checksums, info.version
        self._hint_percent = info.hint_percent
        self._games = [game for game in self._games if game in info.games] or self._games[:1]
        if not info.needs_password:
            self._passwords = list(dict.fromkeys((None, *self._passwords)))
        self._connect()

    def _connect(self) -> None:
        login = self._login
        self._requests.append(
            requests.connect(
                login.slot, self._games[0], self._passwords[0], self._version, death_tag=login.death_tag
            )
        )

    def _try_again(self, errors: tuple[str, ...]) -> Iterator[Event]:
        hopeless = [error for error in errors if not self._try_something_else(error)]
        if hopeless or not errors:
            self._state = _State.ENDED
            yield Refused(tuple(hopeless))
        else:
            self._connect()

    def _try_something_else(self, error: str) -> bool:
        if error == "InvalidGame" and len(self._games) > 1:
            del self._games[0]
        elif error == "InvalidPassword" and len(self._passwords) > 1:
            del self._passwords[0]
        elif error == "IncompatibleVersion" and self._room_version and self._room_version != self._version:
            self._version = self._room_version  # a tournament room wants exactly its own
        else:
            return False
        return True

    def _enter(self, connected: packets.Connected) -> LoggedIn:
        self._state = _State.LOGGED_IN
        self.room = room = Room(connected, self._games[0], self._checksums)
        room.hint_percent = self._hint_percent
        self._items_seen, self._awaiting_sync = 0, False
        statuses = [_status_prefix(room) + str(slot) for slot in room.players()]
        self._requests += requests.follow([_hints_key(room), *statuses])
        return LoggedIn(self._passwords[0])

    def _update(self, room: Room, packet: Packet) -> Iterator[Event]:
        match packet:
            case packets.ReceivedItems():
                yield from self._receive_items(room, packet)
            case packets.RoomUpdate(checked, aliases, hint_points, hint_percent):
                room.hint_percent = room.hint_percent if hint_percent is None else hint_percent
                room.rename(aliases)
                room.hint_points = room.hint_points if hint_points is None else hint_points
                if news := frozenset(checked) - room.checked:
                    room.checked |= news
                    room.missing -= news
                    yield LocationsChecked(news)
            case packets.StoredValues(values):
                yield from _receive_values(room, values)
            case PrintJSON(type="Goal") if (packet.team, packet.slot) == (room.team, room.slot):
                room.statuses[room.slot] = requests.STATUS_GOAL
                yield GoalConfirmed()
                yield packet
            case PrintJSON(type="Join" | "Goal" | "Part", slot=int(slot)) if packet.team == room.team:
                room.joined.discard(slot) if packet.type == "Part" else room.joined.add(slot)
                yield packet
            case DeathLink(tags=tags) if self._login.death_tag in tags:
                yield packet
            case PrintJSON() | DataPackage():
                yield packet

    def _receive_items(self, room: Room, packet: packets.ReceivedItems) -> Iterator[Event]:
        index, items = packet.index, packet.items
        if index == 0:
            room.forget_items()
            self._items_seen, self._awaiting_sync = 0, False
        if index != self._items_seen:
            if not self._awaiting_sync:
                self._awaiting_sync = True
                self._requests.append(requests.sync())
            return
        readable = [item for item in items if item is not None]
        self._items_seen += len(items)
        for item, place in zip(items, packet.places, strict=True):
            if item is not None:
                room.receive(item, *place)
        yield ItemsReceived(frozenset(readable))
        if len(readable) < len(items):
            yield Oddity("Ignored an item from the room: it has no id.")


def _receive_values(room: Room, values: packets.Fields) -> Iterator[Event]:
    for key, value in values.items():
        slot = key.removeprefix(_status_prefix(room))
        if key == _hints_key(room):
            room.hints = packets.parse_hints(value)
            yield HintsChanged()
        elif slot != key and slot.isdecimal() and len(slot) < 10 and type(value) is int:
            room.statuses[int(slot)] = value
            if (int(slot), value) == (room.slot, requests.STATUS_GOAL):
                yield GoalConfirmed()


def _hints_key(room: Room) -> str:
    return f"_read_hints_{room.team}_{room.slot}"


def _status_prefix(room: Room) -> str:
    return f"_read_client_status_{room.team}_"

"""What a room says. Parsing checks every field that is used, and ignores the rest."""

import json
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, TypeVar

import orjson

T = TypeVar("T")
Fields = dict[str, Any]

DEATH_TAG = "DeathLink"


@dataclass(frozen=True, slots=True)
class RoomInfo:
    seed: str
    games: frozenset[str]
    checksums: dict[str, str]
    version: tuple[int, int, int] | None
    needs_password: bool = True
    hint_percent: int | None = None


@dataclass(frozen=True, slots=True)
class ConnectionRefused:
    errors: tuple[str, ...]


@dataclass(frozen=True, slots=True)
class SlotInfo:
    name: str
    game: str
    members: frozenset[int]
    """Empty unless the slot is an item link."""


@dataclass(frozen=True, slots=True)
class Alias:
    team: int
    slot: int
    alias: str


@dataclass(frozen=True, slots=True)
class Connected:
    team: int
    slot: int
    missing: list[int]
    checked: list[int]
    slots: dict[int, SlotInfo]
    aliases: list[Alias]
    hint_points: int | None
    slot_data: Fields


@dataclass(frozen=True, slots=True)
class ReceivedItems:
    index: int
    items: list[int | None]
    """None holds the place of an entry that could not be read."""
    places: list[tuple[int, int]]
    """For each, the finder and the location."""


@dataclass(frozen=True, slots=True)
class RoomUpdate:
    checked: list[int]
    aliases: list[Alias]
    hint_points: int | None
    hint_percent: int | None = None


@dataclass(frozen=True, slots=True)
class Part:
    type: str
    text: str
    player: int | None = None
    flags: int = 0
    colour: str = ""
    hint_status: int | None = None


@dataclass(frozen=True, slots=True)
class PrintJSON:
    type: str
    parts: tuple[Part, ...]
    team: int | None = None
    slot: int | None = None
    receiver: int | None = None
    finder: int | None = None
    message: str | None = None


@dataclass(frozen=True, slots=True)
class NamePackage:
    """One game's names, by id."""

    checksum: str
    items: dict[int, str]
    locations: dict[int, str]


@dataclass(frozen=True, slots=True)
class DataPackage:
    games: dict[str, NamePackage]


@dataclass(frozen=True, slots=True)
class DeathLink:
    time: float | None
    source: str
    cause: str
    tags: frozenset[str] = frozenset({DEATH_TAG})
    """A group's is the usual one with its name added."""


@dataclass(frozen=True, slots=True)
class StoredValues:
    """Retrieved or SetReply."""

    values: Fields


@dataclass(frozen=True, slots=True)
class InvalidPacket:
    command: str
    text: str


@dataclass(frozen=True, slots=True)
class Unreadable:
    what: str
    problem: str


@dataclass(frozen=True, slots=True)
class Hint:
    finder: int
    location: int
    receiver: int
    item: int
    flags: int
    found: bool
    status: int
    entrance: str


Packet = (
    RoomInfo
    | ConnectionRefused
    | Connected
    | ReceivedItems
    | RoomUpdate
    | PrintJSON
    | DataPackage
    | DeathLink
    | StoredValues
    | InvalidPacket
    | Unreadable
)


class _BadField(Exception):
    pass


def parse_frame(frame: str | bytes) -> list[Packet]:
    try:
        listed = _decode(frame)
    except (ValueError, RecursionError):
        return [Unreadable("message", "it is not JSON")]
    if not isinstance(listed, list):
        return [Unreadable("message", "it is not a list of packets")]
    return [packet for fields in listed if (packet := _parse_packet(fields))]


def parse_hints(value: object) -> list[Hint]:
    hints = []
    for fields in _objects(value):
        ids = [fields.get(name) for name in ("finding_player", "location", "receiving_player", "item")]
        if len(valid := _ids(ids)) == 4:
            finder, location, receiver, item = valid
            flags, status = _get(fields, "item_flags", int) or 0, _get(fields, "status", int) or 0
            found, entrance = fields.get("found") is True, _text(fields, "entrance")
            hints.append(Hint(finder, location, receiver, item, flags, found, status, entrance))
    return hints


def parse_name_package(fields: Fields) -> NamePackage:
    def by_id(key: str) -> dict[int, str]:
        by_name = _get(fields, key, dict) or {}
        return {number: _well_formed(name) for name, number in by_name.items() if type(number) is int}

    return NamePackage(_text(fields, "checksum"), by_id("item_name_to_id"), by_id("location_name_to_id"))


def _decode(frame: str | bytes) -> object:
    try:
        return orjson.loads(frame)
    except orjson.JSONDecodeError:
        # The room relays whatever other clients give it, NaN included. That must not cost the frame.
        return json.loads(frame if isinstance(frame, str) else frame.decode("utf-8", "replace"))


def _parse_packet(fields: object) -> Packet | None:
    if not isinstance(fields, dict) or not isinstance(command := fields.get("cmd"), str):
        return Unreadable("packet", "it has no command")
    if not (parse := _PARSERS.get(command)):
        return None
    try:
        return parse(fields)
    except _BadField as error:
        return Unreadable(f"{command} packet", f"its {error} is missing or of the wrong type")


def _room_info(fields: Fields) -> RoomInfo:
    version = _get(fields, "version", dict) or {}
    numbers = _ids([version.get(name) for name in ("major", "minor", "build")])
    checksums = _get(fields, "datapackage_checksums", dict) or {}
    return RoomInfo(
        seed=_well_formed(_need(fields, "seed_name", str)),
        games=frozenset(_texts(fields.get("games"))),
        checksums={game: _text(checksums, game) for game in checksums},
        version=(numbers[0], numbers[1], numbers[2]) if len(numbers) == 3 else None,
        needs_password=fields.get("password") is not False,
        hint_percent=_get(fields, "hint_cost", int),
    )


def _connected(fields: Fields) -> Connected:
    slots = {
        int(number): SlotInfo(
            _text(info, "name"), _text(info, "game"), frozenset(_ids(info.get("group_members")))
        )
        for number, info in (_get(fields, "slot_info", dict) or {}).items()
        if number.isdecimal() and len(number) < 10 and isinstance(info, dict)
    }
    return Connected(
        team=_get(fields, "team", int) or 0,
        slot=_need(fields, "slot", int),
        missing=_ids(_need(fields, "missing_locations", list)),
        checked=_ids(_need(fields, "checked_locations", list)),
        slots=slots,
        aliases=_aliases(fields),
        hint_points=_get(fields, "hint_points", int),
        slot_data=_get(fields, "slot_data", dict) or {},
    )


def _received_items(fields: Fields) -> ReceivedItems:
    entries = [entry if isinstance(entry, dict) else {} for entry in _need(fields, "items", list)]
    items = [_get(entry, "item", int) for entry in entries]
    places = [(_get(entry, "player", int) or 0, _get(entry, "location", int) or 0) for entry in entries]
    return ReceivedItems(_need(fields, "index", int), items, places)


def _room_update(fields: Fields) -> RoomUpdate:
    return RoomUpdate(
        _ids(fields.get("checked_locations")),
        _aliases(fields),
        _get(fields, "hint_points", int),
        _get(fields, "hint_cost", int),
    )


def _print_json(fields: Fields) -> PrintJSON:
    parts = tuple(
        Part(
            type=_text(part, "type"),
            text=str(part["text"]) if type(part.get("text")) is int else _text(part, "text"),
            player=_get(part, "player", int),
            flags=_get(part, "flags", int) or 0,
            colour=_text(part, "color"),
            hint_status=_get(part, "hint_status", int),
        )
        for part in _objects(_need(fields, "data", list))
    )
    return PrintJSON(
        type=_text(fields, "type"),
        parts=parts,
        team=_get(fields, "team", int),
        slot=_get(fields, "slot", int),
        receiver=_get(fields, "receiving", int),
        finder=_get(_get(fields, "item", dict) or {}, "player", int),
        message=_text(fields, "message") or None,
    )


def _data_package(fields: Fields) -> DataPackage:
    games = _need(_need(fields, "data", dict), "games", dict)
    return DataPackage(
        {game: parse_name_package(each) for game, each in games.items() if isinstance(each, dict)}
    )


def _bounced(fields: Fields) -> DeathLink | None:
    if not (tags := frozenset(tag for tag in _texts(fields.get("tags")) if tag.startswith(DEATH_TAG))):
        return None
    data = _get(fields, "data", dict) or {}
    time = data.get("time")
    return DeathLink(
        time if type(time) in (int, float) else None, _text(data, "source"), _text(data, "cause"), tags
    )


_PARSERS: dict[str, Callable[[Fields], Packet | None]] = {
    "RoomInfo": _room_info,
    "ConnectionRefused": lambda fields: ConnectionRefused(tuple(_texts(fields.get("errors")))),
    "Connected": _connected,
    "ReceivedItems": _received_items,
    "RoomUpdate": _room_update,
    "PrintJSON": _print_json,
    "DataPackage": _data_package,
    "Bounced": _bounced,
    "Retrieved": lambda fields: StoredValues(_need(fields, "keys", dict)),
    "SetReply": lambda fields: StoredValues({_need(fields, "key", str): fields.get("value")}),
    "InvalidPacket": lambda fields: InvalidPacket(_text(fields, "original_cmd"), _text(fields, "text")),
}


def _aliases(fields: Fields) -> list[Alias]:
    return [
        Alias(_get(player, "team", int) or 0, slot, alias)
        for player in _objects(fields.get("players"))
        if (slot := _get(player, "slot", int)) and (alias := _text(player, "alias") or _text(player, "name"))
    ]


def _get(fields: Fields, name: str, expected: type[T]) -> T | None:
    value = fields.get(name)
    if isinstance(value, int) and abs(value) >= 2**53:
        return None
    return value if type(value) is expected else None


def _need(fields: Fields, name: str, expected: type[T]) -> T:
    if (value := _get(fields, name, expected)) is None:
        raise _BadField(repr(name))
    return value


def _well_formed(text: str) -> str:
    """Without lone surrogates, which nothing downstream could encode."""
    return text if text.isascii() else text.encode("utf-8", "replace").decode()


def _text(fields: Fields, name: str) -> str:
    return _well_formed(_get(fields, name, str) or "")


def _texts(value: object) -> list[str]:
    return [_well_formed(each) for each in value if isinstance(each, str)] if isinstance(value, list) else []


def _ids(value: object) -> list[int]:
    return (
        [each for each in value if type(each) is int and abs(each) < 2**53] if isinstance(value, list) else []
    )


def _objects(value: object) -> list[Fields]:
    return [each for each in value if isinstance(each, dict)] if isinstance(value, list) else []

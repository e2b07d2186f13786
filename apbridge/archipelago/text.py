"""The room's messages as coloured text, with ids turned into names."""

from typing import NamedTuple

from apbridge.archipelago.packets import Part, PrintJSON
from apbridge.archipelago.room import Room

_COLOURS = frozenset(
    {"black", "red", "green", "yellow", "blue", "magenta", "cyan", "white", "plum", "slateblue", "salmon"}
)
_COLOUR_OF_FLAG = ((1, "plum"), (2, "slateblue"), (4, "salmon"))

HINT_STATUSES = {
    0: ("unspecified", "white"),
    10: ("no priority", "slateblue"),
    20: ("avoid", "salmon"),
    30: ("priority", "plum"),
    40: ("found", "green"),
}


class Span(NamedTuple):
    text: str
    colour: str | None = None
    """One of Archipelago's colour names."""


def player_span(room: Room, slot: int) -> Span:
    return Span(room.player_name(slot), "magenta" if room.is_mine(slot) else "yellow")


def item_span(room: Room, item: int, receiver: int, flags: int) -> Span:
    return Span(room.item_name(item, receiver), _item_colour(flags))


def location_span(room: Room, location: int, finder: int) -> Span:
    return Span(room.location_name(location, finder), "green")


def games_named_in(room: Room, message: PrintJSON) -> set[str]:
    """The games whose names `render` needs."""
    return {
        room.game_of(_owner(room, part)) for part in message.parts if part.type in ("item_id", "location_id")
    }


def render(room: Room, message: PrintJSON) -> tuple[Span, ...]:
    return tuple(_render_part(room, part) for part in message.parts)


def _render_part(room: Room, part: Part) -> Span:
    match part.type, _number(part.text):
        case "player_id", int(slot):
            return player_span(room, slot)
        case "item_id", int(item):
            return item_span(room, item, _owner(room, part), part.flags)
        case "location_id", int(location):
            return location_span(room, location, _owner(room, part))
        case "item_name", _:
            return Span(part.text, _item_colour(part.flags))
        case "hint_status", _ if part.hint_status in HINT_STATUSES:
            return Span(part.text, HINT_STATUSES[part.hint_status][1])
        case "color", _:
            return Span(part.text, next((name for name in part.colour.split(";") if name in _COLOURS), None))
    return Span(
        part.text, {"player_name": "yellow", "location_name": "green", "entrance_name": "blue"}.get(part.type)
    )


def _item_colour(flags: int) -> str:
    return next((colour for flag, colour in _COLOUR_OF_FLAG if flags & flag), "cyan")


def _owner(room: Room, part: Part) -> int:
    return room.slot if part.player is None else part.player


def _number(text: str) -> int | None:
    return int(text) if len(text) < 20 and text.removeprefix("-").isdecimal() else None

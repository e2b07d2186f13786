"""What the bridge says to the game, and its encoding in the lump.

All text passes through `_clean` in `encode`, so no caller can put a separator, a line break or a
colour code of somebody else's making into the lump.
"""

import re
from dataclasses import dataclass
from typing import Literal

TEXT_PREFIX = "[AP]"
MAX_TEXT_BYTES = 1000
MAX_FIELD_BYTES = 300

Colour = Literal["BLACK", "RED", "GREEN", "TAN", "BLUE", "PURPLE", "CYAN", "WHITE", "VIOLET"]
Reach = Literal["IL", "OOL"]
Coloured = tuple[tuple[str, Colour | None], ...]

_SEPARATOR = "\x1f"
_TERMINATOR = "\x17"
_ESCAPE = "\x1c"
_ELLIPSIS = "..."
_UNSAFE = re.compile("[\0-\x1f\x7f-\x9f\u2028\u2029\ud800-\udfff]")
_STORED_ITEM = re.compile(rb"([ -~]{1,90})\x1fITEM\x1f(\d{1,10})\x1f(\d{1,10})")


@dataclass(frozen=True, slots=True)
class Text:
    """One line to display."""

    line: Coloured


@dataclass(frozen=True, slots=True)
class Item:
    id: int
    total: int


@dataclass(frozen=True, slots=True)
class Checked:
    location: int


@dataclass(frozen=True, slots=True)
class Track:
    location: int
    reach: Reach


@dataclass(frozen=True, slots=True)
class Hint:
    """Where one of the player's items is."""

    scope: str
    item: str
    finder: Coloured
    location: Coloured


@dataclass(frozen=True, slots=True)
class Peek:
    """What one of the player's locations holds. The release decides between its id and its name."""

    map: str
    location: int | str
    receiver: Coloured
    item: Coloured


@dataclass(frozen=True, slots=True)
class Death:
    source: str
    cause: str


Message = Text | Item | Checked | Track | Hint | Peek | Death


@dataclass(frozen=True, slots=True)
class Encoded:
    body: bytes
    """Everything after the id."""
    cost: int
    """The bytes of engine command that the game makes of it."""


def fits_in_game(number: int) -> bool:
    """Whether an id or count survives as a ZScript integer. Zero means "none" to the mod."""
    return 0 < number < 2**31


def encode(message: Message, text_limit: int = MAX_TEXT_BYTES) -> Encoded:
    limit = min(MAX_FIELD_BYTES, text_limit // 4)
    fields: tuple[int | str, ...]
    match message:
        case Text(line):
            kind, fields = "TEXT", (TEXT_PREFIX + _paint(line, text_limit),)
        case Item(item, total):
            kind, fields = "ITEM", (item, total)
        case Checked(location):
            kind, fields = "CHECKED", (location,)
        case Track(location, reach):
            kind, fields = "TRACK", (location, reach)
        case Hint(scope, item_name, finder, place):
            painted = _paint(finder, limit), _paint(place, limit)
            kind, fields = "HINT", (_clean(scope, limit), _clean(item_name, limit), *painted)
        case Peek(map_name, where, receiver, content):
            painted = _paint(receiver, limit), _paint(content, limit)
            where = where if isinstance(where, int) else _clean(where, limit)
            kind, fields = "PEEK", (_clean(map_name, limit), where, *painted)
        case Death(source, cause):
            # The engine expands backslash escapes in these two, and `\n` would start a log line.
            kind, fields = "DEATH", tuple(_clean(text, limit).replace("\\", "/") for text in (source, cause))
    body = _SEPARATOR.join(("", kind, *map(str, fields))) + _TERMINATOR
    cost = sum(4 if isinstance(field, int) else len(field.encode()) + 1 for field in fields)
    return Encoded(body.encode(), len(kind) + 11 + cost)


def items_in(lump: bytes) -> list[tuple[str, Item]]:
    """The ITEM messages in a lump, with their ids."""
    matches = map(_STORED_ITEM.fullmatch, lump.split(_TERMINATOR.encode())[:-1])
    return [(match[1].decode(), Item(int(match[2]), int(match[3]))) for match in matches if match]


def _clean(text: str, limit: int) -> str:
    """Make text safe for a field, and cut it to `limit` bytes on a character boundary."""
    data = _UNSAFE.sub(" ", text[: limit + 1]).encode()
    if len(data) <= limit:
        return data.decode()
    return data[: max(limit - len(_ELLIPSIS), 0)].decode(errors="ignore") + _ELLIPSIS[:limit]


def _paint(spans: Coloured, limit: int) -> str:
    painted = []
    for text, colour in spans:
        start, end = (f"{_ESCAPE}[{colour}]", f"{_ESCAPE}-") if colour else ("", "")
        limit -= len(start) + len(end)
        if limit <= 0:
            break
        cleaned = _clean(text, limit)
        limit -= len(cleaned.encode())
        painted.append(start + cleaned + end)
    return "".join(painted)

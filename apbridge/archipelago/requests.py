"""What a client says to a room. The room closes the socket on any mistake, so each is built here."""

from collections.abc import Iterable, Iterator
from typing import Any

import orjson

Request = dict[str, Any]

MAX_CHAT_CHARACTERS = 4000
STATUS_CONNECTED, STATUS_READY, STATUS_GOAL = 5, 10, 30
PROTOCOL_VERSION = (0, 6, 7)

# The room takes 1 MiB in one message, and an id is at most 17 bytes.
_CHECKS_PER_REQUEST = 50_000
_ALL_ITEMS = 0b111


def encode(request: Request) -> str:
    return orjson.dumps([request]).decode()


def connect(
    slot: str, game: str, password: str | None, version: tuple[int, int, int], *, death_tag: str
) -> Request:
    return {
        "cmd": "Connect",
        "name": slot,
        "game": game,
        "password": password,
        "uuid": "apbridge",
        "version": {**dict(zip(("major", "minor", "build"), version, strict=True)), "class": "Version"},
        "items_handling": _ALL_ITEMS,
        # The game's own menu decides whether deaths count, and does not tell the client.
        "tags": [death_tag] * bool(death_tag),
        "slot_data": True,
    }


def follow(keys: list[str]) -> list[Request]:
    """Ask for stored values, now and whenever they change."""
    return [{"cmd": "SetNotify", "keys": keys}, {"cmd": "Get", "keys": keys}]


def get_names(game: str) -> Request:
    return {"cmd": "GetDataPackage", "games": [game]}


def sync() -> Request:
    return {"cmd": "Sync"}


def checks(locations: Iterable[int]) -> Iterator[Request]:
    ordered = sorted(locations)
    for start in range(0, len(ordered), _CHECKS_PER_REQUEST):
        yield {"cmd": "LocationChecks", "locations": ordered[start : start + _CHECKS_PER_REQUEST]}


def goal() -> Request:
    return {"cmd": "StatusUpdate", "status": STATUS_GOAL}


def ready(is_ready: bool) -> Request:
    return {"cmd": "StatusUpdate", "status": STATUS_READY if is_ready else STATUS_CONNECTED}


def hint_status(finder: int, location: int, status: int) -> Request:
    return {"cmd": "UpdateHint", "player": finder, "location": location, "status": status}


def say(text: str) -> Request | None:
    """None where nothing printable is left, which the room would answer with a stack trace."""
    cleaned = printable(text)
    return {"cmd": "Say", "text": cleaned} if cleaned else None


def death(time: float, source: str, cause: str, tag: str) -> Request:
    data = {"time": time, "source": printable(source), "cause": printable(cause)}
    return {"cmd": "Bounce", "tags": [tag], "data": data}


def printable(text: str) -> str:
    """The room refuses a whole message for one character that `str.isprintable` does not pass."""
    kept = (c if c.isprintable() else " " * c.isspace() for c in text[:MAX_CHAT_CHARACTERS])
    return "".join(kept).strip()

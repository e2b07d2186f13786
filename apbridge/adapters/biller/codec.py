"""Lines to messages and back, for both ends and both dialects. No I/O.

Whatever a message holds, `encode` gives one line, within the limit, with each field in its place.
"""

import re
from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import astuple, fields
from typing import Any, TypeVar

from apbridge.adapters.biller import messages as m
from apbridge.adapters.biller.messages import Dialect, FromBiller, FromZone

MAX_LINE = 1022
"""Without the line feed."""

_T = TypeVar("_T")

_FROM_ZONE: dict[str, type[FromZone]] = {
    "SETIDS": m.SetIds,
    "CONNECT": m.Connect,
    "PLOGIN": m.Login,
    "REGDATA": m.Registration,
    "PENTERARENA": m.ArenaEntry,
    "PLEAVE": m.Departure,
    "CHAT": m.ChatSent,
    "RMT": m.PrivateSent,
    "RMTSQD": m.SquadSent,
    "CMD": m.Command,
    "LOG": m.LogEntry,
    "BNR": m.Banner,
    "PING": m.Ping,
}
_FROM_BILLER: dict[str, type[FromBiller]] = {
    "CONNECTOK": m.ConnectAccepted,
    "CONNECTBAD": m.ConnectRefused,
    "WANTREG": m.RegistrationWanted,
    "POK": m.LoginAccepted,
    "PBAD": m.LoginRefused,
    "PKICK": m.Kick,
    "CHATTXT": m.ChatText,
    "CHAT": m.ChatDelivery,
    "RMT": m.PrivateDelivery,
    "RMTSQD": m.SquadDelivery,
    "MSG": m.PlayerMessage,
    "STAFFMSG": m.StaffMessage,
    "BROADCAST": m.Broadcast,
    "SCORERESET": m.ScoreReset,
    "BNR": m.Banner,
    "PING": m.Ping,
}
_WORDS = {kind: word for table in (_FROM_ZONE, _FROM_BILLER) for word, kind in table.items()}

# ASSS reads a reason that starts with CODE as a login result: 0 lets the player in, 1 is "new name".
_RESULT = "CODE"
_NAME_IS_FREE = "CODE1"
_CONTROLS = re.compile("[\0-\x1f\x7f]")
_MAX_INNER_FIELD = 128


class MalformedError(ValueError):
    """The peer sent a known message in a wrong shape. The text never quotes it, as it may hold a password."""


def dialect_of(version: str) -> Dialect | None:
    """By CONNECT's version field. Patch numbers make no difference."""
    if re.fullmatch(r"1\.3(\.[0-9]+)?", version):
        return Dialect.NEW
    return Dialect.OLD if re.fullmatch(r"1(\.[0-2][0-9]?(\.[0-9]+)?)?", version) else None


def version_of(dialect: Dialect) -> str:
    return "1" if dialect is Dialect.OLD else dialect.value


def to_unicode(text: str) -> str:
    """What a player meant: chat clients send UTF-8, and Continuum sends Windows-1252."""
    data = text.encode("latin-1", "replace")
    with suppress(UnicodeDecodeError):
        return data.decode()
    return data.decode("cp1252", "replace")


def from_unicode(text: str) -> str:
    """A setting as the bytes that a zone's own UTF-8 configuration would give."""
    return text.encode(errors="replace").decode("latin-1")


def encode(message: FromZone | FromBiller, dialect: Dialect) -> bytes:
    values = list(astuple(message))
    if isinstance(message, m.LoginRefused) and message.reason.startswith(_RESULT):
        values[-1] = " " + message.reason
    if dialect is Dialect.OLD and isinstance(message, m.ConnectAccepted | m.ConnectRefused | m.LoginRefused):
        del values[1]
        if isinstance(message, m.LoginRefused) and message.name_is_free:
            values[-1] = _NAME_IS_FREE
    texts = [_CONTROLS.sub(" ", _written(value)) for value in values]
    for place in range(len(texts) - 1):
        is_password = isinstance(message, m.Login) and place == 3
        texts[place] = (texts[place] if is_password else texts[place].replace(":", ";"))[:_MAX_INNER_FIELD]
    return ":".join([_WORDS[type(message)], *texts]).encode("latin-1", "replace")[:MAX_LINE] + b"\n"


def decode_from_zone(line: bytes) -> FromZone | None:
    """None for a message that is not known."""
    word, _, rest = line.decode("latin-1").partition(":")
    if word == "PLOGIN":
        # Zones pass on a password as it was typed, colons and all.
        *head, tail = rest.split(":", 3)
        return _build(m.Login, word, [*head, *tail.rsplit(":", 3)])
    return _decode(_FROM_ZONE, word, rest)


def decode_from_biller(line: bytes, dialect: Dialect) -> FromBiller | None:
    """None for a message that is not known. Billers mix the shapes of the dialects, so both are read."""
    word, _, rest = line.decode("latin-1").partition(":")
    first, _, others = rest.partition(":")
    old = dialect is Dialect.OLD
    if word == "CONNECTOK":
        return m.ConnectAccepted(rest, "") if old else m.ConnectAccepted(first, others)
    if word == "CONNECTBAD" and (old or ":" not in others):
        return m.ConnectRefused(first, "", others)
    if word == "PBAD" and (old or not others.startswith(("0:", "1:"))):
        rest = f"{first}:1:" if others == _NAME_IS_FREE else f"{first}:0:{others}"
    return _decode(_FROM_BILLER, word, rest)


def _decode(table: Mapping[str, type[_T]], word: str, rest: str) -> _T | None:
    if word not in table:
        return None
    count = len(_readers(table[word]))
    return _build(table[word], word, rest.split(":", count - 1) if count else [])


def _build(kind: type[_T], word: str, texts: list[str]) -> _T:
    readers = _readers(kind)
    if len(texts) != len(readers):
        raise MalformedError(f"{word} has {len(texts)} fields, and should have {len(readers)}")
    try:
        message = kind(*(read(text) for read, text in zip(readers, texts, strict=True)))
    except ValueError:
        raise MalformedError(f"{word} has a field that should be a number or hex, and is not") from None
    if isinstance(message, m.Banner) and len(message.pixels) != m.BANNER_BYTES:
        raise MalformedError(f"BNR should have {m.BANNER_BYTES} bytes")
    return message


def _integer(text: str) -> int:
    if not re.fullmatch("-?[0-9]{1,18}", text):
        raise ValueError
    return int(text)


_READERS: dict[object, Callable[[str], object]] = {
    str: str,
    int: _integer,
    int | None: lambda text: _integer(text) if text else None,
    bool: lambda text: bool(_integer(text)),
    bytes: bytes.fromhex,
}


def _readers(kind: Any) -> list[Callable[[str], object]]:
    return [_READERS[field.type] for field in fields(kind)]


def _written(value: str | int | bytes | None) -> str:
    if isinstance(value, bytes):
        return value.hex()
    return str(int(value)) if isinstance(value, int) else value or ""

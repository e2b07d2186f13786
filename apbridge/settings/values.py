"""Turning each setting's text, or TOML value, into its type."""

import os
from collections.abc import Callable, Iterable
from pathlib import Path

from apbridge.archipelago.address import Address, parse_address

DEFAULT_TOPICS = frozenset({"chat", "items", "hints", "results", "countdowns", "goals", "connection"})
TOPICS = DEFAULT_TOPICS | {"joins", "all-items"}

_BOOLEANS = dict.fromkeys(("true", "yes", "on", "1"), True) | dict.fromkeys(
    ("false", "no", "off", "0"), False
)


class SettingsError(Exception):
    """The message names the place and the fix, and never repeats a password."""


def suggestion(word: str, known: Iterable[str]) -> str:
    from difflib import get_close_matches

    close = get_close_matches(word.lower(), known := sorted(known), n=1)
    return f"Did you mean {close[0]}?" if close else f"Use one of: {', '.join(known)}."


def _text(value: object, base: Path) -> str:
    if not isinstance(value, str):
        raise ValueError("it must be text. Put it in quotes.")
    if any("\ud800" <= character <= "\udfff" for character in value):
        raise ValueError("it is not valid text in this terminal's encoding.")
    return value


def _address(value: object, base: Path) -> Address | None:
    text = _text(value, base)
    return parse_address(text) if text.strip() else None


def _path(value: object, base: Path) -> Path:
    if not isinstance(value, str | Path) or not str(value).strip():
        raise ValueError("it must be a path. Put it in single quotes.")
    return Path(os.path.abspath(base / os.path.expanduser(value)))


def _paths(value: object, base: Path) -> tuple[Path, ...]:
    return tuple(
        _path(each, base) for each in (value if isinstance(value, list | tuple) else [value]) if each != ""
    )


def _boolean(value: object, base: Path) -> bool:
    if (found := _BOOLEANS.get(str(value).strip().lower())) is None:
        raise ValueError("it must be true or false.")
    return found


def _group(value: object, base: Path) -> str:
    name = _text(str(value) if type(value) is int else value, base).strip()
    if len(name) > 100 or not name.isprintable():
        raise ValueError("it must be one line of at most 100 characters.")
    return name


def _count(value: object, base: Path) -> int:
    digits = str(value).strip().removesuffix(".0")
    if not (digits.isdecimal() and len(digits) < 7 and int(digits)):
        raise ValueError("it must be a whole number, 1 or more.")
    return int(digits)


def _topics(value: object, base: Path) -> frozenset[str]:
    listed = value if isinstance(value, list) else _text(value, base).replace(",", " ").split()
    topics = frozenset(_text(each, base).strip().lower() for each in listed) - {"none"}
    for unknown in sorted(topics - TOPICS):
        raise ValueError(f"there is no topic {unknown!r}. {suggestion(unknown, TOPICS)}")
    return topics


def _tables(value: object, base: Path) -> dict[str, dict[str, object]]:
    if not isinstance(value, dict) or not all(isinstance(table, dict) for table in value.values()):
        raise ValueError("each adapter needs a table of its own, such as [adapters.mcp].")
    return value


READERS: dict[str, Callable[[object, Path], object]] = {
    "dir": _path,
    "server": _address,
    "password": _text,
    "log": _path,
    "show": _topics,
    "deaths": _boolean,
    "death_group": _group,
    "death_every": _count,
    "apworld": _paths,
    "engine": _path,
    "mod": _path,
    "wad_folders": _paths,
    "save_folders": _paths,
    "adapters": _tables,
}

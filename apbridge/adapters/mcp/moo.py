"""MOO literals: integers, object numbers, strings and lists. They are parsed, never evaluated."""

import re
from dataclasses import dataclass
from typing import TypeAlias

MAX_DEPTH = 16

_TOKEN = re.compile(r' *(?:([{},])|(#?)(-?[0-9]{1,20})|"([^"\\]*(?:\\.[^"\\]*)*)")', re.DOTALL)


@dataclass(frozen=True, slots=True, order=True)
class Object:
    number: int


Value: TypeAlias = "int | str | Object | tuple[Value, ...]"


def quoted(text: str) -> str:
    """MCP quotes its values in the same way."""
    return '"' + text.replace("\\", "\\\\").replace('"', '\\"') + '"'


def unescaped(text: str) -> str:
    return re.sub(r"\\(.)", r"\1", text, flags=re.DOTALL)


def dumps(value: Value) -> str:
    match value:
        case str():
            return quoted(value)
        case Object(number):
            return f"#{number}"
        case int():
            return f"{value:d}"
    # tkMOO splits at exactly this separator.
    return "{" + ", ".join(map(dumps, value)) + "}"


def loads(text: str) -> Value:
    """Raises `ValueError`."""
    value, end = _value(text, 0, 0)
    if text[end:].strip(" "):
        raise ValueError("text after a MOO literal")
    return value


def _token(text: str, at: int) -> re.Match[str]:
    if not (token := _TOKEN.match(text, at)):
        raise ValueError("not a MOO literal")
    return token


def _value(text: str, at: int, depth: int) -> tuple[Value, int]:
    token = _token(text, at)
    mark, is_object, number, string = token.groups()
    if number:
        return Object(int(number)) if is_object else int(number), token.end()
    if string is not None:
        return unescaped(string), token.end()
    if mark != "{" or depth == MAX_DEPTH:
        raise ValueError("a MOO list is malformed, or nested too deeply")
    if (closing := _token(text, token.end()))[1] == "}":
        return (), closing.end()
    items = []
    while True:
        item, end = _value(text, token.end(), depth + 1)
        items.append(item)
        token = _token(text, end)
        if token[1] == "}":
            return tuple(items), token.end()
        if token[1] != ",":
            raise ValueError("a MOO list lacks a comma")

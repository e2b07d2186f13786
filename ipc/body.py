"""The body of a record: JSON, except that the mod does not escape the strings in it."""

import re
from typing import Any

import orjson

_FIELDS = (
    "id|name|pos|keys|region|unreachable|lump|size|nick|slot|seed|wad|server|msg|reason|victory"
    "|map|maps|tag|typename|scopename|cluster|visited|weapons"
)
_FIELD_START = re.compile(rf'(?:^\{{|,) ?"({_FIELDS})": ?')


def parse_strictly(body: str) -> dict[str, Any] | None:
    try:
        fields = orjson.loads(body)
    except orjson.JSONDecodeError:
        return None
    return fields if isinstance(fields, dict) else None


def parse_unescaped(body: str) -> dict[str, Any] | None:
    """Read a body as the mod wrote it: a string runs, backslashes and all, up to the next field."""
    if not body.endswith("}"):
        return None
    before, *parts = _FIELD_START.split(body[:-1])
    if before:
        return None
    fields: dict[str, Any] = {}
    for name, padded in zip(parts[::2], parts[1::2], strict=True):
        value = padded.strip(" ")
        if len(value) >= 2 and value[0] == value[-1] == '"':
            fields.setdefault(name, value[1:-1])
            continue
        try:
            fields.setdefault(name, orjson.loads(value))
        except orjson.JSONDecodeError:
            return None
    return fields or None

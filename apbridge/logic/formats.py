"""The two formats of logic: which fields a record may have, and how it gives a position."""

import math
import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from enum import StrEnum
from typing import Any

from apbridge.logic.files import Record
from apbridge.logic.findings import Findings

ALL_SKILLS = 0xFF
_FILTER_OF_OLD_SKILL = {1: 0x03, 2: 0x04, 3: 0x18}
_VERSION = re.compile(r"(?:gzap-)?(\d{1,6})\.(\d{1,6})\.(\d{1,6})(?:-(\d{1,6})-g\w+)?")
_LAST_STABLE = (0, 8, 5, 0)

Position = tuple[Any, ...]
"""A map's name, then x, y and z, or "secret", "exit", "event" or "spawn" and the details."""


class Format(StrEnum):
    STABLE = "0.8"
    NEXT = "next"

    @property
    def reader(self) -> str:
        return "the 0.8.5 apworld" if self is Format.STABLE else "the unstable apworld"


def parse_version(version: str) -> tuple[int, ...] | None:
    """An apworld's VERSION, as the three numbers of a release and the count of commits since."""
    found = _VERSION.match(version)
    return tuple(int(number or 0) for number in found.groups()) if found else None


def format_of_version(version: str) -> Format | None:
    if (numbers := parse_version(version)) is None:
        return None
    return Format.NEXT if numbers > _LAST_STABLE else Format.STABLE


def format_of_records(records: Iterable[Record]) -> Format:
    """The oldest format that could hold them."""
    for record in records:
        if record.kind == "MAP" and _NEXT_MAP_FIELDS.keys() & record.fields.keys():
            return Format.NEXT
        match record.fields.get("pos"):
            case [_, "exit" | "spawn", *_]:
                return Format.NEXT
    return Format.STABLE


@dataclass(frozen=True, slots=True)
class _Type:
    name: str
    types: tuple[type, ...]
    of: type | None = None

    def or_null(self) -> "_Type":
        return _Type(self.name, (*self.types, type(None)), self.of)


_TEXT = _Type("text in quotes", (str,))
_WHOLE = _Type("a whole number", (int,))
_TEXTS = _Type("a list of texts in quotes", (list,), str)
_LIST = _Type("a list", (list,))
_ANY = _Type("anything", (str, int, float, bool, list, dict, type(None)))


@dataclass(frozen=True, slots=True)
class _Shape:
    required: frozenset[str]
    types: Mapping[str, _Type]
    ignores_others: bool = False


def _shape(required: dict[str, _Type], optional: dict[str, _Type], ignores_others: bool = False) -> _Shape:
    return _Shape(frozenset(required), required | optional, ignores_others)


_SKILLS = {"filter": _WHOLE, "skill": _Type("a list of skills", (list,), int)}
_MAP_FIELDS = {"map": _TEXT, "checksum": _ANY, "info": _Type("an object", (dict,))}
_OPTIONAL_MAP_FIELDS = {
    "levelname": _TEXT.or_null(),
    "episodename": _TEXT.or_null(),
    "clustername": _TEXT.or_null(),
    "rank": _Type("a number", (int, float)),
    "monster_count": _ANY,
}
_NEXT_MAP_FIELDS = {"monsters": _ANY, "prereqs": _TEXTS}
_INFO_FIELDS = "levelnum cluster title is_lookup music music_track sky1 sky1speed sky2 sky2speed"
_INFO = _shape(dict.fromkeys(_INFO_FIELDS.split(), _ANY) | {"flags": _LIST}, {})
_STABLE_SHAPES = {
    "SCAN": _shape({"flags": _TEXTS}, {}, ignores_others=True),
    "MAP": _shape(_MAP_FIELDS, _OPTIONAL_MAP_FIELDS),
    "ITEM": _shape(
        {"category": _TEXT, "typename": _TEXT, "tag": _TEXT, "pos": _LIST},
        _SKILLS | {"secret": _ANY, "name": _TEXT.or_null(), "tid": _ANY},
    ),
    "SECRET": _shape({"pos": _LIST}, _SKILLS | {"name": _ANY}, ignores_others=True),
    "KEY": _shape({"tag": _TEXT, "typename": _TEXT, "scopename": _TEXT, "cluster": _ANY, "maps": _TEXTS}, {}),
    "REGION": _shape({"map": _TEXT, "keys": _TEXTS}, {"region": _TEXT.or_null()}),
    "CHECK": _shape(
        {"id": _ANY, "name": _ANY, "pos": _ANY},
        {"keys": _TEXTS.or_null(), "region": _TEXT.or_null(), "unreachable": _ANY},
    ),
}
_SHAPES = {
    Format.STABLE: _STABLE_SHAPES,
    Format.NEXT: _STABLE_SHAPES | {"MAP": _shape(_MAP_FIELDS, _OPTIONAL_MAP_FIELDS | _NEXT_MAP_FIELDS)},
}
LOADED_KINDS = frozenset(_STABLE_SHAPES)
"""The apworld skips every other kind."""


def is_usable(record: Record, format: Format, findings: Findings) -> bool:
    """Report what is wrong with the fields of a record of a loaded kind. Say whether it can still be read."""
    usable = _has_shape(record, record.fields, _SHAPES[format][record.kind], findings)
    if usable and record.kind == "MAP":
        return _has_shape(record, record.fields["info"], _INFO, findings)
    if "skill" in record.fields and "filter" in record.fields:
        findings.error(record, f'AP-{record.kind} has both "skill" and "filter". Keep only "filter"')
    return usable


def _has_shape(record: Record, fields: dict[str, Any], shape: _Shape, findings: Findings) -> bool:
    subject = f"AP-{record.kind}'s info" if shape is _INFO else f"AP-{record.kind}"
    usable = fields.keys() >= shape.required
    if not usable:
        missing = ", ".join(f'"{name}"' for name in sorted(shape.required - fields.keys()))
        findings.error(record, f"{subject} lacks {missing}")
    for name, value in fields.items():
        expected = shape.types.get(name)
        if expected is None:
            if shape.ignores_others:
                findings.warn(record, f'{subject} has a field "{name}" that the apworld ignores')
            elif subject == "AP-MAP" and name in _NEXT_MAP_FIELDS:
                findings.error(record, f'AP-MAP has "{name}", which only the unstable apworld knows')
            else:
                findings.error(record, f'{subject} has a field "{name}" that the apworld does not know')
        elif type(value) not in expected.types or (
            expected.of and value and {*map(type, value)} != {expected.of}
        ):
            findings.error(record, f'in {subject}, "{name}" must be {expected.name}')
            usable = False
    return usable


def tunes_anything(check: Record) -> bool:
    """The apworld does not even look at the position of an AP-CHECK that does not."""
    get = check.fields.get
    return get("keys") is not None or get("region") is not None or get("unreachable") is not None


def skills_of(record: Record) -> int:
    """The bit mask of the skills on which an item or secret is there."""
    if "skill" in record.fields:
        return sum(bits for skill, bits in _FILTER_OF_OLD_SKILL.items() if skill in record.fields["skill"])
    skills: int = record.fields.get("filter", ALL_SKILLS)
    return skills


def _are_coordinates(*values: Any) -> bool:
    try:
        return math.hypot(*values) < 1e15
    except (TypeError, OverflowError):
        return False


def position_of(record: Record, format: Format | None, findings: Findings) -> Position | None:
    """The same for both spellings of an exit. With no format, either is accepted."""
    only_in = None
    position: Position
    match record.fields["pos"]:
        case [map, x, y, z] if type(x) is int and type(map) is str and _are_coordinates(x, y, z):
            return (map, x, y, z)
        case [str(map), "secret", str(kind), int(number) | str(number)]:
            return (map, "secret", kind, number)
        case [str(map), "event", str(event)]:
            only_in, position = Format.STABLE, (map, "exit") if event == "exit" else (map, "event", event)
        case [str(map), "exit"] | [str(map), "exit", ""]:
            only_in, position = Format.NEXT, (map, "exit")
        case [str(map), "exit", str(destination)]:
            only_in, position = Format.NEXT, (map, "exit", destination)
        case [str(map), "spawn", int(count), str(typename), *where] if len(where) <= 4 and _are_coordinates(
            *where
        ):
            only_in = Format.NEXT
            position = (map, "spawn", count, typename, *where, *[None, None, None, 0][len(where) :])
        case _:
            findings.error(
                record,
                '"pos" must be like ["MAP01",x,y,z] with a whole x, ["MAP01","secret","sector",n] or an exit',
            )
            return None
    if format not in (None, only_in):
        remedy = ". `apbridge logic pack` converts exits" if position[1] == "exit" else ""
        findings.error(record, f"only {only_in.reader} knows this kind of position{remedy}")
    return position

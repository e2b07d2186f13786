"""DATA commands, records and sections, to text and back. No I/O."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, fields
from enum import Enum
from typing import Any, get_args, get_origin

from apbridge.adapters.ge_next import records as r
from apbridge.adapters.ge_next import sections
from apbridge.adapters.ge_next.sections import Section

WRAP = "\n"
"""Stands in a record where the BBS has wrapped it, and may have taken a space out."""

KINDS: dict[str, type[r.Record]] = {
    "STOP": r.Stop,
    "ON": r.Paired,
    "METADATA": r.Metadata,
    "USER1": r.Commander,
    "USER2": r.Wealth,
    "MSG": r.MessageFilters,
    "CAP": r.Capabilities,
    "SHIP": r.Identity,
    "INV": r.Hold,
    "INV2": r.Cargo,
    "UPG": r.Upgrades,
    "NAV": r.Course,
    "ORD1": r.IncomingTorpedo,
    "ORD2": r.IncomingMissile,
    "ORD3": r.OutgoingTorpedo,
    "ORD4": r.OutgoingMissile,
    "ORD5": r.Decoys,
    "ORD6": r.LaidMine,
    "SYS1": r.Hull,
    "SYS2": r.Defences,
    "SYS3": r.Repairs,
    "SYS4": r.Engines,
    "SCAN": r.ScanOrigin,
    "SCANS": r.MovingContact,
    "SCANM": r.Mine,
    "SHIPSCAN": r.ShipScanFailure,
    "SHIPSCAN1": r.Target,
    "SHIPSCAN2": r.TargetDefences,
    "SHIPSCAN3": r.TargetDamage,
    "SECTOR": r.Place,
    "SECTORO": r.SectorObject,
    "SECTORS": r.Contact,
    "SECTORM": r.SectorMine,
}
_IDENTIFIERS = {kind: name for name, kind in KINDS.items()} | {r.ScanFailure: "SCAN"}
_ESCAPES = str.maketrans({char: f"%{ord(char):02X}" for char in "%,*\r\n"})
_WHOLE = "-?[0-9]{1,20}"
_WORD = re.compile("[!-~]{1,40}")


@dataclass(frozen=True, slots=True)
class Query:
    """One DATA command."""

    section: type[Section]
    argument: str = ""

    def __post_init__(self) -> None:
        if self.section not in sections.WITH_ARGUMENT:
            if self.argument:
                raise ValueError("takes no argument")
        elif not _WORD.fullmatch(self.argument):
            raise ValueError("takes one word of plain characters")


def encode_query(query: Query) -> str:
    return f"DATA {query.section.word} {query.argument}".rstrip()


def decode_query(line: str) -> Query | None:
    """As the game reads it: the command by three letters, and the section in full."""
    match line.split():
        case [command, word, *argument] if command[:3].upper() == "DAT" and word.upper() in sections.BY_WORD:
            try:
                return Query(sections.BY_WORD[word.upper()], " ".join(argument))
            except ValueError:
                pass
    return None


def decode_record(text: str) -> r.Record | None:
    """Read a record up to its asterisk. None for an empty category, and for a record that is not known."""
    identifier, _, body = text.partition("*")[0].partition(":")
    kind = KINDS.get(identifier)
    if kind is None or not body:
        return None
    if kind is r.ScanOrigin and body[0].isalpha():
        kind = r.ScanFailure
    texts = body.split(",")
    types = field_types(kind)
    if kind is r.Hold:
        labelled = dict(each.replace(WRAP, "").partition(":")[::2] for each in texts)
        texts = [labelled.get(f"I{place}", "") for place in range(len(types))]
    texts += [""] * (len(types) - len(texts))
    return kind(*(_read(each, *wanted) for each, wanted in zip(texts, types, strict=False)))


def encode_record(record: r.Record) -> str:
    texts = [_written(getattr(record, field.name)) for field in fields(record)]
    if isinstance(record, r.Hold):
        texts = [*(f"I{place}:{text}" for place, text in enumerate(texts)), ""]
    return f"{_IDENTIFIERS[type(record)]}:{','.join(texts)}*"


def assemble(kind: type[Section], records: Iterable[r.Record]) -> Section:
    """Records that belong to another section are left out."""
    records = tuple(records)
    values: list[object] = []
    for field in fields(kind):
        found = tuple(each for each in records if type(each) is get_args(field.type)[0])
        values.append(found if get_origin(field.type) is tuple else next(iter(found), None))
    return kind(*values)


def encode_section(section: Section) -> Iterator[str]:
    failure = getattr(section, "failure", None)
    for field in fields(section):
        value, kind = getattr(section, field.name), get_args(field.type)[0]
        if (field.name == "failure") == (failure is not None):
            records = value if isinstance(value, tuple) else filter(None, [value])
            yield from [encode_record(each) for each in records] or [f"{_IDENTIFIERS[kind]}:*"]
    yield encode_record(r.Stop(section.word))


def field_types(kind: type[r.Record]) -> list[tuple[Any, bool]]:
    """The type of each field, and whether it can be unknown."""
    if issubclass(kind, r.PerSystem):
        return [(int if kind is r.Repairs else bool, True)] * len(fields(kind))
    return [(str, False) if each.type is str else (get_args(each.type)[0], True) for each in fields(kind)]


def _read(text: str, wanted: Any, may_be_unknown: bool) -> object:
    if may_be_unknown and ("?" in text or not text):
        return None
    if wanted is str:
        return re.sub("%[0-9A-Fa-f]{2}", lambda code: chr(int(code[0][1:], 16)), text.replace(WRAP, " "))
    if get_origin(wanted) is tuple:
        pair = re.fullmatch(rf"\s*({_WHOLE})\s+({_WHOLE})\s*", text)
        return (int(pair[1]), int(pair[2])) if pair else None
    text = text.replace(WRAP, "").strip(" ")
    if wanted is float:
        return float(text) if re.fullmatch(rf"{_WHOLE}(\.[0-9]+)?", text) else None
    value = int(text) if re.fullmatch(_WHOLE, text) else text
    if issubclass(wanted, Enum):
        try:
            return wanted(value)
        except (ValueError, TypeError):
            return None
    return wanted(value) if isinstance(value, int) else None


def _written(value: object) -> str:
    match value:
        case None:
            return "?"
        case Enum():
            return str(value.value)
        case int():
            return str(int(value))
        case float():
            return f"{value:.2f}"
        case (x, y):
            return f"{x} {y}"
    return str(value).translate(_ESCAPES)

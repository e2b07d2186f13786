"""Whole lines of the log in, records out.

Two rules keep other players' words, which the game echoes into its log, from being obeyed:

1. A record starts at the start of a line, and only LF ends a line. `ipc.messages` never lets one through.
2. A line that starts as an echo does is not the player's chat, whatever the player's nick is.
"""

import re
from collections.abc import Iterator
from typing import Any, TypeVar

import orjson

from ipc import records
from ipc.body import parse_strictly, parse_unescaped
from ipc.messages import TEXT_PREFIX
from ipc.records import Record
from ipc.releases import release_of_banner

T = TypeVar("T")

_DEATH_ECHO = "DeathLink triggered by "
_TUNING_KINDS = frozenset({"KEY", "REGION", "NOTE", "VISITED", "WEAPONS"})
_SCAN_KINDS = frozenset({"SCAN", "MAP", "ITEM", "SECRET", "SCAN-DONE"})
_MAX_CONTINUATION_LINES = 200

_RECORD = re.compile(r"AP-([A-Z][A-Z-]{0,30})(?: +(.*))?", re.DOTALL)
_BANNER = re.compile(r"Loading (\w{0,30}Archipelago) client library version (.*)")
_GLUED = re.compile(r"AP-(XON|XOFF|ACK|CHECK|CHAT|STATUS|DEATH|KEY|REGION|NOTE|VISITED|WEAPONS) \{")
_FILE_LOADED = re.compile(r" ?adding (.+), \d+ lumps")
_SINGLE_PLAYER = re.compile(r"Item/enemy layout: .*\. Singleplayer: yes\.")
# UZDoom puts the player's number after the nick.
_AFTER_NICK = re.compile(r"(?: \[\d{1,2}\])?: (?P<said>.*)| is now known as (?P<nick>.+)", re.DOTALL)
_HEADING_RULE = "-" * 40
_HEADING = re.compile(r"(\S+) - .*")
# The delimiter shows that the number was written in full.
_CHECK_ID = re.compile(r'\{\s*"id"\s*:\s*(-?\d{1,15})\s*[,}]')
_ACK_ID = re.compile(r"[ !#-\[\]-~]{1,64}")


class _BadField(Exception):
    pass


class LogParser:
    def __init__(self, nick: str = "") -> None:
        """`nick` is that of the last XON, when starting in the middle of a log."""
        self._nick = nick
        self._after_rule = False
        self._open_map: list[str] = []

    def receive_lines(self, data: bytes) -> Iterator[Record]:
        for line in data.decode("utf-8", "replace").split("\n"):
            # NULs are what a power cut, or a truncation under a running engine, leaves behind.
            if (line := line.lstrip("\ufeff\0").rstrip("\r")) and (record := self._parse(line)):
                yield record

    def _parse(self, line: str) -> Record | None:
        after_rule, self._after_rule = self._after_rule, line == _HEADING_RULE
        if line.startswith("AP-") and (match := _RECORD.fullmatch(line)):
            self._open_map = []
            return self._parse_record(match[1], (match[2] or "").rstrip(), line)
        if self._open_map:
            return self._continue_map(line)
        if line.startswith(TEXT_PREFIX):
            return records.Echo() if self._nick else None
        if line.startswith(_DEATH_ECHO):
            return records.Killed()
        nick = self._nick
        if nick and line.startswith(nick) and (match := _AFTER_NICK.fullmatch(line, len(nick))):
            self._nick = match["nick"] or nick
            return records.Renamed(self._nick) if match["nick"] else records.Chat(match["said"])
        if after_rule and (match := _HEADING.fullmatch(line)):
            return records.LevelEntered(match[1])
        if "AP-" in line and (match := _GLUED.search(line)):
            before = line[: match.start()]
            return None if TEXT_PREFIX in before or _DEATH_ECHO in before else records.Glued(match[1])
        return self._parse_start_up(line)

    def _parse_start_up(self, line: str) -> Record | None:
        if "adding " in line and (match := _FILE_LOADED.fullmatch(line)):
            return records.FileLoaded(match[1])
        if line.startswith("Item/") and _SINGLE_PLAYER.fullmatch(line):
            return records.SinglePlayer()
        if line.startswith("Loading ") and (match := _BANNER.match(line)):
            return records.Banner(release_of_banner(match[1], match[2]))
        return records.LogOpened() if line.startswith("Log started: ") else None

    def _parse_record(self, kind: str, body: str, line: str) -> Record | None:
        if kind == "XOFF":
            return records.Xoff()
        if kind == "MAP" and body.startswith("{") and not body.endswith("}"):
            self._open_map = [body]
            return None

        fields = parse_strictly(body)
        if fields is None or (kind == "XON" and _has_control_characters(fields)):
            fields = parse_unescaped(body) or fields
            # The apworld's loader takes nothing but valid JSON.
            line = f"AP-{kind} {orjson.dumps(fields).decode()}"

        if kind == "CHECK" and (match := _CHECK_ID.match(body)):
            return records.Check(int(match[1]), None if fields is None else line)
        if fields is None:
            return records.Malformed(kind, "it is not a JSON object")
        try:
            record = _build(kind, fields, line)
        except _BadField as error:
            return records.Malformed(kind, str(error))
        if isinstance(record, records.Xon):
            self._nick = record.nick
        return record

    def _continue_map(self, line: str) -> Record | None:
        """The unstable mod spreads AP-MAP over several lines."""
        self._open_map.append(line)
        fields = parse_strictly("".join(self._open_map)) if line.rstrip().endswith("}") else None
        if fields is None and len(self._open_map) < _MAX_CONTINUATION_LINES:
            return None
        self._open_map = []
        return records.Malformed("MAP", "it has no end") if fields is None else records.Scanned("MAP", fields)


def _build(kind: str, fields: dict[str, Any], line: str) -> Record | None:
    match kind:
        case "XON":
            return records.Xon(
                size=_field(fields, "size", int),
                nick=_optional_text(fields, "nick"),
                slot=_field(fields, "slot", str),
                seed=_field(fields, "seed", str),
                wad=_field(fields, "wad", str),
                server=_optional_text(fields, "server"),
            )
        case "ACK" if _ACK_ID.fullmatch(_field(fields, "id", str)):
            return records.Ack(fields["id"])
        case "ACK":
            raise _BadField("its id is not short, printable text")
        case "CHECK" if abs(_field(fields, "id", int)) < 2**53:
            return records.Check(fields["id"], line)
        case "CHECK":
            raise _BadField("its id is out of range")
        case "CHAT":
            return records.Chat(_field(fields, "msg", str))
        case "STATUS":
            return records.Status(_field(fields, "victory", bool))
        case "DEATH":
            return records.Death(_optional_text(fields, "reason"))
        case _ if kind in _TUNING_KINDS:
            return records.Tuning(kind, line)
        case _ if kind in _SCAN_KINDS:
            return records.Scanned(kind, fields)
    return None


def _field(fields: dict[str, Any], name: str, expected: type[T]) -> T:
    value = fields.get(name)
    if type(value) is not expected:
        raise _BadField(f"its {name!r} is missing or of the wrong type")
    return value


def _optional_text(fields: dict[str, Any], name: str) -> str:
    value = fields.get(name)
    return value if isinstance(value, str) else ""


def _has_control_characters(fields: dict[str, Any]) -> bool:
    """A name such as `A\\tB` is valid JSON by accident, and must keep its backslash."""
    return any(isinstance(value, str) and min(value, default=" ") < " " for value in fields.values())

"""The records of logic and tuning files, read from files and logs and written as the mod's scanner would.

A record starts at a line that begins with `AP-` and ends at the first line that ends with `}`. Every other
line is a comment. What the fields mean is no concern of this module.
"""

import json
import os
import re
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from json.encoder import encode_basestring as _quote
from pathlib import Path
from typing import Any

import orjson

from apbridge import textfile

SCAN_KINDS = frozenset({"SCAN", "MAP", "ITEM", "KEY", "SECRET", "SCAN-DONE"})
MAX_FILE_BYTES = 64 * 1024 * 1024

_HEAD = re.compile(r"AP-([^\s{]*)")
_STARTS_A_MAP_LINE = frozenset({"checksum", "info", "monsters", "prereqs"})
# The apworld splits lines at these too, and a lone surrogate has no UTF-8.
_NEEDS_ESCAPE = re.compile("[\x85\u2028\u2029\ud800-\udfff]")


@dataclass(frozen=True, slots=True)
class Record:
    """Equal to another of the same kind and fields, wherever it was read."""

    kind: str
    """Without `AP-`."""
    fields: dict[str, Any]
    line: int = field(default=0, compare=False)
    """Counted from 1. It is 0 for a record that was not read from anywhere."""
    source: str = field(default="", compare=False)


class LogicError(ValueError):
    """Something wrong with a logic or tuning file, and where."""

    def __init__(self, problem: str, source: str = "", line: int = 0) -> None:
        place = f"{source}:{line}" if line else source
        super().__init__(f"{place}: {problem}" if place else problem)
        self.problem = problem
        self.source = source
        self.line = line


def read(path: Path) -> list[Record]:
    """A file's records. Raises LogicError at the first one that is damaged."""
    return list(intact(parse(decode(read_bytes(path), str(path)), str(path))))


def read_bytes(path: Path) -> bytes:
    try:
        with path.open("rb") as file:
            data = file.read(MAX_FILE_BYTES + 1)
    except OSError as error:
        raise LogicError(f"cannot be read: {error.strerror or error}", str(path)) from None
    if len(data) > MAX_FILE_BYTES:
        raise LogicError(f"is larger than the limit of {MAX_FILE_BYTES >> 20} MiB", str(path))
    return data


def decode(data: bytes, source: str = "") -> str:
    try:
        return textfile.decode(data)
    except textfile.EncodingError as error:
        raise LogicError(str(error), source, error.line) from None


def parse(text: str, source: str = "") -> Iterator[Record | LogicError]:
    """Each record of a text with LF line ends, or in its place what is wrong with it."""
    for number, lines in frame(text.split("\n")):
        yield parse_record(lines, source, number)


def intact(entries: Iterable[Record | LogicError]) -> Iterator[Record]:
    for entry in entries:
        if isinstance(entry, LogicError):
            raise entry
        yield entry


def from_log(data: bytes, source: str = "", kinds: frozenset[str] = SCAN_KINDS) -> list[Record]:
    """The records of these kinds in an engine log, whatever else it holds. Raises if one is damaged."""
    try:
        text = textfile.decode(data)
    except textfile.EncodingError:
        text = textfile.decode(data.decode("utf-8", "replace").encode())
    return list(
        intact(
            parse_record(lines, source, number)
            for number, lines in frame(text.split("\n"))
            if kind_of(lines) in kinds
        )
    )


def frame(lines: Iterable[str]) -> Iterator[tuple[int, str]]:
    """Each record's first line number and text. One with no end stops where the next one starts."""
    start = 0
    unfinished: list[str] = []
    for number, line in enumerate(lines, 1):
        if line.startswith("AP-"):
            if unfinished:
                yield start, "\n".join(unfinished)
                unfinished = []
            start = number
        elif not unfinished:
            continue
        line = line.rstrip()
        if not line.endswith("}"):
            unfinished.append(line)
        elif unfinished:
            yield start, "\n".join([*unfinished, line])
            unfinished = []
        else:
            yield start, line
    if unfinished:
        yield start, "\n".join(unfinished)


def kind_of(text: str) -> str:
    head = _HEAD.match(text)
    return head[1] if head else ""


def parse_record(text: str, source: str = "", line: int = 0) -> Record | LogicError:
    kind = kind_of(text)
    name = f"AP-{kind[:30]}"
    if not text.endswith("}"):
        return LogicError(f"{name} has no end: its last line must end with }}", source, line)
    start = len("AP- ") + len(kind)
    if text[start - 1 : start] != " ":
        return LogicError(f"{name} must be followed by a space", source, line)
    try:
        return Record(kind, _load_json(text[start:]), line, source)
    except json.JSONDecodeError as error:
        column = error.colno + (start if error.lineno == 1 else 0)
        problem = f"{name} is not valid JSON: {error.msg.removesuffix(' at')} at column {column}"
        return LogicError(problem, source, line + error.lineno - 1)
    except (RecursionError, ValueError):
        return LogicError(f"{name} is nested too deeply, or holds too long a number", source, line)


def _load_json(text: str) -> Any:
    try:
        return orjson.loads(text)
    except orjson.JSONDecodeError:
        # The apworld's parser has the last word, and it accepts a little more.
        return json.loads(text)


def format_record(record: Record) -> str:
    """Without a final line break. Fields keep their order."""
    fields = record.fields
    if record.kind == "MAP" and ("monsters" in fields or "prereqs" in fields):
        body = _format_long_map(fields)
    else:
        body = _format_object(fields) if fields else "{}"
    return _NEEDS_ESCAPE.sub(lambda found: f"\\u{ord(found[0]):04x}", f"AP-{record.kind} {body}")


def format_records(records: Iterable[Record]) -> str:
    return "".join(f"{format_record(record)}\n" for record in records)


def write(path: Path, records: Iterable[Record]) -> None:
    """As UTF-8 with LF line ends. Raises OSError."""
    write_atomically(path, format_records(records).encode())


def write_atomically(path: Path, data: bytes) -> None:
    """Afterwards the file is whole: the old one or the new one. Raises OSError."""
    if path.exists() and not path.is_file():
        # Renaming over a device or a pipe would destroy it.
        path.write_bytes(data)
        return
    path = path.resolve()
    scratch = path.with_name(f".apbridge-{os.urandom(6).hex()}.tmp")
    try:
        with scratch.open("xb") as file:
            file.write(data)
            file.flush()
            os.fsync(file.fileno())
        if path.exists():
            scratch.chmod(path.stat().st_mode)
        os.replace(scratch, path)
    finally:
        scratch.unlink(missing_ok=True)


_to_json = json.JSONEncoder(ensure_ascii=False).encode
_to_compact_json = json.JSONEncoder(ensure_ascii=False, separators=(",", ":")).encode


def _format_long_map(fields: Mapping[str, Any]) -> str:
    lines: list[list[str]] = []
    for name, value in fields.items():
        if not lines or name in _STARTS_A_MAP_LINE:
            lines.append([])
        lines[-1].append(_format_field(name, value))
    # A line that ended with } would end the record.
    last = "\n}" if not lines[-1][-1].endswith("}") else " }"
    return "{\n" + ",\n".join("  " + ", ".join(line) for line in lines) + last


def _format_object(fields: Mapping[str, Any]) -> str:
    return "{ " + ", ".join([_format_field(name, value) for name, value in fields.items()]) + " }"


def _format_field(name: str, value: Any) -> str:
    # An encoder takes far longer to start than to write one of the plain values that most fields hold.
    if isinstance(value, str):
        text = _quote(value)
    elif type(value) is int:
        text = str(value)
    elif isinstance(value, dict):
        text = _format_object(value)
    elif name == "pos":
        text = _to_compact_json(value)
    elif name == "prereqs" and isinstance(value, list | tuple):
        text = f"[ {_to_json(value)[1:-1]} ]"
    else:
        text = _to_json(value)
    return f"{_quote(name)}: {text}"

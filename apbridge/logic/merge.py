"""Joining tuning files into one that means the same, and that the apworld will load."""

from collections import Counter
from collections.abc import Hashable, Iterator
from dataclasses import dataclass, field
from pathlib import Path

from apbridge.logic import files, formats
from apbridge.logic.files import LogicError, Record
from apbridge.logic.findings import Findings
from apbridge.logic.formats import Format, Position
from apbridge.logic.model import prerequisites
from apbridge.logic.reading import read_file, read_text
from apbridge.logic.sources import File, Source

_COMMENT_MARKS = ("//", ";", "#")
_TRAFFIC = frozenset({"XON", "XOFF", "ACK", "CHAT", "STATUS", "DEATH"})


@dataclass(slots=True)
class Merged:
    tuning: str = ""
    logic: tuple[Path, str] | None = None
    """The logic file that gains keys, and its new text."""
    counts: Counter[str] = field(default_factory=Counter)
    """Of records `kept`, `keys` moved, and `duplicates` and `traffic` dropped."""
    findings: Findings = field(default_factory=Findings)


def merge(source: Source) -> Merged:
    """Nothing is written. Raises LogicError for a record that cannot be read or has nowhere to go."""
    if not source.tuning:
        raise LogicError("there is no tuning file to merge", source.label)
    merged = Merged()
    seen = _Seen(merged.findings)
    said: set[str] = set()
    for file in source.logic:
        for comments, known in _commented(file, merged.findings):
            said.update(comments)
            if known and known.kind == "KEY":
                seen.is_new(known)
    blocks: dict[str, list[str]] = {"KEY": [], "REGION": [], "": []}
    first_key = None
    for file in source.tuning:
        for comments, record in _commented(file, merged.findings):
            block = blocks.get(record.kind if record else "", blocks[""])
            new_comments = [line for line in comments if line not in said]
            said.update(comments)
            if record and record.kind in _TRAFFIC:
                merged.counts["traffic"] += 1
            elif record and not seen.is_new(record):
                merged.counts["duplicates"] += 1
            elif record:
                merged.counts["keys" if record.kind == "KEY" else "kept"] += 1
                first_key = first_key or (record if record.kind == "KEY" else None)
                block += [*comments, files.format_record(record)]
                continue
            # A comment outlives its record, but merging the same file again must not repeat it.
            blocks[""] += new_comments
    merged.findings.raise_first_error()
    merged.tuning = _text(blocks["REGION"] + blocks[""])
    if first_key:
        merged.logic = _with_keys(source, first_key, blocks["KEY"])
    return merged


def _text(lines: list[str]) -> str:
    return "".join(f"{line}\n" for line in lines)


def _commented(file: File, findings: Findings) -> Iterator[tuple[list[str], Record | None]]:
    """Each record with the comments above it. What else an engine's log holds is left out."""
    records = read_file(file, findings, droppable=_TRAFFIC)
    findings.raise_first_error()
    lines = read_text(file).split("\n")
    start = 0
    for record in (*records, None):
        end = record.line - 1 if record else len(lines)
        yield [line.strip() for line in lines[start:end] if line.lstrip().startswith(_COMMENT_MARKS)], record
        start = end


def _with_keys(source: Source, first_key: Record, lines: list[str]) -> tuple[Path, str]:
    # Of two AP-KEYs for one key the later counts, so they go to the file that is read last.
    file = source.logic[-1] if source.logic else None
    if file is None or file.path is None:
        problem = "this AP-KEY belongs in the logic file. Name that file too, and it will be moved there"
        raise LogicError(problem, first_key.source, first_key.line)
    text = read_text(file).rstrip()
    for line, record in list(files.frame(text.split("\n")))[-1:]:
        if not record.endswith("}"):
            raise LogicError("the last record has no end, so no key can be added", file.label, line)
    return file.path, _text([*(each.rstrip() for each in text.split("\n")), *lines])


class _Seen:
    def __init__(self, findings: Findings) -> None:
        self._findings = findings
        self._meanings: set[Hashable] = set()
        self._last_on_reachability: dict[Position, Hashable] = {}

    def is_new(self, record: Record) -> bool:
        fields = record.fields
        meaning: Hashable
        if record.kind in ("MAP", "ITEM", "SECRET"):
            self._findings.error(record, "this belongs in a logic file, not a tuning file")
            return False
        if record.kind in formats.LOADED_KINDS and not formats.is_usable(record, Format.NEXT, self._findings):
            return False
        if record.kind == "KEY":
            meaning = (fields["tag"], fields["typename"], fields["scopename"], frozenset(fields["maps"]))
        elif record.kind == "REGION":
            meaning = (fields["map"], fields.get("region") or None, prerequisites(fields["keys"]))
        elif record.kind == "CHECK" and formats.tunes_anything(record):
            position = formats.position_of(record, None, self._findings) or ()
            keys, unreachable = fields.get("keys"), fields.get("unreachable")
            meaning = (position, fields.get("region") or None, None if keys is None else prerequisites(keys))
            if unreachable is not None:
                # The last word on this counts, so saying it again after a contradiction is no duplicate.
                previous = self._last_on_reachability.get(position)
                self._last_on_reachability[position] = (meaning, bool(unreachable))
                return previous != self._last_on_reachability[position]
        else:
            meaning = files.format_record(record)
        is_new = meaning not in self._meanings
        self._meanings.add(meaning)
        return is_new

"""A file's records, and what the apworld would make of the way that it was saved.

The apworld reads only plain UTF-8, and only a `}` at the very end of a line ends a record. A loose file that
breaks those rules reads here like a clean one, with a warning, because `pack` cleans it. A file that is
already in an apworld is read as Archipelago reads it.
"""

import codecs
import re
from dataclasses import dataclass

from apbridge import textfile
from apbridge.logic import files
from apbridge.logic.files import LogicError, Record
from apbridge.logic.findings import At, Findings
from apbridge.logic.sources import File, Source

_UNDECODED = re.compile("[\udc80-\udcff]")
_OTHER_LINE_BREAK = re.compile("[\x85\u2028\u2029]")
_SPACE_AFTER_END = re.compile(r"\}[^\S\n]+$", re.MULTILINE)
_INDENTED_RECORD = re.compile(r"\n[^\S\n]+AP-[A-Z-]+ \{")


@dataclass(frozen=True, slots=True)
class Records:
    logic: list[Record]
    tuning: list[Record]


def read_source(source: Source, findings: Findings) -> Records:
    packed = source.module is not None
    logic, tuning = (
        [record for file in group for record in read_file(file, findings, packed=packed)]
        for group in (source.logic, source.tuning)
    )
    return Records(logic, tuning)


def read_text(file: File) -> str:
    """Bytes that are not UTF-8 are allowed between records, as an engine's log has them."""
    return _decode(file.read(), file.label)[0]


def _decode(data: bytes, label: str) -> tuple[str, int]:
    """The text, and the first line with bytes that had to be replaced, or 0."""
    try:
        return files.decode(data, label), 0
    except LogicError as error:
        if _is_wide(data):
            raise
        text = data.decode("utf-8-sig", "surrogateescape").replace("\r\n", "\n").replace("\r", "\n")
        for line, record in files.frame(text.split("\n")):
            if _UNDECODED.search(record):
                raise LogicError(error.problem, label, line) from None
        return textfile.decode(_UNDECODED.sub("?", text).encode()), error.line


def _is_wide(data: bytes) -> bool:
    return data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)) or b"\0" in data[:4]


def read_file(
    file: File, findings: Findings, *, packed: bool = False, droppable: frozenset[str] = frozenset()
) -> list[Record]:
    """A damaged record of a `droppable` kind is left out in silence."""

    def badly_saved(line: int, problem: str) -> None:
        if packed:
            findings.error(At(file.label, line), f"{problem}. Pack it again with `apbridge logic pack`")
        else:
            findings.warn(At(file.label, line), f"{problem}. `apbridge logic pack` mends that")

    try:
        data = file.read()
        text, undecoded_line = _decode(data, file.label)
    except LogicError as error:
        findings.error(error, error.problem)
        return []
    if _is_wide(data):
        badly_saved(0, "the apworld cannot read UTF-16")
    elif undecoded_line:
        badly_saved(undecoded_line, "the apworld cannot read this line, which is not UTF-8")
    elif data.startswith(codecs.BOM_UTF8 + b"AP-"):
        findings.warn(
            At(file.label, 1),
            "the apworld skips a record that follows a byte-order mark. `apbridge logic pack` mends that",
        )
        if packed:
            text = f"\ufeff{text}"
    if found := _INDENTED_RECORD.search(f"\n{text}"):
        line = text.count("\n", 0, found.start()) + 1
        findings.warn(At(file.label, line), "an indented record counts as a comment")

    lines = text.split("\n")
    frames = list(files.frame(lines))
    if not frames:
        findings.warn(At(file.label), "this file holds no records")
    else:
        line, last = frames[-1]
        if not (lines[line - 1 + last.count("\n")] if packed else last).endswith("}"):
            findings.warn(At(file.label, line), "the last record has no end, so the apworld skips it")
            frames.pop()
    if _SPACE_AFTER_END.search(text) or not text.isascii():
        for line, record in frames:
            end = line + record.count("\n")
            if _SPACE_AFTER_END.search(lines[end - 1]):
                badly_saved(end, "the apworld cannot read a record with a space after its }")
                break
            if _OTHER_LINE_BREAK.search(record):
                badly_saved(line, "the apworld cannot read a record that holds a Unicode line break")
                break

    records = []
    for line, record in frames:
        entry = files.parse_record(record, file.label, line)
        if isinstance(entry, Record):
            records.append(entry)
        elif files.kind_of(record) not in droppable:
            findings.error(entry, entry.problem)
    return records

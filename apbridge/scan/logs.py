"""Taking a scan out of an engine's log."""

import json
import re

from apbridge import textfile
from apbridge.logic import files
from apbridge.logic.files import LogicError, Record
from apbridge.scan.request import ScanError
from apbridge.wads.remarks import Remarks

_NAME = re.compile(
    r'("(levelname|clustername|title|tag|scopename)": )"(.*?)"'
    r'(?=,\s+"(?:episodename|clustername|checksum|is_lookup|secret|tid|filter|pos|scopename|cluster)": )',
    re.DOTALL,
)
_LONGEST_RECORD = 20_000


def scan_in_log(data: bytes, source: str, remarks: Remarks) -> list[Record]:
    """The last one that finished and found something. Raises ScanError and LogicError."""
    try:
        text = textfile.decode(data)
    except textfile.EncodingError:
        text = textfile.decode(data.decode("utf-8", "replace").encode())
    scans: list[list[tuple[int, str]]] = []
    for number, lines in files.frame(text.split("\n")):
        kind = files.kind_of(lines)
        if kind == "SCAN":
            scans.append([])
        # Playing on after a scan logs AP-KEY too.
        if kind in files.SCAN_KINDS and scans and not _is_finished(scans[-1]):
            scans[-1].append((number, lines))
    if not scans:
        raise ScanError(f"{source} holds no scan: it has no AP-SCAN line. Start the log before the scan")
    usable = [scan for scan in scans if _is_finished(scan) and len(scan) > 2]
    if not usable:
        ending = "found no items" if _is_finished(scans[-1]) else "did not finish: there is no AP-SCAN-DONE"
        raise ScanError(f"{source}: the scan that starts at line {scans[-1][0][0]} {ending}")
    if len(scans) > 1:
        remarks.notes.append(
            f"Of the log's {len(scans)} scans, took the one that starts at line {usable[-1][0][0]}."
        )
    return [_record(lines, source, number) for number, lines in usable[-1]]


def _is_finished(scan: list[tuple[int, str]]) -> bool:
    return bool(scan) and files.kind_of(scan[-1][1]) == "SCAN-DONE"


def _record(lines: str, source: str, number: int) -> Record:
    record = files.parse_record(lines, source, number)
    if isinstance(record, LogicError) and len(lines) < _LONGEST_RECORD:
        mended = files.parse_record(_NAME.sub(_escaped, lines), source, number)
        record = mended if isinstance(mended, Record) else record
    if isinstance(record, LogicError):
        raise record
    return record


def _escaped(found: re.Match[str]) -> str:
    """The mod escapes quotes and line breaks in a title, and nothing anywhere else."""
    text = found[3].replace('\\"', '"').replace("\\n", "\n") if found[2] == "title" else found[3]
    return found[1] + json.dumps(text)

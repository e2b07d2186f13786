"""Following one log file in bytes, across truncation, replacement and restarts of the reader."""

import sys
from dataclasses import dataclass
from io import FileIO
from pathlib import Path
from typing import NamedTuple
from zlib import crc32

MAX_LINE_BYTES = 2**20
_CHUNK_BYTES = 2**16
_WITNESS_BYTES = 1024


class Cursor(NamedTuple):
    """A line boundary in a log, with enough of a fingerprint to tell whether it is still that log."""

    offset: int = 0
    fingerprint: int = 0


@dataclass(frozen=True, slots=True)
class Lines:
    data: bytes
    """Whole lines; none where a read ended inside the line that it began in."""
    cursor: Cursor
    """Where to resume after these lines."""


@dataclass(frozen=True, slots=True)
class Restarted:
    """The file now holds another run of the engine."""

    fragment: bytes
    """The unfinished last line of the run before."""


@dataclass(frozen=True, slots=True)
class Overlong:
    """A line over `MAX_LINE_BYTES` is being skipped."""


class Tail:
    def __init__(self, path: Path, cursor: Cursor | None = None) -> None:
        self.path = path
        self._resume_at = cursor
        self._file: FileIO | None = None
        self._rewind()

    def read(self) -> Lines | Restarted | Overlong | None:
        """The next thing that the log has to say, or None at its end. Reads are bounded."""
        # An open file is read to its end first, even if another has taken its name.
        if self._file and (change := self._read_from(self._file)):
            return change
        try:
            file = FileIO(self.path)
        except FileNotFoundError:
            return None  # the engine may still be writing to the one that is open
        self.close()
        self._file = file
        try:
            return self._read_from(file)
        finally:
            if sys.platform == "win32":
                self.close()  # an open file could not be deleted or renamed

    def close(self) -> None:
        if self._file:
            self._file.close()
            self._file = None

    def _rewind(self) -> None:
        self._position = 0
        self._cursor = Cursor()
        self._witness = b""
        self._fragment = b""
        self._skipping = False

    def _read_from(self, file: FileIO) -> Lines | Restarted | Overlong | None:
        if cursor := self._resume_at:
            witness, self._resume_at = _witness(file, cursor.offset), None
            if crc32(witness) != cursor.fingerprint:
                return Restarted(b"")
            self._cursor, self._position, self._witness = cursor, cursor.offset, witness

        file.seek(self._position)
        chunk = file.read(_CHUNK_BYTES)
        end = self._position + len(chunk)
        boundary = self._position + chunk.rfind(b"\n") + 1
        witness, at_boundary = _witness(file, end), _witness(file, boundary)
        # Checked after reading, so that what was read is known to belong to the same run.
        if _witness(file, self._position) != self._witness:
            fragment = self._fragment
            self._rewind()
            return Restarted(fragment)
        if not chunk:
            return None
        if not witness.endswith(chunk[-_WITNESS_BYTES:]):
            witness = chunk  # truncated just now: the next read must see a difference
        self._position, self._witness = end, witness
        return self._split(chunk, Cursor(boundary, crc32(at_boundary)))

    def _split(self, chunk: bytes, cursor: Cursor) -> Lines | Overlong:
        lines, newline, rest = chunk.rpartition(b"\n")
        if newline:
            data = (
                (lines + newline).partition(b"\n")[2] if self._skipping else self._fragment + lines + newline
            )
            self._cursor, self._fragment, self._skipping = cursor, rest, False
            return Lines(data, cursor)
        if not self._skipping:
            # Emptying a log under the engine leaves as many NULs as it had bytes.
            self._fragment = (self._fragment + rest).lstrip(b"\0")
            if len(self._fragment) > MAX_LINE_BYTES:
                self._fragment, self._skipping = b"", True
                return Overlong()
        return Lines(b"", self._cursor)


def _witness(file: FileIO, offset: int) -> bytes:
    """The start of the file, which has the time of the run, and the bytes just before `offset`."""
    length = min(offset, _WITNESS_BYTES)
    file.seek(0)
    head = file.read(length)
    file.seek(offset - length)
    return head + file.read(length)

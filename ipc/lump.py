"""The lump file, which keeps its size, and which the game may read at any moment.

It is replaced by a rename, except on Windows, where a rename can make the engine's open fail and so
crash it. There it is rewritten in place, and a read may get some bytes from before a write and some from
after it. The game reads up to the first NUL, and ignores a last message that has no end. So:

1. A byte changes only from NUL or to NUL: messages are appended, and any other change wipes the lump first.
2. Wiped bytes stay NUL for `REST` seconds, which is far longer than a read takes.

No read can then meet two values other than NUL in one place. Whichever bytes it gets of however many
writes, finished or not, the game sees the first few messages of one write: whole, in order and with no gap.
"""

import os
import sys
from pathlib import Path
from time import monotonic
from typing import BinaryIO

LUMP_NAME = "GZAPIPC"
DEFAULT_SIZE = 32 * 1024
"""Enough for a poll's whole engine budget."""
REST = 0.5
"""A wipe follows an acknowledgement, and so a poll. The rest is over before the next, a second later."""


class Lump:
    in_place = sys.platform == "win32"

    def __init__(self, folder: Path, scratch_folder: Path) -> None:
        """Every file in `folder` becomes a lump, so new contents are prepared in `scratch_folder`."""
        self.path = folder / LUMP_NAME
        self._scratch = scratch_folder / f"{LUMP_NAME}.new"
        self._size = DEFAULT_SIZE
        self._wiped_at = monotonic()  # an earlier process may just have wiped it

    def open(self) -> bytes:
        """Create the lump, or adopt the existing one at its size. Return what the game can read in it."""
        try:
            contents = self.path.read_bytes()
        except FileNotFoundError:
            contents = b""
        if contents:
            self._size = len(contents)
        else:
            self.write(b"")
        return contents.partition(b"\0")[0].ljust(len(contents), b"\0")

    def write(self, contents: bytes, size: int | None = None) -> float:
        """Replace the contents. `size` is what a running game reported; without it the size stays.

        Return 0 if that is done. Otherwise the lump is resting: write again after so many seconds.
        """
        size = size or self._size
        if len(contents) > size:
            raise ValueError(f"{len(contents)} bytes do not fit a lump of {size}")
        wait = 0.0
        if self.in_place and self.path.exists():
            wait = self._rewrite(contents, size)
        else:
            self._replace(contents, size)
        self._size = size
        return wait

    def is_intact(self) -> bool:
        try:
            return self.path.stat().st_size == self._size
        except OSError:
            return False

    def _replace(self, contents: bytes, size: int) -> None:
        for folder in (self.path.parent, self._scratch.parent):
            folder.mkdir(parents=True, exist_ok=True)
        self._scratch.write_bytes(contents.ljust(size, b"\0"))
        os.replace(self._scratch, self.path)

    def _rewrite(self, contents: bytes, size: int) -> float:
        # Python and the engine both open it in a way that lets the other read and write.
        with self.path.open("r+b") as file:
            found = file.read()
            held = found.rstrip(b"\0")
            if not contents.startswith(held):
                try:
                    _overwrite(file, 0, bytes(len(held)))
                finally:
                    self._wiped_at = monotonic()
                held = b""
            if len(found) != size:
                file.truncate(size)
            if contents == held:
                return 0.0
            if (wait := self._wiped_at + REST - monotonic()) > 0:
                return wait
            _overwrite(file, len(held), contents[len(held) :])
        return 0.0


def _overwrite(file: BinaryIO, offset: int, data: bytes) -> None:
    file.seek(offset)
    file.write(data)
    file.flush()

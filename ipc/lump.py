"""The lump file, replaced atomically and at a constant size."""

import os
from pathlib import Path

LUMP_NAME = "GZAPIPC"
DEFAULT_SIZE = 32 * 1024
"""Enough for a poll's whole engine budget."""


class Lump:
    def __init__(self, folder: Path, scratch_folder: Path) -> None:
        """Every file in `folder` becomes a lump, so new contents are prepared in `scratch_folder`."""
        self.path = folder / LUMP_NAME
        self._scratch = scratch_folder / f"{LUMP_NAME}.new"
        self._size = DEFAULT_SIZE

    def open(self) -> bytes:
        """Create the lump, or adopt the existing one at its size. Return what it holds."""
        try:
            contents = self.path.read_bytes()
        except FileNotFoundError:
            contents = b""
        if contents:
            self._size = len(contents)
        else:
            self.write(b"")
        return contents

    def write(self, contents: bytes, size: int | None = None) -> None:
        """Replace the contents. `size` is what a running game reported; without it the size stays.

        On Windows this raises PermissionError while the engine is reading. Try again.
        """
        size = size or self._size
        if len(contents) > size:
            raise ValueError(f"{len(contents)} bytes do not fit a lump of {size}")
        for folder in (self.path.parent, self._scratch.parent):
            folder.mkdir(parents=True, exist_ok=True)
        self._scratch.write_bytes(contents.ljust(size, b"\0"))
        os.replace(self._scratch, self.path)
        self._size = size

    def is_intact(self) -> bool:
        try:
            return self.path.stat().st_size == self._size
        except OSError:
            return False

"""Appending to a tuning file so that doing it again, after a crash at any point, adds nothing twice."""

import os
from collections.abc import Iterable
from pathlib import Path


def append(path: Path, lines: Iterable[str]) -> None:
    data = "".join(f"{line}\n" for line in lines).encode()
    path.parent.mkdir(parents=True, exist_ok=True)
    with open(path, "a+b") as file:
        size = file.seek(0, os.SEEK_END)
        file.seek(max(size - len(data) - 1, 0))
        # With the byte before it, or a line end for the start of the file.
        end = (b"\n" + file.read())[-len(data) - 1 :]
        written = _overlap(end, data)
        file.write(b"\n" + data if written is None else data[written:])


def _overlap(end: bytes, data: bytes) -> int | None:
    """How much of `data` the file ends with, from a line's start. None if it ends inside another line."""
    view, start = memoryview(end), 0
    while start := end.find(b"\n", start) + 1:
        if data.startswith(view[start:]):
            return len(end) - start
    return None

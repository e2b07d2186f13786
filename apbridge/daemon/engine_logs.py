"""Finding the logs that UZDoom 5 writes beside itself when a launcher starts it."""

import os
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

from ipc import records
from ipc.parser import LogParser

_HEAD_BYTES = 2**16
_LOOKS_BETWEEN_QUESTIONS = 10


class EngineLogs:
    def __init__(self, known_engine: Callable[[], Path | None], ipc: Path) -> None:
        """`known_engine` gives the program, or its folder."""
        self.folder: Path | None = None
        self._known_engine = known_engine
        self._ipc = ipc
        self._looks = 0
        self._verdicts: dict[Path, tuple[int, int] | None] = {}
        """None for a log that is ours. For any other, its time and size when it was looked at."""

    def logs(self) -> list[Path]:
        """Only those of an engine that has loaded this bridge's lump. Another client's game is not ours."""
        if not self._looks % _LOOKS_BETWEEN_QUESTIONS:
            engine = self._known_engine()
            self.folder = engine and (
                engine if os.path.isdir(engine) else Path(os.path.realpath(engine)).parent
            )
        self._looks += 1
        found = []
        with suppress(OSError):
            for log in self.folder.glob("log-*.txt") if self.folder else ():
                with suppress(OSError):
                    found += [log] * self._is_ours(log)
        return found

    def _is_ours(self, log: Path) -> bool:
        stat = log.stat()
        if self._verdicts.get(log, ()) not in (None, stamp := (stat.st_mtime_ns, stat.st_size)):
            self._verdicts[log] = None if self._loads_our_lump(log) else stamp
        return self._verdicts[log] is None

    def _loads_our_lump(self, log: Path) -> bool:
        with log.open("rb") as file:
            head = file.read(_HEAD_BYTES)
        for record in LogParser().receive_lines(head):
            with suppress(OSError, ValueError):
                if isinstance(record, records.FileLoaded) and self._ipc.samefile(log.parent / record.path):
                    return True
        return False

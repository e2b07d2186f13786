"""Where the engine's logs are."""

import os
import re
import sys
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

LOG_NAME = "gzdoom.log"

# UZDoom 5 takes `+logfile` as a label, and writes log-<label>.txt in its working directory.
_LOG_NAMES = re.compile(r"[gu]zdoom\.log|log-.*\.txt", re.IGNORECASE)


def for_logfile_flag(log: Path) -> Path:
    """GZDoom for Windows opens its log by a name in the wrong code page, so only an ASCII one works."""
    if sys.platform == "win32" and not str(log).isascii():
        import ctypes

        short = ctypes.create_unicode_buffer(32768)
        if ctypes.windll.kernel32.GetShortPathNameW(str(log.parent), short, len(short)):
            return Path(short.value) / log.name
    return log


@dataclass(frozen=True, slots=True)
class LogPlace:
    """One log file, or a folder that holds logs. Neither need exist yet."""

    path: Path

    def folder(self) -> Path:
        return self.path if self.path.is_dir() else self.path.resolve().parent

    def flag_value(self) -> Path:
        """What to give to `+logfile`."""
        return self.path / LOG_NAME if self.path.is_dir() else self.path

    def logs(self) -> list[Path]:
        """The logs that exist, the oldest first."""
        if not self.path.is_dir():
            return [self.path] if self.path.exists() else []
        found = []
        for name in filter(_LOG_NAMES.fullmatch, os.listdir(self.path)):
            with suppress(FileNotFoundError):
                if (path := self.path / name).is_file():
                    found.append((path.stat().st_mtime_ns, path))
        return [path for _, path in sorted(found)]

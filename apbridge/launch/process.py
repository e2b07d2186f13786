"""The running engine. It outlives `play`, because ending it would lose the player's unsaved game."""

import os
import subprocess
import sys
import time
from contextlib import suppress
from pathlib import Path

from apbridge.folder import Folder
from apbridge.launch import LaunchError
from apbridge.launch.command import Command
from ipc.logs import LogPlace

_LOG_PATIENCE = 30.0
_LAST_WORDS = 6


class EngineProcess:
    def __init__(self, command: Command, folder: Folder, logs: LogPlace) -> None:
        self._output = _output_path(folder)
        self._logs = logs
        self._logs_before = _stamps(logs)
        self._log_due: float | None = time.monotonic() + _LOG_PATIENCE
        try:
            self._output.parent.mkdir(mode=0o700, exist_ok=True)
            command.folder.mkdir(parents=True, exist_ok=True)
            with self._output.open("wb") as output:
                _hold(output.fileno())
                self._process = subprocess.Popen(
                    command.words,
                    cwd=command.folder,
                    stdin=subprocess.DEVNULL,
                    stdout=output,
                    stderr=output,
                    # Out of the reach of Ctrl-C. Each platform ignores the other's way.
                    start_new_session=True,
                    creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),
                )
        except OSError as error:
            culprit = error.filename or command.words[0]
            raise LaunchError(f"Cannot start the engine: {culprit}: {error.strerror}.") from None

    def is_running(self) -> bool:
        return self._process.poll() is None

    def take_warning(self) -> str:
        """Says once, if the engine is slow to write a log or has ended without one."""
        if self._log_due is None or (self.is_running() and time.monotonic() < self._log_due):
            return ""
        self._log_due = None
        if _stamps(self._logs) != self._logs_before or self._process.returncode:
            return ""
        return (
            f"The engine has written no log at {self._logs.path}, so the bridge cannot hear the game. "
            "`apbridge doctor` looks for the cause."
        )

    def failure(self) -> str:
        """Empty unless it has ended badly."""
        if not (status := self._process.poll()):
            return ""
        how = f"was ended by signal {-status}" if status < 0 else f"ended with status {status}"
        lines: list[str] = []
        with suppress(OSError), self._output.open("rb") as output:
            output.seek(max(output.seek(0, os.SEEK_END) - 4096, 0))
            lines = [line for line in output.read().decode(errors="replace").splitlines() if line.strip()]
        last_words = "".join(f"\n{line}" for line in lines[-_LAST_WORDS:])
        return f"The engine {how}. `apbridge doctor` reads its log.{last_words}"


def is_engine_running(folder: Folder) -> bool:
    """Whether one that any `play` started still has its output file open."""
    path = _output_path(folder)
    try:
        if sys.platform == "win32":
            os.replace(path, path)
        else:
            with path.open("rb") as output:
                return not _hold(output.fileno())
    except OSError as error:
        return getattr(error, "winerror", None) == 32  # ERROR_SHARING_VIOLATION
    return False


def _hold(descriptor: int) -> bool:
    """The engine inherits the lock with the file. On Windows, having the file open is enough."""
    if sys.platform != "win32":
        import fcntl

        try:
            fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            return False
    return True


def _output_path(folder: Folder) -> Path:
    return folder.journal.with_name("engine.txt")


def _stamps(logs: LogPlace) -> dict[Path, tuple[int, int]]:
    try:
        return {path: (path.stat().st_mtime_ns, path.stat().st_size) for path in logs.logs()}
    except OSError:
        return {}

"""The running engine. It outlives `play`, because ending it would lose the player's unsaved game."""

import os
import subprocess
import sys
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import TYPE_CHECKING, Any

from apbridge.folder import Folder, Taken, is_locked, locked
from apbridge.launch import LaunchError, Remark
from ipc.logs import LogPlace

if TYPE_CHECKING:
    from apbridge.launch.command import Command

_LOG_PATIENCE = 30.0
_LAST_WORDS = 6
_LOG_DELAY = 10.0


class EngineProcess:
    def __init__(self, command: "Command", folder: Folder, logs: LogPlace) -> None:
        self._output = _output_path(folder)
        self._logs = logs
        self._logs_before = _stamps(logs)
        self._log_due: float | None = time.monotonic() + _LOG_PATIENCE
        try:
            self._output.parent.mkdir(mode=0o700, exist_ok=True)
            command.folder.mkdir(parents=True, exist_ok=True)
            with self._output.open("wb") as output:
                deadline = time.monotonic() + 0.3  # `is_engine_running` holds it for an instant
                while not _hold(output.fileno()) and time.monotonic() < deadline:
                    time.sleep(0.02)
                self._process = start_detached(
                    command.words, cwd=command.folder, stdin=subprocess.DEVNULL, stdout=output, stderr=output
                )
        except OSError as error:
            culprit = error.filename or command.words[0]
            raise LaunchError(f"Cannot start the engine: {culprit}: {error.strerror}.") from None

    def is_running(self) -> bool:
        return self._process.poll() is None

    def has_logged(self) -> bool:
        return _stamps(self._logs) != self._logs_before

    def take_warning(self) -> Remark | None:
        """Says once, if the engine is slow to write a log or has ended without one."""
        if self._log_due is None or (self.is_running() and time.monotonic() < self._log_due):
            return None
        self._log_due = None
        if self.has_logged() or self._process.returncode:
            return None
        return Remark(
            f"The engine has written no log at {self._logs.path}, so the bridge cannot hear the game.",
            "`apbridge doctor` looks for the cause.",
        )

    def failure(self) -> Remark | None:
        """None unless it has ended badly."""
        if not (status := self._process.poll()):
            return None
        how = f"was ended by signal {-status}" if status < 0 else f"ended with status {status}"
        said = "\n".join([f"The engine {how}.", *last_lines(self._output)])
        return Remark(said, "\n`apbridge doctor` reads its log.")


def start_detached(words: Sequence[str], **options: Any) -> "subprocess.Popen[bytes]":
    """Out of the reach of Ctrl-C, and of the closing of this process's window."""
    if sys.platform != "win32":
        return subprocess.Popen(words, start_new_session=True, **options)
    flags = subprocess.CREATE_NEW_PROCESS_GROUP | subprocess.CREATE_NO_WINDOW
    # A terminal or Task Scheduler may end its whole job, though not every job lets a process leave.
    with suppress(PermissionError):
        return subprocess.Popen(words, creationflags=flags | subprocess.CREATE_BREAKAWAY_FROM_JOB, **options)
    return subprocess.Popen(words, creationflags=flags, **options)


def last_lines(path: Path) -> list[str]:
    with suppress(OSError), path.open("rb") as output:
        output.seek(max(output.seek(0, os.SEEK_END) - 4096, 0))
        lines = output.read().decode(errors="replace").splitlines()
        return [line for line in lines if line.strip()][-_LAST_WORDS:]
    return []


@contextmanager
def only_game(folder: Folder, *, force: bool = False) -> Iterator[None]:
    """Held by `play` for as long as it runs, and by the page while it starts an engine."""
    advice = "Two games cannot share a folder. Quit that game, or give this one another --dir."
    try:
        with locked(_lock_path(folder)):
            if is_engine_running(folder) and not force:
                reconnect = "" if folder.has_bridge() else " `apbridge run` reconnects it."
                raise LaunchError(
                    f"The engine that apbridge started earlier on {folder.path} is still running.",
                    f"{advice}{reconnect} If it has in fact ended, use --force.",
                )
            yield
    except Taken as taken:
        raise LaunchError(
            f"`apbridge play` is already running on {folder.path}, as process {taken.pid or 'unknown'}.",
            advice,
        ) from None


def is_game_under_way(folder: Folder) -> bool:
    """Whether `only_game` would refuse another."""
    return is_locked(_lock_path(folder)) or is_engine_running(folder)


def is_engine_running(folder: Folder) -> bool:
    """Whether one that `play` or the page started still has its output file open."""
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


def has_engine_ended(folder: Folder, log_started_at: float | None) -> bool:
    """Whether a log is that of an engine which apbridge started, and which has gone.

    The log itself does not show an engine that was killed, or closed at its title screen.
    """
    with suppress(OSError):
        last_output = _output_path(folder).stat().st_mtime
        if log_started_at and log_started_at < last_output + _LOG_DELAY:
            return not is_engine_running(folder)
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


def _lock_path(folder: Folder) -> Path:
    return folder.state / "play.lock"


def _output_path(folder: Folder) -> Path:
    return folder.journal.with_name("engine.txt")


def _stamps(logs: LogPlace) -> dict[Path, tuple[int, int]]:
    try:
        return {path: (path.stat().st_mtime_ns, path.stat().st_size) for path in logs.logs()}
    except OSError:
        return {}

"""The bridge's folder, and the lock that gives it to one process. Private to apbridge."""

import os
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

# Windows forbids reading what is locked, so the lock is on a byte beyond the holder's process id.
_LOCKED_BYTE = 64


class Taken(Exception):
    def __init__(self, pid: str) -> None:
        self.pid = pid


class Folder:
    def __init__(self, path: Path) -> None:
        self.path = path
        self.ipc = path / "ipc"
        self.tuning = path / "tuning"
        self.names = path / "names"
        self.journal = path / "logs" / "apbridge.log"
        self.adapters = path / "adapters"
        self.patches = path / "patches"
        self.uploads = path / "files"
        self.state = path / "state"
        """Readable by the user alone."""
        self.store = self.state / "apbridge.sqlite"
        self.control = self.state / "control.json"
        self.bridge_lock = self.state / "bridge.lock"

    def create(self) -> None:
        for folder in (self.ipc, self.tuning):
            folder.mkdir(parents=True, exist_ok=True)
        self.state.mkdir(mode=0o700, exist_ok=True)

    def has_bridge(self) -> bool:
        return is_locked(self.bridge_lock)


def is_locked(path: Path) -> bool:
    try:
        with open(path, "rb+") as file:
            return not _try_lock(file.fileno())
    except (FileNotFoundError, NotADirectoryError):
        return False


def real_path(folder: Path) -> Path:
    """Where other programs, such as the engine, find the folder.

    The Microsoft Store's Python puts new folders under AppData in a place of its own, and only it sees
    them by their names. The place shows once the folder exists, so one under AppData is created first.
    """
    app_data = filter(None, map(os.environ.get, ("LOCALAPPDATA", "APPDATA")))
    if any(map(folder.is_relative_to, app_data)):
        with suppress(OSError):  # the command that needs the folder says why it cannot be made
            folder.mkdir(parents=True, exist_ok=True)
    return Path(os.path.realpath(folder))


@contextmanager
def locked(path: Path) -> Iterator[None]:
    """Raises `Taken`. The system releases the lock however the process ends."""
    descriptor = os.open(path, os.O_RDWR | os.O_CREAT, 0o600)
    try:
        deadline = time.monotonic() + 0.3  # `is_locked` holds it for an instant
        while not _try_lock(descriptor):
            if time.monotonic() > deadline:
                os.lseek(descriptor, 0, os.SEEK_SET)
                raise Taken(os.read(descriptor, 20).decode(errors="replace").strip())
            time.sleep(0.02)
        with suppress(OSError):  # on a full disk, only the name of the holder is lost
            os.lseek(descriptor, 0, os.SEEK_SET)
            os.write(descriptor, f"{os.getpid():<20}".encode())
        yield
    finally:
        os.close(descriptor)


def write_privately(path: Path, data: bytes) -> None:
    """Replace a file atomically with one that only the user can read."""
    scratch = path.with_name(path.name + ".new")
    scratch.unlink(missing_ok=True)
    with open(scratch, "xb", opener=lambda name, flags: os.open(name, flags, 0o600)) as file:
        file.write(data)
    os.replace(scratch, path)


def _try_lock(descriptor: int) -> bool:
    if sys.platform == "win32":
        import msvcrt
        from threading import get_native_id

        try:
            os.lseek(descriptor, _LOCKED_BYTE, os.SEEK_SET)
            msvcrt.locking(descriptor, msvcrt.LK_NBLCK, 1)
        except PermissionError:
            return False
        except OSError:
            # Wine gives an earlier failure's reason. Where locks do not work, a byte of our own fails too.
            os.lseek(descriptor, _LOCKED_BYTE + get_native_id(), os.SEEK_SET)
            msvcrt.locking(descriptor, msvcrt.LK_NBLCK, 1)
            msvcrt.locking(descriptor, msvcrt.LK_UNLCK, 1)
            return False
    else:
        import fcntl

        try:
            fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except (BlockingIOError, PermissionError):
            return False
    return True

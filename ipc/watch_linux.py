"""Watching a folder with inotify itself: watchdog 6 leaks three descriptors whenever a watch is refused."""

import asyncio
import ctypes
import os
import sys
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

assert sys.platform == "linux"

_MODIFIED, _MOVED_IN, _CREATED = 0x2, 0x80, 0x100
_KEEP_EXISTING_WATCH = 0x2000_0000

_libc = ctypes.CDLL(None, use_errno=True)


class FolderWatch:
    def __init__(self, on_change: Callable[[], object]) -> None:
        self._on_change = on_change
        self._loop = asyncio.get_running_loop()
        self._descriptor: int | None = None
        self._watch: int | None = None

    def aim_at(self, folder: Path) -> None:
        """Raises OSError, as when the user has no watch or instance left. Try again later."""
        if self._descriptor is None:
            self._descriptor = _checked(_libc.inotify_init1(os.O_NONBLOCK | os.O_CLOEXEC))
            self._loop.add_reader(self._descriptor, self._take_events, self._descriptor)
        events = _MODIFIED | _MOVED_IN | _CREATED | _KEEP_EXISTING_WATCH
        watch = _checked(_libc.inotify_add_watch(self._descriptor, os.fsencode(folder), events))
        if self._watch not in (None, watch):  # another folder has taken the name
            _libc.inotify_rm_watch(self._descriptor, self._watch)
        self._watch = watch

    def close(self) -> None:
        if self._descriptor is not None:
            self._loop.remove_reader(self._descriptor)
            os.close(self._descriptor)
            self._descriptor = self._watch = None

    def _take_events(self, descriptor: int) -> None:
        with suppress(BlockingIOError):
            os.read(descriptor, 65536)
        self._on_change()


def _checked(result: int) -> int:
    if result < 0:
        raise OSError(number := ctypes.get_errno(), os.strerror(number))
    return result

"""Finding the engine's logs, and being told when they change."""

import sys
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

from watchdog.events import (
    FileCreatedEvent,
    FileModifiedEvent,
    FileMovedEvent,
    FileSystemEvent,
    FileSystemEventHandler,
)
from watchdog.observers import Observer

from ipc.logs import LogPlace

# Windows and macOS report a write to a file that stays open late or never, and so do network drives.
_POLL_WITH_EVENTS = 1.0
_POLL_WITHOUT_EVENTS = 0.1


class LogWatcher(FileSystemEventHandler):
    def __init__(self, place: LogPlace, on_change: Callable[[], object]) -> None:
        """`on_change` is called from another thread."""
        self._place = place
        self._on_change = on_change
        self._observer = Observer()
        self._watched: tuple[Path, int] | None = None
        self._observer.start()

    def refresh(self) -> float:
        """Watch the folder if it has appeared or been replaced. Return how soon to poll regardless."""
        try:
            folder = self._place.folder()
            identity = folder, folder.stat().st_ino
            if identity != self._watched:
                self._watched = None
                self._observer.unschedule_all()
                events = [FileCreatedEvent, FileModifiedEvent, FileMovedEvent]
                self._observer.schedule(self, str(folder), event_filter=events)
                self._watched = identity
        except OSError:
            self._watched = None
        return _POLL_WITH_EVENTS if self._watched and sys.platform == "linux" else _POLL_WITHOUT_EVENTS

    def on_any_event(self, event: FileSystemEvent) -> None:
        with suppress(RuntimeError):  # the listener has shut down
            self._on_change()

    def close(self) -> None:
        self._observer.stop()
        self._observer.join(timeout=1)

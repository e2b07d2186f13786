"""Watching a folder with watchdog."""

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


class FolderWatch(FileSystemEventHandler):
    def __init__(self, on_change: Callable[[], object]) -> None:
        self._on_change = on_change
        self._observer = Observer()
        self._watched: tuple[Path, int] | None = None
        self._observer.start()

    def aim_at(self, folder: Path) -> None:
        """Raises OSError. Try again later."""
        watched, self._watched = self._watched, None
        if (identity := (folder, folder.stat().st_ino)) != watched:
            self._observer.unschedule_all()
            events = [FileCreatedEvent, FileModifiedEvent, FileMovedEvent]
            self._observer.schedule(self, str(folder), event_filter=events)
        self._watched = identity

    def on_any_event(self, event: FileSystemEvent) -> None:
        with suppress(RuntimeError):  # the listener has shut down
            self._on_change()

    def close(self) -> None:
        self._observer.stop()
        self._observer.join(timeout=1)

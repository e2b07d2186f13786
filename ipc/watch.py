"""Being told when the engine's logs change."""

import sys
from collections.abc import Callable

from ipc.logs import LogPlace

if sys.platform == "linux":
    from ipc.watch_linux import FolderWatch
else:
    from ipc.watch_elsewhere import FolderWatch

# Windows and macOS report a write to a file that stays open late or never, and so do network drives.
_POLL_WITH_EVENTS = 1.0
_POLL_WITHOUT_EVENTS = 0.1


class LogWatcher:
    def __init__(self, place: LogPlace, on_change: Callable[[], object]) -> None:
        """Needs a running event loop. `on_change` may be called from another thread."""
        self._place = place
        self._watch = FolderWatch(on_change)

    def refresh(self) -> float:
        """Watch the folder if it has appeared or been replaced. Return how soon to poll regardless."""
        try:
            self._watch.aim_at(self._place.folder())
        except OSError:
            return _POLL_WITHOUT_EVENTS
        return _POLL_WITH_EVENTS if sys.platform == "linux" else _POLL_WITHOUT_EVENTS

    def close(self) -> None:
        self._watch.close()

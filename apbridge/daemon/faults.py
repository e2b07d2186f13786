"""Trouble with the bridge's own files. Each is announced when it starts and when it ends."""

import errno
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from apbridge.feed import Level
from apbridge.store import StoreError

_REMEDIES = {
    errno.ENOSPC: "Free some space on that disk.",
    errno.EROFS: "Use another folder, with --dir.",
    errno.EACCES: "Check its permissions, or use another folder with --dir.",
}


class Faults:
    def __init__(self, notify: Callable[[str, Level], None]) -> None:
        self._notify = notify
        self._active: dict[str, str] = {}

    def __iter__(self) -> Iterator[str]:
        return iter(self._active.values())

    def has(self, subject: str) -> bool:
        return subject in self._active

    def warn(self, text: str) -> None:
        self._notify(text, "warning")

    @contextmanager
    def watching(self, subject: str, failure: str) -> Iterator[None]:
        """Swallow a file error in the block. The caller tries again later."""
        try:
            yield
        except (OSError, StoreError) as error:
            if subject not in self._active:
                self._active[subject] = explain(failure, error)
                self._notify(f"{self._active[subject]} Trying again.", "error")
        else:
            if mended := self._active.pop(subject, None):
                self._notify(f"No longer a problem: {mended}", "info")


def explain(failure: str, error: OSError | StoreError) -> str:
    if isinstance(error, StoreError):
        return str(error)
    return f"{failure}: {error.strerror or error}. {_REMEDIES.get(error.errno or 0, '')}".strip()

"""Getting a game started: finding its files, running the engine, the service, and saying what is amiss."""

from collections.abc import Iterable
from typing import NamedTuple


class Remark(NamedTuple):
    cause: str
    advice: str = ""
    """For a terminal. The page has buttons where this has flags, so it gives its own."""

    def __str__(self) -> str:
        return f"{self.cause} {self.advice}".rstrip()


class LaunchError(Exception):
    """The message names the cause and the remedy, in words for the player."""

    def __init__(self, cause: str, advice: str = "") -> None:
        self.remark = Remark(cause, advice)
        super().__init__(str(self.remark))


class NotFound(LaunchError):
    """A file is missing, rather than wrong."""


def some_of(names: Iterable[object], most: int = 4) -> str:
    """A list that stays short."""
    listed = list(map(str, names))
    return ", ".join(listed[:most]) + (f" and {len(listed) - most} more" if len(listed) > most else "")

"""Getting a game started: finding its files, running the engine, the service, and saying what is amiss."""

from collections.abc import Iterable


class LaunchError(Exception):
    """The message names the cause and the remedy, in words for the player."""


def some_of(names: Iterable[object], most: int = 4) -> str:
    """A list that stays short."""
    listed = list(map(str, names))
    return ", ".join(listed[:most]) + (f" and {len(listed) - most} more" if len(listed) > most else "")

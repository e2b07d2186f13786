"""What every part of the core shares while it handles an event."""

from dataclasses import dataclass, field

from apbridge.archipelago.address import Address
from apbridge.archipelago.packets import DEATH_TAG
from apbridge.bridge.effects import Effect, Level, Notify

_MAX_REMEMBERED_WARNINGS = 200


@dataclass(frozen=True, slots=True)
class Options:
    server: Address | None = None
    password: str | None = field(default=None, repr=False)
    show: frozenset[str] = frozenset()
    """The topics of text that the game displays."""
    deaths: bool = True
    death_group: str = ""
    death_every: int = 1
    """Of the player's deaths, only each one with a multiple of this as its number is sent."""

    def death_tag(self) -> str:
        return (DEATH_TAG + self.death_group) * self.deaths


class Context:
    def __init__(self, options: Options, now: float) -> None:
        self.options = options
        self.now = now
        """Unix time."""
        self.watched = False
        self.effects: list[Effect] = []
        self._warned: dict[str, None] = {}

    def emit(self, effect: Effect) -> None:
        self.effects.append(effect)

    def notify(self, text: str, level: Level = "info") -> None:
        self.emit(Notify(text, level))

    def warn_once(self, text: str) -> bool:
        """Tell whether it was news."""
        if text in self._warned:
            return False
        self._warned[text] = None
        self.notify(text, "warning")
        if len(self._warned) > _MAX_REMEMBERED_WARNINGS:
            del self._warned[next(iter(self._warned))]
        return True

    def is_within(self, seconds: float, since: float) -> bool:
        """False too once the clock has been set back, so that nothing waits for it to catch up."""
        return -1 < self.now - since < seconds

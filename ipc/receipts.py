"""Noticing what the game acknowledged and then dropped, as it does outside a level.

A TEXT that the game acts on is echoed in the log a moment after its ACK. One that is not echoed
was dropped, and so was the rest of its batch, and every batch until the next echo or level.
A game that has never echoed is never suspected.
"""

from ipc.messages import Death, Message, Text

_ECHO_DELAY = 0.5
_LOADING_TIME = 8.0
"""What is acknowledged just before a level's heading may be echoed only once the level has loaded."""


class Receipts:
    def __init__(self) -> None:
        self._game_echoes = False
        self._echoes_due = 0
        self._outside = False
        self._acknowledged_at = 0.0
        self._entered_at: float | None = None
        self._suspect: list[Message] = []
        self._dropped: list[Message] = []

    def acknowledged(self, batch: list[Message], now: float) -> None:
        self._convict()
        self._echoes_due = max(self._echoes_due + sum(isinstance(each, Text) for each in batch), 0)
        self._acknowledged_at, self._entered_at = now, None
        self._outside |= bool(self._echoes_due) and self._game_echoes
        if self._outside:
            self._suspect = [each for each in batch if not isinstance(each, Text | Death)]

    def echoed(self) -> list[Message]:
        """Note an echo, and return the state that should be sent again."""
        self._game_echoes, self._outside = True, False
        self._echoes_due -= 1
        self._suspect = []
        return self._take_dropped()

    def level_entered(self, now: float) -> list[Message]:
        """Note that the game is back in a level, and return the state that should be sent again."""
        self._outside, self._entered_at = False, now
        if now - self._acknowledged_at > _ECHO_DELAY:
            self._convict()
        return self._take_dropped()

    def overdue(self, now: float) -> list[Message]:
        """The state that should be sent again, because the game is in a level and has still not echoed."""
        if self._entered_at is not None and abs(now - self._entered_at) > _LOADING_TIME:
            self._convict()
        return [] if self._outside else self._take_dropped()

    def _convict(self) -> None:
        self._dropped += self._suspect
        self._suspect = []
        self._echoes_due = min(self._echoes_due, 0)

    def _take_dropped(self) -> list[Message]:
        dropped, self._dropped = self._dropped, []
        return dropped

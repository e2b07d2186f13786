"""Noticing what the game acknowledged and then dropped, as it does outside a level.

A TEXT that the game acts on is echoed in the log a moment after its ACK. One that is not echoed
was dropped, and so was the rest of its batch. A game that has never echoed is never suspected.
"""

from ipc.messages import Death, Message, Text

_ECHO_DELAY = 0.5


class Receipts:
    def __init__(self) -> None:
        self._game_echoes = False
        self._echoes_due = 0
        self._acknowledged_at = 0.0
        self._suspect: list[Message] = []
        self._dropped: list[Message] = []

    def acknowledged(self, batch: list[Message], now: float) -> None:
        self._convict()
        self._echoes_due = max(self._echoes_due + sum(isinstance(each, Text) for each in batch), 0)
        self._acknowledged_at = now
        if self._echoes_due and self._game_echoes:
            self._suspect = [each for each in batch if not isinstance(each, Text | Death)]

    def echoed(self) -> list[Message]:
        """Note an echo, and return the state that should be sent again."""
        self._game_echoes = True
        self._echoes_due -= 1
        self._suspect = []
        return self._take_dropped()

    def level_entered(self, now: float) -> list[Message]:
        """Note that the game is back in a level, and return the state that should be sent again."""
        if now - self._acknowledged_at > _ECHO_DELAY:
            self._convict()
        return self._take_dropped()

    def _convict(self) -> None:
        self._dropped += self._suspect
        self._suspect = []
        self._echoes_due = min(self._echoes_due, 0)

    def _take_dropped(self) -> list[Message]:
        dropped, self._dropped = self._dropped, []
        return dropped

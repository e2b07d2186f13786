"""Giving the game other players' deaths.

The mod hides one later death of the player's own for each DEATH, even if the player was dead already. And
the log does not show a respawn. So after any death the game gets none until there is a sign of life, or
until the player has had time to respawn. One that it has not read in time would come as a bolt from the blue.
"""

from apbridge.bridge.context import Context
from ipc.messages import Death
from ipc.outbox import Outbox

TIME_TO_RESPAWN = 20.0
TIME_TO_READ = 10.0


class Deaths:
    def __init__(self, context: Context, outbox: Outbox, died_at: float) -> None:
        self.died_at = died_at
        self._context = context
        self._outbox = outbox
        self._put_at: float | None = None

    def give(self, source: str, cause: str) -> None:
        if self._put_at is None and not self._context.is_within(TIME_TO_RESPAWN, self.died_at):
            self._put_at = self._context.now
            self._outbox.put(Death(source[:300], cause[:300]))

    def died(self) -> None:
        """By a DEATH or otherwise. One that still waits would find the player dead."""
        self.died_at = self._context.now
        self._withdraw()

    def lives(self) -> None:
        self.died_at = 0.0

    def tick(self) -> None:
        if self._put_at is not None and not self._context.is_within(TIME_TO_READ, self._put_at):
            self._withdraw()

    def _withdraw(self) -> None:
        self._put_at = None
        self._outbox.withdraw_deaths()

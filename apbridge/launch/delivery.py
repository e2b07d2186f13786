"""Waiting, once a game has ended, for its last checks to reach the room."""

import time

from apbridge.control.debts import Status, owed_by_current_game

_PATIENCE = {"connecting": 15.0, "connected": 5.0}
"""By the room's state. In any other, waiting is no use. What stays owed is stored."""


def is_worth_waiting(status: Status, ended: float) -> bool:
    """`ended` is on the monotonic clock."""
    patience = _PATIENCE.get(status["room"]["state"], 0)
    return any(owed_by_current_game(status)) and time.monotonic() - ended < patience

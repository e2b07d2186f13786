"""When to try a room again. Delays run from the start of one attempt to the start of the next."""

import asyncio
from contextlib import suppress
from time import monotonic, time

_EAGER_PERIOD = 60.0
_FIRST_DELAY = 0.5
_EAGER_CEILING = 4.5
_CEILING = 28.0
_IDLE_CEILING = 4 * 3600.0
_SHORTEST_WAIT = 0.1
_CLOCK_CHECK_INTERVAL = 60.0


class Backoff:
    """The delays of one outage. It counts them, and not the clock, which a sleeping computer would add to."""

    def __init__(self) -> None:
        self._failures = 0
        self._waited = 0.0
        self._waited_idle = 0.0

    def next_delay(self, *, refused: bool, in_play: bool, chance: float) -> float:
        """Note one more failure. `chance` is random, from 0 to 1."""
        if refused:  # the same Connect gets the same answer until the host changes something
            delay = _CEILING * (0.9 + 0.1 * chance)
        else:
            ceiling = _EAGER_CEILING if self._waited < _EAGER_PERIOD else _CEILING
            delay = min(_FIRST_DELAY * 2.0 ** min(self._failures, 10), ceiling) * (0.6 + 0.4 * chance)
        if not in_play:
            delay = max(delay, min(self._waited_idle / 2, _IDLE_CEILING) * (0.8 + 0.2 * chance))
            self._waited_idle += delay
        self._failures += 1
        self._waited += delay
        return delay


async def wait(seconds: float, interruption: asyncio.Event) -> None:
    """Time that the computer sleeps counts too, though asyncio's clock may stand still then."""
    seconds = max(seconds, _SHORTEST_WAIT)
    began, began_by_date = monotonic(), time()
    while not interruption.is_set():
        left = seconds - max(monotonic() - began, time() - began_by_date)
        if left <= 0:
            return
        with suppress(TimeoutError):
            async with asyncio.timeout(min(left, _CLOCK_CHECK_INTERVAL)):
                await interruption.wait()

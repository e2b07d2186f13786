"""What keeps a flood, a slow reader or a dead peer from costing much."""

import asyncio
import random
import time
from collections import deque
from collections.abc import Callable, Hashable
from typing import Generic, TypeVar

_T = TypeVar("_T")
_MOST_KEYS = 1024


class RateLimit:
    """For each key, `burst` at once and then one every `interval` seconds."""

    def __init__(self, burst: float, interval: float, clock: Callable[[], float] = time.monotonic) -> None:
        self._burst = burst
        self._interval = interval
        self._clock = clock
        self._rested_at: dict[Hashable, float] = {}

    def wait(self, key: Hashable = None) -> float:
        """The seconds until one more is allowed."""
        now = self._clock()
        return max(0.0, self._rested_at.get(key, now) - now - (self._burst - 1) * self._interval)

    def spend(self, key: Hashable = None, amount: float = 1) -> None:
        now = self._clock()
        self._rested_at[key] = max(self._rested_at.pop(key, now), now) + amount * self._interval
        if len(self._rested_at) > _MOST_KEYS:
            del self._rested_at[next(iter(self._rested_at))]

    def allow(self, key: Hashable = None) -> bool:
        """Spend one if that is allowed now."""
        allowed = not self.wait(key)
        if allowed:
            self.spend(key)
        return allowed


class Backoff:
    """Delays that double from 1 s to 60 s, and start afresh after an attempt that lasted."""

    FIRST = 1.0
    CEILING = 60.0
    LASTING = 30.0

    def __init__(self) -> None:
        self._next = self.FIRST

    def delay(self, lasted: float) -> float:
        if lasted >= self.LASTING:
            self._next = self.FIRST
        delay, self._next = self._next, min(self._next * 2, self.CEILING)
        return delay * random.uniform(0.75, 1)


class PacedQueue(Generic[_T]):
    """Output for a network that takes only so many lines a second.

    Lane 0 goes first. Each lane holds `size` items, and loses its oldest to make room.
    """

    def __init__(self, *, size: int, burst: int, interval: float, lanes: int = 1) -> None:
        self._lanes: tuple[deque[_T], ...] = tuple(deque(maxlen=size) for _ in range(lanes))
        self._pace = RateLimit(burst, interval)
        self._filled = asyncio.Event()
        self._dropped = 0

    def put(self, item: _T, lane: int = 0) -> None:
        queue = self._lanes[lane]
        self._dropped += len(queue) == queue.maxlen
        queue.append(item)
        self._filled.set()

    def __len__(self) -> int:
        return sum(map(len, self._lanes))

    def take_dropped(self) -> int:
        """How many were lost since this was last asked."""
        dropped, self._dropped = self._dropped, 0
        return dropped

    async def get(self) -> _T:
        """For one reader at a time."""
        while not len(self):
            self._filled.clear()
            await self._filled.wait()
        await asyncio.sleep(self._pace.wait())
        self._pace.spend()
        return next(lane for lane in self._lanes if lane).popleft()

"""Handing events to onlookers, none of whom can hold up the bridge."""

import asyncio
import time
from collections import deque
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from apbridge import feed

MAX_RECENT = 200
MAX_BEHIND = 1000


class Subscription:
    def __init__(self, *, everything: bool) -> None:
        self.everything = everything
        self._messages: deque[feed.Message] = deque(maxlen=MAX_BEHIND)
        self._missed = 0
        self._changed = False
        self._ready = asyncio.Event()

    def __aiter__(self) -> "Subscription":
        return self

    async def __anext__(self) -> feed.Event:
        while not (self._messages or self._changed):
            self._ready.clear()
            await self._ready.wait()
        if missed := self._missed:
            self._missed = 0
            return feed.Notice(
                spans=(feed.Span(f"{missed:,} messages came too fast to show."),), time=time.time()
            )
        if self._messages:
            return self._messages.popleft()
        self._changed = False
        return feed.Changed()

    def put(self, event: feed.Event) -> None:
        if isinstance(event, feed.Changed):
            self._changed = True
        elif self.everything or event.personal:
            self._missed += len(self._messages) == MAX_BEHIND
            self._messages.append(event)
        self._ready.set()


class Hub:
    def __init__(self, on_watched: Callable[[bool], object]) -> None:
        self._on_watched = on_watched
        self._recent: deque[feed.Message] = deque(maxlen=MAX_RECENT)
        self._subscriptions: list[Subscription] = []

    def publish(self, event: feed.Event) -> None:
        if isinstance(event, feed.Message) and event.personal:
            self._recent.append(event)
        for subscription in self._subscriptions:
            subscription.put(event)

    @contextmanager
    def subscribe(self, *, everything: bool, recent: bool) -> Iterator[Subscription]:
        subscription = Subscription(everything=everything)
        for message in self._recent if recent else ():
            subscription.put(message)
        self._subscriptions.append(subscription)
        try:
            if everything:
                self._on_watched(True)
            yield subscription
        finally:
            self._subscriptions.remove(subscription)
            if everything:
                self._on_watched(any(each.everything for each in self._subscriptions))

"""The bridge's half of an adapter's feed: it answers the calls of `RemoteFeed`."""

import asyncio
import logging
from collections.abc import AsyncIterator, Callable
from contextlib import ExitStack, suppress
from dataclasses import dataclass
from typing import Any, Protocol

from apbridge.adapters._wire import Answer
from apbridge.feed import CommandError, Event, Feed, Level, Snapshot

MAX_FOLLOWERS = 1024
MAX_STATES = 32
_EVENTS_AT_ONCE = 100
_LEVELS: dict[str, Level] = {"warning": "warning", "error": "error"}

logger = logging.getLogger("apbridge.adapters")


class Bridge(Feed, Protocol):
    def set_stop_warning(self, adapter: str, text: str) -> None: ...


@dataclass(slots=True)
class _Follower:
    events: AsyncIterator[Event]
    cleanup: ExitStack
    waiting: asyncio.Task[None] | None = None


class FeedServer:
    def __init__(self, name: str, bridge: Bridge, send: Callable[[Answer], None]) -> None:
        self._name = name
        self._bridge = bridge
        self._send = send
        self._followers: dict[int, _Follower] = {}
        self._last_snapshot: Snapshot | None = None
        self.states: dict[str, str] = {}
        """What the process has reported."""

    def answer(self, number: int, method: str, arguments: list[Any]) -> None:
        try:
            if method == "next_events":
                follower = self._followers[arguments[0]]
                follower.waiting = asyncio.create_task(self._send_events(number, follower.events))
            else:
                self._send(Answer(number, self._carry_out(number, method, arguments)))
        except CommandError as error:
            self._send(Answer(number, error=str(error)))
        except Exception as error:
            logger.exception("%s called %s, which failed", self._name, method)
            self._send(Answer(number, error=f"The bridge could not do that: {type(error).__name__}"))

    def close(self) -> None:
        for number in list(self._followers):
            self._unfollow(number)
        self._bridge.set_stop_warning(self._name, "")

    def _carry_out(self, number: int, method: str, arguments: list[Any]) -> object:
        bridge = self._bridge
        match [method, *arguments]:
            case ["snapshot"]:
                last, self._last_snapshot = self._last_snapshot, bridge.snapshot()
                return None if last is self._last_snapshot else self._last_snapshot
            case ["maps"]:
                return bridge.maps()
            case ["names"]:
                return bridge.names()
            case ["page_link"]:
                return bridge.page_link()
            case ["say", str(text), str(origin)]:
                bridge.say(text, origin=origin)
            case ["die", str(cause), str(origin)]:
                bridge.die(cause, origin=origin)
            case ["connect", str(address), str() | None as password]:
                (address + (password or "")).encode()  # Raises on what the store could not keep.
                bridge.connect(address, password)
            case ["resync", bool(keys), bool(send_held)]:
                bridge.resync(keys=keys, send_held=send_held)
            case ["stop"]:
                bridge.stop()
            case ["notify", str(text), str(level)]:
                bridge.notify(text, _LEVELS.get(level, "info"))
            case ["report", str(adapter), str(state)]:
                if adapter in self.states or len(self.states) < MAX_STATES:
                    self.states[adapter] = state
                    bridge.report(adapter, state)
            case ["set_stop_warning", str(text)]:
                bridge.set_stop_warning(self._name, text)
            case ["follow", bool(everything), bool(recent)]:
                if len(self._followers) >= MAX_FOLLOWERS:
                    raise CommandError(f"An adapter may follow events in {MAX_FOLLOWERS:,} places at once.")
                cleanup = ExitStack()
                events = cleanup.enter_context(bridge.events(everything=everything, recent=recent))
                self._followers[number] = _Follower(events, cleanup)
                return number
            case ["unfollow", int(follower)]:
                self._unfollow(follower)
            case _:
                raise CommandError(f"The arguments of {method} are wrong.")
        return None

    def _unfollow(self, number: int) -> None:
        follower = self._followers.pop(number)
        if follower.waiting:
            follower.waiting.cancel()
        follower.cleanup.close()

    async def _send_events(self, number: int, events: AsyncIterator[Event]) -> None:
        """Only when asked, so what a slow adapter has not read is bounded as for any other onlooker."""
        batch = [await anext(events)]
        await asyncio.sleep(0)  # after the room and the game have been served
        with suppress(TimeoutError):
            async with asyncio.timeout(0):
                while len(batch) < _EVENTS_AT_ONCE:
                    batch.append(await anext(events))
        self._send(Answer(number, batch))

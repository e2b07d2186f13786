"""The `Feed` in an adapter's process. Each method asks the bridge, which answers at once."""

import asyncio
import itertools
import json
import os
import pickle
import threading
from collections import deque
from collections.abc import AsyncIterator, Callable, Iterator
from concurrent.futures import Future, InvalidStateError, wait
from contextlib import contextmanager, suppress
from typing import IO, Any, NoReturn, cast

from apbridge.adapters._wire import MAX_LINE, MAX_TEXT, Answer, Start, Stop
from apbridge.feed import CommandError, Event, Level, Map, Names, Snapshot


class Channel:
    """This process's end of the pipes. Any thread may use it."""

    def __init__(self, incoming: IO[bytes], outgoing: IO[bytes]) -> None:
        self._incoming = incoming
        self._outgoing = outgoing
        self._writing = threading.RLock()
        self._numbers = itertools.count()
        self._awaited: dict[int, Future[Any]] = {}
        self.started: Future[None] = Future()
        self.stopped: Future[None] = Future()

    def tell(self, *line: object) -> None:
        data = json.dumps(line).encode() + b"\n"
        if len(data) > MAX_LINE:
            raise CommandError("That is too long.")
        try:
            with self._writing:
                self._outgoing.write(data)
                self._outgoing.flush()
        except OSError:
            os._exit(1)  # The bridge has gone.

    def ask(self, method: str, *arguments: object) -> Future[Any]:
        number, answer = next(self._numbers), Future[Any]()
        self._awaited[number] = answer
        answer.add_done_callback(lambda _: self._awaited.pop(number))
        try:
            self.tell("call", number, method, arguments)
        except BaseException:
            answer.cancel()
            raise
        return answer

    def listen(self) -> NoReturn:
        """For a thread of its own. Ends the process when the bridge has gone."""
        try:
            while True:
                message = pickle.load(self._incoming)
                with suppress(InvalidStateError, KeyError):  # Nobody waits for it any more.
                    match message:
                        case Start():
                            self.started.set_result(None)
                        case Stop():
                            self.stopped.set_result(None)
                        case Answer(number, result, None):
                            self._awaited[number].set_result(result)
                        case Answer(number, _, error):
                            self._awaited[number].set_exception(CommandError(error))
        finally:
            os._exit(1)


class RemoteFeed:
    def __init__(self, channel: Channel, beat: Callable[[], None]) -> None:
        """`beat` shows that the process lives. To wait for a busy bridge is not to hang."""
        self._channel = channel
        self._beat = beat
        self._snapshot: Snapshot
        self._snapshot_turn = threading.RLock()

    def _call(self, method: str, *arguments: object) -> Any:
        answer = self._channel.ask(method, *arguments)
        while True:
            self._beat()
            if wait([answer], timeout=0.25).done:
                return answer.result()

    @contextmanager
    def events(self, *, everything: bool = False, recent: bool = False) -> Iterator[AsyncIterator[Event]]:
        number = self._call("follow", bool(everything), bool(recent))
        events = _Events(lambda: self._channel.ask("next_events", number))
        try:
            yield events
        finally:
            events.close()
            self._channel.ask("unfollow", number)

    def snapshot(self) -> Snapshot:
        with self._snapshot_turn:
            # The bridge sends none while the last still holds.
            self._snapshot = self._call("snapshot") or self._snapshot
            return self._snapshot

    def maps(self) -> tuple[Map, ...]:
        return cast(tuple[Map, ...], self._call("maps"))

    def names(self) -> Names:
        return cast(Names, self._call("names"))

    def page_link(self) -> str:
        return cast(str, self._call("page_link"))

    def say(self, text: str, *, origin: str = "") -> None:
        self._call("say", text[:MAX_TEXT], origin)

    def die(self, cause: str, *, origin: str = "") -> None:
        self._call("die", _text(cause), origin)

    def connect(self, address: str = "", password: str | None = None) -> None:
        self._call("connect", address, password)

    def resync(self, *, keys: bool = False, send_held: bool = False) -> None:
        self._call("resync", bool(keys), bool(send_held))

    def stop(self) -> None:
        self._call("stop")

    def notify(self, text: str, level: Level = "info") -> None:
        self._call("notify", _text(text), str(level))

    def report(self, adapter: str, state: str) -> None:
        self._call("report", _text(adapter), _text(state))

    def set_stop_warning(self, text: str) -> None:
        self._call("set_stop_warning", text)


def _text(value: object) -> str:
    return str(value)[:MAX_TEXT]


class _Events:
    """A cancelled wait loses nothing: the next takes up the same request."""

    def __init__(self, ask: Callable[[], Future[list[Event]]]) -> None:
        self._ask = ask
        self._ready: deque[Event] = deque()
        self._asked: Future[list[Event]] | None = None
        self._arrived = asyncio.Event()
        self._closed = False

    def __aiter__(self) -> "_Events":
        return self

    async def __anext__(self) -> Event:
        while not self._ready:
            if not self._asked and not self._closed:
                self._request(asyncio.get_running_loop())
            self._arrived.clear()
            await self._arrived.wait()
        return self._ready.popleft()

    def close(self) -> None:
        self._closed = True
        if self._asked:
            self._asked.cancel()

    def _request(self, loop: asyncio.AbstractEventLoop) -> None:
        self._asked = self._ask()
        self._asked.add_done_callback(lambda answer: loop.call_soon_threadsafe(self._receive, answer))

    def _receive(self, answer: Future[list[Event]]) -> None:
        if not self._closed:
            self._asked = None
            self._ready.extend(answer.result())
            self._arrived.set()

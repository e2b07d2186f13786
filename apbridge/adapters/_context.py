"""All that a running adapter is given."""

import asyncio
import logging
import time
from collections.abc import AsyncIterator, Awaitable, Callable, Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import NoReturn

from apbridge.adapters._address import Address
from apbridge.adapters._commands import Commands, Person
from apbridge.adapters._connection import Connection, PeerError, describe, dial, intake, keep_alive
from apbridge.adapters._limits import Backoff, RateLimit
from apbridge.adapters._options import Options
from apbridge.adapters._relay import Relay
from apbridge.feed import Chat, Death, Event, Feed, Message, Notice, Reply

KINDS = ("chat", "find", "hint", "goal", "death", "announcement", "notice", "presence")
MAX_CONNECTIONS = 32
MAX_CONNECTIONS_FROM_A_HOST = 8
DELAY_AFTER_REFUSAL = 300.0

Handler = Callable[[Connection], Awaitable[None]]

logger = logging.getLogger("apbridge.adapters")
logger.addHandler(logging.NullHandler())


def _folded(name: str) -> bytes:
    """In ASCII only: Unicode's rules would make some names of strangers equal an owner's."""
    return name.encode(errors="surrogatepass").lower()


class Policy:
    """The options that every adapter has."""

    def __init__(self, options: Options) -> None:
        self.kinds = frozenset(options.texts("announce", set(KINDS) - {"presence"}, among=KINDS))
        self.all_finds = options.flag("all_finds")
        self.owners = frozenset(_folded(name.strip()) for name in options.texts("owners"))


class Context:
    """Made by the bridge. It lasts as long as the adapter's process, and so do its rate limits."""

    def __init__(
        self,
        name: str,
        feed: Feed,
        folder: Path,
        policy: Policy,
        set_stop_warning: Callable[[str], None] = lambda text: None,
    ) -> None:
        self.name = name
        self.feed = feed
        self._folder = folder
        self._policy = policy
        self._set_stop_warning = set_stop_warning
        self._relay = Relay(name, feed)
        self._commands = Commands(feed, self._relay)
        self._warnings = RateLimit(1, 600.0)
        self._any_warning = RateLimit(5, 60.0)
        self._log_entries = RateLimit(10, 10.0)

    def folder(self) -> Path:
        """A folder for this adapter alone, which other users of the computer cannot read."""
        self._folder.mkdir(mode=0o700, parents=True, exist_ok=True)
        return self._folder

    def report(self, state: str) -> None:
        """Set what `status` shows for this adapter."""
        self.feed.report(self.name, state)

    def warn(self, text: str) -> None:
        """Tell the player of a problem. The same words are shown only once in ten minutes."""
        if not self._warnings.wait(text) and self._any_warning.allow():
            self._warnings.spend(text)
            self.feed.notify(f"{self.name}: {text}", "warning")

    def person(self, name: str, *, authenticated: bool = False) -> Person:
        """An owner if `owners` lists the name, and the network vouches that a password backs it."""
        return Person(name, owner=authenticated and _folded(name) in self._policy.owners)

    def chat(self, person: Person, text: str) -> list[str]:
        """Relay public chat as `[network] name: text`. Returns lines for the speaker, if it did not go."""
        return self._relay.overheard(person.name, text, owner=person.owner)

    def command(
        self, person: Person, line: str, *, most: int = 12, more_help: Mapping[str, str] | None = None
    ) -> list[str]:
        """Run a common command, and return the answer. Lists are cut to `most` lines.

        `more_help` gives `help` the usage and purpose of commands that the adapter handles itself.
        """
        return self._commands.run(person, line, most, more_help or {})

    @contextmanager
    def events(self, *, echoes: bool = False, private: bool = False) -> Iterator[AsyncIterator[Event]]:
        """Follow the messages that the player chose to have announced, and every `Changed`.

        `echoes` adds what this adapter itself sent to the room. `private` adds `Reply` and `Notice`,
        which only owners may be shown.
        """
        with self.feed.events(everything=self._policy.all_finds) as events:
            yield _Filtered(events, lambda message: self._announces(message, echoes, private))

    def _announces(self, message: Message, echoes: bool, private: bool) -> bool:
        if isinstance(message, Reply | Notice):
            return private and (isinstance(message, Reply) or message.kind in self._policy.kinds)
        self._relay.echoes.remember(message)
        if isinstance(message, Chat | Death) and message.origin == self.name and not echoes:
            return False
        return message.kind in self._policy.kinds

    async def listen(self, address: Address, handler: Handler, *, most: int = MAX_CONNECTIONS) -> NoReturn:
        """Run `handler` for each caller, `most` at a time. Its failure ends only its own connection."""
        callers: dict[asyncio.Task[None], Connection] = {}
        budget = intake()

        def report() -> None:
            if server.is_serving():
                bound = Address(address.host, server.sockets[0].getsockname()[1])
                self.report(f"listening on {bound}" + (f", {len(callers)} connected" if callers else ""))

        def finish(task: asyncio.Task[None]) -> None:
            callers.pop(task).close()
            report()

        def accept(reader: asyncio.StreamReader, writer: asyncio.StreamWriter) -> None:
            connection = Connection(reader, writer, budget, accepted=True)
            peer = connection.peer
            alike = 0 if peer.loopback else sum(each.peer.host == peer.host for each in callers.values())
            if len(callers) >= most or alike >= MAX_CONNECTIONS_FROM_A_HOST or not server.is_serving():
                connection.close()
                return
            with suppress(OSError):
                keep_alive(writer)
            task = asyncio.create_task(self._serve(connection, handler))
            callers[task] = connection
            task.add_done_callback(finish)
            report()

        try:
            server = await asyncio.start_server(accept, address.host, address.port, start_serving=False)
        except OSError as error:
            raise PeerError(f"cannot listen on {address}: {describe(error)}") from error
        try:
            await server.start_serving()
            report()
            while True:
                await asyncio.Event().wait()
        finally:
            server.close()
            for task in callers:
                task.cancel()
            await asyncio.gather(*callers, return_exceptions=True)

    async def _serve(self, connection: Connection, handler: Handler) -> None:
        try:
            await handler(connection)
        except* (PeerError, OSError) as errors:
            if self._log_entries.allow():
                logger.info("%s dropped %s: %s", self.name, connection.peer, describe(errors))
        except* Exception as errors:
            if self._log_entries.allow():
                logger.exception("%s failed while serving %s", self.name, connection.peer)
            self.warn(f"a connection failed: {describe(errors)}")

    async def connect(self, address: Address, handler: Handler) -> NoReturn:
        """Run `handler` on a connection to `address`, and connect again with back-off whenever it ends."""
        backoff = Backoff()
        self.report(f"connecting to {address}")
        while True:
            started = time.monotonic()
            problem, refused = "it closed the connection", False
            try:
                connection = await dial(address)
                try:
                    self.report(f"connected to {address}")
                    await handler(connection)
                finally:
                    connection.close()
            except* (PeerError, OSError) as errors:
                problem = describe(errors)
                refused = errors.subgroup(lambda error: getattr(error, "lasting", False)) is not None
            self.report(f"not connected to {address}: {problem}")
            self.warn(f"not connected to {address}: {problem}. Trying again.")
            await asyncio.sleep(DELAY_AFTER_REFUSAL if refused else backoff.delay(time.monotonic() - started))


class _Filtered:
    """Not a generator, which a cancelled wait would finish for good."""

    def __init__(self, events: AsyncIterator[Event], wanted: Callable[[Message], bool]) -> None:
        self._events = events
        self._wanted = wanted

    def __aiter__(self) -> "_Filtered":
        return self

    async def __anext__(self) -> Event:
        while True:
            # A backlog comes without a pause, and must not keep the adapter's callers waiting.
            await asyncio.sleep(0)
            event = await anext(self._events)
            if not isinstance(event, Message) or self._wanted(event):
                return event

"""A feed with no bridge behind it, and ways to run an adapter on one."""

import asyncio
import functools
import itertools
import re
from contextlib import asynccontextmanager, closing, contextmanager, suppress
from dataclasses import replace
from http.client import HTTPConnection
from pathlib import Path
from types import SimpleNamespace
from urllib.parse import urlsplit

from apbridge.adapters import Context, Options
from apbridge.adapters._context import Policy
from apbridge.adapters._running import load, supervise
from apbridge.feed import (
    Changed,
    Chat,
    CommandError,
    Death,
    Find,
    Game,
    Hint,
    Item,
    Location,
    Map,
    Notice,
    Player,
    Room,
    Snapshot,
    Span,
)

PATIENCE = 30

MARINE = Player(slot=1, name="Marine", game="gzDoom", online=True, reached_goal=False, you=True)
QUEST = Player(slot=2, name="Quest", game="APQuest", online=False, reached_goal=False, you=False)
HINT = Hint(
    item="Shotgun",
    receiver="Marine",
    location="Top Chest",
    finder="Quest",
    status="priority",
    found=False,
    for_you=True,
    in_your_world=False,
)
SNAPSHOT = Snapshot(
    game=Game(seed="1", slot="Marine", wad="FreeDoom 2", running=True, map="MAP01"),
    room=Room(state="connected", address="room.example:38281", hint_points=4),
    waiting_for="",
    checked=3,
    locations=40,
    players=(MARINE, QUEST),
    hints=(HINT,),
    items=(Item(name="Chainsaw", count=1), Item(name="Soulsphere", count=2)),
    tracking=True,
)
MAP01 = Map(
    name="MAP01",
    access=True,
    cleared=False,
    keys=(),
    checked=3,
    locations=5,
    reachable=(Location(name="MAP01 - Secret", in_logic=False), Location(name="MAP01 - Exit", in_logic=True)),
)


def message(kind, text, **fields):
    """As in `message(Goal, "Quest has won")`."""
    return kind(spans=(Span(text),), **fields)


def chat(sender, said, origin=""):
    return message(Chat, f"{sender}: {said}", sender=sender, said=said, origin=origin)


class _Reader(asyncio.Queue):
    def __aiter__(self):
        return self

    async def __anext__(self):
        return await self.get()


class FakeFeed:
    """Like a room, it echoes what is said. Its lists record what adapters asked of it."""

    def __init__(self, snapshot=SNAPSHOT):
        self._snapshot = snapshot
        self.readers = {}
        self.map_list = (MAP01,)
        self.said = []
        self.deaths = []
        self.notices = []
        self.states = {}
        self.stop_warnings = {}

    def publish(self, event):
        for reader, everything in self.readers.items():
            if everything or not isinstance(event, Find) or event.personal:
                reader.put_nowait(event)

    def change(self, **fields):
        self._snapshot = replace(self._snapshot, **fields)
        self.publish(Changed())

    @contextmanager
    def events(self, *, everything=False, recent=False):
        reader = _Reader()
        self.readers[reader] = everything
        try:
            yield reader
        finally:
            del self.readers[reader]

    def snapshot(self):
        return replace(self._snapshot, adapters=dict(self.states))

    def maps(self):
        return self.map_list

    def page_link(self):
        return "http://127.0.0.1:1/#secret-token"

    def say(self, text, *, origin=""):
        self._need_room()
        self.said.append(text)
        self.publish(chat("Marine", text, origin))

    def die(self, cause, *, origin=""):
        self._need_room()
        self.deaths.append(cause)
        self.publish(message(Death, f"Marine {cause}", origin=origin))

    def notify(self, text, level="info"):
        self.notices.append(text)
        self.publish(message(Notice, text, level=level))

    def report(self, adapter, state):
        self.states[adapter] = state

    def set_stop_warning(self, adapter, text):
        self.stop_warnings[adapter] = text

    def _need_room(self):
        if self._snapshot.room.state != "connected":
            raise CommandError("Not connected to room.example:38281.")


async def until(condition):
    """Wait for `condition()` to be true, and return its value."""
    async with asyncio.timeout(PATIENCE):
        while not (value := condition()):
            await asyncio.sleep(0.002)
    return value


async def port_of(feed, name):
    """The port of an adapter that was told to listen on port 0."""
    return int((await until(lambda: re.search(r"listening on \S+:(\d+)", feed.states.get(name, ""))))[1])


def port_on(stage, name):
    """The same, in a stage's bridge."""

    def listening():
        return re.search(r"listening on \S+:(\d+)", stage.bridge.status()["adapters"].get(name, ""))

    return int(stage.until(listening)[1])


def plugin_paths(scratch, targets):
    """What Python's path needs, for these entry points to be installed."""
    (package := scratch / "site" / "plugins-1.0.dist-info").mkdir(parents=True)
    (package / "METADATA").write_text("Name: plugins\nVersion: 1.0\n")
    lines = "".join(f"{name} = {target}\n" for name, target in targets.items())
    (package / "entry_points.txt").write_text(f"[apbridge.adapters]\n{lines}")
    here = Path(__file__).parent
    return [str(package.parent), str(here / "plugins"), str(here.parents[1] / "examples" / "adapter")]


def context_for(feed, name="net", folder=None, **table):
    return Context(name, feed, folder, Policy(Options(name, table)))


@asynccontextmanager
async def background(awaitable):
    task = asyncio.ensure_future(awaitable)
    try:
        yield task
    finally:
        task.cancel()
        with suppress(asyncio.CancelledError):
            await task


def configured(adapter, name, table):
    """What the host does with a table, without the need for an entry point."""
    return load(SimpleNamespace(name=name, load=lambda: adapter), table)


@asynccontextmanager
async def running(adapter, name, table, folder=None, feed=None):
    """Run an adapter under supervision for the length of the block, which gets the feed."""
    feed = feed or FakeFeed()
    run, policy = configured(adapter, name, table)
    set_stop_warning = functools.partial(feed.set_stop_warning, name)
    async with background(supervise(run, Context(name, feed, folder, policy, set_stop_warning))):
        yield feed


class Caller:
    """A plain TCP client."""

    def __init__(self, reader, writer):
        self.reader, self.writer = reader, writer
        self.seen = []

    def send(self, *lines):
        self.writer.write(b"".join(line.encode() + b"\r\n" for line in lines))

    async def expect(self, pattern):
        """The next line that matches. All lines up to it are added to `seen`."""
        async with asyncio.timeout(PATIENCE):
            while data := await self.reader.readline():
                self.seen.append(data.decode().rstrip("\r\n"))
                if re.search(pattern, self.seen[-1]):
                    return self.seen[-1]
        raise EOFError(f"no {pattern!r} in {self.seen}")

    async def rest(self):
        """All that comes before the other end hangs up."""
        async with asyncio.timeout(PATIENCE):
            with suppress(ConnectionError):
                return await self.reader.read()
        return b""


@asynccontextmanager
async def calling(port):
    reader, writer = await asyncio.open_connection("127.0.0.1", port, limit=2**20)
    try:
        yield Caller(reader, writer)
    finally:
        writer.transport.abort()
        await asyncio.sleep(0)


def visit(link):
    """Where the link leads, or else the status of its answer."""
    parts = urlsplit(link)
    with closing(HTTPConnection(parts.hostname, parts.port)) as connection:
        connection.request("GET", parts.path)
        with connection.getresponse() as response:
            return response.getheader("Location") or response.status


def in_loop(test):
    """Run a coroutine test with `asyncio.run`."""

    @functools.wraps(test)
    def run(*args, **kwargs):
        asyncio.run(test(*args, **kwargs))

    return run


def cut(data, places):
    """`data` in pieces, as a network might deliver it."""
    edges = [0, *sorted(place % (len(data) + 1) for place in places), len(data)]
    return [data[start:end] for start, end in itertools.pairwise(edges)]

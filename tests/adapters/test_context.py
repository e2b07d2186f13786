import asyncio
import socket
from contextlib import AsyncExitStack, asynccontextmanager, suppress

import pytest

from apbridge.adapters import Address, PeerError, Person
from apbridge.feed import Announcement, Changed, Death, Find, Goal, Notice, Presence, Reply
from tests.adapters.fakes import (
    FakeFeed,
    background,
    calling,
    chat,
    context_for,
    in_loop,
    message,
    port_of,
    until,
)

ANY_PORT = Address("127.0.0.1", 0)
NEWS = [
    chat("Quest", "hi"),
    chat("Marine", "own", origin="net"),
    chat("Marine", "another adapter's", origin="other"),
    message(Death, "own death", origin="net"),
    message(Find, "mine"),
    message(Find, "theirs", personal=False),
    message(Goal, "goal"),
    message(Presence, "joined"),
    message(Announcement, "3"),
    message(Reply, "reply"),
    message(Notice, "notice"),
]
USUAL = {"Quest: hi", "Marine: another adapter's", "mine", "goal", "3"}


@pytest.mark.parametrize(
    ("table", "asked", "announced"),
    [
        ({}, {}, USUAL),
        ({}, {"echoes": True}, USUAL | {"Marine: own", "own death"}),
        ({}, {"private": True}, USUAL | {"reply", "notice"}),
        ({"announce": ["find", "presence"], "all_finds": True}, {}, {"mine", "theirs", "joined"}),
        ({"announce": "notice"}, {}, set()),
        ({"announce": []}, {"private": True}, {"reply"}),
    ],
)
@in_loop
async def test_the_filter_chooses_what_is_announced(table, asked, announced):
    feed = FakeFeed()
    with context_for(feed, **table).events(**asked) as events:
        for event in [*NEWS, Changed()]:
            feed.publish(event)
        texts = set()
        while not isinstance(event := await anext(events), Changed):
            texts.add(event.text)
    assert texts == announced


def test_an_owner_is_both_configured_and_authenticated():
    context = context_for(FakeFeed(), owners=["Ann"])
    assert context.person("ANN", authenticated=True).owner
    assert not context.person("Ann").owner
    assert not context.person("Bob", authenticated=True).owner


def test_a_name_that_only_folds_to_an_owners_is_a_guests():
    assert not context_for(FakeFeed(), owners=["Kim"]).person("\u212aim", authenticated=True).owner


@pytest.mark.parametrize("same_room", [True, False])
@in_loop
async def test_chat_dies_out_between_two_bridges_that_share_two_networks(same_room):
    first = FakeFeed()
    second = first if same_room else FakeFeed()
    bots = [
        (network, context_for(feed, f"{network}{n}"))
        for network in "ab"
        for n, feed in enumerate([first, second])
    ]

    async def announce(network, speaker, events):
        async for event in events:
            await asyncio.sleep(0.005)
            for other_network, hearer in bots:
                if other_network == network and hearer is not speaker:
                    assert hearer.chat(Person("bot"), event.text) == []
            busy.append(event)

    busy = []
    async with AsyncExitStack() as stack:
        for network, context in bots:
            events = stack.enter_context(context.events())
            await stack.enter_async_context(background(announce(network, context, events)))
        first.publish(chat("Quest", "hello"))
        await until(lambda: len(busy) >= 4)
    assert first.said == []
    assert sorted(second.said) == ([] if same_room else ["[a1] bot: Quest: hello", "[b1] bot: Quest: hello"])


@asynccontextmanager
async def listening(handler, **limits):
    feed = FakeFeed()
    async with background(context_for(feed).listen(ANY_PORT, handler, **limits)):
        yield feed, await port_of(feed, "net")


async def echo(connection):
    async for line in connection.lines():
        if line == b"crash":
            raise KeyError
        connection.write(line + b"\n")


@pytest.mark.parametrize(
    "opening",
    [
        [b"POST / HTTP/1.1\r\n"],
        [b"\r\nGET /", b"x" * 9000, b" HTTP/1.1\r\n"],
        [b"PO", b"ST", b" /a HTTP/1.1\r\n"],
        [b"PROPFIND /a HTTP/1.0\r\n"],
        [b"\x16\x03\x01\x02\x00\n"],
    ],
)
@in_loop
async def test_a_browser_is_dropped_before_any_of_its_lines_is_read(opening):
    async with listening(echo) as (feed, port), calling(port) as caller:
        for piece in opening:
            caller.writer.write(piece)
            await asyncio.sleep(0.001)
        caller.send("say hello")
        assert await caller.rest() == b""
    assert feed.notices == []


@in_loop
async def test_talk_of_http_is_not_http():
    async with listening(echo) as (_, port), calling(port) as caller:
        caller.send("say try GET / HTTP/1.1", "x" * 5000, "GET / HTTP/1.1")
        await caller.expect("^GET")
    assert caller.seen == ["say try GET / HTTP/1.1", "GET / HTTP/1.1"]


@in_loop
async def test_connections_are_counted_and_limited():
    async with listening(echo, most=1) as (feed, port):
        async with calling(port), calling(port) as second:
            assert await second.rest() == b""
            assert feed.states["net"] == f"listening on 127.0.0.1:{port}, 1 connected"
        await until(lambda: feed.states["net"] == f"listening on 127.0.0.1:{port}")


@in_loop
async def test_a_handlers_bug_ends_only_its_own_connection():
    async with listening(echo) as (feed, port), calling(port) as unlucky, calling(port) as other:
        unlucky.send("crash")
        assert await unlucky.rest() == b""
        other.send("still here")
        await other.expect("still here")
    assert "net: a connection failed: KeyError" in feed.notices[0]


@in_loop
async def test_a_caller_that_stops_reading_is_dropped():
    problems = []

    async def shout(connection):
        for _ in range(1000):
            connection.write(b"x" * 2**16)
        try:
            await connection.read()
        except PeerError as error:
            problems.append(str(error))

    async with listening(shout) as (_, port), calling(port):
        assert await until(lambda: problems) == ["it stopped reading"]


@in_loop
async def test_a_read_that_is_cancelled_loses_nothing():
    sent = bytes(range(256)) * 48
    received = bytearray()

    async def impatient(connection):
        while len(received) < len(sent):
            with suppress(TimeoutError):
                async with asyncio.timeout(0.002):
                    received.extend(await connection.read())

    async with listening(impatient) as (_, port), calling(port) as caller:
        caller.writer.write(sent)
        await caller.rest()
    assert received == sent


@in_loop
async def test_a_port_in_use_is_named():
    async with listening(echo) as (_, port):
        with pytest.raises(PeerError, match=f"cannot listen on 127.0.0.1:{port}: .+"):
            await context_for(FakeFeed()).listen(Address("127.0.0.1", port), echo)


@in_loop
async def test_a_peer_that_comes_late_is_reached(quick_retries):
    feed = FakeFeed()
    with socket.socket() as peer:
        peer.bind(("127.0.0.1", 0))
        address = Address(*peer.getsockname())
        async with background(context_for(feed).connect(address, echo)):
            await until(lambda: feed.states.get("net", "").startswith(f"not connected to {address}: "))
            peer.listen()
            await until(lambda: feed.states["net"] == f"connected to {address}")
    assert len(feed.notices) == 1

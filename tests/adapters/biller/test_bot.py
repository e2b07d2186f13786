import asyncio
import json
from contextlib import asynccontextmanager

import pytest

from apbridge.adapters.biller import adapter, bot
from apbridge.feed import Goal, Notice, Reply
from tests.adapters.biller.rig import biller
from tests.adapters.fakes import PATIENCE, Caller, chat, in_loop, message, running, until


@asynccontextmanager
async def scripted(folder, **table):
    """Gives the feed, and a function that waits for the bot's next call."""
    calls, callers = asyncio.Queue(), []

    def accept(reader, writer):
        callers.append(Caller(reader, writer))
        calls.put_nowait(callers[-1])

    server = await asyncio.start_server(accept, "127.0.0.1", 0)
    table["connect"] = f"127.0.0.1:{server.sockets[0].getsockname()[1]}"
    try:
        async with running(adapter, "biller", table, folder) as feed:
            yield feed, lambda: asyncio.wait_for(calls.get(), PATIENCE)
    finally:
        server.close()
        for caller in callers:
            caller.writer.transport.abort()
        await asyncio.sleep(0)


async def admit(link):
    await link.expect("^CONNECT")
    link.send("CONNECTOK:Sius:SIUS")
    await link.expect("^PLOGIN")
    link.send("POK:1::Archipelago::3:0:2026-12-21 09:59:56")
    await link.expect("^CMD")


@pytest.mark.parametrize("protocol", ["1.22", "1.3.1"])
@in_loop
async def test_the_bot_joins_a_biller_and_comes_back_to_its_account(tmp_path, protocol):
    async with biller(tmp_path / "theirs", name="Theirs", channel="other", password="bill") as rig:
        zone = await rig.zone("Ann")
        await zone.command(0, "chat", "ap")
        table = {"connect": f"127.0.0.1:{rig.port}", "password": "bill", "protocol": protocol}
        for visit in ("first", "second"):
            async with running(adapter, "biller", table, tmp_path / "ours") as feed:
                await until(lambda feed=feed: feed.states.get("biller", "").endswith("Archipelago, on ap"))
                feed.publish(chat("Quest", visit))
                assert await zone.expect("^CHATTXT") == f"CHATTXT:ap:Archipelago:0:Quest: {visit}"
                zone.send("CHAT:0:1:0:hello", "RMT:0:Archipelago:0:items chain")
                assert await zone.expect("^RMT") == "RMT:0:Archipelago:0:Chainsaw"
                assert await until(lambda feed=feed: feed.said) == ["[biller] Ann: hello"]
    assert json.loads((tmp_path / "ours" / "bot.json").read_text())["format"] == 1


@in_loop
async def test_the_bot_copes_with_the_ways_of_sius(tmp_path):
    table = {"software": "asss 1.6.2", "password": "bill", "bot_password": "pw"}
    async with scripted(tmp_path, **table) as (feed, next_call):
        await admit(link := await next_call())
        link.send(
            *("PING", "MSG:1:0:Welcome", "NEW:1", "CHAT:x"),
            *("CHATTXT:ap:archipelago:0:its own line", "CHAT:1:0"),
            *("CHATTXT:doom:Bob:0:another channel", "CHAT:1:1"),
            *("CHATTXT:ap:Bob:0:[ggz] Cat: another relay", "CHAT:1:0"),
            *("CHATTXT:AP:Bob:0:!release", "CHAT:1:0"),
            "RMT:1:Bob:0:!release",
        )
        await link.expect("^RMT")
        assert feed.said == ["[biller] Bob: !release"]
        for event in (
            message(Notice, "private", level="error"),
            message(Reply, "private"),
            message(Goal, "won"),
        ):
            feed.publish(event)
        await link.expect("won")
        assert link.seen == [
            "CONNECT:1.3.1:asss 1.6.2:Archipelago:apbridge:bill",
            "PLOGIN:1:0:Archipelago:pw:127.0.0.1:1:",
            "PENTERARENA:1",
            "CMD:1:chat:ap",
            "RMT:1:Bob:0:Only the slot's owner may run room commands.",
            "CHAT:1:ap:0:won",
        ]


@in_loop
async def test_an_owner_is_obeyed_where_names_are_trusted(tmp_path):
    async with scripted(tmp_path, owners=["Ann"], trust_names=True) as (feed, next_call):
        await admit(link := await next_call())
        link.send("RMT:1:ann:0:!hint")
        assert await until(lambda: feed.said) == ["!hint"]
        feed.publish(message(Reply, "No hints."))
        assert await link.expect("^RMT") == "RMT:1:ann:0:No hints."


@pytest.mark.parametrize(
    ("lines", "state"),
    [
        (["CONNECTBAD:Sius:SIUS:Invalid server version."], "it refused the zone: Invalid server version"),
        (["CONNECTOK:a:b", "PBAD:1:Too short."], "it refused the player Archipelago: Too short"),
        (["CONNECTOK:a:b", "PBAD:1:1:new", "PBAD:1:1:closed"], "it refused the player Archipelago: closed"),
        (["CONNECTOK:a:b", "POK:1::Bot::1:0:x", "PKICK:1:bye"], "it removed the player Bot: bye"),
    ],
)
@in_loop
async def test_a_refusal_is_shown_in_the_billers_words(tmp_path, lines, state):
    async with scripted(tmp_path) as (feed, next_call):
        (await next_call()).send(*lines)
        await until(lambda: feed.states["biller"].endswith(state))


@in_loop
async def test_the_bot_calls_again_after_a_hang_up_and_after_silence(tmp_path, quick_retries, monkeypatch):
    async with scripted(tmp_path) as (feed, next_call):
        await admit(link := await next_call())
        monkeypatch.setattr(bot, "LOGIN_SECONDS", 0.1)
        link.writer.close()
        await (await next_call()).rest()
        await next_call()
        assert any("did not answer in time" in notice for notice in feed.notices)


@pytest.mark.parametrize("content", ["", '{"format": 2, "password": "x"}'])
@in_loop
async def test_a_kept_password_that_cannot_be_read_is_not_replaced(tmp_path, content):
    (tmp_path / "bot.json").write_text(content)
    async with scripted(tmp_path) as (feed, _):
        await until(lambda: "bot.json is damaged" in feed.states.get("biller", ""))
    assert (tmp_path / "bot.json").read_text() == content


@in_loop
async def test_a_refused_line_of_chat_is_reported_in_the_billers_words(tmp_path):
    async with biller(tmp_path / "theirs", name="Theirs") as rig:
        table = {"connect": f"127.0.0.1:{rig.port}"}
        async with running(adapter, "biller", table, tmp_path / "ours") as feed:
            await until(lambda: feed.states.get("biller", "").endswith("on ap"))
            for number in range(60):
                feed.publish(chat("Quest", f"line {number}"))
            refusal = "The biller said: You are going too fast: the biller ignored that."
            await until(lambda: f"biller: chat may not have got through. {refusal}" in feed.notices)


@in_loop
async def test_a_refused_channel_is_reported_until_the_biller_lists_it(tmp_path, monkeypatch):
    monkeypatch.setattr(bot, "GREETING_SECONDS", 0)
    monkeypatch.setattr(bot, "LISTING_SECONDS", 0.05)
    async with scripted(tmp_path) as (feed, next_call):
        await admit(link := await next_call())
        link.send("MSG:1:0:That chat is private.")
        await link.expect("^CMD:1:chat:$")
        link.send("MSG:1:0:Empty.")
        problem = "the biller does not list Archipelago on ap. It said: That chat is private"
        assert await until(lambda: feed.notices) == [f"biller: {problem}."]
        assert feed.states["biller"].endswith(problem)
        link.send("MSG:1:0:AP: Bob,Archipelago")
        await until(lambda: feed.states["biller"].endswith("Archipelago, on ap"))


@in_loop
async def test_a_greeting_is_no_refusal(tmp_path, monkeypatch):
    monkeypatch.setattr(bot, "GREETING_SECONDS", 0)
    async with scripted(tmp_path) as (feed, next_call):
        await admit(link := await next_call())
        link.send("MSG:1:0:Welcome!")
        await link.expect("^CMD:1:chat:$")
        feed.publish(chat("Quest", "hello"))
        await link.expect("hello")
        link.send("MSG:1:0:ap: Bob,", "MSG:1:0:  Archipelago", "RMT:1:Bob:0:items")
        await link.expect("^RMT")
        assert feed.notices == []

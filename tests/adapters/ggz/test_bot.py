from contextlib import asynccontextmanager

import pytest

from apbridge.adapters.ggz import adapter, bot
from apbridge.feed import Death, Find, Goal, HintGiven, Notice, Reply
from tests.adapters.fakes import chat, in_loop, message, running, until
from tests.adapters.ggz.standin import GREETING, serving


@pytest.fixture(autouse=True)
def quick_lines(monkeypatch, quick_retries):
    monkeypatch.setattr(bot, "LINE_INTERVAL", 0.001)


@asynccontextmanager
async def visiting(greeting=GREETING, login_codes=(), state=", as ", **table):
    async with (
        serving(greeting, login_codes) as ggzd,
        running(adapter, "ggz", {"connect": ggzd.address, **table}) as feed,
    ):
        await until(lambda: state in feed.states.get("ggz", ""))
        yield feed, ggzd


def logins(ggzd):
    return [(each.get("TYPE"), *(child.text for child in each)) for each in ggzd.asked("LOGIN")]


@pytest.mark.parametrize("version", ["10", "11"])
@in_loop
async def test_by_default_a_guest_named_apbridge_sits_in_the_first_room_and_logs_out(version):
    async with visiting(GREETING.replace("10", version)) as (feed, ggzd):
        assert feed.notices == [f"ggz: in Lobby on {ggzd.address}, as apbridge.\nBe <nice>, 100%"]
    assert logins(ggzd) == [("guest", "apbridge")]
    assert ggzd.asked("ENTER")[0].attrib == {"ROOM": "3"}
    assert ggzd.requests[-1].tag == "SESSION"


@pytest.mark.parametrize("room", ["chess club", "Chess\xa0Club", 5, "5"])
@in_loop
async def test_a_room_is_chosen_by_name_or_number(room):
    async with visiting(room=room) as (feed, _):
        assert feed.states["ggz"].startswith("in Chess")


@in_loop
async def test_chat_crosses_both_ways_without_an_echo():
    async with visiting(name="Relay") as (feed, ggzd):
        for sender, text in [("Grub", "a bot"), ("apbridge2", "a bridge"), ("Bob", "!release <&>\nnow")]:
            ggzd.say(sender, text)
        ggzd.say("Ann", "at a table", "table")
        ggzd.say("Ann", "closing soon", "announce")
        await until(lambda: len(feed.said) == 2)
        feed.publish(chat("Quest", "]]></CHAT>\x1c hi"))
        for kind in (Find, HintGiven, Goal, Death, Reply, Notice):
            feed.publish(message(kind, kind.kind))
        await until(lambda: len(ggzd.chats()) == 5)
        ggzd.say("Bob", "last")
        await until(lambda: len(feed.said) == 3)
    assert sorted(ggzd.chats()) == ["Quest: ]]></CHAT>  hi", "death", "find", "goal", "hint"]
    assert feed.said == ["[ggz] Bob: !release <&> now", "[ggz] Ann: closing soon", "[ggz] Bob: last"]


@in_loop
async def test_private_commands_and_beeps_get_private_answers():
    async with visiting() as (_, ggzd):
        ggzd.say("Bob", "items", "private")
        ggzd.send("<CHAT TYPE='beep' FROM='Ann'/>")
        await ggzd.hears("say TEXT", to="Ann")
    assert ggzd.chats("Bob") == ["Chainsaw", "Soulsphere x2"]
    assert ggzd.chats() == []


@in_loop
async def test_an_owner_must_be_listed_registered_and_present():
    async with visiting(owners=["ann", "Bob", "Away"]) as (feed, ggzd):
        for sender in ("Bob", "Away", "Ann"):
            ggzd.say(sender, f"!hint {sender}", "private")
        await until(lambda: feed.said)
        feed.publish(message(Reply, "the answer"))
        feed.notify("a fault", "error")
        await ggzd.hears("a fault", to="Ann")
        ggzd.send("<UPDATE TYPE='player' ACTION='delete' ROOM='3'><PLAYER ID='Ann'/></UPDATE>")
        ggzd.send("<UPDATE TYPE='player' ACTION='add' ROOM='3'><PLAYER ID='Ann' TYPE='guest'/></UPDATE>")
        ggzd.say("Ann", "!release", "private")
        await ggzd.hears("Only the slot's owner", to="Ann")
    assert feed.said == ["!hint Ann"]
    assert ggzd.chats("Ann")[:2] == ["the answer", "a fault"]
    assert ggzd.chats("Bob") == ggzd.chats("Away") == ["Only the slot's owner may run room commands."]


@in_loop
async def test_a_flood_of_finds_is_thinned_and_does_not_hold_up_chat(monkeypatch):
    monkeypatch.setattr(bot, "LINES_WAITING", 5)
    monkeypatch.setattr(bot, "LINES_AT_ONCE", 1)
    monkeypatch.setattr(bot, "LINE_INTERVAL", 0.05)
    async with visiting() as (feed, ggzd):
        for number in range(200):
            feed.publish(message(Find, f"find {number}"))
        feed.publish(chat("Quest", "hi"))
        await ggzd.hears("left out")
    *sent, note = ggzd.chats()
    assert sent.index("Quest: hi") < sent.index("find 199")
    assert note == f"({201 - len(sent)} lines were left out, to keep up.)"


@in_loop
async def test_an_unknown_name_is_registered_on_a_new_connection_and_then_used():
    table = {"password": "p<w", "register": True, "email": "a@b.example"}
    async with visiting(login_codes=["user not found"], **table) as (_, ggzd):
        ggzd.writers[-1].close()
        await until(lambda: len(ggzd.asked("ENTER")) == 2)
    normal = ("normal", "apbridge", "p<w")
    assert logins(ggzd) == [normal, ("first", "apbridge", "p<w", "a@b.example"), normal]
    assert len(ggzd.writers) == 3


@in_loop
async def test_a_guest_whose_name_is_in_use_takes_another():
    async with visiting(login_codes=["already logged in"] * 2) as (feed, _):
        assert feed.states["ggz"].endswith("as apbridge3")


@pytest.mark.parametrize(
    ("setting", "problem"),
    [
        ({"login_codes": ["usr lookup"], "password": "hunter2"}, "the name or the password is wrong"),
        ({"login_codes": ["something new"]}, "something new"),
        ({"room": "Go"}, "no such room. Its rooms are: Lobby, Chess"),
        ({"greeting": GREETING.replace("10", "9")}, "version 9"),
        ({"greeting": "<SESSION><SERVER VERSION='10' STATUS='full'/>"}, "(full)"),
        ({"greeting": "<!DOCTYPE SESSION [<!ENTITY a 'b'>]><SESSION>"}, "DTD"),
        ({"greeting": "220 mail ready <x>\r\n"}, "not the GGZ protocol"),
    ],
)
@in_loop
async def test_the_player_is_told_why_the_bot_is_not_in(setting, problem):
    async with visiting(state=problem, **setting) as (feed, _):
        assert problem in feed.notices[0]
        assert "hunter2" not in str(feed.notices)


@in_loop
async def test_pings_are_answered_and_a_silent_server_is_left(monkeypatch):
    async with visiting() as (_, ggzd):
        monkeypatch.setattr(bot, "PATIENCE", 0.1)
        ggzd.send("<PING/><PING ID='x'/>")
        await until(lambda: len(ggzd.writers) > 1)
    assert [each.attrib for each in ggzd.asked("PONG")] == [{}, {"ID": "x"}]
    assert ggzd.asked("PING")


@in_loop
async def test_the_bot_comes_back_when_its_room_is_removed():
    async with visiting() as (feed, ggzd):
        ggzd.send("<UPDATE TYPE='room' ACTION='delete'><ROOM ID='3'/></UPDATE>")
        await until(lambda: len(ggzd.asked("ENTER")) == 2)
    assert any("the room was closed" in notice for notice in feed.notices)

"""Against a real ggzd on loopback, at APBRIDGE_TEST_GGZD=HOST:PORT. It gains a few accounts."""

import asyncio
import os
import secrets
from contextlib import asynccontextmanager

import pytest

from apbridge.adapters._address import peer_address
from apbridge.adapters._connection import dial
from apbridge.adapters.ggz import adapter
from apbridge.adapters.ggz import messages as m
from apbridge.adapters.ggz.client import Client
from apbridge.feed import Reply
from tests.adapters.fakes import background, chat, in_loop, message, running, until

ADDRESS = os.environ.get("APBRIDGE_TEST_GGZD", "")
pytestmark = pytest.mark.skipif(not ADDRESS, reason="no ggzd: set APBRIDGE_TEST_GGZD")


class User(Client):
    def __init__(self, connection):
        super().__init__()
        self.connection = connection
        self.inbox = []

    async def listen(self):
        while data := await self.connection.read():
            self.inbox += self.receive_data(data)

    async def gets(self, kind, **fields):
        self.connection.write(self.data_to_send())

        def matching():
            return [
                each for each in self.inbox if isinstance(each, kind) and fields.items() <= vars(each).items()
            ]

        found = (await until(matching))[0]
        self.inbox.remove(found)
        return found

    async def reads(self, text, type="normal"):
        self.connection.write(self.data_to_send())
        await until(
            lambda: any(
                isinstance(each, m.Heard) and each.type == type and text in each.text for each in self.inbox
            )
        )


@asynccontextmanager
async def user(name=None, password=None, room=0):
    connection = await dial(peer_address(ADDRESS, 5688))
    client = User(connection)
    try:
        async with background(client.listen()):
            if name:
                client.register(name, password) if password else client.log_in_as_guest(name)
                client.enter(room)
                await client.gets(m.Result, action="enter", code="ok")
            yield client
    finally:
        connection.close()
        await asyncio.sleep(0)


def new_name():
    return "t" + secrets.token_hex(4)


@in_loop
async def test_a_registered_bot_relays_chat_and_obeys_its_owner(quick_retries):
    bot, owner, guest = new_name(), new_name(), new_name()
    table = {
        "connect": ADDRESS,
        "name": bot,
        "password": "s3cret<&",
        "register": True,
        "owners": [owner, guest],
    }
    async with running(adapter, "ggz", table) as feed, user(owner, "s3cret") as ann, user(guest) as bob:
        await until(lambda: feed.states.get("ggz", "").endswith(f"as {bot}"))
        feed.publish(chat("Quest", "caf\xe9 \x1c<b> " + "'" * 600))
        assert (await bob.gets(m.Heard, sender=bot)).text.startswith("Quest: caf\xe9  <b>")
        bob.chat("!release", "private", bot)
        await bob.gets(m.Heard, type="private", text="Only the slot's owner may run room commands.")
        ann.chat("!hint", "private", bot)
        await ann.gets(m.Result, action="chat", code="ok")
        await until(lambda: feed.said == ["!hint"])
        feed.publish(message(Reply, "No hints."))
        await ann.gets(m.Heard, type="private", text="No hints.")
    async with running(adapter, "ggz", table | {"register": False}) as feed:
        await until(lambda: feed.states.get("ggz", "").endswith(f"as {bot}"))


@in_loop
async def test_chat_too_long_for_ggzd_does_not_eject_the_bot():
    name = new_name()
    async with running(adapter, "ggz", {"connect": ADDRESS, "name": new_name()}) as feed:
        await until(lambda: ", as " in feed.states.get("ggz", ""))
        async with user(name) as bob:
            # Each quote comes out as six bytes, which overruns the server's line buffer.
            bob.connection.write(
                b"<CHAT TYPE='normal'>" + b"'" * 700 + b"</CHAT><CHAT TYPE='normal'>hi</CHAT>"
            )
            await until(lambda: f"[ggz] {name}: hi" in feed.said)
    assert len(feed.notices) == 1


@in_loop
async def test_every_request_is_understood():
    name = new_name()
    async with user(name, room=1) as bob, user() as channel:
        bob.ping("7")
        await bob.gets(m.Pong, id="7")
        await bob.gets(m.Motd)
        bob.ask_motd()
        await bob.gets(m.Motd)
        bob.admin("kick", name, "why not")
        await bob.gets(m.Result, action="admin", code="no permission")
        bob.set_permission(name, "chat_bot", True)
        await bob.gets(m.Result, action="admin", code="no permission")
        bob.join(99)
        await bob.gets(m.Result, action="join", code="no channel")
        channel.open_channel(name)
        await channel.gets(m.Server)
        await until(lambda: channel.ended)
        bob.ask_list("room")
        await bob.gets(m.Result, action="list")
        bob.launch(bob.directory.rooms[1].game, [m.Seat(0), m.Seat(1)], "a <table>")
        table = bob.directory.tables[(await bob.gets(m.Joined)).table]
        assert (table.description, table.seats[0].player) == ("a <table>", name)
        bob.leave(force=True)
        await bob.gets(m.Left, reason="normal")
        bob.log_out()
        await bob.gets(m.Result, action="leave", code="ok")
        await until(lambda: bob.ended)


@pytest.mark.timeout(600)
def test_a_ggz_room_and_a_real_room_exchange_chat_and_news(real_room, stage):
    bot, owner, guest = new_name(), new_name(), new_name()
    room = real_room(f'[adapters.ggz]\nconnect = "{ADDRESS}"\nname = "{bot}"\nowners = ["{owner}"]\n')
    stage.until(lambda: stage.bridge.status()["adapters"]["ggz"].endswith(f"as {bot}"))

    @in_loop
    async def talk():
        async with user(owner, "s3cret") as ann, user(guest) as bob:
            bob.chat("!release <b> & caf\xe9")
            await bob.gets(m.Result, action="chat", code="ok")
            await asyncio.to_thread(room.hears, f"[ggz] {guest}: !release <b> & caf\xe9")
            room.quest.send("Say", text="</CHAT> gr\xfc\xdf dich")
            await bob.reads("Quest: </CHAT> gr\xfc\xdf dich")

            await bob.reads(f"Quest sent {room.send_marine_an_item()} to Marine")
            place, item = room.placed("Marine", "Quest")
            ann.chat(f"!hint_location {place}", "private", bot)
            await ann.reads(f"Quest's {item} is at {place}")
            ann.chat("!players", "private", bot)
            await ann.reads("2 players of 2 connected", "private")
            stage.engine.write(stage.game.die())
            await bob.reads("Marine was killed by an imp")
            room.quest.send("StatusUpdate", status=30)
            await bob.reads("Quest (Team #1) has completed their goal")
            await until(lambda: stage.bridge.status()["players"][1]["reached_goal"])
            bob.chat("who quest", "private", bot)
            await bob.reads("Quest (APQuest): online, goal reached", "private")

            bob.chat("over")
            await bob.gets(m.Heard, sender=guest, text="over")
            await asyncio.to_thread(room.hears, f"[ggz] {guest}: over")
            assert len(room.chat_from_marine()) == 4
            from_bot = [each.text for each in bob.inbox if isinstance(each, m.Heard) and each.sender == bot]
            assert not [text for text in from_bot if "[ggz]" in text or "players of" in text]

    talk()

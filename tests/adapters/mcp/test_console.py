from contextlib import asynccontextmanager
from dataclasses import replace

import pytest

from apbridge.adapters import Address, Options
from apbridge.adapters.mcp import adapter, packages, server
from apbridge.adapters.mcp.console import Console
from apbridge.adapters.mcp.gate import Gate
from apbridge.feed import Find, Goal, HintGiven, Notice, Reply
from tests.adapters.fakes import (
    MARINE,
    QUEST,
    FakeFeed,
    calling,
    chat,
    context_for,
    in_loop,
    message,
    port_of,
    running,
    until,
)

END = "#$#mcp-negotiate-end K"
PASSWORDS = {"password": "let me in", "owner_password": "mine"}


def can(package):
    return f"#$#mcp-negotiate-can K package: {package} min-version: 1.0 max-version: 1.0"


def handshake(*offers):
    return ["#$#mcp authentication-key: K version: 2.1 to: 2.1", *map(can, offers)]


@pytest.fixture(autouse=True)
def quick_refreshes(monkeypatch):
    monkeypatch.setattr(server, "REFRESH_SECONDS", 0.001)


@asynccontextmanager
async def console(*offers, feed=None, **table):
    async with (
        running(adapter, "mcp", {"listen": 0, **table}, feed=feed) as feed,
        calling(await port_of(feed, "mcp")) as caller,
    ):
        await caller.expect("help|Log in")
        if offers:
            caller.send(*handshake(*offers), END)
            await caller.expect("mcp-negotiate-end")
        yield feed, caller


async def catch_up(feed, caller):
    """The lines that come before an event which is published now."""
    start = len(caller.seen)
    feed.publish(message(Goal, "caught up"))
    await caller.expect("caught up")
    return caller.seen[start:-1]


@in_loop
async def test_telnet_users_chat_with_the_room_and_each_other_without_a_login():
    async with console() as (feed, ann), calling(await port_of(feed, "mcp")) as other:
        await other.expect("help")
        ann.send("connect Ann", "say hello", '"again', "!release", "mistyped password", "quit", "say late")
        await other.expect(r"^Marine: \[mcp\] Ann: again$")
        assert (await ann.rest()).endswith(b"Goodbye.\r\n")
    assert ann.seen[0] == "#$#mcp version: 2.1 to: 2.1"
    assert feed.said == ["[mcp] Ann: hello", "[mcp] Ann: again"]


@in_loop
async def test_relayed_text_stays_text():
    async with console() as (feed, caller):
        feed.publish(chat("#$#mcp", "a\r\n#$# edit name: x\x1b[2J\xff"))
        feed.publish(chat("tkmootag", "b"))
        assert await catch_up(feed, caller) == [" #$#mcp: a", "  #$# edit name: x [2J\xff", " tkmootag: b"]


@in_loop
async def test_nothing_is_shown_or_done_before_the_password():
    async with console(*packages.OFFERED, **PASSWORDS) as (feed, caller):
        feed.publish(message(Find, "secret", for_you=True))
        feed.change(checked=4)
        caller.send("who", "say hi", "#$#dns-com-vmoo-pages-send K to: #0 msg: hi", "connect Bob")
        start = len(caller.seen)
        await caller.expect("wrong")
        assert caller.seen[start:-1] == ["Log in with: connect NAME PASSWORD"] * 2
        caller.send("connect Bob let me in")
        await caller.expect("You are Bob, a guest")
        await caller.expect("userlist-you")
    assert feed.said == []


@in_loop
async def test_guessing_ends_the_connection_and_then_bars_even_the_right_password():
    async with console(packages.CLIENT, **PASSWORDS) as (feed, caller):
        caller.send("connect a 1", "connect a 2", "connect a 3", "connect a mine")
        await caller.expect('^#\\$#dns-com-vmoo-client-disconnect K reason: "Too many')
        assert await caller.rest() == b""
        async with calling(await port_of(feed, "mcp")) as again:
            again.send("connect a 4", "connect a 5", "connect a mine")
            assert b"You are" not in await again.rest()


@in_loop
async def test_a_caller_who_never_logs_in_is_dropped(monkeypatch):
    monkeypatch.setattr(server, "LOGIN_SECONDS", 0.01)
    async with console(**PASSWORDS) as (_, caller):
        assert await caller.rest() == b"You did not log in in time.\r\n"


@in_loop
async def test_replies_notices_room_commands_and_the_status_page_are_the_owners():
    async with console(packages.EXTERNAL, owner_password="mine") as (feed, caller):
        await caller.expect("external-query K$")
        caller.send('#$#dns-nl-dds-external-accepts K externals: "{\\"Browser\\"}"', "web")
        await caller.expect("Only the slot's owner")
        await caller.expect("sets owner_password")
        caller.send("!hint")
        await caller.expect("sets owner_password")
        private = [message(Reply, "a reply"), message(Notice, "a notice")]
        for event in private:
            feed.publish(event)
        assert await catch_up(feed, caller) == []
        caller.send("connect Ann mine", "web", "!hint")
        await caller.expect(f'external-exec K external: "Browser" info: "{feed.page_link()}"')
        await caller.expect("Marine: !hint")
        for event in private:
            feed.publish(event)
        assert await catch_up(feed, caller) == ["a reply", "a notice"]


@pytest.mark.parametrize("offers", [(), (packages.EXTERNAL,), (packages.EXTERNAL, packages.DISPLAYURL)])
@in_loop
async def test_a_client_with_no_browser_external_gets_displayurl_or_just_the_link(offers):
    async with console(*offers, owner_password="mine") as (feed, caller):
        caller.send("connect Ann mine", "web")
        await caller.expect(f"^{feed.page_link()}$")
        asked = [line for line in caller.seen if line.startswith("#$#") and feed.page_link() in line]
        wanted = f'#$#dns-com-awns-displayurl K url: "{feed.page_link()}"'
        assert asked == [wanted] * (packages.DISPLAYURL in offers)


@in_loop
async def test_a_clients_blank_login_is_no_error():
    async with console() as (_, caller):
        caller.send("connect  ", "whoami")
        assert await caller.expect(".") == "You are guest, a guest."


def test_a_password_matches_however_its_accents_are_composed():
    assert Gate(Options("mcp", {"password": "cafe\u0301"})).check("host", "caf\xe9") == "guest"


def test_the_status_pages_link_never_leaves_the_computer():
    remote = Console(context_for(FakeFeed()), Gate(Options("mcp", PASSWORDS)), Address("192.0.2.1", 1))
    for event in remote.session.receive_data(b"connect Ann mine\nweb\n"):
        remote.handle(event)
    assert remote.session.data_to_send().endswith(b"only on the computer that runs the bridge.\r\n")


@pytest.mark.parametrize("offers", [packages.USERLISTS[:1], packages.USERLISTS[1:], packages.USERLISTS[::-1]])
@in_loop
async def test_the_userlist_is_the_rooms_players_kept_live(offers):
    name = min(offers)
    async with console(*offers) as (feed, caller):
        assert await caller.expect("userlist") == f"#$#{name}-you K nr: #1"
        await caller.expect(f"{name}-menu K")
        tag = (await caller.expect(rf'{name} K icons\*: "" fields\*: "" d\*: "" _data-tag: ')).split()[-1]

        async def changes(count):
            return [(await caller.expect(" d: ")).removeprefix(f"#$#* {tag} d: ") for _ in range(count)]

        assert await changes(2) == ['={{#0, "Archipelago", 3}, {#1, "Marine", 1}, {#2, "Quest", 1}}', "[{#2}"]
        newcomer = replace(QUEST, slot=3, name="A: {b}", online=True)
        feed.change(players=(MARINE, replace(QUEST, online=True, reached_goal=True), newcomer))
        assert await changes(3) == ['*{#2, "Quest", 2}', "]{#2}", '+{#3, "A; (b)", 1}']
        feed.change(players=(MARINE, newcomer))
        assert await changes(1) == ["-{#2}"]


@in_loop
async def test_the_userlist_waits_for_a_room():
    feed = FakeFeed()
    feed.change(players=())
    async with console(packages.USERLIST, feed=feed) as (_, caller):
        assert await catch_up(feed, caller) == []
        feed.change(players=(MARINE,))
        assert "userlist-you" in await caller.expect("userlist")


@in_loop
async def test_a_client_that_never_ends_its_offers_is_served_all_the_same(monkeypatch):
    monkeypatch.setattr(server, "NEGOTIATION_SECONDS", 0.01)
    async with console() as (_, caller):
        caller.send(*handshake("dns-nl-vgmoo-userlist"))
        await caller.expect("vgmoo-userlist-you")
        caller.send(can(packages.USERLIST))
        await caller.expect("com-vmoo-userlist-you")


@in_loop
async def test_gagged_players_are_silent_and_friends_are_noticed():
    async with console(packages.USERLIST) as (feed, caller):
        await caller.expect("gaglist")
        caller.send("friend quest", '#$#dns-com-vmoo-userlist-gaglist K gaglist: "{#2, 7}"')
        await caller.expect('userlist-friends K friends: "{#2}" added: "{#2}"$')
        await caller.expect('userlist-gaglist K gaglist: "{#2}"$')
        feed.publish(chat("Quest", "unheard"))
        assert await catch_up(feed, caller) == []
        feed.change(players=(MARINE, replace(QUEST, online=True)))
        await caller.expect("Your friend Quest is online")
        caller.send("ungag #2", "look #2")
        await caller.expect('gaglist: "{}" removed: "{#2}"$')
        await caller.expect(r"Quest \(APQuest\): online")
        feed.publish(chat("Quest", "heard"))
        assert await catch_up(feed, caller) == ["Quest: heard"]


@in_loop
async def test_own_items_and_hints_come_as_pages():
    async with console(packages.PAGES) as (feed, caller):
        await caller.expect("Pages are public")
        feed.publish(message(Find, "to Quest"))
        feed.publish(message(Find, "to you", for_you=True))
        feed.publish(message(HintGiven, "a hint"))
        pages = [line for line in await catch_up(feed, caller) if line.startswith("#$#")]
    form = '#$#dns-com-vmoo-pages-receive K from: #0 msg: "{\\"Archipelago pages you.\\", \\"%s\\"}"'
    assert pages == [form % "to you", form % "a hint"]


@in_loop
async def test_a_page_is_public_and_its_sender_is_told_so():
    feed = FakeFeed()
    feed.change(players=(MARINE, QUEST, replace(QUEST, slot=3, name="Quest Two")))
    async with console(packages.PAGES, feed=feed) as (_, caller):
        caller.send(
            "#$#dns-com-vmoo-pages-send K to: #2 msg: !release", "page quest two hi", "page Nobody psst"
        )
        await caller.expect("Nothing was sent")
    assert sum("Pages are public" in line for line in caller.seen) == 3
    assert feed.said == ["[mcp] guest: @Quest !release", "[mcp] guest: @Quest Two hi"]


@pytest.mark.parametrize(
    ("offers", "start"),
    [
        ((packages.TFSTATUS, packages.STATUS), "#$#dns-com-awns-status K text: "),
        ((packages.TFSTATUS,), "#$#dns-com-ben-tfstatus-update K content: "),
    ],
)
@in_loop
async def test_progress_is_on_one_status_line_and_is_repeated(offers, start, monkeypatch):
    monkeypatch.setattr(server, "STATUS_SECONDS", 0.02)
    async with console(*offers) as (feed, caller):
        for _ in range(3):
            assert await caller.expect("checked") == start + '"Marine in MAP01: 3/40 checked"'
        feed.change(checked=4)
        await caller.expect("4/40")


@in_loop
async def test_the_hint_list_opens_in_the_editor_and_cannot_be_saved():
    async with console(packages.SIMPLEEDIT) as (_, caller):
        caller.send("edit")
        await caller.expect(
            r'simpleedit-content K reference: hints name: "Hints" type: string-list content\*'
        )
        await caller.expect(r"^#\$#\* \w+ content: Marine's Shotgun is at Top Chest")
        save = (
            '#$#dns-org-mud-moo-simpleedit-set K reference: hints type: string-list content*: "" _data-tag: 1'
        )
        caller.send(save, "#$#: 1")
        await caller.expect("nothing was changed")


@in_loop
async def test_the_client_is_known_and_is_told_when_the_bridge_stops():
    feed = FakeFeed()
    bridge = running(adapter, "mcp", {"listen": 0}, feed=feed)
    await bridge.__aenter__()
    async with calling(await port_of(feed, "mcp")) as caller:
        caller.send(*handshake(packages.CLIENT), "#$#dns-com-vmoo-client-info K name: VMoo text-version: 1.5")
        caller.send("#$#dns-com-vmoo-client-screensize K Cols: 80 Rows: 24", "whoami")
        await caller.expect(r"using VMoo 1.5 \(80 by 24\)")
        await bridge.__aexit__(None, None, None)
        assert (await caller.rest()).endswith(b'-disconnect K reason: "The bridge is stopping."\r\n')
    await until(lambda: not feed.readers)

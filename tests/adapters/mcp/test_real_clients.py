"""Real MUD clients and a real room. APBRIDGE_TEST_TKMOO and APBRIDGE_TEST_RMOO name their checkouts."""

import os
from contextlib import closing

import pytest

from tests.adapters.fakes import port_on, visit
from tests.adapters.mcp.real_clients import Rmoo, TkMoo
from tests.harness import wait_for

pytestmark = pytest.mark.timeout(600)


def needs(what):
    variable = f"APBRIDGE_TEST_{what}"
    return pytest.mark.skipif(not os.environ.get(variable), reason=f"set {variable} to run this")


@pytest.fixture
def connect(real_room, stage, tmp_path):
    def connect(kind):
        room = real_room('[adapters.mcp]\nlisten = 0\nowner_password = "mine"\n')
        checkout = os.environ[f"APBRIDGE_TEST_{kind.__name__.upper()}"]
        client = stage.enter_context(closing(kind(checkout, port_on(stage, "mcp"), tmp_path)))
        client.wait("Marine in MAP01: 0/", client.STATUS)
        return room, client

    return connect


@pytest.mark.parametrize(
    "kind", [pytest.param(TkMoo, marks=needs("TKMOO")), pytest.param(Rmoo, marks=needs("RMOO"))]
)
def test_chat_crosses_both_ways_and_only_the_owner_commands_the_room(kind, connect, stage):
    room, client = connect(kind)
    client.type("say hello from the MUD")
    room.hears("[mcp] guest: hello from the MUD")
    stage.until(lambda: stage.shown("[mcp] guest: hello from the MUD"))
    room.quest.send("Say", text="welcome, {friend} [exit] $x")
    client.wait("Quest: welcome, {friend} [exit] $x")

    client.type("!release")
    client.wait("Only the slot's owner")
    client.type("connect Ann mine")
    place, item = room.placed("Marine", "Quest")
    client.type(f"!hint_location {place}")
    client.wait(f"Quest's {item} is at {place}")
    client.type("!players")
    client.wait("2 players of 2 connected")
    client.type("edit")
    client.wait(f"Quest's {item} is at {place}", client.HINTS)

    client.type("whoami")
    client.wait("You are Ann, the owner, using ")
    client.type("say over")
    room.hears("over")
    assert room.chat_from_marine() == [
        "[mcp] guest: hello from the MUD",
        f"!hint_location {place}",
        "!players",
        "over",
    ]


@needs("TKMOO")
def test_tkmoo_keeps_the_userlist_and_trades_pages(connect):
    room, tkmoo = connect(TkMoo)
    tkmoo.wait("Archipelago Marine Quest", ".listbox.listbox2 get 0 end")
    tkmoo.wait("lightblue", tkmoo.colour_of("Quest"))

    item = room.send_marine_an_item()
    pages = "[windows_titled {Page Window: Archipelago}]"
    tkmoo.wait(f"Quest sent {item} to Marine", f"{pages}.t get 1.0 end")
    tkmoo.ask(f"{pages}.e insert end {{thanks, 2*3 times}}; pagewindow.enter {pages} #0")
    room.hears("[mcp] guest: @Archipelago thanks, 2*3 times")

    room.quest.close()
    tkmoo.wait("grey", tkmoo.colour_of("Quest"))
    quest = room.join("Quest")
    tkmoo.wait("lightblue", tkmoo.colour_of("Quest"))
    quest.send("StatusUpdate", status=30)
    tkmoo.wait("pink", tkmoo.colour_of("Quest"))
    assert "#$#" not in tkmoo.ask(tkmoo.SCREEN)
    assert tkmoo.ask("set errors") == ""


@needs("TKMOO")
def test_tkmoo_starts_a_browser_on_the_status_page(connect, tmp_path, monkeypatch):
    (opener := tmp_path / "xdg-open").write_text('#!/bin/sh\necho "$1" > opening; mv opening opened\n')
    opener.chmod(0o700)
    monkeypatch.setenv("PATH", str(tmp_path), prepend=os.pathsep)
    _, tkmoo = connect(TkMoo)
    tkmoo.type("connect Ann mine")
    tkmoo.type("web")
    wait_for((tmp_path / "opened").exists)
    assert "/#" in visit((tmp_path / "opened").read_text().strip())

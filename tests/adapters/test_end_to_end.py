"""Through `apbridge run`, between the stand-ins for the game and the room."""

import asyncio
import os
import re
from pathlib import Path

import pytest

from apbridge.control.card import Card
from tests.adapters.fakes import calling, in_loop, port_on, visit
from tests.adapters.ggz.standin import serving
from tests.adapters.mcp.test_console import END, handshake


def write_settings(text):
    Path(os.environ["APBRIDGE_CONFIG"]).write_text(text)


def said(stage):
    return [packet["text"] for packet in stage.room.said("Say")]


@in_loop
async def test_a_mud_client_and_the_room_exchange_chat(stage):
    write_settings('[adapters.mcp]\nenabled = false\nowner_password = "mine"\n')
    stage.start_all("--mcp", 0)
    port = port_on(stage, "mcp")
    async with calling(port) as caller:
        caller.send(*handshake("dns-com-vmoo-userlist"), END)
        await caller.expect(r'd: =\{.*\{#1, "Marine", 1\}')
        caller.send("say !release", "say hello", "connect Ann mine", "!hint")
        await caller.expect("Marine: !hint")
        caller.send("say /connect archipelago://Marine:hunter2@host", '"/connect hunter2', "say //Shrug")
        await caller.expect("commands that start with / do not work here")
        await caller.expect("Marine: /Shrug")
        stage.server.do(stage.room.chat, 2, "welcome")
        await caller.expect(": welcome$")
        assert f"listening on 127.0.0.1:{port}, 1 connected" in stage.command("status").stdout
        stage.until(lambda: stage.shown("[mcp] guest: hello"))
        assert stage.command("stop").returncode == 0
        assert b"The bridge is stopping." in await caller.rest()
    assert said(stage) == ["[mcp] guest: hello", "!hint", "/Shrug"]
    assert "hunter2" not in str(caller.seen) + stage.bridge.output


@in_loop
async def test_a_ggz_room_the_room_and_a_mud_client_each_hear_a_line_once(stage):
    async with serving() as ggzd:
        write_settings(f'[adapters.ggz]\nconnect = "{ggzd.address}"\nroom = 5\n')
        try:
            await asyncio.to_thread(stage.start_all, "--mcp", 0)
            await asyncio.to_thread(
                stage.until, lambda: "in Chess" in stage.bridge.status()["adapters"]["ggz"]
            )
            async with calling(port_on(stage, "mcp")) as caller:
                await caller.expect("help")
                ggzd.say("Bob", "from GGZ")
                await caller.expect(r"Marine: \[ggz\] Bob: from GGZ")
                caller.send("say from the MUD")
                await ggzd.hears("Marine: [mcp] guest: from the MUD")
            stage.engine.write(stage.game.pick_up(102))
            await ggzd.hears("Shotgun")
        finally:
            stage.bridge.stop()
    assert said(stage) == ["[ggz] Bob: from GGZ", "[mcp] guest: from the MUD"]
    assert len(ggzd.chats()) == 2


@in_loop
async def test_an_owners_client_is_sent_a_link_that_opens_the_status_page_once(stage):
    write_settings('[adapters.mcp]\nowner_password = "mine"\n')
    stage.start_all("--mcp", 0)
    port = port_on(stage, "mcp")
    async with calling(port) as caller:
        caller.send(*handshake("dns-nl-dds-external"), END)
        await caller.expect("external-query")
        caller.send(r'#$#dns-nl-dds-external-accepts K externals: "{\"Browser\"}"', "connect Ann mine", "web")
        link = (await caller.expect("external-exec")).split('"')[-2]
    card = Card.read(stage.bridge.folder.control)
    assert card.token not in link
    assert [visit(link), visit(link)] == [card.page_link(), 403]


@pytest.mark.skipif("sys.platform == 'win32'", reason="under Wine the list of imports waits in a buffer")
@pytest.mark.parametrize(
    ("settings", "imported"),
    [
        ("", set()),
        ("[adapters.mcp]\nenabled = false\nlisten = 0\n", set()),
        ("[adapters.mcp]\nlisten = 0\n[adapters.ggz]\nenabled = false\n", {"host", "mcp"}),
    ],
)
def test_a_bridge_imports_only_the_adapters_that_are_on(stage, settings, imported):
    write_settings(settings)
    bridge = stage.start_bridge(env=os.environ | {"PYTHONPROFILEIMPORTTIME": "1"})
    # An adapter's process prints its imports through the bridge.
    stage.until(lambda: not imported or "adapters.mcp" in bridge.output)
    assert bridge.stop() == 0
    assert "apbridge.daemon" in bridge.output
    assert ("apbridge.adapters" in bridge.output) == bool(imported)
    assert set(re.findall(r"apbridge\.adapters\.([a-z]\w+)", bridge.output)) == imported


def test_an_adapter_that_cannot_start_is_reported_and_the_game_goes_on(stage):
    stage.start_all("--mcp", stage.port)
    stage.until(lambda: stage.bridge.status()["adapters"]["mcp"].startswith("failed: cannot listen on"))
    stage.engine.write(stage.game.pick_up(102))
    stage.until(lambda: 102 in stage.room.checked())


def test_a_bad_option_stops_the_command_with_its_cause(stage):
    write_settings('[adapters.mcp]\npasword = "hunter2"\n')
    result = stage.command("run", "--mcp", "0")
    assert result.returncode == 1
    assert result.stderr == "Error: [adapters.mcp] pasword is not an option. Did you mean password?\n"

"""Through `apbridge run`, at the real pace."""

import asyncio
import os
import subprocess
import sys
from contextlib import asynccontextmanager, closing
from dataclasses import replace
from pathlib import Path

import pytest

from tests.adapters.fakes import in_loop, port_on, until
from tests.adapters.ge_next.rig import piloting
from tests.adapters.ge_next.standin import hosting
from tests.harness import APBRIDGE
from tests.real.peers import Player


@asynccontextmanager
async def aboard(stage, world):
    settings = '[adapters.ge-next]\ncode = "COOLBBS"\nhails = true\ndeath_link = true\n'
    Path(os.environ["APBRIDGE_CONFIG"]).write_text(settings)
    async with hosting(frontend="COOLBBS", width=79) as host:
        stage.start_bridge("--ge-next", host.address, "--ge-next-listen", 0)
        port = port_on(stage, "ge-next")
        stage.start_game(world=world)
        stage.until(lambda: stage.bridge.status()["room"]["state"] == "connected")
        async with piloting(port) as pilot:
            await pilot.board()
            yield host, host.calls[0], pilot


@in_loop
async def test_a_ship_and_the_room_exchange_chat_and_a_death(stage):
    stage.start_room()
    async with aboard(stage, stage.world) as (host, bbs, pilot):
        stage.server.do(stage.room.chat, 2, "welcome")
        await pilot.sees(r"^\[ap\] Caddy: welcome")
        assert await until(lambda: bbs.hails) == [("ALL", "[ap] Caddy: welcome")]
        bbs.hail("Khan", "surrender")
        host.push()
        await asyncio.to_thread(stage.until, lambda: stage.shown("[ge-next] Khan: surrender"))
        await asyncio.to_thread(stage.until, lambda: "(Light Cruiser)" in stage.command("status").stdout)
        bbs.destroy()
        host.push()
        await until(lambda: stage.room.said("Bounce"))
        assert stage.room.said("Bounce")[0]["data"]["cause"] == "Marine lost a ship in Galactic Empire"

        stage.server.close()
        await asyncio.to_thread(stage.until, lambda: stage.bridge.status()["room"]["state"] != "connected")
        pilot.enter("", "p", "report")
        await pilot.sees("All systems go")
        assert stage.bridge.stop() == 0
    assert [packet["text"] for packet in stage.room.said("Say")] == ["[ge-next] Khan: surrender"]
    written = b"".join(path.read_bytes() for path in stage.dir.rglob("*") if path.is_file())
    assert not any(secret in written + stage.bridge.output.encode() for secret in (b"hunter2", b"COOLBBS"))


@pytest.mark.timeout(600)
@in_loop
async def test_a_ship_and_a_real_room_exchange_chat_and_deaths(stage, generated, start_server):
    start_server()
    quest = stage.enter_context(closing(Player(stage.address, "Quest", "APQuest")))
    world = replace(stage.world, seed=generated.seed, wad=generated.wad)
    async with aboard(stage, world) as (host, bbs, pilot):
        quest.send("Say", text="grüß dich")
        assert await until(lambda: bbs.hails) == [("ALL", "[ap] Quest: gruss dich")]
        quest.send(
            "Bounce", tags=["DeathLink"], data={"time": 1e10, "source": "Quest", "cause": "Quest fell"}
        )
        await pilot.sees(r"Quest fell.* \(Your ship is unharmed")
        pilot.enter("/ap say ahoy")
        await pilot.sees(r"Marine: \[ge-next\] Kirk: ahoy")
        bbs.hail("Khan", "!release")
        bbs.destroy()
        host.push()
        await pilot.sees("sent as a DeathLink")
        quest.wait("PrintJSON", lambda packet: packet.get("message") == "[ge-next] Khan: !release")
        quest.wait("Bounced", lambda packet: "lost a ship" in packet["data"]["cause"])


WARNING = "Warning: Stopping the bridge hangs up on Kirk in Galactic Empire"


def stop_at_a_terminal(stage, typed, *flags):
    """Its status, and what it showed."""
    import pty

    ours, theirs = pty.openpty()
    with open(ours, "r+b", buffering=0) as terminal, open(theirs, "r+b", buffering=0) as tty:
        terminal.write(typed)
        line = [APBRIDGE, "stop", "--dir", stage.dir, *flags]
        status = subprocess.run(line, stdin=tty, stdout=tty, stderr=tty, timeout=60).returncode
        tty.write(b"<end>")
        shown = b""
        while not shown.endswith(b"<end>"):
            shown += terminal.read(4096)
    return status, shown.decode()


@pytest.mark.skipif(sys.platform == "win32", reason="needs a pseudo-terminal")
@pytest.mark.parametrize(("typed", "flags"), [(b"Y\n", ()), (b"", ("--yes",))])
@in_loop
async def test_stop_asks_before_it_hangs_up_on_a_ship(stage, typed, flags):
    stage.start_room()
    async with aboard(stage, stage.world) as (host, _, pilot):
        await until(lambda: stage.bridge.status()["stop_warning"])
        for refusal in (b"\n", b"\x04"):
            status, shown = await asyncio.to_thread(stop_at_a_terminal, stage, refusal)
            assert status == 1 and WARNING in shown and "was not stopped" in shown
        assert not (host.ended or pilot.hung_up)
        status, shown = await asyncio.to_thread(stop_at_a_terminal, stage, typed, *flags)
        assert status == 0 and WARNING in shown
        await until(lambda: host.ended)


@in_loop
async def test_a_scripts_stop_warns_and_goes_ahead(stage):
    stage.start_room()
    async with aboard(stage, stage.world):
        await until(lambda: stage.bridge.status()["stop_warning"])
        result = await asyncio.to_thread(stage.command, "stop")
    assert (result.returncode, result.stdout) == (0, "The bridge has stopped.\n")
    assert result.stderr.startswith(WARNING)

"""Through `apbridge run`, at the real pace and with real hashes."""

import asyncio

from tests.adapters.biller.rig import Zone, biller
from tests.adapters.fakes import calling, in_loop, port_on


def said(stage):
    return [packet["text"] for packet in stage.room.said("Say")]


@in_loop
async def test_a_zone_and_the_room_exchange_chat(stage):
    stage.start_all("--biller", 0)
    port = port_on(stage, "biller")
    async with calling(port) as caller:
        zone = Zone(caller)
        zone.send("CONNECT:1.3.1:asss 1.6.2:Warzone:NET:bill")
        await zone.log_in(0, "Ann")
        zone.send("CHAT:0:1:0:hello")
        stage.until(lambda: stage.shown("[biller] Ann: hello"))
        stage.server.do(stage.room.chat, 2, "welcome")
        assert await zone.expect("^CHATTXT") == "CHATTXT:ap:Archipelago:0:Caddy: welcome"
        stage.server.do(stage.room.reach_goal, 2)
        await zone.expect("^BROADCAST::0:Caddy")
        assert f"listening on 127.0.0.1:{port}, 1 connected" in stage.command("status").stdout
        assert stage.command("stop").returncode == 0
        await zone.rest()
    assert said(stage) == ["[biller] Ann: hello"]


@in_loop
async def test_the_bot_carries_chat_between_another_biller_and_the_room(stage, tmp_path):
    async with biller(tmp_path / "theirs", name="Theirs", channel="other") as rig:
        zone = await rig.zone("Ann")
        await zone.command(0, "chat", "ap")
        await asyncio.to_thread(stage.start_all, "--biller-connect", f"127.0.0.1:{rig.port}")
        await asyncio.to_thread(stage.until, lambda: "on ap" in stage.bridge.status()["adapters"]["biller"])
        stage.server.do(stage.room.chat, 2, "welcome")
        await zone.expect("^CHATTXT:ap:Archipelago:0:Caddy: welcome")
        zone.send("CHAT:0:ap:0:hello")
        await asyncio.to_thread(stage.until, lambda: said(stage) == ["[biller] Ann: hello"])
        stage.bridge.stop()

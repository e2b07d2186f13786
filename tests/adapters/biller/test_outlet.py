import asyncio

from apbridge.adapters.biller import messages as m
from apbridge.adapters.biller import outlet as module
from apbridge.adapters.biller.outlet import LANE_SIZE, Lane, Outlet
from tests.adapters.fakes import background, in_loop, until

NEW = m.Dialect.NEW


def text(words):
    return m.ChatText("ap", "Ann", 0, words)


@in_loop
async def test_a_login_reply_overtakes_a_backlog_and_each_delivery_keeps_its_text():
    lines = []

    def write(line):
        lines.append(line.decode().strip())
        if lines[-1] == "CHAT:0:1" and len(lines) == 2:
            outlet.put(m.ChatDelivery(2, 1), Lane.CHAT, shows=text("chat"))
            outlet.put(m.LoginRefused(5, False, "no"), Lane.LOGIN)

    outlet = Outlet(write, NEW, 0)
    for pid in (0, 1):
        outlet.put(m.ChatDelivery(pid, 1), Lane.NEWS, shows=text("news"))
    outlet.put(m.PlayerMessage(9, 0, "has left"), Lane.DIRECT, wanted=lambda: False)
    async with background(outlet.run()):
        await until(lambda: "CHAT:1:1" in lines)
    assert lines == [
        *("CHATTXT:ap:Ann:0:news", "CHAT:0:1"),
        "PBAD:5:0:no",
        *("CHATTXT:ap:Ann:0:chat", "CHAT:2:1"),
        *("CHATTXT:ap:Ann:0:news", "CHAT:1:1"),
    ]


@in_loop
async def test_lines_never_go_faster_than_the_pace():
    clock, times = asyncio.get_running_loop().time, []
    outlet = Outlet(lambda line: times.append(clock()), NEW, 0.03)
    for number in range(4):
        outlet.put(m.ChatDelivery(0, 1), Lane.CHAT, shows=text(str(number)))
        outlet.put(m.Broadcast("", 0, "x"), Lane.CHAT)
    async with background(outlet.run()):
        await until(lambda: len(times) == 12)
    assert times[-1] - times[0] > 9 * 0.03


@in_loop
async def test_a_flood_of_news_loses_its_oldest_and_nothing_else():
    lines = []
    outlet = Outlet(lines.append, NEW, 0)
    outlet.put(m.Broadcast("", 0, "kept"), Lane.CHAT)
    for number in range(LANE_SIZE + 10):
        outlet.put(m.Broadcast("", 0, str(number)), Lane.NEWS)
    async with background(outlet.run()):
        await until(lambda: len(lines) > LANE_SIZE)
    assert lines[:2] == [b"BROADCAST::0:kept\n", b"BROADCAST::0:10\n"] and outlet.take_dropped() == 10


@in_loop
async def test_only_the_new_dialect_is_pinged(monkeypatch):
    monkeypatch.setattr(module, "PING_SECONDS", 0.001)
    old, new = [], []
    async with (
        background(Outlet(old.append, m.Dialect.OLD, 0).run()),
        background(Outlet(new.append, NEW, 0).run()),
    ):
        await until(lambda: len(new) > 2)
    assert (old, new[0]) == ([], b"PING\n")

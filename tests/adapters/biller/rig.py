"""A biller on a fake feed, and zones that speak to it in plain lines."""

import re
from contextlib import AsyncExitStack, asynccontextmanager

from apbridge.adapters.biller import adapter
from tests.adapters.fakes import calling, port_of, running


class Zone:
    def __init__(self, caller):
        self.send, self.expect, self.rest, self.seen = caller.send, caller.expect, caller.rest, caller.seen
        self.writer = caller.writer

    async def log_in(self, pid, name, password="pw", *, new=1, ip="192.0.2.200"):
        self.send(f"PLOGIN:{pid}:{new}:{name}:{password}:{ip}:1234567890123:")
        return await self.expect(f"^(POK|PBAD):{pid}:")

    async def command(self, pid, name, arguments=""):
        """The first line of the answer."""
        self.send(f"CMD:{pid}:{name}:{arguments}")
        return (await self.expect(f"^MSG:{pid}:")).split(":", 3)[3]

    async def drained(self, pid):
        """What comes before the answer to a command."""
        start = len(self.seen)
        self.send(f"CMD:{pid}:bversion:")
        await self.expect("^MSG:.*:apbridge")
        return self.seen[start:-1]

    def got(self, pattern):
        return [line for line in self.seen if re.search(pattern, line)]


class Rig:
    def __init__(self, stack, feed, port):
        self._stack, self.feed, self.port = stack, feed, port

    async def call(self):
        return Zone(await self._stack.enter_async_context(calling(self.port)))

    async def zone(self, *players, version="1.3.1", name="Zone", password="bill"):
        """Its players get the pids 0, 1 and so on."""
        zone = await self.call()
        zone.send(f"CONNECT:{version}:asss:{name}:NET:{password}")
        await zone.expect("^CONNECT")
        for pid, player in enumerate(players):
            assert (await zone.log_in(pid, player)).startswith("POK")
        return zone


@asynccontextmanager
async def biller(folder, **table):
    async with running(adapter, "biller", {"listen": 0, **table}, folder) as feed, AsyncExitStack() as stack:
        yield Rig(stack, feed, await port_of(feed, "biller"))

"""The sockets and timers around the consoles."""

import asyncio
from contextlib import suppress

from apbridge.adapters import Address, Connection, Context
from apbridge.adapters._limits import RateLimit
from apbridge.adapters.mcp.console import Console
from apbridge.adapters.mcp.gate import Gate
from apbridge.feed import Changed, Message

LOGIN_SECONDS = 60.0
NEGOTIATION_SECONDS = 1.0
"""For clients that never end their list of packages."""
STATUS_SECONDS = 15.0
"""tkMOO blanks its status line after 20."""
REFRESH_SECONDS = 0.2


class Server:
    def __init__(self, context: Context, gate: Gate) -> None:
        self._context = context
        self._gate = gate
        self._consoles: dict[Console, Connection] = {}
        self._changed = asyncio.Event()

    async def run(self, address: Address) -> None:
        with self._context.events(echoes=True, private=True) as events:
            async with asyncio.TaskGroup() as tasks:
                tasks.create_task(self._context.listen(address, self._serve))
                tasks.create_task(self._keep_fresh())
                async for event in events:
                    if isinstance(event, Changed):
                        self._changed.set()
                    elif isinstance(event, Message):
                        for console in self._consoles:
                            console.announce(event)
                            self._flush(console)

    async def _keep_fresh(self) -> None:
        repeats = RateLimit(1, STATUS_SECONDS)
        while True:
            with suppress(TimeoutError):
                async with asyncio.timeout(repeats.wait() if self._consoles else None):
                    await self._changed.wait()
            self._changed.clear()
            repeat = repeats.allow()
            if self._consoles:
                snapshot = self._context.feed.snapshot()
                for console in self._consoles:
                    console.refresh(snapshot, repeat_status=repeat)
                    self._flush(console)
            await asyncio.sleep(REFRESH_SECONDS)

    def _flush(self, console: Console) -> None:
        connection = self._consoles[console]
        if data := console.session.data_to_send():
            connection.write(data)
        if console.finished:
            connection.close()

    async def _serve(self, connection: Connection) -> None:
        console = Console(self._context, self._gate, connection.peer)
        self._consoles[console] = connection
        self._changed.set()
        try:
            console.refresh(self._context.feed.snapshot())
            self._flush(console)
            await self._converse(console, connection)
        except asyncio.CancelledError:
            console.hang_up("The bridge is stopping.")
            raise
        finally:
            self._flush(console)
            del self._consoles[console]

    async def _converse(self, console: Console, connection: Connection) -> None:
        def settle() -> None:
            console.settle()
            self._flush(console)

        def expire() -> None:
            if console.person is None:
                console.hang_up("You did not log in in time.")
                self._flush(console)

        loop = asyncio.get_running_loop()
        timers = [loop.call_later(LOGIN_SECONDS, expire)]
        pace = RateLimit(40, 0.1)
        session = console.session
        try:
            while not console.finished and (data := await connection.read()):
                started, negotiated, agreed = session.started, session.negotiated, len(session.agreed)
                events = session.receive_data(data)
                if session.negotiated and not negotiated:
                    console.settle()
                elif session.started and not started:
                    timers.append(loop.call_later(NEGOTIATION_SECONDS, settle))
                elif len(session.agreed) != agreed:
                    self._changed.set()
                self._flush(console)
                for event in events:
                    await asyncio.sleep(pace.wait())
                    pace.spend()
                    if not console.finished:
                        console.handle(event)
                        self._flush(console)
        finally:
            for timer in timers:
                timer.cancel()

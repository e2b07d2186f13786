"""The stand-in room behind a real websocket on loopback, on a thread of its own."""

import asyncio
import logging
from collections.abc import Callable, Coroutine
from contextlib import suppress
from ssl import SSLContext
from threading import Thread
from typing import Any, TypeVar

from websockets.asyncio.server import Server, ServerConnection, broadcast, serve
from websockets.exceptions import ConnectionClosed

from apbridge.sim.room import Closes, Room

T = TypeVar("T")

# A client that tries TLS first makes a plain server log a failed handshake.
_QUIET = logging.Logger("apbridge.sim", logging.CRITICAL + 1)


class RoomServer:
    def __init__(self, room: Room, port: int = 0, tls: SSLContext | None = None) -> None:
        self.room = room
        self.connections = 0
        """How many there have been."""
        self._loop = asyncio.new_event_loop()
        self._thread = Thread(target=self._loop.run_forever, daemon=True)
        self._thread.start()
        self._server = self._wait_for(self._listen(port, tls))
        self.port: int = next(iter(self._server.sockets)).getsockname()[1]
        self.address = f"127.0.0.1:{self.port}"

    def do(self, action: Callable[..., T], *arguments: object, **named: object) -> T:
        """Call one of the room's methods on its thread."""

        async def act() -> T:
            return action(*arguments, **named)

        return self._wait_for(act())

    def close(self) -> None:
        if not self._loop.is_closed():
            self._wait_for(self._shut_down())
            self._loop.call_soon_threadsafe(self._loop.stop)
            self._thread.join()
            self._loop.close()

    def _wait_for(self, work: Coroutine[Any, Any, T]) -> T:
        return asyncio.run_coroutine_threadsafe(work, self._loop).result()

    async def _listen(self, port: int, tls: SSLContext | None) -> Server:
        return await serve(
            self._serve, "127.0.0.1", port, ssl=tls, open_timeout=2, close_timeout=0.5, logger=_QUIET
        )

    async def _shut_down(self) -> None:
        self._server.close()
        await self._server.wait_closed()

    async def _serve(self, connection: ServerConnection) -> None:
        self.connections += 1
        client = self.room.join(lambda frame: broadcast([connection], frame))
        try:
            with suppress(ConnectionClosed, Closes):
                async for frame in connection:
                    self.room.receive(client, frame)
        finally:
            self.room.leave(client)

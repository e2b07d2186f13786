"""Connections that have shown no token yet.

Any user of the machine can open these, and each takes one of the file descriptors that the bridge needs
for the lump and the store. macOS gives a process 256.
"""

import asyncio

from websockets.asyncio.server import ServerConnection

MAX_WAITING = 48
BACKLOG = 24
"""How many asyncio accepts in one turn of its loop, before any of them can be counted."""


class Lobby:
    def __init__(self) -> None:
        self._waiting: dict[ServerConnection, None] = {}

    def connection_class(self) -> type[ServerConnection]:
        lobby = self

        class Visitor(ServerConnection):
            def connection_made(self, transport: asyncio.BaseTransport) -> None:
                super().connection_made(transport)
                lobby.enter(self)

            def connection_lost(self, exc: Exception | None) -> None:
                lobby.leave(self)
                super().connection_lost(exc)

        return Visitor

    def enter(self, connection: ServerConnection) -> None:
        """The oldest makes way, so that idle connections cannot keep the owner out."""
        self._waiting[connection] = None
        if len(self._waiting) > MAX_WAITING:
            self._turn_out(next(iter(self._waiting)))

    def leave(self, connection: ServerConnection) -> None:
        self._waiting.pop(connection, None)

    def clear(self) -> None:
        for connection in list(self._waiting):
            self._turn_out(connection)

    def _turn_out(self, connection: ServerConnection) -> None:
        self.leave(connection)
        connection.transport.abort()

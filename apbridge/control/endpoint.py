"""Listening on loopback, and deciding who may come in."""

import logging
import os
from collections.abc import Mapping
from hmac import compare_digest
from http import HTTPStatus
from pathlib import Path
from urllib.parse import parse_qs

from websockets.asyncio.server import Server, ServerConnection, serve
from websockets.http11 import Request, Response

from apbridge.control.card import Card
from apbridge.control.conversation import Command, Conversation
from apbridge.feed import CommandError, Feed

MAX_REQUEST_BYTES = 64 * 1024
MAX_CLIENTS = 64

# A stranger's bad handshake is no news, and websockets would log the token in its request line.
_QUIET = logging.Logger("apbridge.control", logging.CRITICAL + 1)


class Endpoint:
    def __init__(self, feed: Feed, card_path: Path, more_commands: Mapping[str, Command]) -> None:
        self._feed = feed
        self._card_path = card_path
        self._more_commands = more_commands
        self._card: Card | None = None
        self._server: Server | None = None

    async def open(self) -> None:
        before = Card.read(self._card_path)
        try:
            server = await self._listen(before.port if before else 0)
        except OSError:
            server = await self._listen(0)
        overlay_token = before.overlay_token if before and len(before.overlay_token) >= 32 else _new_token()
        card = Card(next(iter(server.sockets)).getsockname()[1], _new_token(), overlay_token)
        try:
            card.write(self._card_path)
        except OSError:
            server.close()
            raise
        self._card, self._server = card, server

    async def serve(self) -> None:
        """Until cancelled."""
        assert self._server
        await self._server.serve_forever()

    def page_link(self) -> str:
        if not self._card:
            raise CommandError("The status page is not up.")
        return self._card.page_link()

    async def _listen(self, port: int) -> Server:
        return await serve(
            self._converse,
            "127.0.0.1",
            port,
            process_request=self._screen,
            server_header=None,
            compression=None,
            open_timeout=2,
            close_timeout=0.5,
            ping_interval=None,
            max_size=MAX_REQUEST_BYTES,
            logger=_QUIET,
        )

    def _screen(self, connection: ServerConnection, request: Request) -> Response | None:
        if not (self._card and self._server):
            return connection.respond(HTTPStatus.SERVICE_UNAVAILABLE, "Starting.\n")
        # Another Host is a web page that pointed its own name here. Another Origin is any other page.
        hosts, origins = request.headers.get_all("Host"), request.headers.get_all("Origin")
        if hosts not in ([f"127.0.0.1:{self._card.port}"], [f"localhost:{self._card.port}"]):
            return connection.respond(HTTPStatus.FORBIDDEN, "Wrong host.\n")
        if origins not in ([], [f"http://{hosts[0]}"]):
            return connection.respond(HTTPStatus.FORBIDDEN, "Wrong origin.\n")
        if request.path.partition("?")[0] != "/socket":
            return connection.respond(HTTPStatus.NOT_FOUND, "Not found.\n")
        if not (_shows(request, self._card.token) or _shows(request, self._card.overlay_token)):
            return connection.respond(HTTPStatus.UNAUTHORIZED, "Wrong token.\n")
        if len(self._server.connections) >= MAX_CLIENTS:
            return connection.respond(HTTPStatus.SERVICE_UNAVAILABLE, "Too many clients.\n")
        return None

    async def _converse(self, connection: ServerConnection) -> None:
        assert connection.request and self._card
        if _shows(connection.request, self._card.token):
            await Conversation(self._feed, connection, self._more_commands).run()


def _new_token() -> str:
    return os.urandom(24).hex()


def _shows(request: Request, token: str) -> bool:
    shown = parse_qs(request.path.partition("?")[2]).get("token", [""])[0]
    return compare_digest(shown.encode(errors="replace"), token.encode())

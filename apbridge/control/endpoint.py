"""Listening on loopback, and deciding who may come in.

A page outlives its bridge, and then anything may take the port. So a page that comes back sends
no lasting secret, and believes nothing until the other end has shown that it knows one:

1. It reads this start's public id from `/start`, and shows `_sign(key, "token", port, id)` as its token.
2. It adds a `challenge`, and the first frame must hold `_sign(key, "proof", port, challenge)`.

The port is signed so that nobody can pass either along to a bridge that has moved to another one.
"""

import asyncio
import hmac
import logging
import os
import re
from collections.abc import Mapping
from contextlib import suppress
from http import HTTPStatus
from pathlib import Path
from urllib.parse import parse_qs

from websockets.asyncio.server import Server, ServerConnection, serve
from websockets.exceptions import ConnectionClosed
from websockets.http11 import Request, Response

from apbridge.control import MAX_REQUEST_BYTES
from apbridge.control.card import Card
from apbridge.control.conversation import Command, Conversation, send
from apbridge.control.lobby import BACKLOG, Lobby
from apbridge.feed import CommandError, Feed

HANDSHAKE_PATIENCE = 2.0
MAX_CLIENTS = 64
MAX_OVERLAYS = 16
"""Counted apart, so that the overlay's token cannot keep the owner out."""
_FAREWELL_PATIENCE = 0.5

# A stranger's bad handshake is no news, and websockets would log the token in its request line.
_QUIET = logging.Logger("apbridge.control", logging.CRITICAL + 1)


class Endpoint:
    """What only a browser needs is imported when one comes."""

    def __init__(self, feed: Feed, card_path: Path, more_commands: Mapping[str, Command]) -> None:
        self._feed = feed
        self._card_path = card_path
        self._more_commands = {"ticket": self._issue_ticket, **more_commands}
        self._card: Card | None = None
        self._server: Server | None = None
        self._start_id = _new_secret()
        self._tickets: dict[str, tuple[float, str]] = {}
        self._lobby = Lobby()
        self._owners: set[ServerConnection] = set()
        self._overlays: set[ServerConnection] = set()

    async def open(self) -> None:
        before = Card.read(self._card_path) or Card(0, "", "")
        try:
            server = await self._listen(before.port)
        except OSError:
            server = await self._listen(0)
        port, page_key = next(iter(server.sockets)).getsockname()[1], _kept(before.page_key)
        token = _sign(page_key, "token", port, self._start_id)
        card = Card(port, token, _kept(before.overlay_token), page_key)
        try:
            card.write(self._card_path)
        except OSError:
            server.close()
            raise
        self._card, self._server = card, server

    async def serve(self) -> None:
        """Until cancelled."""
        assert self._server
        try:
            await asyncio.Event().wait()
        finally:
            self._server.close()
            self._lobby.clear()
            with suppress(TimeoutError):
                await asyncio.wait_for(self._server.wait_closed(), _FAREWELL_PATIENCE)
            # A client that has stopped reading, such as a suspended `watch`, would be waited for forever.
            for connection in self._owners | self._overlays:
                connection.transport.abort()
            await self._server.wait_closed()

    def offer(self, name: str, command: Command) -> None:
        self._more_commands[name] = command

    def page_link(self) -> str:
        if not self._card:
            raise CommandError("The status page is not up.")
        return self._ticket_to(self._card.page_link())

    async def _listen(self, port: int) -> Server:
        return await serve(
            self._converse,
            "127.0.0.1",
            port,
            process_request=self._screen,
            create_connection=self._lobby.connection_class(),
            backlog=BACKLOG,
            server_header=None,
            compression=None,
            open_timeout=HANDSHAKE_PATIENCE,
            close_timeout=_FAREWELL_PATIENCE,
            ping_interval=None,
            max_size=MAX_REQUEST_BYTES,
            logger=_QUIET,
        )

    def _screen(self, connection: ServerConnection, request: Request) -> Response | None:
        if not (card := self._card):
            return connection.respond(HTTPStatus.SERVICE_UNAVAILABLE, "Starting.\n")
        # Another Host is a web page that pointed its own name here. Another Origin is any other page.
        hosts, origins = request.headers.get_all("Host"), request.headers.get_all("Origin")
        if hosts not in ([f"127.0.0.1:{card.port}"], [f"localhost:{card.port}"]):
            return connection.respond(HTTPStatus.FORBIDDEN, "Wrong host.\n")
        if origins not in ([], [f"http://{hosts[0]}"]):
            return connection.respond(HTTPStatus.FORBIDDEN, "Wrong origin.\n")
        if getattr(request, "method", "GET") != "GET":  # older websockets refuse the others themselves
            return connection.respond(HTTPStatus.METHOD_NOT_ALLOWED, "Only GET.\n")
        if (path := request.path.partition("?")[0]) != "/socket":
            return self._answer_browser(connection, path, hosts[0])
        if _shows(request, card.token):
            is_full = len(self._owners) >= MAX_CLIENTS
        elif _shows(request, card.overlay_token) or _shows(
            request, _sign(card.overlay_token, "token", card.port, self._start_id)
        ):
            is_full = len(self._overlays) >= MAX_OVERLAYS
        else:
            return connection.respond(HTTPStatus.UNAUTHORIZED, "Wrong token.\n")
        return connection.respond(HTTPStatus.SERVICE_UNAVAILABLE, "Too many clients.\n") if is_full else None

    def _answer_browser(self, connection: ServerConnection, path: str, host: str) -> Response:
        from apbridge.control import site, tickets

        if path == "/start":
            return site.text(HTTPStatus.OK, self._start_id)
        if not path.startswith(tickets.PATH):
            return site.file(path, host)
        visitor, here = connection.remote_address, connection.local_address
        try:
            return site.redirect(tickets.redeem(self._tickets, path, visitor, here))
        except tickets.Refused as refusal:
            return site.text(HTTPStatus.FORBIDDEN, f"{refusal}\n")

    async def _issue_ticket(self, overlay: bool = False, offer: str | None = None) -> str:
        assert self._card
        if offer is not None and not re.fullmatch("[0-9a-f]*", str(offer)):
            raise CommandError("The arguments of ticket are wrong.")
        return self._ticket_to(self._card.overlay_link() if overlay else self._card.page_link(offer))

    def _ticket_to(self, link: str) -> str:
        from apbridge.control import tickets

        assert self._card
        return f"http://127.0.0.1:{self._card.port}{tickets.issue(self._tickets, link)}"

    async def _converse(self, connection: ServerConnection) -> None:
        card = self._card
        assert connection.request and card
        is_owner = _shows(connection.request, card.token)
        key, present = (card.page_key, self._owners) if is_owner else (card.overlay_token, self._overlays)
        self._lobby.leave(connection)
        present.add(connection)
        try:
            if challenge := _argument(connection.request, "challenge"):
                proof = _sign(key, "proof", card.port, challenge)
                with suppress(ConnectionClosed):
                    await send(connection, {"proof": proof, "key": key if is_owner else None})
            if is_owner:
                await Conversation(self._feed, connection, self._more_commands).run()
            else:
                from apbridge.control import overlay

                await overlay.show(self._feed, connection, self._more_commands)
        finally:
            present.remove(connection)


def _new_secret() -> str:
    return os.urandom(24).hex()


def _kept(secret: str) -> str:
    return secret if re.fullmatch("[0-9a-f]{32,}", secret) else _new_secret()


def _sign(key: str, purpose: str, port: int, text: str) -> str:
    return hmac.digest(key.encode(), f"{purpose} {port} {text}".encode(errors="replace"), "sha256").hex()


def _argument(request: Request, name: str) -> str:
    return parse_qs(request.path.partition("?")[2]).get(name, [""])[0]


def _shows(request: Request, token: str) -> bool:
    return hmac.compare_digest(_argument(request, "token").encode(errors="replace"), token.encode())

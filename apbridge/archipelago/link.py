"""Keeping a connection to one room open: dial, relay, wait, dial again."""

import asyncio
from collections.abc import Awaitable, Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from random import random
from time import monotonic
from typing import TYPE_CHECKING

from websockets.asyncio.client import ClientConnection
from websockets.exceptions import ConnectionClosed
from websockets.frames import CloseCode

from apbridge.archipelago import requests, retry
from apbridge.archipelago.address import Address
from apbridge.archipelago.dial import MAX_FRAME_BYTES, Dialler
from apbridge.archipelago.failures import Unreachable
from apbridge.archipelago.packets import Packet, parse_frame

if TYPE_CHECKING:
    from apbridge.archipelago.hosted import HostedRoom

MAX_UNSENT_REQUESTS = 100_000
_STABLE_AFTER = 10.0
"""A connection that ends sooner is one more failure, so a room that keeps closing is not hammered."""


@dataclass(frozen=True, slots=True)
class Opened:
    address: Address


@dataclass(frozen=True, slots=True)
class Received:
    packets: list[Packet]


@dataclass(frozen=True, slots=True)
class Closed:
    """A connection has ended, or could not be made."""

    address: Address
    reason: str


LinkEvent = Opened | Received | Closed


class Link:
    def __init__(self, addresses: Sequence[Address], report: Callable[[LinkEvent], Awaitable[None]]) -> None:
        """Each round tries all `addresses` in order. Nothing more is read until `report` returns."""
        self.may_wake = False
        """Whether a hosted room is worth waking."""
        self.addresses = addresses
        self._report = report
        self._dialler = Dialler()
        self._hosted: dict[Address, HostedRoom] = {}
        self._outgoing: asyncio.Queue[requests.Request | None] | None = None
        self._refused = False
        self._in_play = True
        self._play_began = asyncio.Event()

    def send(self, request: requests.Request) -> None:
        """Send on the present connection, or not at all."""
        if self._outgoing is not None and self._outgoing.qsize() < MAX_UNSENT_REQUESTS:
            self._outgoing.put_nowait(request)

    def drop(self, *, refused: bool) -> None:
        """End the present connection, and carry on trying."""
        self._refused |= refused
        if self._outgoing is not None:
            self._outgoing.put_nowait(None)

    def set_in_play(self, in_play: bool) -> None:
        """While nobody plays, the delays between attempts grow to hours. Play ends the present one."""
        if in_play and not self._in_play:
            self._play_began.set()
        self._in_play = in_play

    async def run(self) -> None:
        backoff = retry.Backoff()
        while True:
            if self._play_began.is_set():
                self._play_began.clear()
                backoff = retry.Backoff()
            began, self._refused = monotonic(), False
            for address in self.addresses:
                if await self._visit(address) >= _STABLE_AFTER:
                    backoff, began = retry.Backoff(), monotonic()
                    break
            delay = backoff.next_delay(refused=self._refused, in_play=self._in_play, chance=random())
            await retry.wait(began + delay - monotonic(), self._play_began)

    async def _visit(self, address: Address) -> float:
        """Connect, and relay until the connection ends. Return how long it lasted."""
        try:
            connection = await self._dialler.open(await self._locate(address))
        except Unreachable as error:
            await self._report(Closed(address, str(error)))
            return 0.0
        opened = monotonic()
        self._outgoing = asyncio.Queue()
        try:
            async with asyncio.TaskGroup() as tasks:
                writer = tasks.create_task(_write(connection, self._outgoing))
                await self._report(Opened(address))
                reason = await self._read(connection)
                writer.cancel()
        finally:
            self._outgoing = None
            await connection.close()
        await self._report(Closed(address, reason))
        return monotonic() - opened

    async def _locate(self, address: Address) -> Address:
        if address.port is not None:
            return address
        from apbridge.archipelago.hosted import HostedRoom  # rarely needed

        return await self._hosted.setdefault(address, HostedRoom(address)).locate(wake=self.may_wake)

    async def _read(self, connection: ClientConnection) -> str:
        try:
            while True:
                await self._report(Received(parse_frame(await connection.recv(decode=False))))
        except ConnectionClosed as closed:
            return _explain(closed)


async def _write(connection: ClientConnection, outgoing: asyncio.Queue[requests.Request | None]) -> None:
    with suppress(ConnectionClosed):
        while request := await outgoing.get():
            await connection.send(requests.encode(request))
        await connection.close()


def _explain(closed: ConnectionClosed) -> str:
    if closed.sent and closed.sent.code == CloseCode.MESSAGE_TOO_BIG and not closed.rcvd_then_sent:
        return f"it sent a message over the limit of {MAX_FRAME_BYTES // 2**20} MiB"
    if closed.sent and closed.sent.code == CloseCode.INTERNAL_ERROR and not closed.rcvd_then_sent:
        return "it stopped answering pings"
    if closed.rcvd and closed.rcvd.code == CloseCode.GOING_AWAY:
        return "it has shut down or gone to sleep"
    return "it closed the connection" if closed.rcvd else "the connection was cut"

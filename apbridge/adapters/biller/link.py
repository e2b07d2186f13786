"""One zone's connection to the biller, from CONNECT to the end."""

import asyncio
import hmac
import logging
from collections.abc import AsyncIterator, Callable

from apbridge import __version__
from apbridge.adapters import Connection, PeerError
from apbridge.adapters._connection import LineSplitter
from apbridge.adapters._limits import RateLimit
from apbridge.adapters._text import shorten, to_ascii
from apbridge.adapters.biller import messages as m
from apbridge.adapters.biller import outlet
from apbridge.adapters.biller.codec import (
    MAX_LINE,
    MalformedError,
    decode_from_zone,
    dialect_of,
    encode,
    to_unicode,
)
from apbridge.adapters.biller.injected_lines import InjectionFilter
from apbridge.adapters.biller.network import Zone

SOFTWARE = f"apbridge {__version__}"
CONNECT_SECONDS = 15.0
_BILLER = "Archipelago"
_HOLD_SECONDS = 0.25

logger = logging.getLogger("apbridge.adapters.biller")


class ZoneMessages:
    """What a zone says. Lines that are too long, unknown, malformed or injected by a player are left out."""

    def __init__(self, connection: Connection) -> None:
        self._connection = connection
        self._splitter = LineSplitter(MAX_LINE)
        self._guard = InjectionFilter()
        self._ready: list[bytes] = []

    def __aiter__(self) -> AsyncIterator[m.FromZone]:
        return self

    async def __anext__(self) -> m.FromZone:
        while True:
            while not self._ready:
                self._ready = await self._read()
            try:
                if message := decode_from_zone(self._ready.pop(0)):
                    return message
            except MalformedError as error:
                logger.info("ignored a line from %s: %s", self._connection.peer, error)

    async def _read(self) -> list[bytes]:
        hold = asyncio.timeout(_HOLD_SECONDS if self._guard.held else None)
        try:
            async with hold:
                data = await self._connection.read()
        except TimeoutError:
            if not hold.expired():
                raise
            return self._guard.release()
        if not data:
            raise StopAsyncIteration
        lines = [line for line in self._splitter.feed(data) if line is not None]
        return [trusted for line in lines for trusted in self._guard.feed(line)]


class Door:
    """Answers CONNECT."""

    def __init__(self, password: str, warn: Callable[[str], None]) -> None:
        self._password = password.encode("latin-1")
        self._warn = warn
        self._failures = RateLimit(5, 30.0)

    async def admit(self, connection: Connection, messages: ZoneMessages) -> Zone:
        async with asyncio.timeout(CONNECT_SECONDS):
            while not isinstance(hello := await anext(messages, None), m.Connect):
                if not isinstance(hello, m.SetIds | m.Ping):
                    raise PeerError("it did not start with CONNECT")
        host = connection.peer.host
        if self._failures.wait(host):
            # With no answer an honest zone tries again. After CONNECTBAD it would not.
            raise PeerError("it has given too many wrong passwords")
        name = shorten(to_ascii(to_unicode(hello.zone)).strip(), 40) or "a zone with no name"
        dialect = dialect_of(hello.version)
        if dialect is None:
            reason = "this biller speaks protocol versions 1.22 and 1.3.1"
        elif self._password and not hmac.compare_digest(hello.password.encode("latin-1"), self._password):
            self._failures.spend(host)
            reason = "wrong password"
        else:
            connection.write(encode(m.ConnectAccepted(SOFTWARE, _BILLER), dialect))
            return Zone(name, dialect, outlet.Outlet(connection.write, dialect, outlet.INTERVAL))
        connection.write(encode(m.ConnectRefused(SOFTWARE, _BILLER, reason), dialect or m.Dialect.NEW))
        self._warn(f"a zone at {host} was refused: {reason}. ASSS tries again only after ?userdbadm connect.")
        raise PeerError(reason)

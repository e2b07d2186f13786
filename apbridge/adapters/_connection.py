"""A TCP connection that can neither flood an adapter nor make it wait."""

import asyncio
import os
import re
import socket
from collections.abc import AsyncIterator

from apbridge.adapters._address import Address
from apbridge.adapters._limits import RateLimit

MAX_UNSENT = 2**20
MAX_LINE = 4096
BYTES_A_SECOND = 64 * 1024
_CHUNK = 512
_LINGER = 2.0

_LINE_END = re.compile(rb"\r[\n\0]?|\n")
# Any web page can make a browser send a request, with lines of its choosing, to a port on loopback.
_WEB = re.compile(
    rb"(?:GET|HEAD|POST|PUT|DELETE|OPTIONS|PATCH|TRACE|PRI) (?:[/*]|https?:)"
    rb"|[!-~]+ [!-~]+ HTTP/\d"
    rb"|\x16\x03"  # A TLS handshake.
)


class PeerError(Exception):
    """Ends a connection. The message says why, in words for the player."""

    def __init__(self, reason: str, *, lasting: bool = False) -> None:
        """`lasting` is for a refusal that trying again soon will not mend, such as a wrong password."""
        super().__init__(reason)
        self.lasting = lasting


def describe(error: BaseException) -> str:
    """Why something failed, in words for the player."""
    while isinstance(error, BaseExceptionGroup):
        error = error.exceptions[0]
    match error:
        case PeerError():
            return str(error)
        case socket.gaierror():
            return "no such host was found"
        case TimeoutError():
            return "it did not answer in time"
        case OSError(errno=int(number), filename=None) if os.name == "posix":
            return os.strerror(number)
        case OSError():
            return str(error)
    return f"{type(error).__name__}: {error}".removesuffix(": ")


class LineSplitter:
    """Lines that end in CR LF, LF, CR or CR NUL, however the stream is cut."""

    def __init__(self, limit: int = MAX_LINE) -> None:
        self._limit = limit
        self._partial = b""
        self._after_cr = False

    def feed(self, data: bytes) -> list[bytes | None]:
        """The lines that `data` completes, with None in the place of each one that was too long."""
        if not data:
            return []
        skip = self._after_cr and data[0] in b"\n\0"
        self._after_cr = data.endswith(b"\r")
        *lines, partial = _LINE_END.split(self._partial + data[skip:])
        self._partial = partial[: self._limit + 1]
        return [line if len(line) <= self._limit else None for line in lines]


def intake() -> RateLimit:
    """A budget of bytes. Callers share one, so that many flood no harder than one."""
    return RateLimit(16 * _CHUNK, 1 / BYTES_A_SECOND)


class Connection:
    """Made by `Context.listen` and `Context.connect`, which also close it."""

    def __init__(
        self, reader: asyncio.StreamReader, writer: asyncio.StreamWriter, budget: RateLimit, *, accepted: bool
    ) -> None:
        self._reader = reader
        self._writer = writer
        self._first_line: bytes | None = b"" if accepted else None
        self._budget = budget
        self._held = b""
        self._stalled = False
        self.peer = Address(*(writer.get_extra_info("peername") or ("", 0))[:2])

    async def read(self) -> bytes:
        """The next bytes, or none at the end. Raises `PeerError` if a web browser is calling."""
        if not self._held:
            self._held = await self._reader.read(_CHUNK)
            self._budget.spend(amount=len(self._held))
        # Even a wait of zero lets the rest of the adapter run between chunks of a flood.
        await asyncio.sleep(self._budget.wait())
        data, self._held = self._held, b""
        if self._stalled:
            raise PeerError("it stopped reading")
        if self._first_line is not None:
            start = (self._first_line + data).lstrip(b"\r\n")
            if _WEB.match(start):
                self._writer.transport.abort()
                raise PeerError("it spoke HTTP")
            self._first_line = None if len(start) > MAX_LINE or _LINE_END.search(start) else start
        return data

    async def lines(self, limit: int = MAX_LINE) -> AsyncIterator[bytes]:
        """Each line without its end. Lines of more than `limit` bytes are left out."""
        splitter = LineSplitter(limit)
        while data := await self.read():
            for line in splitter.feed(data):
                if line is not None:
                    yield line

    def write(self, data: bytes) -> None:
        """Never waits. A peer that falls 1 MiB behind is dropped."""
        transport = self._writer.transport
        if transport.is_closing():
            return
        if transport.get_write_buffer_size() + len(data) > MAX_UNSENT:
            self._stalled = True
            transport.abort()
        else:
            transport.write(data)

    def close(self) -> None:
        """Hang up, once what was written has gone or has had two seconds to."""
        transport = self._writer.transport
        transport.close()
        if transport.get_write_buffer_size():
            asyncio.get_running_loop().call_later(_LINGER, transport.abort)


async def dial(address: Address, timeout: float = 15.0) -> Connection:
    """One attempt. The caller closes the connection."""
    async with asyncio.timeout(timeout):
        reader, writer = await asyncio.open_connection(address.host, address.port)
    keep_alive(writer)
    return Connection(reader, writer, intake(), accepted=False)


def keep_alive(writer: asyncio.StreamWriter) -> None:
    """So that a peer that vanished without a word is noticed in the end."""
    writer.get_extra_info("socket").setsockopt(socket.SOL_SOCKET, socket.SO_KEEPALIVE, 1)

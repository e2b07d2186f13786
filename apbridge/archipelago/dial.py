"""Opening a websocket to an address: TLS first, and never plain after a certificate was shown."""

import asyncio
import ssl
from functools import cache
from typing import Any

import truststore
from websockets.asyncio.client import ClientConnection, connect
from websockets.exceptions import InvalidProxyStatus, WebSocketException

from apbridge import __version__
from apbridge.archipelago.address import Address
from apbridge.archipelago.failures import NOT_TLS, Unreachable, explain
from apbridge.archipelago.proxy import proxy_for, through

MAX_FRAME_BYTES = 128 * 2**20
USER_AGENT = f"apbridge/{__version__}"

_OPEN_TIMEOUT = 10.0
_PING_INTERVAL = 20.0
_PING_TIMEOUT = 30.0  # a large release keeps the room busy
_FAILURES = (OSError, WebSocketException, EOFError, ValueError, ImportError)


class Dialler:
    def __init__(self) -> None:
        self._speaks_tls: set[tuple[str, int | None]] = set()

    async def open(self, address: Address) -> ClientConnection:
        endpoint = address.host, address.port
        attempt = _Attempt(address, secure=address.secure is not False)
        try:
            connection = await attempt.open()
        except Unreachable as failure:
            if isinstance(failure.__cause__, ssl.SSLCertVerificationError):
                self._speaks_tls.add(endpoint)
                raise
            # This is how a plain port answers a TLS greeting.
            is_plain = isinstance(
                failure.__cause__, ssl.SSLError | ConnectionResetError | ConnectionAbortedError
            )
            if not (attempt.secure and is_plain):
                raise
            if address.secure or endpoint in self._speaks_tls:
                raise Unreachable(through(attempt.proxy, NOT_TLS)) from failure
            return await _Attempt(address, secure=False).open()
        if attempt.secure:
            self._speaks_tls.add(endpoint)
        return connection


class _Attempt:
    def __init__(self, address: Address, *, secure: bool) -> None:
        self.secure = secure
        # SOCKS comes last, since it needs another package.
        kinds = ("wss", "https", "socks") if secure else ("ws", "https", "http", "socks")
        self.proxy = proxy_for(address.host, address.port, kinds)
        self._address = address
        self._is_past_proxy = False

    async def open(self) -> ClientConnection:
        """Raises `Unreachable`, with the error as its cause unless that was the proxy's."""
        options: dict[str, Any] = {"proxy": self.proxy and self.proxy.url}
        if self.proxy and self.proxy.url.startswith("https:"):
            options["proxy_ssl"] = tls_context()
        try:
            return await connect(
                self._address.uri(secure=self.secure),
                ssl=tls_context() if self.secure else None,
                create_connection=self._create_connection,  # type: ignore[arg-type]
                user_agent_header=USER_AGENT,
                open_timeout=_OPEN_TIMEOUT,
                ping_interval=_PING_INTERVAL,
                ping_timeout=_PING_TIMEOUT,
                close_timeout=1,
                max_size=MAX_FRAME_BYTES,
                max_queue=4,
                **options,
            )
        except AssertionError:  # how websockets fails if a tunnel closes just as TLS begins in it
            reset = ConnectionResetError()
            raise Unreachable(through(self.proxy, explain(reset))) from reset
        except _FAILURES as error:
            if self.proxy and not self._is_past_proxy:
                status = error.response.status_code if isinstance(error, InvalidProxyStatus) else error
                raise Unreachable(self.proxy.blame(status, self._address.host)) from None
            raise Unreachable(through(self.proxy, explain(error))) from error

    def _create_connection(self, *arguments: Any, **options: Any) -> ClientConnection:
        """websockets calls this once a proxy has opened its tunnel."""
        self._is_past_proxy = True
        return _Connection(*arguments, **options)


class _Connection(ClientConnection):
    """In a tunnel, websockets can be told of the end of a connection that it never began, and then raises."""

    _was_made = False

    def connection_made(self, transport: asyncio.BaseTransport) -> None:
        self._was_made = True
        super().connection_made(transport)

    def connection_lost(self, exc: Exception | None) -> None:
        if self._was_made:
            super().connection_lost(exc)


@cache
def tls_context() -> ssl.SSLContext:
    """Trusts what the operating system trusts."""
    return truststore.SSLContext(ssl.PROTOCOL_TLS_CLIENT)

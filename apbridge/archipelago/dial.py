"""Opening a websocket to an address: TLS first, and never plain after a certificate was shown."""

import socket
import ssl
from functools import cache
from ipaddress import ip_address

import truststore
from websockets.asyncio.client import ClientConnection, connect
from websockets.exceptions import WebSocketException

from apbridge import __version__
from apbridge.archipelago.address import Address

MAX_FRAME_BYTES = 128 * 2**20
USER_AGENT = f"apbridge/{__version__}"

_OPEN_TIMEOUT = 10.0
_PING_INTERVAL = 20.0
_PING_TIMEOUT = 30.0  # a large release keeps the room busy
_NOT_TLS = "it does not answer in TLS. If it is a plain room, write its address with ws://"


class Unreachable(Exception):
    """The message says why, in words for the player."""


class Dialler:
    def __init__(self) -> None:
        self._speaks_tls: set[tuple[str, int | None]] = set()

    async def open(self, address: Address) -> ClientConnection:
        endpoint = address.host, address.port
        try:
            if address.secure is False:
                return await _open(address, secure=False)
            try:
                connection = await _open(address, secure=True)
            except ssl.SSLCertVerificationError:
                self._speaks_tls.add(endpoint)
                raise
            except (ssl.SSLError, ConnectionResetError, ConnectionAbortedError) as error:
                # This is how a plain port answers a TLS greeting.
                if address.secure or endpoint in self._speaks_tls:
                    raise Unreachable(_NOT_TLS) from error
                return await _open(address, secure=False)
            self._speaks_tls.add(endpoint)
            return connection
        except (OSError, WebSocketException, EOFError, ValueError, ImportError) as error:
            raise Unreachable(explain(error)) from error


@cache
def tls_context() -> ssl.SSLContext:
    """Trusts what the operating system trusts."""
    return truststore.SSLContext(ssl.PROTOCOL_TLS_CLIENT)


def is_loopback(host: str) -> bool:
    try:
        return ip_address(host).is_loopback
    except ValueError:
        return host.lower() == "localhost"


def explain(error: BaseException) -> str:
    match error:
        case ssl.SSLCertVerificationError():
            reason = getattr(error, "verify_message", None) or error
            return (
                f"its TLS certificate is not trusted ({reason}), so nothing was sent. "
                "Check the host name and this computer's clock, or ask the host to renew the certificate"
            )
        case ssl.SSLError():
            return _NOT_TLS
        case socket.gaierror():
            return "its host name was not found. Check the spelling and the network"
        case ConnectionRefusedError():
            return "nothing is listening there. Check the port; a hosted room wakes when its page is opened"
        case TimeoutError():
            return "it did not answer in time"
        case WebSocketException() | EOFError():
            return "what answered is not a room, or it needs the other of ws:// and wss://"
    return getattr(error, "strerror", None) or str(error) or "it closed the connection"


async def _open(address: Address, *, secure: bool) -> ClientConnection:
    return await connect(
        address.uri(secure=secure),
        ssl=tls_context() if secure else None,
        proxy=None if is_loopback(address.host) else True,
        user_agent_header=USER_AGENT,
        open_timeout=_OPEN_TIMEOUT,
        ping_interval=_PING_INTERVAL,
        ping_timeout=_PING_TIMEOUT,
        close_timeout=1,
        max_size=MAX_FRAME_BYTES,
        max_queue=4,
    )

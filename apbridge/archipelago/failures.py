"""Why a room could not be reached, in words for the player."""

import socket
import ssl

from websockets.exceptions import WebSocketException

NOT_TLS = "it does not answer in TLS. If it is a plain room, write its address with ws://"


class Unreachable(Exception):
    """The message says why."""


def explain(error: BaseException) -> str:
    match error:
        case ssl.SSLCertVerificationError():
            reason = getattr(error, "verify_message", None) or error
            return (
                f"its TLS certificate is not trusted ({reason}), so nothing was sent. "
                "Check the host name and this computer's clock, or ask the host to renew the certificate"
            )
        case ssl.SSLError():
            return NOT_TLS
        case socket.gaierror():
            return "its host name was not found. Check the spelling and the network"
        case ConnectionRefusedError():
            return "nothing is listening there. Check the port; a hosted room wakes when its page is opened"
        case TimeoutError():
            return "it did not answer in time"
        case WebSocketException() | EOFError():
            return "what answered is not a room, or it needs the other of ws:// and wss://"
    return getattr(error, "strerror", None) or str(error) or "it closed the connection"

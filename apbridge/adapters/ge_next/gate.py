"""The bridge's own password, asked of a terminal before the BBS is called."""

import asyncio
import hmac
import re

from apbridge.adapters import Connection, PeerError
from apbridge.adapters._limits import RateLimit
from apbridge.adapters.ge_next.telnet import Telnet

ANSWER_SECONDS = 60.0
_MAX_KEPT = 4096
_WILL_ECHO, _WONT_ECHO = b"\xff\xfb\x01", b"\xff\xfc\x01"
_ANSWERS_ABOUT_ECHO = (b"\xff\xfd\x01", b"\xff\xfe\x01")


class Gate:
    def __init__(self, password: str) -> None:
        self._password = password.encode()
        self._failures = RateLimit(5, 30.0)

    async def admit(self, terminal: Connection) -> bytes:
        """Returns the terminal's telnet negotiation so far, which is meant for the BBS."""
        # An offer to echo that is not kept is how telnet hides a password.
        terminal.write(_WILL_ECHO + b"apbridge password: ")
        telnet, negotiation, typed = Telnet(), b"", b""
        async with asyncio.timeout(ANSWER_SECONDS):
            while not (line := re.match(rb"([^\r\n]*)[\r\n]", typed)):
                data = await terminal.read()
                if not data or len(typed + negotiation) > _MAX_KEPT:
                    raise PeerError("it gave no password")
                for is_text, piece in telnet.split(data):
                    if is_text:
                        typed += piece
                    elif piece not in _ANSWERS_ABOUT_ECHO:
                        negotiation += piece
        terminal.write(_WONT_ECHO + b"\r\n")
        host = terminal.peer.host
        if self._failures.wait(host):
            terminal.write(b"Too many wrong passwords. Wait half a minute.\r\n")
            raise PeerError("it has given too many wrong passwords")
        if not hmac.compare_digest(_edited(line[1]), self._password):
            self._failures.spend(host)
            terminal.write(b"Wrong password.\r\n")
            raise PeerError("it gave a wrong password")
        return negotiation


def _edited(typed: bytes) -> bytes:
    first, *others = re.split(rb"[\b\x7f]", typed)
    for after_erasure in others:
        first = first[:-1] + after_erasure
    return first

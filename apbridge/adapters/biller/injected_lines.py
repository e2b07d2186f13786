"""Telling a zone's own lines from lines that a player has put inside a password. No I/O.

ASSS copies up to 31 bytes of password into PLOGIN unchecked, line ends included. That is room enough
to finish the login and add a command in the name of another player. But the zone's own `:ip:macid:contid`
must still follow. So a line that starts within reach of a password is held for a moment, and is
discarded if that ending turns up out of place.
"""

import re

MAX_PASSWORD = 31

_START = re.compile(rb"PLOGIN:[^:]*:[^:]*:[^:]*:")
_ENDING = re.compile(rb":[0-9]{1,3}(?:\.[0-9]{1,3}){3}:-?[0-9]+:[0-9a-f]*\Z")


class InjectionFilter:
    def __init__(self) -> None:
        self.held: list[bytes] = []
        self._reach = -1
        """Bytes of password that there could still be, where the next line starts."""

    def feed(self, line: bytes) -> list[bytes]:
        """The lines that can now be trusted."""
        reach = self._reach
        self._reach -= len(line) + 1
        if start := _START.match(line):
            self._reach = max(self._reach, MAX_PASSWORD - (len(line) + 1 - start.end()))
        ending = _ENDING.search(line)
        if ending and ending.start() <= reach:
            self.held.clear()
            return []
        if len(line) < reach:
            self.held.append(line)
            return []
        # This line cannot be part of a password, so nor can those before it.
        held, self.held = self.held, []
        return [*held, line]

    def release(self) -> list[bytes]:
        """For when the zone falls silent. It sends a login in one piece, so the rest is not coming."""
        held, self.held, self._reach = self.held, [], -1
        return held

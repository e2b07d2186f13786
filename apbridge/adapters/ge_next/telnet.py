"""Telling telnet's commands from text, so that both can be passed on unchanged. No I/O."""

import re
from collections.abc import Iterator

_MAX_SUBNEGOTIATION = 512
_TEXT = re.compile(rb"(?:[^\xff]|\xff\xff)+")
_COMMAND = re.compile(
    rb"\xff(?:[\xfb-\xfe].|\xfa(?:[^\xff]|\xff[^\xf0]){0,%d}\xff\xf0|[^\xfa-\xff])" % _MAX_SUBNEGOTIATION,
    re.DOTALL,
)
_UNFINISHED = re.compile(
    rb"\xff(?:[\xfb-\xfe]|\xfa(?:[^\xff]|\xff[^\xf0]){0,%d}\xff?)?" % _MAX_SUBNEGOTIATION, re.DOTALL
)


class Telnet:
    def __init__(self) -> None:
        self._unfinished = b""

    def split(self, data: bytes) -> Iterator[tuple[bool, bytes]]:
        """Each piece, and whether it is text. Byte 255 stays doubled."""
        data, self._unfinished = self._unfinished + data, b""
        place = 0
        while place < len(data):
            if found := _TEXT.match(data, place) or _COMMAND.match(data, place):
                yield found.re is _TEXT, found[0]
                place = found.end()
            elif _UNFINISHED.fullmatch(data, place):
                self._unfinished = data[place:]
                return
            else:
                # A subnegotiation with no end. What follows its start is taken for text.
                yield False, data[place : place + 2]
                place += 2

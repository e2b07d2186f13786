"""What the player types. `/ap` lines are kept back, and all else goes to the BBS unchanged. No I/O."""

import re
from collections.abc import Iterator
from dataclasses import dataclass

from apbridge.adapters.ge_next.ansi import bare

MAX_LINE = 512
_PREFIX = "/ap"
_CR, _LF, _NUL = b"\r", b"\n", b"\0"
_ERASERS = (b"\b", b"\x7f")


@dataclass(frozen=True, slots=True)
class Keys:
    """For the BBS."""

    data: bytes


@dataclass(frozen=True, slots=True)
class Entered:
    """A line that the BBS has now been given in full."""

    text: str


@dataclass(frozen=True, slots=True)
class Command:
    """A line for the bridge."""

    text: str
    echo: bytes


class Keyboard:
    def __init__(self) -> None:
        self.typed = b""
        """What waits in the BBS's line editor."""
        self._draft = b""
        self._commanding = False
        self._after_command = False

    @property
    def echo(self) -> bytes:
        return _as_text(self._draft).encode("ascii", "replace")

    def start_afresh(self) -> None:
        """For menus that take a key without a CR."""
        self.typed = b""

    def receive_data(self, data: bytes) -> Iterator[Keys | Entered | Command]:
        for place in range(len(data)):
            key = data[place : place + 1]
            after_command, self._after_command = self._after_command, False
            if after_command and key in (_LF, _NUL):
                continue
            if self._draft and key in _ERASERS:
                self._erase_from_draft()
            elif self._commanding or (key in (b" ", _CR, _LF) and self._so_far().lower() == _PREFIX):
                yield from self._command_key(key)
            elif key > b" " and self._could_be_command(key):
                self._draft += key
            else:
                keys, self._draft = self._draft + key, b""
                yield Keys(keys)
                self.typed = (self.typed + keys[:-1])[:MAX_LINE]
                if key == _CR:
                    line, self.typed = self.typed, b""
                    yield Entered(bare(line).strip())
                elif key in _ERASERS:
                    self.typed = self.typed[:-1]
                elif key not in (_LF, _NUL):
                    self.typed = (self.typed + key)[:MAX_LINE]

    def _so_far(self) -> str:
        return bare(self.typed + self._draft).lstrip(" ")

    def _could_be_command(self, key: bytes) -> bool:
        return key in b"/aApP" and _PREFIX.startswith((self._so_far() + key.decode()).lower())

    def _erase_from_draft(self) -> None:
        # A terminal that sends UTF-8 erases a whole character with one key.
        self._draft = re.sub(rb"(?s)(?:[\xc2-\xf4][\x80-\xbf]+|.)\Z", b"", self._draft)
        self._commanding &= len(self._draft) > len(_PREFIX)

    def _command_key(self, key: bytes) -> Iterator[Keys | Command]:
        if not self._commanding:
            self._commanding = True
            if self.typed:
                # The start went to the BBS as part of something else, which was then corrected.
                yield Keys(b"\b" * len(self.typed))
                self._draft, self.typed = _PREFIX.encode(), b""
        if key in (_CR, _LF):
            command = Command(_as_text(self._draft)[len(_PREFIX) :].strip(), self.echo)
            self._draft, self._commanding, self._after_command = b"", False, key == _CR
            yield command
        elif len(self._draft) < MAX_LINE:
            self._draft += key


def _as_text(raw: bytes) -> str:
    text = bare(raw)
    try:
        return text.encode("cp437").decode()
    except UnicodeDecodeError:
        return text

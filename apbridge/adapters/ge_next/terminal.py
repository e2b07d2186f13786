"""What the player's terminal is sent, with the bridge's own lines fitted in between the BBS's. No I/O."""

import re
from collections import deque

from apbridge.adapters import plain_lines
from apbridge.adapters.ge_next.ansi import COLOUR, CONTROL_SEQUENCE, RUB_OUT, UNFINISHED_SEQUENCE, bare

_WIDTH = 74
_TAG = b"[ap] "
_MAX_LINE = 1024
_RESET = b"\x1b[0m"
_OWN_COLOUR = b"\x1b[0;1;35m"
_CLEAR_LINE = b"\r\x1b[K"


class Terminal:
    def __init__(self) -> None:
        self._output = bytearray()
        self._line = b""
        """What the BBS has written on the cursor's line."""
        self._colours: deque[bytes] = deque(maxlen=8)
        """Those in force where that line starts."""
        self._understands_ansi = False
        self._after_cr = self._fed_line_early = False
        self._draft = self._draft_shown = b""
        self._notes: deque[bytes] = deque(maxlen=200)

    @property
    def at_prompt(self) -> bool:
        return bare(self._line) == ">"

    def write(self, data: bytes) -> None:
        """The BBS's text."""
        if not data:
            return
        fed_early, self._fed_line_early = self._fed_line_early, False
        self._after_cr = data.endswith(b"\r")
        if fed_early:
            data = data.removeprefix(b"\n")
        if COLOUR.sub(b"", data):
            self._show_draft(b"")
        self._output += data
        text = self._line + data
        self._understands_ansi |= bool(CONTROL_SEQUENCE.search(text))
        start = max(text.rfind(b"\r") + 1, text.rfind(b"\n") + 1, len(text) - _MAX_LINE)
        for colour in COLOUR.findall(text, 0, start):
            if colour.startswith((b"\x1b[m", b"\x1b[0m", b"\x1b[0;")):
                self._colours.clear()
            self._colours.append(colour)
        self._line = text[start:]

    def write_command(self, command: bytes) -> None:
        """Telnet's, which does not move the cursor."""
        self._output += command

    def note(self, text: str, most: int = 8) -> None:
        """The bridge's text. Every line is tagged, so none passes for the game's."""
        self._notes.extend(line.encode() for line in plain_lines(text, width=_WIDTH, most=most, ascii=True))

    def draft(self, text: bytes) -> None:
        """What is being typed for the bridge. The BBS never gets it, and so cannot echo it."""
        self._draft = text

    def enter(self, text: bytes) -> None:
        """Leave a finished draft on the screen."""
        self._show_draft(text)
        self._draft = self._draft_shown = b""
        self._output += b"\r\n" + self._redrawn_line()

    def data_to_send(self) -> bytes:
        if not UNFINISHED_SEQUENCE.search(self._line):
            if self._notes:
                self._show_notes()
            self._show_draft(self._draft)
        output, self._output = bytes(self._output), bytearray()
        return output

    def _finish_line_end(self) -> None:
        """Between a CR and its LF, the bridge's text would overwrite the line."""
        if self._after_cr:
            self._output += b"\n"
            self._after_cr, self._fed_line_early = False, True

    def _show_notes(self) -> None:
        self._finish_line_end()
        self._show_draft(b"")
        line = bare(self._line)
        if line:
            # Anything but the flight prompt may be part of a picture, which is better left whole.
            erasable = self._understands_ansi and line.startswith(">") and len(line) < _WIDTH
            self._output += _CLEAR_LINE if erasable else RUB_OUT if line == ">" else b"\r\n"
        lines = b"".join(_TAG + note + b"\r\n" for note in self._notes)
        self._notes.clear()
        if self._understands_ansi:
            lines = _OWN_COLOUR + lines + _RESET + b"".join(self._colours)
        self._output += lines + self._redrawn_line()

    def _redrawn_line(self) -> bytes:
        """Without the sequences that move the cursor, clear the screen or ask the terminal a question."""
        line = CONTROL_SEQUENCE.sub(lambda found: found[0] if found[0].endswith(b"m") else b"", self._line)
        return re.sub(rb"[\0-\x07\x09-\x1a\x1c-\x1f]", b"", line)

    def _show_draft(self, wanted: bytes) -> None:
        if wanted:
            self._finish_line_end()
        while not wanted.startswith(self._draft_shown):
            self._draft_shown = self._draft_shown[:-1]
            self._output += RUB_OUT
        self._output += wanted[len(self._draft_shown) :]
        self._draft_shown = wanted

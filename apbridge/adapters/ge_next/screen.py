"""The BBS's text on its way to the terminal, less the markers and the bridge's own exchange. No I/O.

Text is passed on as it comes. It is held only while it could be a marker, or while the bridge waits
for an answer, and then a line at a time.
"""

import re

from apbridge.adapters.ge_next.ansi import COLOUR, CONTROL_SEQUENCE, bare
from apbridge.adapters.ge_next.cockpit import MESSAGE_START, Cockpit, Happening, Phase
from apbridge.adapters.ge_next.exchange import RECORD_START, Exchange
from apbridge.adapters.ge_next.terminal import Terminal

MAX_LINE = 2048

_LINE_END = re.compile(rb"(\r[\n\0]?|\n)")
_MARKER = re.compile(rb"\{\{GE;MSG;[0-9]{1,3};(BEGIN|END)\}\}")
_MARKER_SO_FAR = re.compile(
    rb"\{(?:\{(?:G|GE|GE;|GE;M|GE;MS|GE;MSG|GE;MSG;[0-9]{0,3}"
    rb"|GE;MSG;[0-9]{1,3};(?:B|BE|BEG|BEGI|BEGIN\}?|E|EN|END\}?)?)?)?\Z"
)
_PROMPTS = re.compile(rb"(?:%s)*>" % CONTROL_SEQUENCE.pattern)


class Screen:
    def __init__(self, cockpit: Cockpit, terminal: Terminal) -> None:
        self.exchange: Exchange | None = None
        self._cockpit = cockpit
        self._terminal = terminal
        self._line = b""
        self._passed = 0
        """How much of that line has been dealt with."""
        self._searched = 0
        self._framed = False
        self._blank_lines = b""
        self._after_cr = False
        self._last_line_shown = True

    @property
    def line(self) -> str:
        return bare(self._line)

    @property
    def holding(self) -> bool:
        return self._passed < len(self._line)

    def receive_data(self, data: bytes) -> list[Happening]:
        if self._after_cr and data[:1] in (b"\n", b"\0"):
            if self._last_line_shown:
                self._terminal.write(data[:1])
            elif self._blank_lines:
                self._blank_lines += data[:1]
            data = data[1:]
        self._after_cr = data.endswith(b"\r")
        happenings = []
        *whole, partial = _LINE_END.split(data)
        for text, end in zip(whole[::2], whole[1::2], strict=True):
            self._extend(text)
            happenings.append(self._end_line(end))
        self._extend(partial)
        if self.exchange is None:
            marker = _MARKER_SO_FAR.search(self._line, self._passed) if self._hides_markers else None
            self._pass(marker.start() if marker else len(self._line))
        if len(self._line) > MAX_LINE:
            self.release()
            # The start is kept, as it says what kind of line this is.
            self._line = self._line[: MAX_LINE // 4] + self._line[-MAX_LINE // 4 :]
            self._passed = self._searched = len(self._line)
        return [each for each in happenings if each is not None]

    def release(self) -> None:
        """Stop hiding, and show all that is held."""
        self.exchange = None
        self._show_blank_lines()
        self._pass(len(self._line))

    @property
    def _hides_markers(self) -> bool:
        return self._cockpit.phase is not Phase.ASHORE

    def _extend(self, text: bytes) -> None:
        self._line += text
        while self._hides_markers and (marker := _MARKER.search(self._line, self._searched)):
            before = bare(self._line[: marker.start()])
            self._searched = marker.end()
            if marker.start() < self._passed or self._is_quoted(before, marker[1]):
                continue
            self._line = self._line[: marker.start()] + self._line[marker.end() :]
            self._searched = marker.start()
            if marker[1] == b"BEGIN":
                self._framed = True
                if not before.lstrip(">"):
                    self._cockpit.begin_frame()
            elif not before.lstrip(">"):
                self._cockpit.end_frame()
        self._take_prompts()

    def _is_quoted(self, before: str, kind: bytes) -> bool:
        """A hail, or a name in a record, can hold what looks like a marker."""
        if not before:
            return kind == b"BEGIN" and self._cockpit.is_opaque(before)
        if self.exchange and (self.exchange.within_record or RECORD_START.match(before.lstrip(">"))):
            return True
        return self._cockpit.is_opaque(before)

    def _take_prompts(self) -> None:
        """Show one prompt, however many the bridge's commands have caused."""
        while (exchange := self.exchange) and not exchange.within_record and not self._cockpit.is_opaque(""):
            prompt = _PROMPTS.match(self._line, self._passed)
            if prompt is None or bare(self._line[: self._passed]).lstrip(">"):
                return
            self._blank_lines = b""
            if self._terminal.at_prompt:
                self._hide(prompt.end())
            self._pass(prompt.end())
            if exchange.answered:
                self.exchange = None

    def _end_line(self, end: bytes) -> Happening | None:
        line, framed = self.line, self._framed
        happening = None
        self._last_line_shown = False
        if self.exchange and not line.lstrip(">").strip() and not self._cockpit.is_opaque(line):
            # Whose it is shows only with the next line.
            self._hide(len(self._line))
            self._blank_lines = self._blank_lines[-20:] + end
        elif self.exchange and self._claims(self.exchange, line):
            self._hide(len(self._line))
            self._blank_lines = b""
            self._cockpit.own_line()
        else:
            self._show_blank_lines()
            self._pass(len(self._line))
            self._terminal.write(end)
            self._last_line_shown = True
            happening = self._cockpit.game_said(line, framed=framed)
        self._line, self._passed, self._searched, self._framed = b"", 0, 0, False
        if not self._cockpit.aboard:
            self.release()
        return happening

    def _claims(self, exchange: Exchange, line: str) -> bool:
        if self._cockpit.is_opaque(line):
            return False
        text = line if exchange.within_record else line.lstrip(">")
        if not text.endswith(MESSAGE_START):
            if exchange.query and self._cockpit.within_framed_message:
                return False  # Records are never framed, and a planet's beacon can say anything.
            return exchange.claim(text, amid_message=self._cockpit.amid_message)
        if exchange.interrupt(text.removesuffix(MESSAGE_START)):
            self._hide(self._line.rfind(MESSAGE_START.encode()))
        return False

    def _pass(self, end: int) -> None:
        self._terminal.write(self._line[self._passed : end])
        self._passed = max(self._passed, end)

    def _hide(self, end: int) -> None:
        """Colours stay, or the text that follows would be in the wrong one."""
        self._terminal.write(b"".join(COLOUR.findall(self._line, self._passed, max(end, 0))))
        self._passed = max(self._passed, end)

    def _show_blank_lines(self) -> None:
        self._terminal.write(self._blank_lines)
        self._blank_lines = b""

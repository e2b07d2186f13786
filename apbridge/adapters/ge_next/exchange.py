"""One command that the bridge has typed, and which parts of the BBS's output belong to it. No I/O.

The game's messages can land anywhere between the bytes of the echo, and between records.
"""

import re

from apbridge.adapters.ge_next import codec
from apbridge.adapters.ge_next.codec import Query
from apbridge.adapters.ge_next.records import Record, Stop
from apbridge.adapters.ge_next.sections import Section
from apbridge.adapters.ge_next.wording import Wording

MAX_RECORD = 1024
MAX_RECORDS = 1000
RECORD_START = re.compile(r"([A-Z][A-Z0-9_]*):")

_FULL_WIDTH = 78


class Exchange:
    def __init__(self, command: str, query: Query | None, wording: Wording) -> None:
        """`query` is None for a hail."""
        self.query = query
        self.echoed = False
        self.answered = False
        self.section: Section | None = None
        self.refusal = ""
        self._wording = wording
        self._echo = command
        self._wrapped = ""
        self._records: list[Record] = []

    @property
    def within_record(self) -> bool:
        return bool(self._wrapped)

    def interrupt(self, before: str) -> bool:
        """A message has landed after `before`. Tell whether that was a piece of the echo."""
        self._wrapped = ""
        if self.echoed or not self._echo.startswith(before):
            return False
        self._echo = self._echo[len(before) :]
        self.echoed = not self._echo
        return True

    def claim(self, line: str, *, amid_message: bool) -> bool:
        """Take in a line that is not blank, and tell whether it belongs to this command."""
        if self.answered:
            return False
        if not self.echoed and self._claim_echo(line):
            return True
        if self.query is not None and self._claim_record(line, self.query, amid_message):
            return True
        if self._wording.match("refused", line):
            self.refusal = line.strip()
        elif self.query is not None or not self._wording.match("hail_sent", line):
            return False
        self.answered = True
        return True

    def _claim_echo(self, line: str) -> bool:
        rest = self._echo.removeprefix(line)
        # A long hail's echo is wrapped on a narrow screen.
        if rest == self._echo:
            return False
        self._echo = rest.removeprefix(" ")
        self.echoed = not self._echo
        return True

    def _claim_record(self, line: str, query: Query, amid_message: bool) -> bool:
        start = RECORD_START.match(line)
        whole = line.rstrip().endswith("*")
        if not self._wrapped and not (start and (whole or start[1] in codec.KINDS or not amid_message)):
            return False
        text, self._wrapped = self._wrapped + line, ""
        if "*" not in line:
            # The break has replaced a space, unless the line had none to offer.
            cut_anywhere = " " not in line and (len(line) >= _FULL_WIDTH or "%" in line[-2:])
            self._wrapped = text + ("" if cut_anywhere else codec.WRAP) if len(text) < MAX_RECORD else ""
        elif (record := codec.decode_record(text)) == Stop(query.section.word):
            self.section = codec.assemble(query.section, self._records)
            self.answered = True
        elif record is not None and len(self._records) < MAX_RECORDS:
            self._records.append(record)
        return True

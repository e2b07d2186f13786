"""A player at a terminal: joined to a session in memory, or to a listening adapter."""

import asyncio
import re
from contextlib import asynccontextmanager, suppress

from apbridge.adapters.ge_next.session import Session
from apbridge.adapters.ge_next.wording import Wording
from tests.adapters.fakes import background, calling, until
from tests.adapters.ge_next.standin import Bbs

LOGIN = ("Kirk", "hunter2", "g", "p")


def rendered(data):
    """The lines that a terminal would show."""
    data = re.sub(rb"(?s)\xff(?:[\xfb-\xfe].|\xf1)", b"", bytes(data))
    lines, column = [""], 0
    for token in re.findall(r"(?s)\x1b\[[\d;]*\w|.", data.decode("cp437")):
        if token == "\n":
            lines.append("")
        elif token in "\r\b":
            column = 0 if token == "\r" else max(0, column - 1)
        elif token == "\x1b[K":
            lines[-1] = lines[-1][:column]
        elif token >= " ":
            lines[-1] = lines[-1][:column].ljust(column) + token + lines[-1][column + 1 :]
            column += 1
    return [line.rstrip() for line in lines]


class Flight:
    """With a clock of its own. `pieces` says how the BBS's output is cut on its way."""

    def __init__(self, *, code="", poll_seconds=15, wording=None, pieces=lambda data: [data], **options):
        self.bbs = Bbs(**options)
        self.session = Session(Wording(wording), code, poll_seconds)
        self.now = 100.0
        self.events, self.shown, self.upstream = [], b"", b""
        self.after_each_byte = lambda: None
        self._pieces = pieces

    @property
    def screen(self):
        return rendered(self.shown)

    def happened(self, kind):
        return [event for event in self.events if isinstance(event, kind)]

    def board(self):
        self.enter(*LOGIN)
        self.wait(3)
        return self

    def press(self, keys):
        """Nothing reaches the BBS until the next `wait`."""
        self.events += self.session.receive_from_terminal(keys.encode("latin-1"), self.now)
        self.advance()

    def enter(self, *lines):
        for line in lines:
            self.press(line + "\r\n")
            self.wait(0.1)

    def wait(self, seconds, *, stalled=False):
        for _ in range(round(seconds * 10)):
            if not stalled:
                self.carry(len(self.upstream))
            self.now += 0.1
            self.advance()

    def carry(self, count):
        """Let the BBS read so many bytes, and deliver all that it has written."""
        data, self.upstream = self.upstream[:count], self.upstream[count:]
        for byte in data:
            self.bbs.receive(bytes([byte]))
            self.after_each_byte()
        if output := self.bbs.take():
            for piece in self._pieces(output):
                self.events += self.session.receive_from_bbs(piece, self.now)
                self.advance()

    def advance(self):
        self.events += self.session.advance(self.now)
        self.upstream += self.session.data_for_bbs()
        self.shown += self.session.terminal.data_to_send()


class Pilot:
    def __init__(self, caller):
        self.enter, self.writer = caller.send, caller.writer
        self.shown, self.hung_up = b"", False
        self._reader = caller.reader

    async def read(self):
        with suppress(ConnectionError):
            while data := await self._reader.read(4096):
                self.shown += data
        self.hung_up = True

    async def sees(self, pattern):
        try:
            return (await until(lambda: [line for line in rendered(self.shown) if re.search(pattern, line)]))[
                0
            ]
        except TimeoutError:
            raise AssertionError(f"no {pattern!r} in {rendered(self.shown)}") from None

    async def board(self):
        for prompt, line in zip(("Username", "Password", "selection", "Select P"), LOGIN, strict=True):
            await self.sees(prompt)
            self.enter(line)
        await self.sees("The multiworld is with you")


@asynccontextmanager
async def piloting(port):
    async with calling(port) as caller:
        pilot = Pilot(caller)
        async with background(pilot.read()):
            yield pilot
    await asyncio.sleep(0)

"""A BBS with Galactic Empire on it, as bytes in and bytes out. It shares no code with the adapter.

It has the host's echo, prompt, CR LF, telnet commands and wrapping, and the game's colours, glued markers,
messages that land anywhere, errors without a STOP and dialogues that take any line for an answer.
`objections` lists what would have harmed a real player.
"""

import asyncio
import re
from contextlib import asynccontextmanager, suppress

DO_SUPPRESS_GO_AHEAD, WILL_ECHO = b"\xff\xfd\x03", b"\xff\xfb\x01"
CYAN, WHITE = "\x1b[1;36m", "\x1b[0;37m"
INVALID = f"\r\x1b[1;31m[ERROR]{WHITE} Invalid command, try again.\r"
MENU = "\rSelect P, G, R, M, X to exit : "
DEATH = (
    "WARNING! WARNING! WARNING! WARNING!",
    f"Damage Control reports {CYAN}severe{WHITE} structural damage in critical systems!",
    "Your private shuttle is waiting!",
    "<Press ENTER>",
)
SECTIONS = {
    "USER": ["USER1:Kirk,Red%2C White,2,31,4,3", "USER2:4000000000,125000,9800"],
    "MSG": ["MSG:1,0,1,0,2,0"],
    "CAP": ["CAP:3,2,1,0,1,1,0,2500,12,150000"],
    "SHIP": ["SHIP:Why? 100%25: %2A,Light Cruiser,2,17,1,0"],
    "INV": ["INV:" + "".join(f"I{item}:{item * 100}," for item in range(14)), "INV2:420,5000"],
    "UPG": ["UPG:65,2"],
    "NAV": ["NAV:360,2500,3,-1,4410,905,1"],
    "ORD": [
        *("ORD1:Cyborg 7,1,900", "ORD1:,0,?????", "ORD2:", "ORD3:", "ORD4:Khan,0,12000"),
        *("ORD5:2", "ORD6:3,-1,40,????,?????"),
    ],
    "SYS": ["SYS1:very light,48000", "SYS2:4,1,87,3,2,0", "SYS3:0,-1,0,0,45,0,0,-2,0,0,-3", "SYS4:3,6,0"],
    "SCAN": [
        "SCAN:150000,3,-1",
        "SCANS:A,1,2,Khan (Botany Bay),5200,-45,170,4.50",
        "SCANS:?,0,?,Cy?o?g,81??,-?5,????,??.??",
        "SCANM:",
    ],
    "SECTOR": [
        "SECTOR:3,-1,0",
        "SECTORO:1,2,300,12,1",
        "SECTORO:?,?,4???,9?,0",
        "SECTORS:",
        "SECTORM:700,-90",
    ],
    "SHIPSCAN": [
        "SHIPSCAN1:Botany Bay,Heavy Battle Cruiser,++,Khan,The Augmented Few,"
        "-45,170,5200,215,3 -1,4.50,9,2,40,6",
        "SHIPSCAN2:moderate,,,,",
        "SHIPSCAN3:",
    ],
}


class Bbs:
    def __init__(self, *, frontend="ALL", width=None, repeats_prompt=False, doubles_markers=False):
        self.output = bytearray(b"\xff\xfd\x00")
        self.received = bytearray()
        self.lines, self.hails, self.scanned, self.objections = [], [], [], []
        self.sections = dict(SECTIONS)
        self.state, self.planet = "user", None
        self.paired = self.metadata = self.in_combat = False
        self.between_records = lambda: None
        self._frontend, self._width = frontend, width
        self._repeats_prompt, self._copies = repeats_prompt, 1 + doubles_markers
        self._typed, self._telnet = "", b""
        self.write(f"\x1b[2J\x1b[H{CYAN}╔═ Stand-in ═╗{WHITE}\rUsername: ")

    @property
    def aboard(self):
        return self.state in ("flying", "settle", "name", "admin")

    def write(self, text):
        lines = [piece for line in text.split("\r") for piece in self._wrapped(line)]
        self.output += "\r\n".join(lines).encode("cp437").replace(b"\xff", b"\xff\xff")

    def take(self):
        output, self.output = bytes(self.output), bytearray()
        return output

    def receive(self, data):
        self.received += data
        for byte in data:
            if byte == 255 or self._telnet:
                self._negotiate(self._telnet + bytes([byte]))
            elif byte == 13:
                line, self._typed = self._typed, ""
                self.write("\r")
                self._enter(line)
            elif byte in (8, 127):
                self.write("\b \b" if self._typed else "")
                self._typed = self._typed[:-1]
            elif byte >= 32:
                self._typed += (key := bytes([byte]).decode("cp437"))
                self.write("*" if self.state == "password" else key)

    def hang_up(self):
        if self.in_combat:
            self.objections.append("the link was dropped in combat")

    def message(self, *lines, kind=None):
        text = "***\r" + "".join(f"{line}\r" for line in lines)
        if kind is not None and self.metadata:
            begin, end = ("{{GE;MSG;" + f"{kind};{edge}" + "}}" for edge in ("BEGIN", "END"))
            text = begin * self._copies + text + end * self._copies
        self.write(text + ">" * (self._repeats_prompt and self.aboard))

    def hail(self, sender, text, kind="Hailing"):
        self.message(f"{kind} message from {CYAN}{sender}'s{WHITE} ship, the Reliant", f"< {text} >", kind=5)

    def destroy(self):
        self.state, self.in_combat = "dead", False
        self.message(*DEATH)

    def _negotiate(self, command):
        self._telnet = command if len(command) < 3 else b""
        if command == DO_SUPPRESS_GO_AHEAD:
            self.output += WILL_ECHO + b"\xff\xfb\x03"

    def _wrapped(self, line):
        while self._width and len(re.sub(r"\x1b\[[\d;]*\w", "", line)) > self._width:
            space = line.rfind(" ", 1, self._width + 1)
            yield line[: self._width] if space < 0 else line[:space]
            line = line[self._width :] if space < 0 else line[space + 1 :]
        yield line

    def _enter(self, line):
        self.lines.append(line)
        if line.lower().split()[:1] == ["/ap"] or len(line) > 255:
            self.objections.append(f"{line!r} reached the BBS")
        # Tests type the player's commands in lower case.
        if re.search("DATA|SEND", line) and not (self.state == "flying" and re.match("DATA|SEND", line)):
            self.objections.append(f"{line!r} was typed at: {self.state}")
        self.state, reply = self._answer(line)
        self.write(reply + ">" * self.aboard)

    def _answer(self, line):
        admin = "\r  Planet Administration Menu\r  4 - Rename planet\r"
        match self.state, line.lower().split():
            case "user", _:
                return "password", "Password: "
            case "password", _:
                return "host", "\rMake your selection (X to exit): "
            case "menu", ["p"]:
                self.paired = self.metadata = False
                return "flying", f"\r{CYAN}Welcome aboard, Commander {WHITE}Kirk, the con is yours...\r"
            case "host" | "menu" | "dead", _:
                return "menu", MENU
            case "flying", ["x"]:
                return ("flying", "\rYou can't exit during battle.\r") if self.in_combat else ("menu", MENU)
            case "flying", [word, *_] if word.startswith("adm"):
                return (
                    ("admin", admin) if self.planet else ("settle", "\rDo you wish to settle this planet? ")
                )
            case "flying", _:
                return "flying", self._command(line)
            case ("settle", ["y"]) | ("admin", ["4"]):
                # Only the first of the two is a wording that the adapter knows.
                return "name", "\rEnter the new name:\r" if self.planet else "\rPlease name this planet:\r"
            case ("settle", ["n"]) | ("admin", ["x"]):
                return "flying", "\rReturning to command mode...\r"
            case "name", [_, *_]:
                self.planet = line
                return "admin", admin
        return self.state, ""

    def _command(self, line):
        match line.split():
            case [word, section, *rest] if word[:3].upper() == "DAT":
                return self._data(section.upper(), rest)
            case [">", _, *_]:
                return self._send("ALL", line[2:])
            case [word, channel, _, *_] if word[:3].upper() == "SEN":
                return self._send(channel.upper(), line.split(maxsplit=2)[2])
            case ["report"]:
                return f"\r{CYAN}All{WHITE} systems go.\r"
        return INVALID

    def _send(self, channel, text):
        if len(text) > 70 or not text.isascii():
            self.objections.append(f"the hail {text!r} does not fit")
        self.hails.append((channel, text))
        return f"\r{'Hailing' if channel == 'ALL' else channel.title()} message sent.\r"

    def _data(self, section, rest):
        may_ask = self.paired or self._frontend == "ALL"
        match section, rest:
            case "ON", [code] if self._frontend != "OFF" and self._frontend in ("ALL", code):
                self.paired, records = True, [f"ON:{code},ge-next,0.3.1b,mbbsemu"]
            case "METADATA", ["ON" | "OFF" as state] if may_ask:
                self.metadata, records = state == "ON", [f"METADATA:{state}"]
            case "SHIPSCAN", [target] if may_ask:
                self.scanned.append(target)
                records = self.sections[section] if target in ("a", "@") else ["SHIPSCAN:NOTFOUND"]
            case _, [] if may_ask and section in self.sections and section != "SHIPSCAN":
                records = self.sections[section]
            case _:
                return INVALID
        for record in records:
            self.write(f"{record}*\r")
            self.between_records()
        return f"STOP:{section}*\r"


class Host:
    """One `Bbs` for each caller, on a port."""

    def __init__(self, options):
        self.calls, self.ended, self.address = [], [], ""
        self._options, self._writers = options, {}

    def push(self):
        for bbs, writer in self._writers.items():
            writer.write(bbs.take())

    def hang_up(self):
        for writer in self._writers.values():
            writer.transport.abort()

    async def serve(self, reader, writer):
        self.calls.append(bbs := Bbs(**self._options))
        self._writers[bbs] = writer
        self.push()
        with suppress(ConnectionError):
            while data := await reader.read(4096):
                bbs.receive(data)
                self.push()
        bbs.hang_up()
        self._writers.pop(bbs).transport.abort()
        self.ended.append(bbs)


@asynccontextmanager
async def hosting(**options):
    host = Host(options)
    server = await asyncio.start_server(host.serve, "127.0.0.1", 0)
    host.address = f"127.0.0.1:{server.sockets[0].getsockname()[1]}"
    try:
        yield host
    finally:
        server.close()
        host.hang_up()
        while len(host.ended) < len(host.calls):
            await asyncio.sleep(0.001)
    assert [each for bbs in host.calls for each in bbs.objections] == []

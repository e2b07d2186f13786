"""One end of an MCP/2.1 connection, with no I/O: handshake, key, negotiation, multiline values, cords.

1. MCP has no error reply. Whatever is malformed, unknown, unagreed or wrongly keyed is dropped.
2. Until the handshake is done, and for ever with a plain client, only text passes.
"""

import re
import secrets
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import count

from apbridge.adapters._connection import LineSplitter
from apbridge.adapters.mcp import lines
from apbridge.adapters.mcp.lines import Continuation, End, Line, Start, Text
from apbridge.adapters.mcp.telnet import Telnet

Version = tuple[int, int]
Range = tuple[Version, Version]
Arguments = Mapping[str, str | tuple[str, ...]]
"""A tuple is the lines of a multiline value."""

MAX_LINE = 8192
MAX_OPEN_MESSAGES = 8
MAX_MESSAGE = 2**18
MAX_CORDS = 16

_PROTOCOL = ((2, 1), (2, 1))
_NEGOTIATE, _CORD = "mcp-negotiate", "mcp-cord"
_CORD_WORDS = ("_id", "_message")
_BUILT_IN = {_NEGOTIATE: ((1, 0), (2, 0)), _CORD: ((1, 0), (1, 0))}
_VERSION = re.compile(r"([0-9]{1,9})\.([0-9]{1,9})")


@dataclass(frozen=True, slots=True)
class LineTooLong:
    pass


@dataclass(frozen=True, slots=True)
class Message:
    package: str
    suffix: str
    arguments: Arguments = field(default_factory=dict)


@dataclass(frozen=True, slots=True)
class StreamLine:
    """One line of a message that is never ended."""

    package: str
    word: str
    text: str


@dataclass(frozen=True, slots=True)
class CordOpened:
    id: str
    type: str


@dataclass(frozen=True, slots=True)
class CordMessage:
    id: str
    message: str
    arguments: Arguments


@dataclass(frozen=True, slots=True)
class CordClosed:
    id: str


Event = Text | LineTooLong | Message | StreamLine | CordOpened | CordMessage | CordClosed


@dataclass(slots=True)
class _Unfinished:
    message: Message
    values: dict[str, list[str]]
    size: int = 0


class Session:
    def __init__(
        self,
        packages: Mapping[str, Range],
        *,
        server: bool,
        streams: Collection[str] = (),
        cord_types: Collection[str] = (),
        key: str | None = None,
    ) -> None:
        """The multiline messages of the packages in `streams` are delivered line by line.

        `key` is for a client, which otherwise makes one up.
        """
        self.agreed: dict[str, Version] = {}
        self.started = False
        """The handshake is done."""
        self.negotiated = False
        """The peer has ended its list of packages. Some never do."""
        self._offered = {**_BUILT_IN, **packages}
        self._server = server
        self._streams = streams
        self._cord_types = cord_types
        self._key = key or secrets.token_hex(8)
        self._telnet = Telnet()
        self._splitter = LineSplitter(MAX_LINE if server else MAX_MESSAGE)
        self._unfinished: dict[str, _Unfinished] = {}
        self._cords: set[str] = set()
        self._cord_numbers = count(1)
        self._output = bytearray()
        if server:
            self._write(Start("mcp", None, {"version": "2.1", "to": "2.1"}))

    def data_to_send(self) -> bytes:
        data = bytes(self._output)
        self._output.clear()
        return data

    def send_text(self, text: str) -> None:
        self._write(Text(text))

    def send(self, message: Message) -> None:
        """All in one piece, as rmoo abandons a multiline message that is interrupted."""
        values = {word: value for word, value in message.arguments.items() if isinstance(value, tuple)}
        if tag := self._begin(message, tuple(values)):
            for word, value in values.items():
                for text in value:
                    self.send_stream_line(tag, word, text)
            self._write(End(tag))

    def open_stream(self, package: str, words: Sequence[str]) -> str:
        """Begin a multiline message that is never ended, and return its tag."""
        return self._begin(Message(package, ""), tuple(words))

    def send_stream_line(self, tag: str, word: str, text: str) -> None:
        self._write(Continuation(tag, word, text))

    def open_cord(self, cord_type: str) -> str:
        cord = f"{'I' if self._server else 'R'}{next(self._cord_numbers)}"
        self.send(Message(_CORD, "open", {"_id": cord, "_type": cord_type}))
        self._cords.add(cord)
        return cord

    def send_on_cord(self, cord: str, message: str, arguments: Arguments) -> None:
        if cord in self._cords:
            self.send(Message(_CORD, "", {"_id": cord, "_message": message, **arguments}))

    def close_cord(self, cord: str) -> None:
        if cord in self._cords:
            self._cords.remove(cord)
            self.send(Message(_CORD, "closed", {"_id": cord}))

    def _begin(self, message: Message, multiline: tuple[str, ...]) -> str:
        if message.package not in self.agreed:
            raise ValueError(f"the package {message.package} has not been agreed")
        arguments = {word: value for word, value in message.arguments.items() if isinstance(value, str)}
        if multiline:
            arguments["_data-tag"] = "t" + secrets.token_hex(8)
        name = f"{message.package}-{message.suffix}" if message.suffix else message.package
        self._write(Start(name, self._key, arguments, multiline))
        return arguments.get("_data-tag", "")

    def _write(self, line: Line) -> None:
        self._output += lines.encode(line)

    def receive_data(self, data: bytes) -> list[Event]:
        text, refusals = self._telnet.receive_data(data)
        self._output += refusals
        events = (
            LineTooLong() if line is None else self._receive(lines.decode(line))
            for line in self._splitter.feed(text)
        )
        return [event for event in events if event is not None]

    def _receive(self, line: Line | None) -> Event | None:
        match line:
            case Text():
                return line
            case Start("mcp", None) if not self.started:
                self._shake_hands(line.arguments)
            case Start() if self.started and line.key == self._key:
                return self._receive_start(line)
            case Continuation() if line.tag in self._unfinished:
                return self._receive_continuation(line)
            case End() if ended := self._unfinished.pop(line.tag, None):
                message = ended.message
                values = {word: tuple(value) for word, value in ended.values.items()}
                if message.package not in self._streams:
                    return self._deliver(
                        Message(message.package, message.suffix, {**message.arguments, **values})
                    )
        return None

    def _shake_hands(self, arguments: Mapping[str, str]) -> None:
        key = arguments.get("authentication-key", "") if self._server else self._key
        if not lines.is_token(key) or not _agree(_PROTOCOL, arguments.get("version"), arguments.get("to")):
            return
        self._key, self.started = key, True
        self.agreed[_NEGOTIATE] = (1, 0)
        if not self._server:
            self._write(Start("mcp", None, {"authentication-key": key, "version": "2.1", "to": "2.1"}))
        for package, ((a, b), (c, d)) in self._offered.items():
            offer = {"package": package, "min-version": f"{a}.{b}", "max-version": f"{c}.{d}"}
            self.send(Message(_NEGOTIATE, "can", offer))
        self.send(Message(_NEGOTIATE, "end"))

    def _receive_start(self, line: Start) -> Event | None:
        owners = [package for package in self.agreed if f"{line.name}-".startswith(f"{package}-")]
        if not owners:
            return None
        package = max(owners, key=len)
        arguments = dict(line.arguments)
        tag = arguments.pop("_data-tag", "")
        message = Message(package, line.name[len(package) + 1 :], arguments)
        if not line.multiline:
            return self._deliver(message)
        if lines.is_token(tag) and tag not in self._unfinished:
            if len(self._unfinished) == MAX_OPEN_MESSAGES:
                del self._unfinished[next(iter(self._unfinished))]
            self._unfinished[tag] = _Unfinished(message, {word: [] for word in line.multiline})
        return None

    def _receive_continuation(self, line: Continuation) -> Event | None:
        unfinished = self._unfinished[line.tag]
        if line.word not in unfinished.values:
            return None
        if unfinished.message.package in self._streams:
            return StreamLine(unfinished.message.package, line.word, line.text)
        unfinished.values[line.word].append(line.text)
        unfinished.size += len(line.text) + 1
        if unfinished.size > MAX_MESSAGE:
            del self._unfinished[line.tag]
        return None

    def _deliver(self, message: Message) -> Event | None:
        simple = {word: value for word, value in message.arguments.items() if isinstance(value, str)}
        if message.package == _CORD:
            return self._receive_on_cord(message, simple)
        if message.package != _NEGOTIATE:
            return message
        package = simple.get("package", "").lower()
        if message.suffix == "end":
            self.negotiated = True
        elif message.suffix == "can" and package in self._offered and not self.negotiated:
            version = _agree(self._offered[package], simple.get("min-version"), simple.get("max-version"))
            if version:
                self.agreed[package] = version
        return None

    def _receive_on_cord(self, message: Message, simple: Mapping[str, str]) -> Event | None:
        cord = simple.get("_id", "")
        match message.suffix, cord in self._cords:
            case "open", False if cord and "_type" in simple:
                if simple["_type"] in self._cord_types and len(self._cords) < MAX_CORDS:
                    self._cords.add(cord)
                    return CordOpened(cord, simple["_type"])
                self.send(Message(_CORD, "closed", {"_id": cord}))
            case "", True if "_message" in simple:
                own = {word: each for word, each in message.arguments.items() if word not in _CORD_WORDS}
                return CordMessage(cord, simple["_message"].lower(), own)
            case "closed" | "close", True:  # tkMOO has the second spelling.
                self._cords.remove(cord)
                return CordClosed(cord)
        return None


def _agree(ours: Range, lowest: str | None, highest: str | None) -> Version | None:
    low, high = _VERSION.fullmatch(lowest or ""), _VERSION.fullmatch(highest or "")
    if not low or not high:
        return None
    best = min(ours[1], (int(high[1]), int(high[2])))
    return best if best >= max(ours[0], (int(low[1]), int(low[2]))) else None

"""The grammar of one MCP/2.1 line. `encode` is the only way out, and it lets no text become protocol."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field

from apbridge.adapters._text import one_line, to_ascii
from apbridge.adapters.mcp.moo import quoted, unescaped

_OUT_OF_BAND = "#$#"
_ESCAPE = '#$"'
_WORD = "[A-Za-z_][A-Za-z0-9_-]*"
_TOKEN = r"[!#-)+-9;-\[\]-~]+"

_HEAD = re.compile(rf"({_WORD})(?: +({_TOKEN})(?= |$))?")
# tkMOO does not quote every value that it should, so a bare one is any run of non-spaces.
_ARGUMENT = re.compile(rf' +({_WORD})(\*?): +(?:"([^"\\]*(?:\\.[^"\\]*)*)"|([^" ][^ ]*))(?= |$)')
_CONTINUATION = re.compile(rf"\* +({_TOKEN}) +({_WORD}):(?: (.*))?")
_END = re.compile(rf": +({_TOKEN}) *")
# wxpymoo reads no capitals in a bare value.
_SAFE_BARE = re.compile(r"[a-z0-9#._-]+")


@dataclass(frozen=True, slots=True)
class Text:
    text: str


@dataclass(frozen=True, slots=True)
class Start:
    """A whole message, or the first line of one that has `multiline` words."""

    name: str
    key: str | None
    arguments: Mapping[str, str] = field(default_factory=dict)
    multiline: tuple[str, ...] = ()


@dataclass(frozen=True, slots=True)
class Continuation:
    tag: str
    word: str
    text: str


@dataclass(frozen=True, slots=True)
class End:
    tag: str


Line = Text | Start | Continuation | End


def is_token(text: str) -> bool:
    """Whether it can be a key or a tag."""
    return re.fullmatch(_TOKEN, text) is not None


def decode(data: bytes) -> Line | None:
    """`data` has no line end. Returns None for a malformed MCP line, which is to be ignored."""
    try:
        line = data.decode()
    except UnicodeDecodeError:
        line = data.decode("latin-1")
    if not line.startswith(_OUT_OF_BAND):
        return Text(line.removeprefix(_ESCAPE))
    line = line.removeprefix(_OUT_OF_BAND)
    if match := _CONTINUATION.fullmatch(line):
        return Continuation(match[1], match[2].lower(), match[3] or "")
    if match := _END.fullmatch(line):
        return End(match[1])
    return _start(line.rstrip(" "))


def _start(line: str) -> Start | None:
    if not (match := _HEAD.match(line)):
        return None
    name, key = match[1].lower(), match[2]
    arguments: dict[str, str] = {}
    multiline: dict[str, None] = {}
    while match.end() < len(line):
        if not (match := _ARGUMENT.match(line, match.end())):
            return None
        word = match[1].lower()
        if word in arguments or word in multiline:
            return None
        if match[2]:
            multiline[word] = None
        else:
            arguments[word] = match[4] or unescaped(match[3])
    return Start(name, key, arguments, tuple(multiline))


def encode(line: Line) -> bytes:
    """Text goes as UTF-8, and MCP as ASCII."""
    match line:
        case Text(text):
            text = one_line(text)
            written = _ESCAPE + text if text.startswith((_OUT_OF_BAND, _ESCAPE)) else text
        case Start(name, key, arguments, multiline):
            words = [f"{word}: {_value(value)}" for word, value in arguments.items()]
            # tkMOO knows the userlist only with the tag last.
            place = len(words) - ("_data-tag" in list(arguments)[-1:])
            words[place:place] = [f'{word}*: ""' for word in multiline]
            written = " ".join(filter(None, [_OUT_OF_BAND + name, key, *words]))
        case Continuation(tag, word, text):
            written = f"{_OUT_OF_BAND}* {tag} {word}: {to_ascii(text)}"
        case End(tag):
            written = f"{_OUT_OF_BAND}: {tag}"
    return written.encode() + b"\r\n"


def _value(text: str) -> str:
    return text if _SAFE_BARE.fullmatch(text) else quoted(to_ascii(text))

"""A GGZ connection is one endless XML document. This cuts it into the children of its SESSION."""

import re
from dataclasses import dataclass, field
from xml.parsers import expat

MAX_ELEMENT = 2**18
MAX_TAGS = 8192
_MAX_UNFINISHED_TAG = 4096
MAX_DEPTH = 8
_RENEW_AFTER = 2**20

_UNSAFE = re.compile("[\0-\x08\x0b-\x1f\x7f-\x9f\ud800-\udfff\ufffe\uffff]")
_ESCAPES = str.maketrans({"&": "&amp;", "<": "&lt;", ">": "&gt;", "'": "&apos;", '"': "&quot;"})
_ATTRIBUTE_ESCAPES = str.maketrans({"\n": "&#10;", "\t": "&#9;"})

OPENING = b"<?xml version='1.0' encoding='UTF-8'?>\n<SESSION>\n"
CLOSING = b"</SESSION>\n"


class ProtocolError(Exception):
    """The peer broke the protocol or a limit. The connection is of no further use."""


@dataclass(slots=True)
class Element:
    """Tags and attribute names are in capitals, however they came."""

    tag: str
    attributes: dict[str, str] = field(default_factory=dict)
    children: list["Element"] = field(default_factory=list)
    text: str = ""

    def find(self, tag: str) -> "Element | None":
        return next((child for child in self.children if child.tag == tag), None)


def escaped(text: str) -> str:
    """Control characters become spaces: one alone makes a server hang up."""
    return _UNSAFE.sub(" ", text).translate(_ESCAPES)


def write(element: Element) -> str:
    head = element.tag + "".join(
        f" {name}='{escaped(value).translate(_ATTRIBUTE_ESCAPES)}'"
        for name, value in element.attributes.items()
    )
    body = escaped(element.text) + "".join(map(write, element.children))
    return f"<{head}>{body}</{element.tag}>" if body else f"<{head}/>"


class _CutShort(Exception):
    pass


class Reader:
    def __init__(self) -> None:
        self.ended = False
        self.unread = bytearray()
        """Once the session has ended, what came after it. On a channel, that is the game's."""
        self._open: list[Element] = []
        self._complete: list[Element] = []
        self._size = self._tags = self._parsed = self._unfinished_tag = 0
        self._in_cdata = False
        self._parser = self._new_parser()

    def feed(self, data: bytes) -> list[Element]:
        """The elements that `data` completes. Raises `ProtocolError`."""
        searched = len(self.unread)
        self.unread += data
        # Whole tags only: expat may sit on a tag that it was given in parts.
        while not self.ended and (end := self.unread.find(b">", searched) + 1):
            piece = bytes(self.unread[:end])
            del self.unread[:end]
            searched = 0
            self._size += len(piece)
            self._parsed += len(piece)
            self._unfinished_tag += len(piece)
            self._tags += 1
            self._check_limits(waiting=0)
            self._parse(piece)
            # expat reads such a tag from its start at every `>` inside it.
            if self._unfinished_tag > _MAX_UNFINISHED_TAG:
                raise ProtocolError("a tag is longer than 4 KiB")
        if not self.ended:
            self._check_limits(waiting=len(self.unread))
        complete, self._complete = self._complete, []
        return complete

    def _check_limits(self, waiting: int) -> None:
        if self._size + waiting > MAX_ELEMENT or self._tags > MAX_TAGS:
            raise ProtocolError(f"an element is longer than 256 KiB, or than {MAX_TAGS} tags")

    def _parse(self, piece: bytes) -> None:
        try:
            self._parser.Parse(piece)
        except (expat.ExpatError, _CutShort, LookupError, ValueError) as error:
            if not self._in_chat() or self._in_cdata:
                raise ProtocolError(f"bad XML ({str(error).partition(':')[0]})") from None
            # ggzd cuts a long chat message off, end tag and all, so any guest could otherwise eject
            # us. Outside CDATA a `<` is never the guest's, which makes it a safe place to resume.
            self._complete.append(self._open[-1])
            self._renew()
            tag = piece[piece.rfind(b"<") :] if b"<" in piece else b""
            if tag.upper() != b"</CHAT>":
                self._parse(tag)
        if self._parsed > _RENEW_AFTER and not self._size and not self.ended:
            self._renew()  # expat remembers every name that it has seen.

    def _in_chat(self) -> bool:
        return len(self._open) == 2 and self._open[1].tag == "CHAT"

    def _renew(self) -> None:
        self._open.clear()
        self._parsed = 0
        self._parser = self._new_parser()
        self._parser.Parse(b"<SESSION>")

    def _new_parser(self) -> expat.XMLParserType:
        parser = expat.ParserCreate("UTF-8")
        if hasattr(parser, "SetReparseDeferralEnabled"):
            parser.SetReparseDeferralEnabled(False)
        parser.StartDoctypeDeclHandler = _refuse_dtd
        parser.StartElementHandler = self._start
        parser.EndElementHandler = self._end
        parser.CharacterDataHandler = self._text
        parser.StartCdataSectionHandler = lambda: setattr(self, "_in_cdata", True)
        parser.EndCdataSectionHandler = lambda: setattr(self, "_in_cdata", False)
        parser.buffer_text = True
        return parser

    def _start(self, tag: str, attributes: dict[str, str]) -> None:
        self._unfinished_tag = 0
        if self._in_chat():
            raise _CutShort
        element = Element(tag.upper(), {name.upper(): value for name, value in attributes.items()})
        if not self._open:
            if element.tag != "SESSION":
                raise ProtocolError("it does not begin with SESSION")
            self._size = self._tags = 0
        elif len(self._open) > MAX_DEPTH:
            raise ProtocolError(f"elements are nested more than {MAX_DEPTH} deep")
        elif len(self._open) > 1:
            self._open[-1].children.append(element)
        self._open.append(element)

    def _end(self, tag: str) -> None:
        self._unfinished_tag = 0
        element = self._open.pop()
        self.ended = not self._open
        if len(self._open) == 1:
            self._complete.append(element)
            self._size = self._tags = 0

    def _text(self, text: str) -> None:
        self._unfinished_tag = 0
        if len(self._open) > 1:
            self._open[-1].text += text


def _refuse_dtd(*declaration: object) -> None:
    raise ProtocolError("it has a DTD")

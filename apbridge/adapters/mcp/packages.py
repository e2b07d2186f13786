"""The messages of the VMoo packages and their companions, as values, in both directions.

A field is the argument of the same name, with hyphens for underscores. Its type says how it is written.
"""

from collections.abc import Collection
from dataclasses import MISSING, dataclass, fields
from typing import Annotated, Any, ClassVar, get_args, get_type_hints

from apbridge.adapters._text import to_ascii
from apbridge.adapters.mcp import moo
from apbridge.adapters.mcp.session import Message, Range

USERLIST = "dns-com-vmoo-userlist"
CLIENT = "dns-com-vmoo-client"
PAGES = "dns-com-vmoo-pages"
STATUS = "dns-com-awns-status"
TFSTATUS = "dns-com-ben-tfstatus"
PING = "dns-com-awns-ping"
SIMPLEEDIT = "dns-org-mud-moo-simpleedit"
EXTERNAL = "dns-nl-dds-external"
DISPLAYURL = "dns-com-awns-displayurl"

_FORMER_NAMES = {name: name.replace("com-vmoo", "nl-vgmoo") for name in (USERLIST, CLIENT, PAGES)}
USERLISTS = (USERLIST, _FORMER_NAMES[USERLIST])
_COMPANIONS = (STATUS, TFSTATUS, PING, SIMPLEEDIT, EXTERNAL, DISPLAYURL)
OFFERED: dict[str, Range] = {
    name: ((1, 0), (1, 1) if name in USERLISTS else (1, 0))
    for name in (*_FORMER_NAMES, *_FORMER_NAMES.values(), *_COMPANIONS)
}

MooList = Annotated[tuple[Any, ...], "literal"]
Lines = Annotated[tuple[str, ...], "multiline"]


def name_in_use(package: str, agreed: Collection[str]) -> str | None:
    """A `dns-com-vmoo` package switches off its `dns-nl-vgmoo` twin."""
    return next((name for name in (package, _FORMER_NAMES.get(package)) if name in agreed), None)


_KINDS: dict[tuple[str, str], type["PackageMessage"]] = {}


@dataclass(frozen=True)
class PackageMessage:
    package: ClassVar[str]
    suffix: ClassVar[str]

    def __init_subclass__(cls, package: str, suffix: str = "") -> None:
        cls.package, cls.suffix = package, suffix
        _KINDS[package, suffix] = cls


@dataclass(frozen=True)
class Status(PackageMessage, package=STATUS):
    text: str


@dataclass(frozen=True)
class TfStatus(PackageMessage, package=TFSTATUS, suffix="update"):
    content: str


@dataclass(frozen=True)
class Ping(PackageMessage, package=PING):
    id: str


@dataclass(frozen=True)
class PingReply(PackageMessage, package=PING, suffix="reply"):
    id: str


@dataclass(frozen=True)
class Edit(PackageMessage, package=SIMPLEEDIT, suffix="content"):
    reference: str
    name: str
    type: str
    content: Lines


@dataclass(frozen=True)
class Save(PackageMessage, package=SIMPLEEDIT, suffix="set"):
    reference: str
    type: str
    content: Lines


@dataclass(frozen=True)
class ExternalQuery(PackageMessage, package=EXTERNAL, suffix="query"):
    pass


@dataclass(frozen=True)
class ExternalAccepts(PackageMessage, package=EXTERNAL, suffix="accepts"):
    externals: MooList


@dataclass(frozen=True)
class ExternalExec(PackageMessage, package=EXTERNAL, suffix="exec"):
    external: str
    info: str | None = None


@dataclass(frozen=True)
class DisplayUrl(PackageMessage, package=DISPLAYURL):
    url: str


@dataclass(frozen=True)
class You(PackageMessage, package=USERLIST, suffix="you"):
    nr: moo.Object


@dataclass(frozen=True)
class Friends(PackageMessage, package=USERLIST, suffix="friends"):
    friends: MooList
    added: MooList | None = None
    removed: MooList | None = None


@dataclass(frozen=True)
class Gaglist(PackageMessage, package=USERLIST, suffix="gaglist"):
    gaglist: MooList
    added: MooList | None = None
    removed: MooList | None = None


@dataclass(frozen=True)
class IconUrl(PackageMessage, package=USERLIST, suffix="icon-url"):
    """From version 1.1."""

    url: str


@dataclass(frozen=True)
class Menu(PackageMessage, package=USERLIST, suffix="menu"):
    menu: MooList


@dataclass(frozen=True)
class ClientInfo(PackageMessage, package=CLIENT, suffix="info"):
    name: str | None = None
    text_version: str | None = None
    internal_version: str | None = None
    reg_id: str | None = None
    flags: str | None = None
    x_vmoo_flags: str | None = None


@dataclass(frozen=True)
class ScreenSize(PackageMessage, package=CLIENT, suffix="screensize"):
    cols: int
    rows: int


@dataclass(frozen=True)
class Disconnect(PackageMessage, package=CLIENT, suffix="disconnect"):
    reason: str | None = None


@dataclass(frozen=True)
class PageReceive(PackageMessage, package=PAGES, suffix="receive"):
    from_: moo.Object
    msg: MooList


@dataclass(frozen=True)
class PageSend(PackageMessage, package=PAGES, suffix="send"):
    to: str
    """An object number or a name."""
    msg: str


def _types(kind: type[PackageMessage]) -> dict[str, object]:
    hints = get_type_hints(kind, include_extras=True)
    return {
        each.name: get_args(hints[each.name])[0] if each.default is None else hints[each.name]
        for each in fields(kind)
    }


_TYPES = {kind: _types(kind) for kind in _KINDS.values()}


def _word(field_name: str) -> str:
    return field_name.rstrip("_").replace("_", "-")


def literal(value: moo.Value) -> str:
    """In ASCII. Strings are converted first, since a curly quote becomes one that needs escaping."""

    def in_ascii(part: moo.Value) -> moo.Value:
        if isinstance(part, tuple):
            return tuple(map(in_ascii, part))
        return to_ascii(part) if isinstance(part, str) else part

    return moo.dumps(in_ascii(value))


def encode(message: PackageMessage, agreed: Collection[str]) -> Message | None:
    """None if the peer lacks the package."""
    if not (package := name_in_use(message.package, agreed)):
        return None
    arguments = {
        _word(name): value if form in (str, Lines) else literal(value)
        for name, form in _TYPES[type(message)].items()
        if (value := getattr(message, name)) is not None
    }
    return Message(package, message.suffix, arguments)


def decode(message: Message, agreed: Collection[str]) -> PackageMessage | None:
    """None if it is unknown or malformed, or its package is switched off."""
    package = message.package.replace("nl-vgmoo", "com-vmoo")
    kind = _KINDS.get((package, message.suffix))
    if kind is None or name_in_use(package, agreed) != message.package:
        return None
    try:
        return kind(
            **{
                each.name: _read(message.arguments[_word(each.name)], _TYPES[kind][each.name])
                for each in fields(kind)
                if _word(each.name) in message.arguments or each.default is MISSING
            }
        )
    except (KeyError, ValueError):
        return None


def _read(written: str | tuple[str, ...], form: object) -> object:
    if form == Lines:
        return written if isinstance(written, tuple) else (written,)
    # Fuzzball sends a long value as a multiline one.
    text = written if isinstance(written, str) else " ".join(written)
    if form is str:
        return text
    value = moo.loads(text)
    if type(value) is not (tuple if form == MooList else form):
        raise ValueError("a literal of the wrong type")
    return value

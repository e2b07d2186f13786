"""The messages of GGZ versions 10 and 11.

Each field's annotation gives its place in the element: `@NAME` is an attribute, `.` the text, `DESC`
a child's text and `ALLOW@BOTS` a child's attribute. Fields that hold other elements need none.
None stands for what was left out, as most things are in an update.
"""

from dataclasses import dataclass, field
from typing import Annotated as At
from typing import ClassVar, NewType

Bits = NewType("Bits", int)
"""Written in hexadecimal."""


@dataclass(frozen=True)
class Node:
    tag: ClassVar[str]

    def __init_subclass__(cls, tag: str) -> None:
        cls.tag = tag


@dataclass(frozen=True)
class Room(Node, tag="ROOM"):
    id: At[int, "@ID"]
    name: At[str | None, "@NAME"] = None
    refname: At[str | None, "@REFNAME"] = None
    """The name before translation."""
    game: At[int | None, "@GAME"] = None
    """-1 in a lobby."""
    players: At[int | None, "@PLAYERS"] = None
    description: At[str | None, "DESC"] = None


@dataclass(frozen=True)
class NamedBot(Node, tag="BOT"):
    name: At[str, "@NAME"]
    level: At[str | None, "@CLASS"] = None


@dataclass(frozen=True)
class Game(Node, tag="GAME"):
    id: At[int, "@ID"]
    name: At[str | None, "@NAME"] = None
    version: At[str | None, "@VERSION"] = None
    engine: At[str | None, "PROTOCOL@ENGINE"] = None
    protocol_version: At[str | None, "PROTOCOL@VERSION"] = None
    players: At[str | None, "ALLOW@PLAYERS"] = None
    """The numbers allowed, as in `1 2 5..10`."""
    bots: At[str | None, "ALLOW@BOTS"] = None
    spectators: At[bool | None, "ALLOW@SPECTATORS"] = None
    peers: At[bool | None, "ALLOW@PEERS"] = None
    named_bots: tuple[NamedBot, ...] = ()
    author: At[str | None, "ABOUT@AUTHOR"] = None
    url: At[str | None, "ABOUT@URL"] = None
    description: At[str | None, "DESC"] = None


@dataclass(frozen=True)
class Player(Node, tag="PLAYER"):
    name: At[str, "@ID"]
    type: At[str | None, "@TYPE"] = None
    """guest, normal, host, admin or bot."""
    table: At[int | None, "@TABLE"] = None
    permissions: At[Bits | None, "@PERMS"] = None
    lag: At[int | None, "@LAG"] = None
    wins: At[int | None, "@WINS"] = None
    losses: At[int | None, "@LOSSES"] = None
    ties: At[int | None, "@TIES"] = None
    forfeits: At[int | None, "@FORFEITS"] = None
    rating: At[int | None, "@RATING"] = None
    ranking: At[int | None, "@RANKING"] = None
    highscore: At[int | None, "@HIGHSCORE"] = None


@dataclass(frozen=True)
class Seat(Node, tag="SEAT"):
    number: At[int, "@NUM"]
    type: At[str, "@TYPE"] = "open"
    """open, player, reserved, bot or abandoned."""
    player: At[str, "."] = ""


@dataclass(frozen=True)
class Spectator(Node, tag="SPECTATOR"):
    number: At[int, "@NUM"]
    player: At[str, "."] = ""


@dataclass(frozen=True)
class Table(Node, tag="TABLE"):
    id: At[int | None, "@ID"] = None
    game: At[int | None, "@GAME"] = None
    status: At[int | None, "@STATUS"] = None
    """1 waiting, 2 playing, 3 done, -1 deleted."""
    size: At[int | None, "@SEATS"] = None
    description: At[str | None, "DESC"] = None
    seats: tuple[Seat, ...] = ()
    spectators: tuple[Spectator, ...] = ()


# Sent in both directions.


@dataclass(frozen=True)
class Ping(Node, tag="PING"):
    id: At[str | None, "@ID"] = None


@dataclass(frozen=True)
class Pong(Node, tag="PONG"):
    id: At[str | None, "@ID"] = None


# From the server.


@dataclass(frozen=True)
class Server(Node, tag="SERVER"):
    id: At[str, "@ID"] = ""
    name: At[str, "@NAME"] = ""
    version: At[int | None, "@VERSION"] = None
    status: At[str, "@STATUS"] = "ok"
    """ok, full or banned."""
    tls: At[str | None, "@TLS_SUPPORT"] = None
    chat_length: At[int | None, "OPTIONS@CHATLEN"] = None


@dataclass(frozen=True)
class Motd(Node, tag="MOTD"):
    text: At[str, "."] = ""
    priority: At[str | None, "@PRIORITY"] = None
    url: At[str | None, "@URL"] = None
    """ggzd sends `(null)` for none."""


@dataclass(frozen=True)
class Heard(Node, tag="CHAT"):
    type: At[str, "@TYPE"]
    """normal, announce, beep, private or table."""
    sender: At[str, "@FROM"]
    text: At[str, "."] = ""


@dataclass(frozen=True)
class Listing(Node, tag="LIST"):
    type: At[str, "@TYPE"]
    """room, game, player or table."""
    room: At[int | None, "@ROOM"] = None
    entries: tuple[Room | Game | Player | Table, ...] = ()


@dataclass(frozen=True)
class Update(Node, tag="UPDATE"):
    type: At[str, "@TYPE"]
    action: At[str, "@ACTION"]
    room: At[int | None, "@ROOM"] = None
    from_room: At[int | None, "@FROMROOM"] = None
    to_room: At[int | None, "@TOROOM"] = None
    entries: tuple[Room | Game | Player | Table, ...] = ()


@dataclass(frozen=True)
class Result(Node, tag="RESULT"):
    action: At[str, "@ACTION"]
    code: At[str, "@CODE"]
    """ok, or the error."""
    listing: Listing | None = None
    chat: Heard | None = None
    password: At[str | None, "PASSWORD"] = field(default=None, repr=False)
    """That of an account which has just been made."""


@dataclass(frozen=True)
class Joined(Node, tag="JOIN"):
    table: At[int, "@TABLE"]
    spectator: At[bool, "@SPECTATOR"] = False


@dataclass(frozen=True)
class Left(Node, tag="LEAVE"):
    reason: At[str, "@REASON"] = "normal"
    """normal, boot, gameover or gameerror."""
    by: At[str | None, "@PLAYER"] = None


# From the client.


@dataclass(frozen=True)
class Language(Node, tag="LANGUAGE"):
    locale: At[str, "."]


@dataclass(frozen=True)
class Login(Node, tag="LOGIN"):
    type: At[str, "@TYPE"]
    """guest, normal or first."""
    name: At[str, "NAME"]
    password: At[str | None, "PASSWORD"] = field(default=None, repr=False)
    email: At[str | None, "EMAIL"] = None


@dataclass(frozen=True)
class AskMotd(Node, tag="MOTD"):
    pass


@dataclass(frozen=True)
class AskList(Node, tag="LIST"):
    type: At[str, "@TYPE"]
    full: At[bool | None, "@FULL"] = None


@dataclass(frozen=True)
class Enter(Node, tag="ENTER"):
    room: At[int, "@ROOM"]


@dataclass(frozen=True)
class Say(Node, tag="CHAT"):
    type: At[str, "@TYPE"]
    text: At[str, "."] = ""
    to: At[str | None, "@TO"] = None


@dataclass(frozen=True)
class Launch(Node, tag="LAUNCH"):
    table: Table


@dataclass(frozen=True)
class Join(Node, tag="JOIN"):
    table: At[int, "@TABLE"]
    spectator: At[bool | None, "@SPECTATOR"] = None
    seat: At[int | None, "@SEAT"] = None


@dataclass(frozen=True)
class Leave(Node, tag="LEAVE"):
    force: At[bool | None, "@FORCE"] = None
    spectator: At[bool | None, "@SPECTATOR"] = None


@dataclass(frozen=True)
class Admin(Node, tag="ADMIN"):
    action: At[str, "@ACTION"]
    """gag, ungag or kick."""
    player: At[str, "@PLAYER"]
    reason: At[str | None, "REASON"] = None


@dataclass(frozen=True)
class PermAdmin(Node, tag="PERMADMIN"):
    player: At[str, "@PLAYER"]
    permission: At[str, "@PERM"]
    value: At[bool, "@VALUE"]


@dataclass(frozen=True)
class AdminPerm(PermAdmin, tag="ADMINPERM"):
    """Version 10's name for it."""


@dataclass(frozen=True)
class Channel(Node, tag="CHANNEL"):
    player: At[str, "@ID"]


FROM_SERVER = (Ping, Pong, Server, Motd, Heard, Listing, Update, Result, Joined, Left)
FROM_CLIENT = (
    *(Ping, Pong, Language, Login, AskMotd, AskList, Enter, Say),
    *(Launch, Join, Leave, Admin, PermAdmin, AdminPerm, Channel),
)

"""The messages of the Subspace billing protocol. Fields stand in the order that they have on the wire.

Text has one character for each byte, as Latin-1 has, because zones agree on no encoding.
"""

from dataclasses import dataclass
from enum import Enum

BANNER_BYTES = 96


class Dialect(Enum):
    OLD = "1.22"
    NEW = "1.3.1"


# From a zone


@dataclass(frozen=True, slots=True)
class SetIds:
    server_id: int
    group_id: int
    score_id: int


@dataclass(frozen=True, slots=True)
class Connect:
    version: str
    software: str
    zone: str
    network: str
    password: str


@dataclass(frozen=True, slots=True)
class Login:
    pid: int
    new_player: bool
    name: str
    password: str
    ip: str
    machine_id: int
    continuum_id: bytes


@dataclass(frozen=True, slots=True)
class Registration:
    pid: int
    data: bytes


@dataclass(frozen=True, slots=True)
class ArenaEntry:
    pid: int


@dataclass(frozen=True, slots=True)
class Departure:
    pid: int


@dataclass(frozen=True, slots=True)
class ChatSent:
    pid: int
    channel: str
    """A name, or a place in the player's list."""
    sound: int
    text: str


@dataclass(frozen=True, slots=True)
class PrivateSent:
    pid: int
    recipient: str
    sound: int
    text: str


@dataclass(frozen=True, slots=True)
class SquadSent:
    pid: int
    squad: str
    sound: int
    text: str


@dataclass(frozen=True, slots=True)
class Command:
    pid: int
    name: str
    arguments: str


@dataclass(frozen=True, slots=True)
class LogEntry:
    pid: int | None
    text: str


# From either side


@dataclass(frozen=True, slots=True)
class Banner:
    pid: int
    pixels: bytes


@dataclass(frozen=True, slots=True)
class Ping:
    pass


# From a biller


@dataclass(frozen=True, slots=True)
class ConnectAccepted:
    software: str
    biller: str
    """Empty in 1.22."""


@dataclass(frozen=True, slots=True)
class ConnectRefused:
    software: str
    biller: str
    """Empty in 1.22."""
    reason: str


@dataclass(frozen=True, slots=True)
class RegistrationWanted:
    pid: int


@dataclass(frozen=True, slots=True)
class LoginAccepted:
    pid: int
    text: str
    name: str
    squad: str
    account_id: int
    usage: int
    """Seconds."""
    first_used: str


@dataclass(frozen=True, slots=True)
class LoginRefused:
    pid: int
    name_is_free: bool
    """The player's client then offers to create the account. In 1.22 this takes the place of the reason."""
    reason: str


@dataclass(frozen=True, slots=True)
class Kick:
    pid: int
    reason: str


@dataclass(frozen=True, slots=True)
class ChatText:
    """What each `ChatDelivery` shows, until the next one of these."""

    channel: str
    sender: str
    sound: int
    text: str


@dataclass(frozen=True, slots=True)
class ChatDelivery:
    pid: int
    number: int


@dataclass(frozen=True, slots=True)
class PrivateDelivery:
    pid: int
    sender: str
    sound: int
    text: str


@dataclass(frozen=True, slots=True)
class SquadDelivery:
    squad: str
    sender: str
    sound: int
    text: str


@dataclass(frozen=True, slots=True)
class PlayerMessage:
    pid: int
    sound: int
    text: str


@dataclass(frozen=True, slots=True)
class StaffMessage:
    sender: str
    sound: int
    text: str


@dataclass(frozen=True, slots=True)
class Broadcast:
    sender: str
    sound: int
    text: str


@dataclass(frozen=True, slots=True)
class ScoreReset:
    pass


FromZone = (
    SetIds
    | Connect
    | Login
    | Registration
    | ArenaEntry
    | Departure
    | ChatSent
    | PrivateSent
    | SquadSent
    | Command
    | LogEntry
    | Banner
    | Ping
)
FromBiller = (
    ConnectAccepted
    | ConnectRefused
    | RegistrationWanted
    | LoginAccepted
    | LoginRefused
    | Kick
    | ChatText
    | ChatDelivery
    | PrivateDelivery
    | SquadDelivery
    | PlayerMessage
    | StaffMessage
    | Broadcast
    | ScoreReset
    | Banner
    | Ping
)

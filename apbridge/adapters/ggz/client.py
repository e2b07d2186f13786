"""The client's end of a GGZ session, with no I/O. Each request is answered by a `Result`, in order."""

from collections import deque
from collections.abc import Iterator, Sequence

from apbridge.adapters._text import plain_lines
from apbridge.adapters.ggz import codec, messages, stream
from apbridge.adapters.ggz.directory import Directory
from apbridge.adapters.ggz.messages import Node

VERSIONS = (10, 11)
MAX_CHAT = 500
"""Bytes, once escaped. ggzd hangs up after 512 without a tag."""
_MIN_CHAT = 64
_MOST_PARTS = 10


class Client:
    def __init__(self) -> None:
        self.server: messages.Server | None = None
        self.directory = Directory()
        self.seat: messages.Joined | None = None
        self._entering: deque[int] = deque()
        self._reader = stream.Reader()
        self._output = bytearray(stream.OPENING)
        self._logged_out = False

    @property
    def ended(self) -> bool:
        """The server has closed its session."""
        return self._reader.ended

    @property
    def game_data(self) -> bytes:
        """On a channel, what has come since the session ended."""
        return bytes(self._reader.unread).removeprefix(b"\n") if self.ended else b""

    def data_to_send(self) -> bytes:
        data = bytes(self._output)
        self._output.clear()
        return data

    def receive_data(self, data: bytes) -> Iterator[Node]:
        """Answers pings, and has the directory as of each message while it is yielded.

        Raises `ProtocolError`.
        """
        for element in self._reader.feed(data):
            if message := codec.decode(element, messages.FROM_SERVER):
                self._note(message)
                yield message

    def _note(self, message: Node) -> None:
        match message:
            case messages.Server():
                self.server = message
            case messages.Ping(id):
                self._send(messages.Pong(id))
            case messages.Result("enter", code) if self._entering:
                room = self._entering.popleft()
                if code == "ok":
                    self.directory.enter(room)
            case messages.Result(listing=messages.Listing() as listing):
                self.directory.apply(listing)
            case messages.Listing() | messages.Update():
                self.directory.apply(message)
            case messages.Joined():
                self.seat = message
            case messages.Left():
                self.seat = None

    def log_in_as_guest(self, name: str) -> None:
        """After any failed login, connect anew: ggzd refuses a second try."""
        self._send(messages.Login("guest", name))

    def log_in(self, name: str, password: str) -> None:
        self._send(messages.Login("normal", name, password))

    def register(self, name: str, password: str | None = None, email: str | None = None) -> None:
        """Without a password, a version 11 server assigns one and gives it in its `Result`."""
        self._send(messages.Login("first", name, password, email))

    def log_out(self) -> None:
        if self.seat:
            self.leave(force=True)
        if not self._logged_out:
            self._output += stream.CLOSING
        self._logged_out = True

    def ping(self, id: str | None = None) -> None:
        self._send(messages.Ping(id))

    def ask_motd(self) -> None:
        self._send(messages.AskMotd())

    def ask_list(self, of: str) -> None:
        """`of` is room, game, player or table."""
        self._send(messages.AskList(of, True if of in ("room", "game") else None))

    def enter(self, room: int) -> None:
        self._entering.append(room)
        self._send(messages.Enter(room))

    def split(self, text: str) -> list[str]:
        """The lines of `text`, cut to the length that the server takes."""
        stated = self.server.chat_length if self.server else None
        width = limit = max(_MIN_CHAT, min(stated or MAX_CHAT, MAX_CHAT))
        while True:
            parts = plain_lines(text, width=width, most=_MOST_PARTS)
            if all(len(stream.escaped(part).encode()) <= limit for part in parts):
                return parts
            width = width * 3 // 4

    def chat(self, text: str, type: str = "normal", to: str | None = None) -> None:
        """`type` is normal, announce, table, or private with `to`."""
        for part in self.split(text):
            self._send(messages.Say(type, part, to))

    def beep(self, to: str) -> None:
        self._send(messages.Say("beep", to=to))

    def open_channel(self, player: str) -> None:
        """Give this connection over to a game. `player`'s own needs that before `launch` or `join`."""
        self._send(messages.Channel(player))
        self.log_out()

    def launch(self, game: int, seats: Sequence[messages.Seat], description: str = "") -> None:
        table = messages.Table(game=game, size=len(seats), description=description, seats=tuple(seats))
        self._send(messages.Launch(table))

    def join(self, table: int, *, spectator: bool = False, seat: int | None = None) -> None:
        self._send(messages.Join(table, spectator, seat))

    def leave(self, *, force: bool = False) -> None:
        self._send(messages.Leave(force, True if self.seat and self.seat.spectator else None))

    def admin(self, action: str, player: str, reason: str | None = None) -> None:
        """`action` is gag, ungag, or kick with a `reason`."""
        if action == "kick" and not reason:
            raise ValueError("a kick needs a reason")
        self._send(messages.Admin(action, player, reason))

    def set_permission(self, player: str, permission: str, value: bool) -> None:
        kind = messages.AdminPerm if self.server and self.server.version == 10 else messages.PermAdmin
        self._send(kind(player, permission, value))

    def _send(self, message: Node) -> None:
        if not self._logged_out:
            self._output += codec.encode(message)

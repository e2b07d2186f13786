"""One visit of the bot to a GGZ server, from the greeting to the end of the connection."""

import asyncio
import re
import time
from collections.abc import AsyncIterator

from apbridge.adapters import Connection, Context, PeerError, Person, plain_lines
from apbridge.adapters._limits import PacedQueue
from apbridge.adapters._text import canonical, shorten
from apbridge.adapters.ggz import messages
from apbridge.adapters.ggz.account import DEFAULT_NAME, Account
from apbridge.adapters.ggz.client import VERSIONS, Client
from apbridge.adapters.ggz.stream import ProtocolError
from apbridge.feed import Event, Find, HintGiven, Message, Notice, Reply

PATIENCE = 30.0
"""Seconds to get into the room, of silence before a ping, and for that ping's answer."""
LINE_INTERVAL = 0.25
LINES_AT_ONCE = 12
LINES_WAITING = 100
_REPLY_SECONDS = 30.0

_TO_OWNERS, _TALK, _TO_GUESTS, _FINDS = range(4)
_REGISTERED = ("normal", "host", "admin")
_COLOUR_CODE = re.compile(r"%(?:c[0-9]|(%))")
_OTHER_BRIDGE = re.compile(rf"{DEFAULT_NAME}\d?", re.IGNORECASE)


class Visit:
    def __init__(self, context: Context, account: Account, room: str, connection: Connection) -> None:
        self._context = context
        self._account = account
        self._wanted_room = room
        self._connection = connection
        self._client = Client()
        self._queue: PacedQueue[tuple[str, str | None]] = PacedQueue(
            size=LINES_WAITING, burst=LINES_AT_ONCE, interval=LINE_INTERVAL, lanes=4
        )
        self._in_room = False
        self._expects_reply: dict[str, float] = {}
        self.motd = ""

    async def arrive(self) -> None:
        async with asyncio.timeout(PATIENCE):
            while not self._in_room:
                await self._receive()

    async def stay(self) -> None:
        with self._context.events(private=True) as events:
            async with asyncio.TaskGroup() as tasks:
                tasks.create_task(self._announce(events))
                tasks.create_task(self._speak())
                while True:
                    await self._receive_or_ping()

    def leave(self) -> None:
        self._client.log_out()
        self._flush()

    def _flush(self) -> None:
        if data := self._client.data_to_send():
            self._connection.write(data)

    async def _receive_or_ping(self) -> None:
        try:
            async with asyncio.timeout(PATIENCE):
                await self._receive()
        except TimeoutError:
            self._client.ping()
            self._flush()
            async with asyncio.timeout(PATIENCE):
                await self._receive()

    async def _receive(self) -> None:
        data = await self._connection.read()
        try:
            for message in self._client.receive_data(data):
                self._handle(message)
        except ProtocolError as error:
            raise PeerError(f"what it sent is not the GGZ protocol: {error}") from error
        if not data or self._client.ended:
            raise PeerError("it closed the connection")
        self._flush()

    def _handle(self, message: messages.Node) -> None:
        client = self._client
        match message:
            case messages.Server(status=status) if status != "ok":
                raise PeerError(
                    f"it refused the connection ({shorten(status, 40)})", lasting=status == "banned"
                )
            case messages.Server(version=version) if version not in VERSIONS:
                raise PeerError(f"it speaks version {version}, and not 10 or 11", lasting=True)
            case messages.Server():
                self._account.log_in(client)
            case messages.Result("login", "ok"):
                client.ask_list("game")
                client.ask_list("room")
            case messages.Result("login", code):
                self._account.refused(code)
            case messages.Motd(text):
                self.motd = _COLOUR_CODE.sub(r"\1", text)
            case messages.Result(listing=messages.Listing("room")) if client.directory.room is None:
                client.enter(self._choose_room())
            case messages.Result("enter", "ok"):
                client.ask_list("table")
                client.ask_list("player")
            case messages.Result(listing=messages.Listing("player")):
                self._in_room = True
            case messages.Result("enter" | "list" | "protocol" as action, code) if code != "ok":
                what = "entry to the room" if action == "enter" else "a request"
                raise PeerError(f"it refused {what} ({shorten(code, 40)})", lasting=code == "no permission")
            case messages.Result("chat", code) if code not in ("ok", "usr lookup", "at table"):
                self._context.warn(f"the server refused a message ({shorten(code, 40)}).")
            case messages.Update("room", "delete" | "close", entries=rooms):
                if any(
                    isinstance(room, messages.Room) and room.id == client.directory.room for room in rooms
                ):
                    raise PeerError("the room was closed")
            case messages.Heard():
                self._hear(message)

    def _choose_room(self) -> int:
        rooms = self._client.directory.rooms.values()
        wanted = canonical(self._wanted_room).casefold()
        named = [each for each in rooms if wanted in _names_of(each)]
        for room in named or [each for each in rooms if wanted in ("", str(each.id))]:
            return room.id
        names = shorten(", ".join(room.name or str(room.id) for room in rooms), 300) or "none"
        raise PeerError(f"it has no such room. Its rooms are: {names}", lasting=True)

    @property
    def room_name(self) -> str:
        directory = self._client.directory
        room = next((room for room in directory.rooms.values() if room.id == directory.room), None)
        return shorten(room.name, 60) if room and room.name else f"room {directory.room}"

    def _person(self, name: str) -> Person:
        """Chat does not say who has a password. Only the list of those in the room does."""
        player = self._client.directory.players.get(name.lower())
        return self._context.person(name, authenticated=player is not None and player.type in _REGISTERED)

    def _hear(self, chat: messages.Heard) -> None:
        sender = chat.sender.lower()
        player = self._client.directory.players.get(sender)
        is_bot = (player is not None and player.type == "bot") or _OTHER_BRIDGE.fullmatch(sender)
        if is_bot or sender == self._account.name.lower():
            return
        person = self._person(chat.sender)
        match chat.type:
            case "normal" | "announce":
                answer = self._context.chat(person, chat.text)
            case "private" | "beep":
                answer = self._context.command(person, chat.text)
                if person.owner:
                    self._expects_reply[sender] = time.monotonic() + _REPLY_SECONDS
            case _:
                return
        for line in answer:
            self._put(line, _TO_OWNERS if person.owner else _TO_GUESTS, to=person.name)

    async def _announce(self, events: AsyncIterator[Event]) -> None:
        async for event in events:
            if isinstance(event, Reply | Notice):
                self._tell_owners(event)
            elif isinstance(event, Message):
                self._put(event.text, _FINDS if isinstance(event, Find | HintGiven) else _TALK)

    def _tell_owners(self, message: Reply | Notice) -> None:
        """They get the bridge's problems, and the room's replies if they have just asked something."""
        for key, player in self._client.directory.players.items():
            if isinstance(message, Reply):
                wanted = self._expects_reply.get(key, 0) > time.monotonic()
            else:
                wanted = message.level != "info"
            if wanted and self._person(player.name).owner:
                for line in plain_lines(message.text, most=LINES_WAITING // 2):
                    self._put(line, _TO_OWNERS, to=player.name)

    def _put(self, text: str, lane: int, to: str | None = None) -> None:
        for part in self._client.split(text):
            self._queue.put((part, to), lane)

    async def _speak(self) -> None:
        while True:
            text, to = await self._queue.get()
            self._client.chat(text, "private" if to else "normal", to)
            if not len(self._queue) and (dropped := self._queue.take_dropped()):
                self._client.chat(f"({dropped} lines were left out, to keep up.)")
            self._flush()


def _names_of(room: messages.Room) -> set[str]:
    return {canonical(name).casefold() for name in (room.name, room.refname) if name}

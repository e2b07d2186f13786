"""Joining another biller, as a zone whose one player carries the multiworld's channel."""

import asyncio
import json
import os
import secrets
from collections.abc import AsyncIterator
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from apbridge import textfile
from apbridge.adapters import Address, Connection, Context, PeerError, Person
from apbridge.adapters.biller import messages as m
from apbridge.adapters.biller.codec import MAX_LINE, MalformedError, decode_from_biller, to_unicode
from apbridge.adapters.biller.outlet import Lane, Outlet, zone_lines
from apbridge.feed import Chat, Event, Message, Notice, Reply

INTERVAL = 0.5
"""The biller turns each line into one for every listener, and zones read ten a second."""
LOGIN_SECONDS = 30.0
GREETING_SECONDS = 1.0
LISTING_SECONDS = 10.0
_PID = 1
_FORMAT = 1


@dataclass(frozen=True, slots=True, kw_only=True)
class BotSettings:
    address: Address
    dialect: m.Dialect
    hello: m.Connect
    name: str
    password: str
    channel: str
    trust_names: bool


async def join(settings: BotSettings, context: Context) -> None:
    password = settings.password or await asyncio.to_thread(_kept_password, context.folder() / "bot.json")
    await context.connect(settings.address, lambda link: Bot(settings, password, context, link).run())


def _kept_password(path: Path) -> str:
    """Made up once, so that no one else can log in as the bot."""
    if not path.exists():
        draft = path.with_suffix(".new")
        with draft.open("w", encoding="ascii") as file:
            json.dump({"format": _FORMAT, "password": secrets.token_hex(10)}, file)
            file.flush()
            os.fsync(file.fileno())
        draft.replace(path)
    try:
        kept = json.loads(textfile.decode(path.read_bytes()))
    except ValueError:
        kept = None
    match kept:
        case {"format": int(found), "password": str(password)} if found == _FORMAT:
            return password
    raise PeerError(f"{path} is damaged, or is from a newer apbridge. Set bot_password instead")


class Bot:
    def __init__(
        self, settings: BotSettings, password: str, context: Context, connection: Connection
    ) -> None:
        self._settings = settings
        self._password = password
        self._context = context
        self._connection = connection
        self._outlet = Outlet(connection.write, settings.dialect, INTERVAL)
        self._name = settings.name
        self._online = asyncio.Event()
        self._asked_for_account = False
        self._text: m.ChatText | None = None
        self._last_owner = ""
        self._has_chatted = False
        self._early_words = ""
        """What the biller last said before the bot had chatted: a greeting, or a refusal of the channel."""
        self._was_told = asyncio.Event()
        self._on_channel = asyncio.Event()

    async def run(self) -> None:
        self._outlet.put(self._settings.hello, Lane.LOGIN)
        async with asyncio.TaskGroup() as tasks:
            work = (self._outlet.run(), self._announce_once_online(), self._check_channel())
            helpers = [tasks.create_task(each) for each in work]
            async for line in self._connection.lines(MAX_LINE):
                try:
                    message = decode_from_biller(line, self._settings.dialect)
                except MalformedError:
                    continue
                if self._online.is_set():
                    self._hear(message)
                else:
                    self._log_in(message)
            for helper in helpers:
                helper.cancel()

    def _log_in(self, message: m.FromBiller | None) -> None:
        match message:
            case m.ConnectRefused(reason=reason):
                raise PeerError(f"it refused the zone: {_quoted(reason)}", lasting=True)
            case m.ConnectAccepted():
                self._send_login(new_player=False)
            case m.LoginRefused(_, name_is_free, reason):
                # A 1.22 biller has no sure way to say that the name is free.
                may_be_free = name_is_free or self._settings.dialect is m.Dialect.OLD
                if self._asked_for_account or not may_be_free:
                    raise PeerError(f"it refused the player {self._name}: {_quoted(reason)}", lasting=True)
                self._asked_for_account = True
                self._send_login(new_player=True)
            case m.LoginAccepted(name=name):
                self._name = name
                if self._settings.dialect is m.Dialect.NEW:
                    self._outlet.put(m.ArenaEntry(_PID), Lane.LOGIN)
                self._outlet.put(m.Command(_PID, "chat", self._settings.channel), Lane.LOGIN)
                self._online.set()

    def _send_login(self, *, new_player: bool) -> None:
        self._outlet.put(
            m.Login(_PID, new_player, self._name, self._password, "127.0.0.1", 1, b""), Lane.LOGIN
        )

    def _hear(self, message: m.FromBiller | None) -> None:
        match message:
            case m.Kick(_, reason):
                raise PeerError(f"it removed the player {self._name}: {_quoted(reason)}", lasting=True)
            case m.PlayerMessage(_, _, words):
                self._hear_biller(words)
            case m.ChatText():
                self._text = message
            case m.ChatDelivery() if (text := self._text) and self._is_another(text.sender):
                if text.channel.lower() == self._settings.channel.lower():
                    answers = self._context.chat(self._person(text.sender), to_unicode(text.text))
                    self._answer(text.sender, answers)
            case m.PrivateDelivery(_, sender, _, line) if self._is_another(sender):
                person = self._person(sender)
                if person.owner:
                    self._last_owner = sender
                self._answer(sender, self._context.command(person, to_unicode(line)))

    def _hear_biller(self, words: str) -> None:
        """The protocol has no refusal of chat. A biller says so in words, as it would to a person."""
        if words.lower().startswith(f"{self._settings.channel.lower()}:"):
            self._on_channel.set()
        elif words.startswith(" "):
            pass  # The rest of a long line.
        elif self._has_chatted:
            self._context.warn(f"chat may not have got through. The biller said: {_quoted(words)}.")
        else:
            self._early_words = _quoted(words)
            self._was_told.set()

    async def _check_channel(self) -> None:
        """A greeting cannot be told from a refusal, so after either, ask which channels the bot is on."""
        await self._was_told.wait()
        await asyncio.sleep(GREETING_SECONDS)
        words, settings = self._early_words, self._settings
        self._outlet.put(m.Command(_PID, "chat", ""), Lane.LOGIN)
        with suppress(TimeoutError):
            await asyncio.wait_for(self._on_channel.wait(), LISTING_SECONDS)
        if not self._on_channel.is_set():
            problem = f"the biller does not list {self._name} on {settings.channel}. It said: {words}"
            self._context.report(f"connected to {settings.address}, but {problem}")
            self._context.warn(f"{problem}.")
            await self._on_channel.wait()
            self._report_online()

    def _report_online(self) -> None:
        settings = self._settings
        self._context.report(f"connected to {settings.address} as {self._name}, on {settings.channel}")

    def _note_chat(self) -> bool:
        self._has_chatted = True
        return True

    def _is_another(self, name: str) -> bool:
        return name.lower() != self._name.lower()

    def _person(self, name: str) -> Person:
        return self._context.person(to_unicode(name), authenticated=self._settings.trust_names)

    def _answer(self, name: str, texts: list[str]) -> None:
        for text in texts:
            for line in zone_lines(text, most=12):
                self._outlet.put(m.PrivateSent(_PID, name, 0, line), Lane.DIRECT)

    async def _announce_once_online(self) -> None:
        async with asyncio.timeout(LOGIN_SECONDS):
            await self._online.wait()
        with self._context.events(private=True) as events:
            self._report_online()
            await self._announce(events)

    async def _announce(self, events: AsyncIterator[Event]) -> None:
        async for event in events:
            if isinstance(event, Reply):
                if self._last_owner:
                    self._answer(self._last_owner, [event.text])
            elif isinstance(event, Message) and not isinstance(event, Notice):
                for line in zone_lines(event.text):
                    # By name, as billers disagree on whether numbers start at 0 or 1.
                    chat = m.ChatSent(_PID, self._settings.channel, 0, line)
                    lane = Lane.CHAT if isinstance(event, Chat) else Lane.NEWS
                    self._outlet.put(chat, lane, wanted=self._note_chat)


def _quoted(reason: str) -> str:
    return "".join(zone_lines(to_unicode(reason), most=1)).rstrip(".") or "no reason was given"

"""Carrying each terminal's session to the BBS, with the multiworld alongside.

Hanging up in combat destroys the ship. So only the terminal or the BBS ends a visit: any other fault
is caught, and at worst leaves a plain relay.
"""

import asyncio
import logging
import textwrap
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import NoReturn

from apbridge.adapters import Address, Connection, Context, PeerError, Person
from apbridge.adapters._connection import describe, dial
from apbridge.adapters._limits import PacedQueue
from apbridge.adapters._text import one_line, to_ascii
from apbridge.adapters.ge_next import sections, views
from apbridge.adapters.ge_next.cockpit import Boarded, Destroyed, Hail, Phase
from apbridge.adapters.ge_next.codec import Query
from apbridge.adapters.ge_next.gate import Gate
from apbridge.adapters.ge_next.keyboard import Command
from apbridge.adapters.ge_next.session import MAX_HAIL, Answer, Event, Session
from apbridge.adapters.ge_next.wording import Wording
from apbridge.feed import Chat, CommandError, Death, Message

MAX_TERMINALS = 8
TICK = 0.1

_SHOWN = {kind.word.lower(): kind for kind in sections.PASSIVE} | {"shipscan": sections.ShipScan}
_MORE_HELP = {
    ", ".join(kind.word.lower() for kind in sections.PASSIVE): "your ship's data",
    "shipscan TARGET": "scan a ship, which may notice",
    "mute": "turn the multiworld's news off or on",
    "resume": "tell the bridge that this is the flight prompt",
}

logger = logging.getLogger("apbridge.adapters.ge_next")


@dataclass(frozen=True, slots=True, kw_only=True)
class Settings:
    listen: Address
    bbs: Address
    password: str
    code: str
    poll_seconds: int
    hail_channel: str
    """Empty while hails are not relayed."""
    death_link: bool
    wording: Wording


class Frontend:
    def __init__(self, settings: Settings, context: Context) -> None:
        self.settings = settings
        self.context = context
        self._gate = Gate(settings.password) if settings.password else None
        self._visits: list[Visit] = []
        self._stop_warning = ""

    async def run(self) -> NoReturn:
        await self.context.listen(self.settings.listen, self._serve, most=MAX_TERMINALS)

    async def _serve(self, terminal: Connection) -> None:
        # As each caller comes and goes, a count of callers takes the place of the ships' state.
        self.report()
        try:
            await self._put_through(terminal)
        finally:
            asyncio.get_running_loop().call_later(TICK, self.report)

    async def _put_through(self, terminal: Connection) -> None:
        negotiation = await self._gate.admit(terminal) if self._gate else b""
        try:
            bbs = await dial(self.settings.bbs)
        except OSError as error:
            problem = f"cannot reach the BBS at {self.settings.bbs}: {describe(error)}"
            terminal.write(f"apbridge {to_ascii(problem)}.\r\n".encode())
            self.context.warn(problem)
            return
        visit = Visit(self, terminal, bbs)
        self._visits.append(visit)
        try:
            bbs.write(negotiation)
            await visit.run()
        finally:
            self._visits.remove(visit)
            bbs.close()
            self._warn_against_stopping()

    def relays_hails(self, visit: "Visit") -> bool:
        """Only one ship does, or each hail would cross once for each. It may just have been lost."""
        first = next((each for each in self._visits if each.aboard), visit)
        return bool(self.settings.hail_channel) and first is visit

    def report(self) -> None:
        state = one_line("; ".join(visit.state() for visit in self._visits))
        if state and self.context.feed.snapshot().adapters.get(self.context.name) != state:
            self.context.report(state)
        self._warn_against_stopping()

    def _warn_against_stopping(self) -> None:
        pilots = one_line(", ".join(filter(None, (visit.pilot_at_risk for visit in self._visits))))
        warning = pilots and (
            f"Stopping the bridge hangs up on {pilots} in Galactic Empire, and a ship that is in combat "
            "is then destroyed. Leave that game first, with x."
        )
        if warning != self._stop_warning:
            self._stop_warning = warning
            self.context._set_stop_warning(warning)


class Visit:
    def __init__(self, frontend: Frontend, terminal: Connection, bbs: Connection) -> None:
        self._frontend = frontend
        self._settings = settings = frontend.settings
        self._context = frontend.context
        self._terminal = terminal
        self._bbs = bbs
        self._session = Session(settings.wording, settings.code, settings.poll_seconds)
        self._known: dict[type[sections.Section], sections.Section] = {}
        self._news: PacedQueue[str] = PacedQueue(size=100, burst=20, interval=0.2)
        self._muted = False
        self._plain_relay = False
        self._reported = ""

    @property
    def aboard(self) -> bool:
        return self._session.cockpit.aboard and not self._plain_relay

    @property
    def pilot_at_risk(self) -> str:
        """Who may have a ship in flight, or nothing. A plain relay cannot tell that nobody has."""
        cockpit = self._session.cockpit
        return (cockpit.commander or "a commander") if cockpit.aboard or self._plain_relay else ""

    def state(self) -> str:
        cockpit = self._session.cockpit
        if not self.aboard:
            wrecked = cockpit.phase is Phase.WRECKED
            return (
                f"connected to {self._settings.bbs}, {'ship destroyed' if wrecked else 'not aboard a ship'}"
            )
        phrases = ["pairing failed"] if self._session.data_problem else views.summary(self._known)
        if cockpit.phase is not Phase.FLYING:
            phrases.append(cockpit.phase.value)
        return f"{cockpit.commander or 'a commander'} aboard {', '.join(phrases) or 'a ship'}"

    async def run(self) -> None:
        session = self._session
        pumps = [
            asyncio.create_task(self._pump(self._bbs, self._terminal, session.receive_from_bbs)),
            asyncio.create_task(self._pump(self._terminal, self._bbs, session.receive_from_terminal)),
        ]
        tasks = [*pumps, *map(asyncio.create_task, (self._tick(), self._follow(), self._show_news()))]
        try:
            await asyncio.wait(pumps, return_when=asyncio.FIRST_COMPLETED)
        finally:
            for task in tasks:
                task.cancel()
            await asyncio.gather(*tasks, return_exceptions=True)

    async def _pump(
        self, source: Connection, destination: Connection, receive: Callable[[bytes, float], list[Event]]
    ) -> None:
        try:
            while data := await source.read():
                events = []
                with self._or_plain_relay():
                    if not self._plain_relay:
                        events = receive(data, time.monotonic())
                if self._plain_relay:
                    destination.write(data)
                self._handle_all(events)
                self._advance()
        except (OSError, PeerError) as error:
            logger.info("the link with %s ended: %s", source.peer, describe(error))

    async def _tick(self) -> NoReturn:
        while True:
            self._advance()
            await asyncio.sleep(TICK)

    def _advance(self) -> None:
        if not self._plain_relay:
            with self._or_plain_relay():
                self._handle_all(self._session.advance(time.monotonic()))
                self._bbs.write(self._session.data_for_bbs())
                self._terminal.write(self._session.terminal.data_to_send())
        with self._survived():
            if self._reported != (state := self.state()):
                self._reported = state
                self._frontend.report()

    @contextmanager
    def _or_plain_relay(self) -> Iterator[None]:
        try:
            yield
        except Exception:
            logger.exception("the session failed")
            self._plain_relay = True
            self._terminal.write(b"\r\n[ap] The bridge has a fault. Your game goes on, but /ap is off.\r\n")
            with self._survived():
                self._frontend.report()

    @contextmanager
    def _survived(self) -> Iterator[None]:
        try:
            yield
        except Exception as error:
            logger.exception("the multiworld's side failed")
            self._session.terminal.note(f"That failed, but your game goes on: {type(error).__name__}")

    def _handle_all(self, events: list[Event]) -> None:
        for event in events:
            with self._survived():
                self._handle(event)

    def _handle(self, event: Event) -> None:
        match event:
            case Boarded():
                self._known.clear()
                self._tell(["The multiworld is with you. Type /ap for its commands."])
            case Answer(section, asked):
                self._known[type(section)] = section
                if asked:
                    self._tell(list(views.section_lines(section)) or ["The game had nothing to report."])
            case Command(line):
                self._command(line)
            case Hail(channel, sender, text):
                if channel == self._settings.hail_channel and self._frontend.relays_hails(self):
                    self._context.chat(Person(sender), text)
            case Destroyed() if self._settings.death_link:
                try:
                    self._context.feed.die("lost a ship in Galactic Empire", origin=self._context.name)
                    self._tell(["The loss of your ship was sent as a DeathLink."])
                except CommandError as error:
                    self._tell([f"No DeathLink was sent. {error if self._is_owner else ''}"])

    @property
    def _is_owner(self) -> bool:
        """The BBS's word for who is flying would not do: a caller can make a BBS show any text."""
        return bool(self._settings.password)

    def _command(self, line: str) -> None:
        word, _, argument = line.partition(" ")
        word = word.lower()
        if word in _SHOWN:
            try:
                self._session.ask(Query(_SHOWN[word], argument.strip()), time.monotonic())
            except ValueError as error:
                self._tell([f"/ap {word} {error}."])
        elif word == "mute":
            self._muted = not self._muted
            self._tell([f"The multiworld's news is {'off' if self._muted else 'on'}."])
        elif word == "resume":
            self._session.resume()
            self._tell(["Taking this for the flight prompt."])
        else:
            person = Person(self._session.cockpit.commander or "pilot", owner=self._is_owner)
            self._tell(self._context.command(person, line, most=20, more_help=_MORE_HELP))

    def _tell(self, lines: list[str]) -> None:
        for line in lines:
            self._session.terminal.note(line)

    async def _follow(self) -> NoReturn:
        while True:
            with self._survived(), self._context.events(echoes=True, private=self._is_owner) as events:
                async for event in events:
                    if isinstance(event, Message):
                        self._announce(event)
            await asyncio.sleep(30)

    def _announce(self, message: Message) -> None:
        is_echo = isinstance(message, Chat | Death) and message.origin == self._context.name
        if not self._muted:
            is_harmless = isinstance(message, Death) and self.aboard
            self._news.put(message.text + (" (Your ship is unharmed.)" if is_harmless else ""))
        if isinstance(message, Chat) and not is_echo and self._frontend.relays_hails(self):
            # Each piece bears the tag by which any bridge knows not to relay it again.
            tag = f"[ap] {to_ascii(message.sender).replace(':', '_')[:20]}: "
            for piece in textwrap.wrap(to_ascii(message.said[:1000]), MAX_HAIL - len(tag), max_lines=4):
                self._session.hail(self._settings.hail_channel, tag + piece, time.monotonic())

    async def _show_news(self) -> NoReturn:
        while True:
            text = await self._news.get()
            if missed := self._news.take_dropped():
                self._tell([f"{missed} messages came too fast to show."])
            self._session.terminal.note(text, most=30)
            self._advance()

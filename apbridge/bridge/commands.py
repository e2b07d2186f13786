"""Carrying out what the player asks for."""

from collections.abc import Callable

from apbridge.archipelago import requests
from apbridge.archipelago.address import Address
from apbridge.archipelago.text import Span
from apbridge.bridge import events, room_orders, typed
from apbridge.bridge.context import Context
from apbridge.bridge.delivery import counted_checks
from apbridge.bridge.effects import Answer, Inquiry, Send
from apbridge.bridge.events import Declined
from apbridge.bridge.games import Games
from apbridge.bridge.run import ALWAYS
from apbridge.bridge.saved import GameKey
from apbridge.bridge.slot import KEPT_OFFLINE, Slot
from apbridge.bridge.sources import Sources

MAX_LINES_IN_GAME = 20

_NO_GAME = "No game has been started yet, so there is no room."


class Commands:
    def __init__(self, context: Context, games: Games, sources: Sources) -> None:
        self.choice: events.Connect | None = None
        """Where the player asked to connect. If that is not this game's room, it is the next game's."""
        self._context = context
        self._games = games
        self._sources = sources

    def obey(self, command: events.Command) -> None:
        """Raises `Declined`."""
        slot = self._games.current
        match command:
            case events.Typed(line):
                if answer := self.enter(line, chat=lambda text: self.obey(events.Say(text)), in_game=False):
                    self._context.emit(Answer(answer))
            case events.Expect(game, addresses):
                self._expect(game, addresses)
            case events.Connect():
                self._connect(command)
            case events.Forget(game):
                self._forget(game)
            case _ if slot is None:
                raise Declined(_NO_GAME)
            case events.Locate(files, saves):
                slot.files.note(files, saves)
            case events.Tell(lines):
                if slot.run:
                    slot.run.show(ALWAYS, [Span("\n".join(_shortened(lines)))])
            case events.Resync(send_held=True):
                slot.send_held()
            case events.Resync(keys):
                if not slot.run:
                    raise Declined("The game is not running. It is told everything when it starts.")
                slot.resync(keys=keys)
            case _ if not slot.connection.addresses:
                raise Declined("The room is not connected, and has no address. Give it: /connect ADDRESS.")
            case _ if not slot.connection.room:
                raise Declined("The room is not connected.")
            case events.Say(text, origin):
                if not requests.printable(text):
                    raise Declined("There is nothing to say.")
                slot.say(text, origin)
            case events.Die(cause, origin):
                if not self._context.options.deaths:
                    raise Declined("Deaths are turned off in the settings.")
                slot.die(cause, origin)

    def enter(self, line: str, chat: Callable[[str], None], *, in_game: bool) -> str:
        """Act on a line that the player typed. Return the answer, if it was a command. Raises `Declined`."""
        match typed.meaning_of(line):
            case events.Say(text):
                chat(text)
                return ""
            case events.Connect() as command:
                self._connect(command)
                return self._destination(command)
            case events.Resync() as command:
                self.obey(command)
                return "The game is being told everything again, except keys."
            case typed.Order(name, words) if name in typed.INQUIRIES:
                self._context.emit(Inquiry(name, words, in_game))
                return ""
            case typed.Order(name, words):
                return self._carry_out(name, words)

    def _carry_out(self, name: str, words: str) -> str:
        if name in ("help", "status"):
            return typed.HELP if name == "help" else self._status()
        if not (slot := self._games.current):
            raise Declined(_NO_GAME)
        if not slot.has_room():
            raise Declined("A one-player game has no room.")
        if name == "disconnect":
            slot.is_kept_offline = True
            return KEPT_OFFLINE
        if not (room := slot.connection.room):
            raise Declined("The room is not connected.")
        request, answer = room_orders.ready(room) if name == "ready" else room_orders.priority(room, words)
        self._context.emit(Send(slot.game, request))
        return answer

    def welcome(self, game: GameKey, addresses: tuple[Address, ...], *, live: bool) -> Slot:
        """Make a game the current one, and give it the room that the player has asked for."""
        slot = self._games.make_current(game)
        slot.played_at, slot.is_kept_offline = self._context.now, False
        slot.note_play(live=live)
        slot.route.offer(addresses)
        if self.choice:
            slot.route.choose(self.choice.address, self.choice.password)
            self.choice = None
        slot.route.keep_password()
        named = self._context.options.server
        if named and named.slot not in (None, game.slot):
            self._context.warn_once(
                f"The address names the slot {named.slot}, but the game's is {game.slot}."
            )
        return slot

    def _expect(self, game: GameKey, addresses: tuple[Address, ...]) -> None:
        # It crashed, or it would have said XOFF. The new game must not read what was meant for it.
        self._sources.end_live_run()
        slot = self.welcome(game, addresses, live=True)
        if slot.connection.trouble():
            slot.connection.start_over()

    def _connect(self, command: events.Connect) -> None:
        address, password, before = command.address, command.password, self.choice or command
        self.choice = events.Connect(address or before.address, password or before.password)
        if slot := self._games.current:
            slot.is_kept_offline = False
            slot.route.choose(address, password)
            slot.route.keep_password()
            slot.note_play(live=True)
            if address or not slot.connection.room:
                slot.connection.start_over()

    def _forget(self, game: GameKey) -> None:
        if game not in self._games:
            raise Declined("That game is not known. It may have been forgotten already.")
        if (run := self._sources.live_run()) and run.game == game:
            # The log cannot show that an engine was killed, so only a recent sign of play counts.
            if self._games.slot(game).is_active():
                raise Declined("That game is being played. Quit it first.")
            self._sources.end_live_run()
        self._games.forget(game)

    def _destination(self, command: events.Connect) -> str:
        slot = self._games.current
        if not slot:
            return "The bridge will connect when the next game starts."
        if slot.connection.room:
            return self._status()
        address = command.address or next(iter(slot.route.addresses(current=True)), None)
        return (
            f"Connecting to {address}." if address else "The room's address is not known: /connect ADDRESS."
        )

    def _status(self) -> str:
        if not (slot := self._games.current):
            return _NO_GAME
        if not slot.has_room():
            return "This is a one-player game, which needs no room."
        connection, owed = slot.connection, counted_checks(len(slot.ledger.owed))
        if room := connection.room:
            total = len(room.checked) + len(room.missing)
            state = (
                f"Connected to {connection.address}: {len(room.checked):,} of {total:,} locations checked."
            )
        elif slot.is_kept_offline:
            state = KEPT_OFFLINE
        else:
            state = trouble.problem if (trouble := connection.trouble()) else "The room is not connected."
        return "\n".join([state + f" It is owed {owed}." * bool(slot.ledger.owed), *slot.warnings()])


def _shortened(lines: tuple[str, ...]) -> tuple[str, ...]:
    if (more := len(lines) - MAX_LINES_IN_GAME) <= 0:
        return lines
    return *lines[: MAX_LINES_IN_GAME - 1], f"...and {more + 1:,} more lines. The status page shows all."

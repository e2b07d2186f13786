"""One player's place in one multiworld: relays between its room and the run that is playing it."""

from collections.abc import Iterable

from apbridge.archipelago import requests
from apbridge.archipelago import session as sessions
from apbridge.archipelago.packets import DataPackage, DeathLink, PrintJSON
from apbridge.archipelago.requests import Request
from apbridge.archipelago.room import Room
from apbridge.archipelago.text import Span
from apbridge.bridge import events, hints
from apbridge.bridge.connection import Connection
from apbridge.bridge.context import Context
from apbridge.bridge.effects import Announce, InventoryChanged, Level, Send
from apbridge.bridge.ledger import CONFIRMED, HELD, OWED, REJECTED, Ledger
from apbridge.bridge.names import Names
from apbridge.bridge.naming import key_of_item, may_be_key
from apbridge.bridge.narration import Narrator
from apbridge.bridge.route import Route
from apbridge.bridge.run import Run
from apbridge.bridge.saved import Document, GameKey
from apbridge.bridge.speech import Speech
from ipc.messages import Reach
from ipc.releases import Release, game_names, release_of_game

LINGER = 12 * 3600.0
"""Seconds after a game has quit for which its room is still dialled."""
WAKE_WINDOW = 600.0
"""Seconds after a sign of play for which a hosted room is worth waking."""

_LOST = "The room cannot be reached. Play on: your checks are kept."
_NO_ADDRESS = "The room's address is not known. Give it with --server, or with `apbridge connect ADDRESS`."


class Slot:
    def __init__(self, context: Context, game: GameKey, ledger: Ledger, saved: Document) -> None:
        self.game = game
        self.ledger = ledger
        self.route = Route(context.options, saved)
        self.connection = Connection(context, game, self.route, self._tell)
        self.run: Run | None = None
        self.last_room: Room | None = None
        """Kept while the room is away, for a game that starts meanwhile and for onlookers."""
        self.reachable: dict[int, Reach] = {}
        self.played_at: float = saved.get("played_at", 0.0)
        self.is_current = False
        self._context = context
        self._title: str = saved.get("title", "")
        self._release: Release | None = None
        self._active_at = float("-inf")
        self._speech = Speech(context, game.slot)
        self._names: Names | None = None
        self._narrator: Narrator | None = None
        self._hints_due = False

    def save(self) -> Document:
        ours = {"title": self._title, "played_at": self.played_at, "goal": self.ledger.goal}
        return ours | self.route.save() | {"owes": self.ledger.owes()}

    def note_play(self, *, live: bool) -> None:
        if not self._context.is_within(60, self.played_at):
            self.played_at = self._context.now
        if live:
            self._active_at = self._context.now

    def attach(self, run: Run, release: Release | None) -> None:
        self.run, self._release = run, release
        if self.connection.trouble():
            self.connection.start_over()
        self._sync_run()

    def settle(self) -> None:
        """Bring the link, and what the game knows of it, in line with all that has happened."""
        context, owes = self._context, self.ledger.owes()
        lingers = self.connection.room or context.options.server or context.is_within(LINGER, self.played_at)
        self.connection.steer(
            self.route.addresses(current=self.is_current),
            wanted=owes or (self.is_current and bool(self.run or lingers)),
            may_wake=owes or context.is_within(WAKE_WINDOW, self._active_at),
        )
        if (state := self.connection.state()) == "connecting":
            return
        fresh, chat_lost = self._speech.take_held(connected=state == "connected")
        for request in fresh:
            self._send(request)
        if self.run and self.run.room_state != state:
            self._show_room_state(self.run, state)
            self._sync_run()
        if chat_lost:
            self._warn_unsent()

    # From the game, and from the player.

    def check(self, location: int) -> None:
        room = self.connection.room
        state = self.ledger.check(location, room)
        if state == OWED and room:
            self._send(*requests.checks([location]))
        elif state == REJECTED:
            self._warn_rejected()

    def win(self, *, again: bool) -> None:
        # The mod repeats its victory after every item, which is no new win to a room that started afresh.
        if self.ledger.goal != CONFIRMED and not (again and self.ledger.goal == HELD):
            self.ledger.goal = OWED
            self._send_goal()

    def say(self, text: str, origin: str) -> None:
        if (request := self._speech.chat(text, origin)) and not self._send_soon(request):
            self._warn_unsent()

    def die(self, cause: str, origin: str) -> None:
        request = self._speech.death(cause)
        if self._send_soon(request):
            self._context.emit(Announce("death", (Span(request["data"]["cause"], "red"),), origin=origin))

    def send_held(self) -> None:
        self.ledger.release_held()
        self._send_owed()

    def resync(self, *, keys: bool) -> None:
        if self.run and (room := self.last_room):
            items = [item for item in room.totals if keys or not may_be_key(room.known_item(item, room.slot))]
            self.run.forget_what_was_told(items)
            self._sync_run()

    # From the room.

    def receive(self, event: events.RoomEvent) -> None:
        match event:
            case events.RoomOpened(address=address):
                titles = filter(None, (self._title, *game_names(self.game.wad, self._release)))
                self.connection.opened(address, tuple(dict.fromkeys(titles)))
            case events.RoomSaid(packets=packets):
                for packet in packets:
                    for news in self.connection.receive(packet):
                        self._act_on(news)
            case events.RoomClosed(address=address, reason=reason):
                self._narrate(hurry=True)
                self.connection.closed(address, reason)
            case events.NamesLoaded(title=title, package=package) if self._names and self.connection.room:
                self._names.loaded(title, package)
                self._names_changed(title)
            case events.Reachable(locations=locations):
                self.reachable = locations
                if self.run:
                    self.run.track(locations)
        self.tick()

    def tick(self) -> None:
        self.connection.tick()
        if self.run:
            self.run.tick()
        self._narrate()
        if self._hints_due:
            self._give_hints()

    def _act_on(self, news: sessions.Event) -> None:
        room = self.connection.room
        assert room, "the connection passes nothing on before the login"
        match news:
            case sessions.LoggedIn():
                self._enter(room)
            case sessions.ItemsReceived(items):
                self._give_items(sorted(items))
                self._context.emit(InventoryChanged(self.game))
            case sessions.LocationsChecked(locations):
                self.ledger.confirm(locations)
                if self.run:
                    self.run.mark_checked(locations)
            case sessions.HintsChanged():
                self._hints_due = True
            case sessions.GoalConfirmed():
                self.ledger.goal = CONFIRMED
            case DataPackage(packages) if self._names:
                for title, package in packages.items():
                    self._names.received(title, package)
                    self._names_changed(title)
            case PrintJSON() if self._narrator and self.is_current:
                self._narrator.hear(news)
            case DeathLink() if self.is_current and self._context.options.deaths:
                self._receive_death(news)

    def _enter(self, room: Room) -> None:
        self._narrate(hurry=True)
        if before := self.last_room:
            room.names = {t: p for t, p in before.names.items() if p.checksum == room.checksums.get(t)}
        self.last_room, self._title, self.reachable = room, room.game, {}
        self._names = Names(self._context, self.game, room)
        self._narrator = Narrator(self._context, room, self._names, self._speech.origin_of)

        goal_before = self.ledger.goal
        reckoning = self.ledger.reckon(room)
        self._send_owed()
        self._tell(f"Connected to the room at {self.connection.address} as {self.game.slot}.", "info")
        if reckoning.lost:
            self._tell(f"The room had lost {_checks(reckoning.lost)}, so they were sent again.", "info")
        if reckoning.held or goal_before != self.ledger.goal == HELD:
            held = _checks(len(self.ledger.held)) + " and the goal" * (self.ledger.goal == HELD)
            self._alert(
                "The room has none of the checks that it once confirmed, so it was probably started afresh. "
                f"It gets only new ones. To send it the earlier {held}, run `apbridge resync --send-held`."
            )
        if reckoning.rejected:
            self._warn_rejected()
        self._sync_run()
        self._context.emit(InventoryChanged(self.game))

    def _receive_death(self, death: DeathLink) -> None:
        if self._speech.is_echo(death):
            return
        source = death.source[:300] or "Someone"
        if self.run:
            self.run.kill(source, death.cause)
        self._context.emit(Announce("death", (Span(death.cause[:1000] or f"{source} died", "red"),)))

    # To the game.

    def _sync_run(self) -> None:
        self._hints_due = True
        if run := self.run:
            run.release = self._release or release_of_game(self.game.wad, self._title)
            # The room may have been started afresh, so what it last said waits until dialling has failed.
            if (room := self.last_room) and (self.connection.room or self.connection.trouble()):
                self._give_items(room.totals)
                run.mark_checked(room.checked)
                run.track(self.reachable)
        self._give_hints()

    def _give_items(self, items: Iterable[int]) -> None:
        if (run := self.run) and (room := self.last_room):
            for item in items:
                total = room.totals[item]
                is_key = total > 1 and key_of_item(room.known_item(item, room.slot) or "")
                run.give(item, total, singly=bool(is_key))

    def _names_changed(self, title: str) -> None:
        self._hints_due = True
        if title == self._title and self.last_room:
            self._give_items(self.last_room.totals)
            self._context.emit(InventoryChanged(self.game))

    def _give_hints(self) -> None:
        if not (self.is_current and (room := self.last_room) and self._names):
            return
        self._hints_due = False
        self._names.are_settled([room.game])
        for hint in room.hints:
            if not self._names.are_settled(hints.games_named_in(room, hint)):
                self._hints_due = True
            elif self.run:
                for message in hints.messages_for(room, hint, self.run.release):
                    self.run.hint(message)

    def _narrate(self, *, hurry: bool = False) -> None:
        for news, topic in self._narrator.tell(hurry=hurry) if self._narrator else ():
            self._context.emit(news)
            if self.run:
                self.run.show(topic, news.spans)

    def _show_room_state(self, run: Run, state: str) -> None:
        before, run.room_state = run.room_state, state
        if state == "connected":
            text = (
                "The room is back."
                if before == "unreachable"
                else f"Connected to the room as {self.game.slot}."
            )
        elif state == "no address":
            text = _NO_ADDRESS
            self._tell(text, "warning")
        elif trouble := self.connection.trouble():
            text = _LOST if state == "unreachable" else trouble.problem
        else:
            return
        run.show("connection", [Span(text, "green" if state == "connected" else "red")])

    # To the room.

    def _send(self, *pending: Request) -> None:
        for request in pending:
            self._context.emit(Send(self.game, request))

    def _send_soon(self, request: Request) -> bool:
        if self.connection.room:
            self._send(request)
            return True
        return not self.connection.trouble() and self._speech.hold(request)

    def _send_owed(self) -> None:
        if self.connection.room:
            self._send(*requests.checks(self.ledger.owed))
            self._send_goal()

    def _send_goal(self) -> None:
        if self.connection.room and self.ledger.goal == OWED:
            self._send(requests.goal())

    # To the player.

    def _tell(self, text: str, level: Level) -> None:
        is_in_play = self.run or self._context.is_within(WAKE_WINDOW, self._active_at)
        if self.is_current and (is_in_play or self.ledger.owes() or level == "info"):
            self._context.notify(text, level)
        else:
            self._context.notify(f"{self.game.slot} in {self.game.wad}, not running: {text}", "info")

    def _alert(self, text: str) -> None:
        self._context.notify(text, "warning")
        if self.run:
            self.run.show("connection", [Span(text, "red")])

    def _warn_unsent(self) -> None:
        self._alert("Your message was not sent, because the room is not connected.")

    def _warn_rejected(self) -> None:
        self._context.warn_once(
            f"The game checked a location that {self.game.slot} does not have in the room. "
            "If that keeps happening, check that the patch is from this room."
        )


def _checks(count: int) -> str:
    return f"{count:,} check{'s' * (count != 1)}"

"""One player's place in one multiworld: relays between its room and the run that is playing it."""

from collections.abc import Iterable

from apbridge.archipelago import session as sessions
from apbridge.archipelago.packets import DataPackage, DeathLink, PrintJSON
from apbridge.archipelago.requests import Request
from apbridge.archipelago.room import Room
from apbridge.archipelago.text import Span
from apbridge.bridge import events, guards
from apbridge.bridge.connection import Connection
from apbridge.bridge.context import Context
from apbridge.bridge.delivery import Delivery
from apbridge.bridge.effects import Announce, InventoryChanged, Level, Send
from apbridge.bridge.files import Files
from apbridge.bridge.goal import Goal
from apbridge.bridge.ledger import REJECTED, Ledger
from apbridge.bridge.name_lookup import NameLookup
from apbridge.bridge.narration import Narrator
from apbridge.bridge.outgoing import Outgoing
from apbridge.bridge.route import Route
from apbridge.bridge.run import ALWAYS, Run
from apbridge.bridge.saved import Document, GameKey
from apbridge.bridge.solo import Solo
from apbridge.bridge.supply import Supply
from ipc.messages import Reach
from ipc.releases import Release, game_names, release_of_game

LINGER = 12 * 3600.0
"""Seconds after a game has quit for which its room is still dialled."""
WAKE_WINDOW = 600.0
"""Seconds after a sign of play for which a hosted room is worth waking."""
SILENCE = 3600.0
"""Seconds without a line in the log, after which an engine that never said XOFF is taken to have ended."""

KEPT_OFFLINE = "You have left the room. Your checks are kept until /connect, or the next start of the game."
GO_MODE = "Go mode! You have all that you need to reach your goal."

_LOST = "The room cannot be reached. Play on: your checks are kept."
_NO_ADDRESS = "The room's address is not known. Type /connect ADDRESS, or give it with --server."


class Slot:
    def __init__(self, context: Context, game: GameKey, ledger: Ledger, saved: Document) -> None:
        self.game = game
        self.ledger = ledger
        self.route = Route(context.options, saved)
        self.connection = Connection(context, game, self.route, self._tell)
        self.files = Files(context, game, saved)
        self.goal = Goal(ledger, self.files, saved)
        self.supply = Supply(self.files)
        self.played_at: float = saved.get("played_at", 0.0)
        self.is_solo: bool = saved.get("solo", False)
        self.is_current = self.is_kept_offline = False
        self._solo: Solo | None = None
        self._deaths_unsent: int = saved.get("deaths_unsent", 0)
        self._is_go_mode = False
        self._has_told_go_mode: bool = saved.get("told_go_mode", False)
        self._context = context
        self._title: str = saved.get("title", "")
        self._locations: int = saved.get("locations", 0)
        self._release: Release | None = None
        self._active_at = float("-inf")
        self._outgoing = Outgoing(context, game.slot)
        self._narrator: Narrator | None = None
        self._delivery = Delivery(ledger, self.goal, self._send, self._tell, self._alert)

    @property
    def run(self) -> Run | None:
        return self.supply.run

    @property
    def last_room(self) -> Room | None:
        return self.supply.room

    @property
    def progress(self) -> Room | None:
        """What the room said last, or for a game with none, what one would say."""
        return self._solo.room if self._solo and not self.has_room() else self.last_room

    @property
    def reachable(self) -> dict[int, Reach]:
        return self.supply.reachable

    def save(self) -> Document:
        ours = {
            "title": self._title,
            "played_at": self.played_at,
            "solo": self.is_solo,
            "deaths_unsent": self._deaths_unsent,
            "told_go_mode": self._has_told_go_mode,
            "locations": self.location_count(),
            "owes": self.owes(),
        }
        return ours | self.route.save() | self.files.save() | self.goal.save()

    def has_room(self) -> bool:
        """False for a one-player seed that has been given none."""
        return not self.is_solo or self.route.is_known()

    def owes(self) -> bool:
        return self.has_room() and self._delivery.is_due()

    def is_active(self) -> bool:
        return self._context.is_within(WAKE_WINDOW, self._active_at)

    def location_count(self) -> int:
        """0 until the room has been reached."""
        room = self.progress
        return len(room.checked) + len(room.missing) if room else self._locations

    def warnings(self) -> list[str]:
        """What stays wrong until the player does something."""
        found = [guards.held_goal_warning(self.goal.doubt)] if self.goal.doubt else []
        if self.run and self.run.locked_map:
            found.append(guards.locked_map_warning(self.run.locked_map))
        return found

    def note_play(self, *, live: bool) -> None:
        if not self._context.is_within(60, self.played_at):
            self.played_at = self._context.now
        if live:
            self._active_at = self._context.now

    def attach(self, run: Run, release: Release | None) -> None:
        self.supply.run, self._release = run, release
        if self.connection.trouble():
            self.connection.start_over()
        self._sync_run()

    def detach(self) -> None:
        self.supply.run = None

    def settle(self) -> None:
        """Bring the room, the link and the game in line with all that has happened."""
        self.files.survey_if_due()
        if (room := self.connection.room) and (names := self.supply.names):
            self._delivery.deliver(room, names)
            self._judge_maps(room)
        self.supply.settle()
        self._tell_go_mode()
        self._steer()
        if (state := self.connection.state()) == "connecting":
            return
        fresh, chat_lost = self._outgoing.take_held(connected=state == "connected")
        self._send(*fresh)
        if self.run and self.run.room_state != state:
            self._show_room_state(self.run, state)
            self._sync_run()
        if chat_lost:
            self._warn_unsent()

    def _steer(self) -> None:
        context, owes = self._context, self.owes()
        lingers = self.connection.room or context.options.server or context.is_within(LINGER, self.played_at)
        self.connection.steer(
            self.route.addresses(current=self.is_current),
            wanted=not self.is_kept_offline and (owes or (self.is_current and bool(self.run or lingers))),
            may_wake=owes or self.is_active(),
            in_play=self.is_active() or bool(self.run and context.is_within(SILENCE, self.played_at)),
        )

    # From the game, and from the player.

    def check(self, location: int) -> None:
        if self.ledger.check(location, self.connection.room) == REJECTED:
            self._warn_rejected()
        self._play_alone([location])

    def say(self, text: str, origin: str) -> None:
        # The mod asks the room for its hints in a one-player game too.
        if (
            self.has_room()
            and (request := self._outgoing.chat(text, origin))
            and not self._send_soon(request)
        ):
            self._warn_unsent()

    def report_death(self, cause: str) -> None:
        """One of the player's own in the game."""
        every = self._context.options.death_every
        self._deaths_unsent = (min(self._deaths_unsent, every - 1) + 1) % every
        if not self._deaths_unsent:
            self.die(cause, "")
        elif self.run and self.connection.room:
            self.run.show("connection", [Span(f"Death {self._deaths_unsent} of {every} was not passed on.")])

    def die(self, cause: str, origin: str) -> None:
        request = self._outgoing.death(cause)
        if self._send_soon(request):
            self._context.emit(Announce("death", (Span(request["data"]["cause"], "red"),), origin=origin))

    def send_held(self) -> None:
        self.ledger.release_held()
        self.goal.overrule()

    def resync(self, *, keys: bool) -> None:
        self.supply.resync(keys=keys)
        self._sync_run()

    # From the room, and from the game's files.

    def receive(self, event: events.GameEvent) -> None:
        match event:
            case events.RoomOpened(address=address):
                titles = filter(None, (self._title, *game_names(self.game.wad, self._release)))
                self.connection.opened(address, tuple(dict.fromkeys(titles)))
            case events.RoomSaid(packets=packets):
                for packet in packets:
                    for news in self.connection.receive(packet):
                        self._act_on(news)
                if self.is_solo and not self._title:
                    self.route.forget_other_seeds()  # the address was meant for another game
            case events.RoomClosed(address=address, reason=reason):
                self._narrate(hurry=True)
                self.connection.closed(address, reason)
            case events.NamesLoaded(title=title, package=package) if (
                self.supply.names and self.connection.room
            ):
                self.supply.names.loaded(title, package)
                self._names_changed(title)
            case events.NamesWanted(titles=titles) if self.supply.names and self.connection.room:
                self.supply.names.are_settled(titles)
            case events.Reachable(locations=locations, is_go_mode=is_go_mode):
                self.supply.reachable, self._is_go_mode = locations, is_go_mode
                self._track()
            case events.Surveyed():
                self._take_survey(event)
        self.tick()

    def tick(self) -> None:
        self.connection.tick()
        if self.run:
            self.run.tick()
        self._narrate()
        if self.supply.hints_due and self.is_current:
            self.supply.give_hints()

    def _act_on(self, news: sessions.Event) -> None:
        room = self.connection.room
        assert room, "the connection passes nothing on before the login"
        match news:
            case sessions.LoggedIn():
                self._enter(room)
            case sessions.ItemsReceived(items):
                self.supply.give_items(sorted(items))
                self.goal.note_items(room)
                self._context.emit(InventoryChanged(self.game))
            case sessions.LocationsChecked(locations):
                self._delivery.confirmed(locations)
                if self.run:
                    self.run.mark_checked(locations)
            case sessions.HintsChanged():
                self.supply.hints_due = True
            case sessions.GoalConfirmed():
                self.goal.confirmed()
            case DataPackage(packages) if self.supply.names:
                for title, package in packages.items():
                    self.supply.names.received(title, package)
                    self._names_changed(title)
            case PrintJSON() if self._narrator and self.is_current:
                self._narrator.hear(news)
            case DeathLink() if self.is_current and self._context.options.deaths:
                self._receive_death(news)

    def _enter(self, room: Room) -> None:
        self._narrate(hurry=True)
        if before := self.last_room:
            room.names = {t: p for t, p in before.names.items() if p.checksum == room.checksums.get(t)}
        supply, self._title = self.supply, room.game
        supply.room, supply.reachable = room, {}
        supply.names = NameLookup(self._context, self.game, room)
        self._narrator = Narrator(self._context, room, supply.names, self._outgoing.origin_of)

        self._tell(f"Connected to the room at {self.connection.address} as {self.game.slot}.", "info")
        if self._delivery.logged_in(room):
            self._warn_rejected()
        self._sync_run()
        self._context.emit(InventoryChanged(self.game))

    def _receive_death(self, death: DeathLink) -> None:
        if self._outgoing.is_echo(death):
            return
        source = death.source[:300] or "Someone"
        if self.run:
            self.run.deaths.give(source, death.cause)
        self._context.emit(Announce("death", (Span(death.cause[:1000] or f"{source} died", "red"),)))

    def _take_survey(self, answer: events.Surveyed) -> None:
        saves = self.files.surveyed(answer)
        self.is_solo |= bool(answer.rules and answer.rules.solo)
        self._delivery.note_saves(saves)
        if room := self.connection.room:
            self.supply.give_items(room.totals)
        if answer.solo and not self._solo:
            self._solo = Solo(self.game, answer.solo)
            self._play_alone(self.ledger.made())
        if latest := max(answer.saves.values(), key=lambda save: save.time, default=None):
            self._play_alone(latest.unconfirmed if latest.is_certain else ())
        self._context.emit(InventoryChanged(self.game))  # the patch has the conditions of the goal

    def _play_alone(self, locations: Iterable[int]) -> None:
        if self._solo and self._solo.check(locations) and not self.has_room():
            self._context.emit(InventoryChanged(self.game))

    # To the game.

    def _track(self) -> None:
        if self.run:
            checked = self.progress.checked if self.progress else ()
            self.run.track({each: reach for each, reach in self.reachable.items() if each not in checked})

    def _tell_go_mode(self) -> None:
        if self._is_go_mode and self.run and not (self._has_told_go_mode or self.ledger.goal):
            self._has_told_go_mode = True
            self._context.notify(GO_MODE)
            self.run.show(ALWAYS, [Span(GO_MODE, "green")])

    def _sync_run(self) -> None:
        if run := self.run:
            run.release = self._release or release_of_game(self.game.wad, self._title)
            # The room may have been started afresh, so what it last said waits until dialling has failed.
            if self.connection.room or self.connection.trouble():
                self.supply.give_everything()
            elif not self.has_room():
                self._track()
        self.supply.hints_due = True
        if self.is_current:
            self.supply.give_hints()

    def _names_changed(self, title: str) -> None:
        self.supply.hints_due = True
        if title == self._title and self.last_room:
            self.supply.give_items(self.last_room.totals)
            self.goal.note_items(self.last_room)
            self._context.emit(InventoryChanged(self.game))

    def _narrate(self, *, hurry: bool = False) -> None:
        for news, topic in self._narrator.tell(hurry=hurry) if self._narrator else ():
            self._context.emit(news)
            if self.run:
                self.run.show(topic, news.spans)

    def _show_room_state(self, run: Run, state: str) -> None:
        before, run.room_state = run.room_state, state
        if state == "connected":
            is_back = before == "unreachable"
            text = "The room is back." if is_back else f"Connected to the room as {self.game.slot}."
        elif state == "no address" and self.has_room():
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
        is_expected = self.has_room() and not (self.is_kept_offline or self.connection.trouble())
        return is_expected and self._outgoing.hold(request)

    # To the player.

    def _judge_maps(self, room: Room) -> None:
        if not ((run := self.run) and run.unjudged_maps and room.game in room.names):
            return
        # The check that opens a map may be on its way, or in a one-player game still in a save.
        if self.ledger.owed or (self.is_solo and self.files.is_unsettled()):
            return
        locked = guards.first_locked(room, run.unjudged_maps, run.outbox.items())
        if locked and not run.locked_map:
            run.locked_map = locked
            self._alert(guards.locked_map_warning(locked), ALWAYS)
        run.unjudged_maps.clear()

    def _tell(self, text: str, level: Level) -> None:
        if self.is_current and (self.run or self.is_active() or self.owes() or level == "info"):
            self._context.notify(text, level)
        else:
            self._context.notify(f"{self.game.slot} in {self.game.wad}, not running: {text}", "info")

    def _alert(self, text: str, topic: str = "connection") -> None:
        whose = "" if self.is_current else f"Another game, {self.game.slot} in {self.game.wad}: "
        self._context.notify(whose + text, "warning")
        if self.run:
            self.run.show(topic, [Span(text, "red")])

    def _warn_unsent(self) -> None:
        self._alert("Your message was not sent, because the room is not connected.")

    def _warn_rejected(self) -> None:
        self._context.warn_once(
            f"The game checked a location that {self.game.slot} does not have in the room. "
            "If that keeps happening, check that the patch is from this room."
        )

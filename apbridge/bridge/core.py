"""The bridge's decisions: events in, effects out, and a checkpoint whenever the caller wants one.

1. Items, checks, hints, tracking and the goal are state. What is sent is the difference between
   the two sides, so starting, reconnecting and restarting need no code of their own.
2. Chat and deaths are events. They are sent at most once, and never from history.
"""

from collections.abc import Iterable
from dataclasses import replace

from apbridge.archipelago.address import Address, AddressError, parse_address
from apbridge.archipelago.text import Span
from apbridge.bridge import events
from apbridge.bridge.commands import Commands
from apbridge.bridge.context import Context, Options
from apbridge.bridge.effects import Effect
from apbridge.bridge.events import Declined
from apbridge.bridge.games import Games
from apbridge.bridge.log import Log
from apbridge.bridge.outgoing import predicate_of
from apbridge.bridge.run import ALWAYS, Run
from apbridge.bridge.saved import Archive, Checkpoint
from apbridge.bridge.slot import Slot
from apbridge.bridge.sources import Heard, Sources, glued_warning
from ipc import records
from ipc.messages import Text

FAREWELL = "The bridge has stopped. Your checks wait until it is started again."


class Bridge:
    def __init__(self, options: Options, archive: Archive, lump: bytes, now: float) -> None:
        """`lump` is what the lump held at the start."""
        self.caught_up = False
        self._context = Context(options, now)
        self.games = Games(self._context, archive)
        self.sources = Sources(self._context, archive.logs(), lump)
        self.commands = Commands(self._context, self.games, self.sources)
        self._attached: Run | None = None
        self._tuning: list[tuple[str, str]] = []
        self._follow_lump()

    @property
    def options(self) -> Options:
        return self._context.options

    @property
    def current(self) -> Slot | None:
        """The game being played, or played last."""
        return self.games.current

    @property
    def log(self) -> Log | None:
        """The log of the game that reads the lump."""
        return self.sources.served

    def cursors(self) -> dict[str, tuple[int, int]]:
        return {name: log.cursor for name, log in self.sources.logs.items()}

    def handle(self, event: events.Event, now: float) -> list[Effect]:
        """Raises `Declined` for a command that cannot be carried out."""
        context, slots = self._context, self.games.slots
        context.now = now
        match event:
            case events.LogRead(history=history, outdated_at=outdated_at):
                self._hear(self.sources.read(event), history=history, outdated_at=outdated_at)
            case events.LogRestarted():
                self._hear(self.sources.restart(event), history=True)
            case events.CaughtUp():
                self.caught_up = True
                self.sources.caught_up()
            case events.Tick():
                for slot in slots.values():
                    slot.tick()
            case events.Watched(watched):
                context.watched = watched
            case events.Reconfigured(show, deaths):
                self._reconfigure(replace(self.options, show=show, deaths=deaths))
            case events.StoreReplaced():
                self.sources.mark_unsaved(all_logs=True)
                self.games.mark_unsaved()
            case _ if isinstance(event, events.GameEvent):
                if event.game in slots:
                    slots[event.game].receive(event)
            case _:
                self.commands.obey(event)
        self._follow_lump()
        if self.current and self.current.connection.room:
            self.commands.choice = None
        if self.caught_up:
            for slot in slots.values():
                slot.settle()
        effects, context.effects = context.effects, []
        return effects

    def checkpoint(self, *, is_last: bool = False) -> Checkpoint:
        """What has changed since the one before.

        The last leaves no item in the lump, since the next game to start would take it for its own.
        """
        checkpoint = Checkpoint(tuning=self._tuning, lump=b"" if self.caught_up or is_last else None)
        self._tuning = []
        if self.caught_up and (run := self.sources.live_run()) and run.can_listen():
            outbox, checkpoint.lump_size = run.outbox, run.size
            if is_last and self.games.slot(run.game).has_room():
                checkpoint.lump = outbox.last_words(Text(((FAREWELL, "RED"),)))
            if is_last or outbox.fill() | run.take_change():
                self.sources.mark_unsaved()
            if not is_last:
                checkpoint.lump = outbox.contents()
        checkpoint.logs = self.sources.take_unsaved()
        self.games.add_unsaved_to(checkpoint)
        return checkpoint

    def _hear(self, heard: Iterable[Heard], *, history: bool, outdated_at: float = 0.0) -> None:
        for log, run, record in heard:
            if isinstance(record, records.Xon):
                self._begin_run(log, run, record, history=history, outdated_at=outdated_at)
                continue
            if run.ended and not isinstance(record, records.Check | records.Status):
                continue
            self._follow_lump()
            slot = self.games.slot(run.game)
            if not outdated_at:
                slot.note_play(live=not history)
            self._relay(log, run, slot, record, history=history)

    def _relay(self, log: Log, run: Run, slot: Slot, record: records.Record, *, history: bool) -> None:
        match record:
            case records.Ack(message_id):
                run.acknowledged(message_id, history=history)
            case records.Check(location, line):
                run.deaths.lives()
                if location:
                    slot.check(location)
                self._tune(log, line)
            case records.Tuning(tuning_line=line):
                self._tune(log, line)
            case records.Status(victory=True):
                slot.goal.win(again=run.won)
                run.won = True
            case records.LevelEntered(map_name):
                run.entered_level(map_name.upper(), history=history)
            case records.Glued(kind):
                run.has_lost_checks |= kind == "CHECK"
                if self._context.warn_once(warning := glued_warning(record)):
                    run.show("connection", [Span(warning, "red")])
            case records.Xoff():
                run.ended = True
                if not history:
                    self._context.notify("The game has quit.")
            case records.Killed():
                run.deaths.died()
            case records.Death(reason):
                run.deaths.died()
                if self.options.deaths and not history:
                    slot.report_death(predicate_of(reason))
            case records.Echo() if not history:
                run.echoed()
            case records.Chat(text) if not history:
                self._type(run, slot, text)

    def _tune(self, log: Log, line: str | None) -> None:
        if line:
            self._tuning.append((log.tuning_file, line))

    def _type(self, run: Run, slot: Slot, line: str) -> None:
        try:
            answer = self.commands.enter(line, chat=lambda text: slot.say(text, ""), in_game=True)
        except Declined as declined:
            run.show(ALWAYS, [Span(str(declined), "red")])
        else:
            run.show(ALWAYS, [Span(answer)])

    def _begin_run(self, log: Log, run: Run, xon: records.Xon, *, history: bool, outdated_at: float) -> None:
        game, addresses = run.game, self._addresses_in(xon)
        if outdated_at:
            slot = self.games.slot(game)
            slot.played_at = max(slot.played_at, outdated_at)
            slot.route.offer(addresses)
        else:
            slot = self.commands.welcome(game, addresses, live=not history)
        slot.is_solo |= log.is_solo
        slot.files.note(log.files)
        if not history:
            self._context.notify(f"The game has started: {game.slot} in {game.wad}.")
        if not run.can_listen():
            self._context.warn_once(
                f"The game reports a lump of {xon.size} bytes, so it can receive nothing. Its checks still "
                "count. Start it again, with the flags that the bridge printed."
            )

    def _addresses_in(self, xon: records.Xon) -> tuple[Address, ...]:
        try:
            return (parse_address(xon.server),) if xon.server.strip() else ()
        except AddressError as error:
            self._context.warn_once(f"Ignored the room's address in the patch. {error}")
            return ()

    def _follow_lump(self) -> None:
        """Only the run that reads the lump is supplied."""
        if (run := self.sources.live_run()) is self._attached:
            return
        self._attached = run
        for slot in self.games.slots.values():
            slot.detach()
        if run and self.log:
            self.games.make_current(run.game).attach(run, self.log.release)

    def _reconfigure(self, options: Options) -> None:
        changes_tags = options.deaths != self.options.deaths
        self._context.options = options
        for slot in self.games.slots.values() if changes_tags else ():
            slot.connection.start_over()

"""The bridge's decisions: events in, effects out, and a checkpoint whenever the caller wants one.

1. Items, checks, hints, tracking and the goal are state. What is sent is the difference between
   the two sides, so starting, reconnecting and restarting need no code of their own.
2. Chat and deaths are events. They are sent at most once, and never from history.
"""

from apbridge.archipelago import requests
from apbridge.archipelago.address import Address, AddressError, parse_address
from apbridge.bridge import events
from apbridge.bridge.context import Context, Options
from apbridge.bridge.effects import Effect
from apbridge.bridge.events import Declined
from apbridge.bridge.ledger import Ledger
from apbridge.bridge.log import MAX_EARLY_RECORDS, Leftovers, Log
from apbridge.bridge.run import Run
from apbridge.bridge.saved import Archive, Checkpoint, Document, GameKey
from apbridge.bridge.slot import Slot
from apbridge.bridge.speech import predicate_of
from ipc import records
from ipc.messages import items_in
from ipc.parser import LogParser


class Bridge:
    def __init__(self, options: Options, archive: Archive, lump: bytes, now: float) -> None:
        """`lump` is what the lump held at the start."""
        self.options = options
        self.current: Slot | None = None
        """The game being played, or played last."""
        self.slots: dict[GameKey, Slot] = {}
        self.caught_up = False
        self.choice: events.Connect | None = None
        """Where the player asked to connect. If that is not this game's room, it is the next game's."""
        self._context = Context(options, now)
        self._archive = archive
        self._saved_games = {GameKey(*key): saved for key, saved in archive.games().items()}
        self._logs = {name: Log(self._context, saved) for name, saved in archive.logs().items()}
        self._served = max(self._logs, key=lambda name: self._logs[name].turn, default="")
        self._unsaved_logs: set[str] = set()
        self._tuning: list[tuple[str, str]] = []

        for game in [game for game, saved in self._saved_games.items() if saved["owes"]]:
            self._slot(game)
        if self._saved_games:
            self._make_current(max(self._saved_games, key=lambda game: self._saved_games[game]["played_at"]))
        log = self.log
        self._left_in_lump = (
            Leftovers(log.run.game, log.run.outbox.last_id, items_in(lump)) if log and log.run else None
        )
        if log:
            self._serve(self._served)

    @property
    def log(self) -> Log | None:
        """The log of the game that reads the lump."""
        return self._logs.get(self._served)

    def cursors(self) -> dict[str, tuple[int, int]]:
        return {name: log.cursor for name, log in self._logs.items()}

    def handle(self, event: events.Event, now: float) -> list[Effect]:
        """Raises `Declined` for a command that cannot be carried out."""
        context = self._context
        context.now = now
        match event:
            case events.LogRead():
                self._read(event)
            case events.LogRestarted():
                self._restart(event)
            case events.CaughtUp():
                self.caught_up, self._left_in_lump = True, None
            case events.Tick():
                for slot in self.slots.values():
                    slot.tick()
            case events.Watched(watched):
                context.watched = watched
            case events.StoreReplaced():
                self._mark_unsaved()
            case _ if isinstance(event, events.RoomEvent):
                self._slot(event.game).receive(event)
            case _:
                self._obey(event)
        if self.current and self.current.connection.room:
            self.choice = None
        if self.caught_up:
            for slot in self.slots.values():
                slot.settle()
        effects, context.effects = context.effects, []
        return effects

    def checkpoint(self) -> Checkpoint:
        """What has changed since the last one."""
        checkpoint = Checkpoint(tuning=self._tuning, lump=b"" if self.caught_up else None)
        self._tuning = []
        if self.caught_up and (run := self._live_run()) and run.can_listen():
            if run.outbox.fill():
                self._unsaved_logs.add(self._served)
            checkpoint.lump, checkpoint.lump_size = run.outbox.contents(), run.size
        while self._unsaved_logs:
            name = self._unsaved_logs.pop()
            checkpoint.logs[name] = log.save() if (log := self._logs[name]).cursor[0] else None
        for game, slot in self.slots.items():
            checkpoint.checks += [(game, *change) for change in slot.ledger.take_unsaved().items()]
            if (saved := slot.save()) != self._saved_games.get(game):
                checkpoint.games[game] = self._saved_games[game] = saved
        return checkpoint

    def _read(self, event: events.LogRead) -> None:
        if event.log not in self._logs:
            self._logs[event.log] = Log(self._context, {})
        log = self._logs[event.log]
        for record in log.parser.receive_lines(event.lines):
            self._act_on(event.log, log, record, history=event.history)
        log.cursor = event.cursor
        self._unsaved_logs.add(event.log)

    def _restart(self, event: events.LogRestarted) -> None:
        if not (before := self._logs.get(event.log)):
            return
        for record in before.parser.receive_lines(event.fragment):
            if isinstance(record, records.Check | records.Status):
                self._act_on(event.log, before, record, history=True)
        log = self._logs[event.log] = Log(self._context, {"turn": before.turn})
        if before.run and not before.run.ended and not event.history:
            log.interrupted, log.parser, before.interrupted = before, LogParser(before.nick), None
        self._unsaved_logs.add(event.log)
        if event.log == self._served:
            self._serve(event.log)

    def _act_on(self, name: str, log: Log, record: records.Record, *, history: bool) -> None:
        match record:
            case records.Malformed(kind, problem):
                self._context.warn_once(f"Ignored an AP-{kind} line in the log: {problem}.")
                return
            case records.Scanned():
                return
            case records.LogOpened():
                log.interrupted = log.run = None
                if name == self._served:
                    self._serve(name)
                return
            case records.Banner(release):
                log.release, log.interrupted, log.run, log.early = release, None, None, []
                self._serve(name)
                return
            case records.Xon():
                self._begin_run(name, log, record, history=history)
                return
            case records.LevelEntered(map_name):
                log.map = map_name
            case records.Ack() | records.Check() | records.Status() | records.Xoff() if log.interrupted:
                log.resume_interrupted_run()
                self._serve(name)

        if not (run := log.run):
            if isinstance(record, records.Check | records.Tuning) and len(log.early) < MAX_EARLY_RECORDS:
                log.early.append((record.id if isinstance(record, records.Check) else 0, record.tuning_line))
            if isinstance(record, records.Check) and not history:
                self._context.warn_once(
                    "The log has checks, but does not say which game made them, so they cannot be sent. "
                    "Start the game again, with the flags that the bridge printed."
                )
            return
        if name != self._served:
            if not history and self._live_run():
                self._context.warn_once("Two games share one lump. Give each its own bridge, with --dir.")
            self._serve(name)
        slot = self._slot(run.game)
        slot.note_play(live=not history)
        self._relay(log, run, slot, record, history=history)

    def _relay(self, log: Log, run: Run, slot: Slot, record: records.Record, *, history: bool) -> None:
        match record:
            case records.Ack(message_id):
                run.acknowledged(message_id, history=history)
            case records.Check(location, line):
                self._check(log, slot, location, line)
            case records.Tuning(tuning_line=line):
                self._check(log, slot, 0, line)
            case records.Status(victory=True):
                slot.win(again=run.won)
                run.won = True
            case records.Xoff():
                run.ended, slot.run = True, None
                if not history:
                    self._context.notify("The game has quit.")
            case _ if history:
                pass
            case records.Echo():
                run.echoed()
            case records.LevelEntered():
                run.entered_level()
            case records.Chat(text):
                slot.say(text, "")
            case records.Death(reason) if self.options.deaths:
                slot.die(predicate_of(reason), "")

    def _check(self, log: Log, slot: Slot, location: int, tuning_line: str | None) -> None:
        if location:
            slot.check(location)
        if tuning_line:
            self._tuning.append((log.tuning_file, tuning_line))

    def _begin_run(self, name: str, log: Log, xon: records.Xon, *, history: bool) -> None:
        game = GameKey(xon.seed, xon.slot, xon.wad)
        left = self._left_in_lump
        log.interrupted = None
        run = log.begin_run(xon, left if left and left.game == game else None)
        self._welcome(game, self._addresses_in(xon), live=not history)
        self._serve(name)
        if not history:
            self._context.notify(f"The game has started: {game.slot} in {game.wad}.")
        if not run.can_listen():
            self._context.warn_once(
                f"The game reports a lump of {xon.size} bytes, so it can receive nothing. Its checks still "
                "count. Start it again, with the flags that the bridge printed."
            )
        early, log.early = log.early, []
        for location, line in early:
            self._check(log, self._slot(game), location, line)

    def _addresses_in(self, xon: records.Xon) -> tuple[Address, ...]:
        try:
            return (parse_address(xon.server),) if xon.server.strip() else ()
        except AddressError as error:
            self._context.warn_once(f"Ignored the room's address in the patch. {error}")
            return ()

    def _welcome(self, game: GameKey, addresses: tuple[Address, ...], *, live: bool) -> Slot:
        slot = self._make_current(game)
        slot.played_at = self._context.now
        slot.note_play(live=live)
        slot.route.offer(addresses)
        if self.choice:
            slot.route.choose(self.choice.address, self.choice.password)
            self.choice = None
        slot.route.keep_password()
        named = self.options.server
        if named and named.slot not in (None, game.slot):
            self._context.warn_once(
                f"The address names the slot {named.slot}, but the game's is {game.slot}."
            )
        return slot

    def _serve(self, name: str) -> None:
        """Give the lump to a log's run, and take it from any other."""
        log = self._logs[name]
        if name != self._served:
            log.turn = max(each.turn for each in self._logs.values()) + 1
            self._served = name
        for slot in self.slots.values():
            slot.run = None
        if run := self._live_run():
            self._make_current(run.game).attach(run, log.release)

    def _live_run(self) -> Run | None:
        run = self.log.run if self.log else None
        return run if run and not run.ended else None

    def _obey(self, command: events.Command) -> None:
        slot = self.current
        match command:
            case events.Expect(game, addresses):
                self._expect(game, addresses)
            case events.Connect(address, password):
                before = self.choice or command
                self.choice = events.Connect(address or before.address, password or before.password)
                if slot:
                    slot.route.choose(address, password)
                    slot.route.keep_password()
                    slot.note_play(live=True)
                    if address or not slot.connection.room:
                        slot.connection.start_over()
            case _ if slot is None:
                raise Declined("No game has been started yet, so there is no room.")
            case events.Resync(send_held=True):
                slot.send_held()
            case events.Resync(keys):
                if not slot.run:
                    raise Declined("The game is not running. It is told everything when it starts.")
                slot.resync(keys=keys)
            case _ if not slot.connection.room:
                raise Declined("The room is not connected.")
            case events.Say(text, origin):
                if not requests.printable(text):
                    raise Declined("There is nothing to say.")
                slot.say(text, origin)
            case events.Die(cause, origin):
                if not self.options.deaths:
                    raise Declined("Deaths are turned off in the settings.")
                slot.die(cause, origin)

    def _expect(self, game: GameKey, addresses: tuple[Address, ...]) -> None:
        if run := self._live_run():
            # It crashed, or it would have said XOFF. The new game must not read what was meant for it.
            run.ended = True
            self._unsaved_logs.add(self._served)
            self._serve(self._served)
        slot = self._welcome(game, addresses, live=True)
        if slot.connection.trouble():
            slot.connection.start_over()

    def _make_current(self, game: GameKey) -> Slot:
        if self.current:
            self.current.is_current = False
        self.current = self._slot(game)
        self.current.is_current = True
        return self.current

    def _slot(self, game: GameKey) -> Slot:
        if game not in self.slots:
            saved: Document = self._saved_games.get(game, {})
            ledger = Ledger(self._archive.checks(game), saved.get("goal", ""))
            self.slots[game] = Slot(self._context, game, ledger, saved)
        return self.slots[game]

    def _mark_unsaved(self) -> None:
        self._unsaved_logs.update(self._logs)
        for game, slot in self.slots.items():
            self._saved_games.pop(game, None)
            slot.ledger.mark_unsaved()

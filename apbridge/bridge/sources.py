"""Which game does a line of a log come from, and which game reads the lump?

A log's XON says whose its records are, until an engine starts on that log again. Of several logs, the one
that showed a game last is served: its game gets the lump.
"""

from collections.abc import Iterator, Mapping

from apbridge.bridge import events
from apbridge.bridge.context import Context
from apbridge.bridge.log import MAX_EARLY_RECORDS, Leftovers, Log
from apbridge.bridge.run import Run
from apbridge.bridge.saved import Document, GameKey
from ipc import records
from ipc.messages import items_in
from ipc.parser import LogParser

Heard = tuple[Log, Run, records.Record]


class Sources:
    def __init__(self, context: Context, saved: Mapping[str, Document], lump: bytes) -> None:
        """`lump` is what the lump held at the start."""
        self.logs = {name: Log(context, document) for name, document in saved.items()}
        self._context = context
        self._served = max(self.logs, key=lambda name: self.logs[name].turn, default="")
        self._unsaved: set[str] = set()
        run = self.served.run if self.served else None
        self._left_in_lump = Leftovers(run.game, run.outbox.last_id, items_in(lump)) if run else None

    @property
    def served(self) -> Log | None:
        return self.logs.get(self._served)

    def live_run(self) -> Run | None:
        """The one that reads the lump."""
        run = self.served.run if self.served else None
        return run if run and not run.ended else None

    def read(self, event: events.LogRead) -> Iterator[Heard]:
        """The records whose game is known."""
        if event.log not in self.logs:
            self.logs[event.log] = Log(self._context, {})
        log = self.logs[event.log]
        for record in log.parser.receive_lines(event.lines):
            yield from self._attribute(event.log, record, history=event.history, serves=not event.outdated_at)
        log.cursor = event.cursor
        self._unsaved.add(event.log)

    def restart(self, event: events.LogRestarted) -> Iterator[Heard]:
        """What is worth having of the last line of the run before."""
        if not (before := self.logs.get(event.log)):
            return
        for record in before.parser.receive_lines(event.fragment):
            if isinstance(record, records.Check | records.Status):
                yield from self._attribute(event.log, record, history=True, serves=False)
        log = self.logs[event.log] = Log(self._context, {"turn": before.turn})
        if before.run and not before.run.ended and not event.history:
            log.interrupted, log.parser, before.interrupted = before, LogParser(before.nick), None
        self._unsaved.add(event.log)

    def caught_up(self) -> None:
        self._left_in_lump = None

    def end_live_run(self) -> None:
        if run := self.live_run():
            run.ended = True
            self.mark_unsaved()

    def mark_unsaved(self, *, all_logs: bool = False) -> None:
        self._unsaved.update(self.logs if all_logs else self.logs.keys() & {self._served})

    def take_unsaved(self) -> dict[str, Document | None]:
        unsaved, self._unsaved = self._unsaved, set()
        return {name: log.save() if (log := self.logs[name]).cursor[0] else None for name in unsaved}

    def _attribute(
        self, name: str, record: records.Record, *, history: bool, serves: bool
    ) -> Iterator[Heard]:
        log, claims_lump = self.logs[name], False
        match record:
            case records.Malformed(kind, problem):
                self._context.warn_once(f"Ignored an AP-{kind} line in the log: {problem}.")
                return
            case records.Scanned():
                return
            case records.FileLoaded(path) if not log.run:
                log.note_file(path)
            case records.SinglePlayer() if not log.run:
                log.is_solo = True
            case records.LogOpened():
                log.interrupted = log.run = None
                log.files = []
            case records.Banner(release):
                log.begin_engine(release)
                claims_lump = True
            case records.Xon():
                game, left = GameKey(record.seed, record.slot, record.wad), self._left_in_lump
                log.begin_run(record, left if left and left.game == game else None)
                claims_lump = True
            case records.LevelEntered(map_name):
                log.map = map_name
            case records.Renamed(nick):
                log.nick = nick
            case records.Ack() | records.Check() | records.Status() | records.Xoff():
                log.resume_interrupted_run()

        if serves and (claims_lump or log.run) and name != self._served:
            if not (history or claims_lump) and self.live_run():
                self._context.warn_once("Two games share one lump. Give each its own bridge, with --dir.")
            log.turn = max(each.turn for each in self.logs.values()) + 1
            self._served = name
        if not (run := log.run):
            self._keep_for_later(log, record, history=history)
            return
        yield log, run, record
        if isinstance(record, records.Xon):
            early, log.early = log.early, []
            yield from ((log, run, records.Check(location, line)) for location, line in early)

    def _keep_for_later(self, log: Log, record: records.Record, *, history: bool) -> None:
        if isinstance(record, records.Check | records.Tuning) and len(log.early) < MAX_EARLY_RECORDS:
            log.early.append((record.id if isinstance(record, records.Check) else 0, record.tuning_line))
        if isinstance(record, records.Glued):
            self._context.warn_once(glued_warning(record))
        elif isinstance(record, records.Check) and not history:
            self._context.warn_once(
                "The log has checks, but does not say which game made them, so they cannot be sent. "
                "Start the game again, with the flags that the bridge printed."
            )


def glued_warning(record: records.Glued) -> str:
    remedy = {
        "CHECK": " Save the game, and the bridge takes that check from the save.",
        "XON": " Without it the bridge does not know the game.",
    }
    return (
        f"An AP-{record.kind} line was not obeyed, because another mod's text comes before it on its line of "
        f"the log.{remedy.get(record.kind, '')} If this recurs, leave that mod out."
    )

"""Reading the engine's logs as they grow."""

import asyncio
import time
from collections.abc import Callable, Mapping
from pathlib import Path

from apbridge.bridge import events
from apbridge.daemon.engine_logs import EngineLogs
from apbridge.daemon.faults import Faults
from ipc.logs import LogPlace
from ipc.tail import MAX_LINE_BYTES, Cursor, Lines, Overlong, Restarted, Tail
from ipc.watch import LogWatcher

_STALE_AFTER = 60.0
"""A log that turns up this many seconds after it was written was moved here, not played."""


class Follower:
    def __init__(
        self,
        place: LogPlace,
        engine_logs: EngineLogs,
        cursors: Mapping[str, tuple[int, int]],
        dispatch: Callable[[events.Event], object],
        faults: Faults,
    ) -> None:
        self._place = place
        self._engine_logs = engine_logs
        self._beside_engine: list[Path] = []
        self._cursors = dict(cursors)
        self._dispatch = dispatch
        self._faults = faults
        self._tails: dict[Path, Tail] = {}
        self._started = False
        self._reading = asyncio.Lock()

    async def run(self, on_tick: Callable[[], None]) -> None:
        """The poll doubles as the bridge's once-a-second tick, so that an idle bridge wakes only for that."""
        loop = asyncio.get_running_loop()
        changed = asyncio.Event()
        watchers: dict[LogPlace, LogWatcher] = {}

        def refresh_watches() -> float:
            self._beside_engine = self._engine_logs.logs()
            for place in {
                self._place,
                *(LogPlace(log.parent) for log in self._beside_engine),
            } - watchers.keys():
                watchers[place] = LogWatcher(place, lambda: loop.call_soon_threadsafe(changed.set))
                changed.set()
            return min(watcher.refresh() for watcher in watchers.values())

        try:
            interval, ticked = refresh_watches(), loop.time()
            await self.catch_up()
            while True:
                timer = loop.call_later(min(interval, ticked + 1 - loop.time()), changed.set)
                await changed.wait()
                timer.cancel()
                changed.clear()
                await self.catch_up()
                if loop.time() - ticked > 0.95:
                    interval, ticked = refresh_watches(), loop.time()
                    on_tick()
        finally:
            for watcher in watchers.values():
                watcher.close()

    def folders(self) -> list[Path]:
        """Those in which an engine may have been started."""
        return [*filter(None, (self._place.folder(), self._engine_logs.folder))]

    def beside_engine(self) -> list[Path]:
        return self._beside_engine

    async def catch_up(self) -> None:
        """Read every log to its end."""
        async with self._reading:
            for path in list(self._tails):
                await self._read(path, history=False)
            found = list(self._beside_engine if self._started else self._engine_logs.logs())
            with self._faults.watching("log folder", f"Cannot list {self._place.path}"):
                found += self._place.logs()
            # By their real paths, since a log that is known by another name would be read anew.
            known = [*self._tails, *map(Path, self._cursors)]
            for path in sorted({path.resolve() for path in found} - self._tails.keys(), key=_written_at):
                await self._adopt(path, others=known)
            if not self._started:
                self._started = True
                for vanished in list(self._cursors):
                    self._dispatch(events.LogRestarted(vanished, b"", history=True))
                self._dispatch(events.CaughtUp())

    def close(self) -> None:
        for tail in self._tails.values():
            tail.close()

    async def _adopt(self, path: Path, others: list[Path]) -> None:
        cursor = self._cursors.get(str(path))
        if cursor and not self._started:
            del self._cursors[str(path)]
        self._tails[path] = Tail(path, Cursor(*cursor) if cursor and not self._started else None)
        # An old log that is found only now must not take the place of the game that was played since.
        written = _written_at(path)
        is_outdated = not cursor and _is_stale(path) and any(_written_at(other) > written for other in others)
        await self._read(
            path, history=_is_stale(path) or not self._started, outdated_at=written * is_outdated
        )

    async def _read(self, path: Path, *, history: bool, outdated_at: float = 0.0) -> None:
        name = str(path)
        # A log that could not be read for a while is as stale as one that was not there.
        history |= self._faults.has(name)
        while True:
            change = None
            with self._faults.watching(name, f"Cannot read {path}"):
                change = self._tails[path].read()
            match change:
                case None:
                    return
                case Lines(data, cursor):
                    self._dispatch(events.LogRead(name, data, cursor, history, outdated_at))
                case Restarted(fragment):
                    history |= _is_stale(path)
                    self._dispatch(events.LogRestarted(name, fragment, history))
                case Overlong():
                    self._faults.warn(f"Skipped a line of over {MAX_LINE_BYTES // 2**20} MiB in {path}.")
            await asyncio.sleep(0)  # lets a check go out before any more is read


def _written_at(path: Path, *, if_gone: float = 0.0) -> float:
    try:
        return path.stat().st_mtime
    except OSError:
        return if_gone


def _is_stale(path: Path) -> bool:
    return time.time() - _written_at(path, if_gone=time.time()) > _STALE_AFTER

"""The program that an adapter's process runs."""

import asyncio
import faulthandler
import io
import logging
import os
import pickle
import signal
import sys
from contextlib import suppress
from threading import Thread
from typing import NoReturn

from apbridge.adapters import Run
from apbridge.adapters._connection import describe
from apbridge.adapters._context import Context, logger
from apbridge.adapters._limits import RateLimit
from apbridge.adapters._remote_feed import Channel, RemoteFeed
from apbridge.adapters._running import find, load, supervise
from apbridge.adapters._watchdog import Watchdog
from apbridge.adapters._wire import MAX_TEXT, Launch


class _ToJournal(logging.Handler):
    """Drops what comes too fast, since a stranger's bad input can cause an entry."""

    def __init__(self, channel: Channel) -> None:
        super().__init__()
        self._channel = channel
        self._pace = RateLimit(100, 0.2)
        self._dropped = 0

    def emit(self, record: logging.LogRecord) -> None:
        if not self._pace.allow():
            self._dropped += 1
            return
        try:
            note = f" ({self._dropped:,} entries before this came too fast.)" if self._dropped else ""
            self._dropped = 0
            self._channel.tell("log", record.levelno, self.format(record)[:MAX_TEXT] + note)
        except Exception:
            self.handleError(record)


def _main() -> NoReturn:
    launch, channel = _take_pipes()
    sys.path[:] = launch.path
    journal = logging.getLogger("apbridge")
    journal.setLevel(logging.INFO)
    journal.addHandler(_ToJournal(channel))
    faulthandler.enable()
    watchdog = Watchdog(launch, channel)
    Thread(target=channel.listen, daemon=True).start()
    Thread(target=lambda: _end(channel, "failed", watchdog.wait_for_leak()), daemon=True).start()
    try:
        try:
            entry = find(launch.name)
            channel.tell("loading")
            watchdog.beat()
            run, policy = load(entry, launch.table)
        except ValueError as error:
            _end(channel, "refused", str(error))
        channel.tell("ready")
        feed = RemoteFeed(channel, watchdog.beat)
        context = Context(launch.name, feed, launch.folder, policy, feed.set_stop_warning)
        # Windows' default loop closes a listener for good when a caller hangs up before it is accepted.
        loop = asyncio.SelectorEventLoop()
        asyncio.set_event_loop(loop)
        loop.run_until_complete(_serve(run, context, channel, watchdog, launch.beat_seconds))
    except BaseException as error:
        logger.info("%s failed", launch.name, exc_info=True)
        _end(channel, "failed", describe(error))
    # An ordinary exit, so that the adapter's files are flushed. If that hangs, the bridge ends it.
    sys.exit(0)


def _take_pipes() -> tuple[Launch, Channel]:
    """Move them out of the way of what the adapter reads and prints."""
    incoming, outgoing = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    with open(os.devnull, "rb") as nothing:
        os.dup2(nothing.fileno(), 0)
    os.dup2(2, 1)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(encoding="utf-8", errors="replace", line_buffering=True)
    return pickle.load(incoming), Channel(incoming, outgoing)


async def _serve(run: Run, context: Context, channel: Channel, watchdog: Watchdog, interval: float) -> None:
    loop = asyncio.get_running_loop()

    def beat() -> None:
        watchdog.beat()
        loop.call_later(interval, beat)

    async def work() -> None:
        await asyncio.wrap_future(channel.started)
        await supervise(run, context)

    def cancel() -> None:
        if not task.cancelling():
            task.cancel()

    beat()
    task = asyncio.create_task(work())
    channel.stopped.add_done_callback(lambda _: loop.call_soon_threadsafe(cancel))
    if sys.platform != "win32":
        # A service manager may signal all of the bridge's processes at once.
        loop.add_signal_handler(signal.SIGTERM, cancel)
    with suppress(asyncio.CancelledError):
        await task
    # As `asyncio.run` does, for tasks that the adapter left behind.
    others = asyncio.all_tasks() - {asyncio.current_task()}
    for other in others:
        other.cancel()
    await asyncio.gather(*others, return_exceptions=True)
    await loop.shutdown_asyncgens()


def _end(channel: Channel, kind: str, reason: str) -> NoReturn:
    """Without waiting for the adapter's threads."""
    channel.tell(kind, reason[:MAX_TEXT])
    os._exit(1)


if __name__ == "__main__":
    _main()

"""What a running bridge writes to its terminal and its journal.

A thread does the writing, because a terminal can block: on Windows, for as long as text is selected.
"""

import logging
import time
from contextlib import suppress
from logging.handlers import RotatingFileHandler
from pathlib import Path
from queue import Full, Queue
from threading import Thread

import click

from apbridge.cli._terminal import coloured, safe
from apbridge.feed import Feed, Message, Notice, Span

JOURNAL_BYTES = 2**20
JOURNAL_BACKUPS = 3
_MAX_UNWRITTEN = 2000
_LEVEL_COLOURS = {"warning": "yellow", "error": "red"}

logger = logging.getLogger("apbridge")


def line_for(spans: tuple[Span, ...], level: str | None, when: float) -> str:
    """`level` is None for what the room said, which is marked so as not to pass for the bridge's word."""
    if level:
        spans = tuple(Span(span.text, _LEVEL_COLOURS.get(level)) for span in spans)
    stamp = time.strftime("%H:%M:%S", time.localtime(when))
    return click.style(stamp + (" " if level else " | "), dim=True) + coloured(spans)


class _Writer(Thread):
    def __init__(self) -> None:
        super().__init__(daemon=True)
        self._lines: Queue[str | None] = Queue(_MAX_UNWRITTEN)
        self.start()

    def write(self, line: str | None) -> None:
        with suppress(Full):
            self._lines.put_nowait(line)

    def run(self) -> None:
        while (line := self._lines.get()) is not None:
            with suppress(OSError, ValueError):  # the terminal has gone, which a bridge outlives
                click.echo(line)

    def close(self) -> None:
        self.write(None)
        self.join(timeout=0.5)


class _Journal(RotatingFileHandler):
    def handleError(self, record: logging.LogRecord) -> None:
        """A full disk is reported by the store, once."""


class _Formatter(logging.Formatter):
    def format(self, record: logging.LogRecord) -> str:
        return safe(super().format(record))


class Console:
    def __init__(self, journal_path: Path) -> None:
        self.journal_path = journal_path
        self._terminal = _Writer()
        with suppress(OSError):
            journal_path.parent.mkdir(mode=0o700, exist_ok=True)
        self._journal = _Journal(journal_path, "a", JOURNAL_BYTES, JOURNAL_BACKUPS, "utf-8", delay=True)
        self._journal.setFormatter(_Formatter("%(asctime)s %(message)s", "%Y-%m-%d %H:%M:%S"))
        logger.setLevel(logging.INFO)
        logger.addHandler(self._journal)

    async def follow(self, feed: Feed) -> None:
        with feed.events(recent=True) as events:
            async for event in events:
                if isinstance(event, Message):
                    line = line_for(
                        event.spans, event.level if isinstance(event, Notice) else None, event.time
                    )
                    self._terminal.write(line)
                    logger.info("%s%s", "" if isinstance(event, Notice) else "| ", event.text)

    def record_crash(self, error: BaseException) -> None:
        logger.error("The bridge has failed.", exc_info=error)

    def close(self) -> None:
        self._terminal.close()
        logger.removeHandler(self._journal)
        with suppress(OSError):
            self._journal.close()

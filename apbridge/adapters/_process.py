"""An adapter's process, as the bridge holds it.

Threads work its pipes, which the selector loop cannot do on Windows. So the loop never waits for the process.
"""

import asyncio
import json
import logging
import os
import pickle
import signal
import sys
import time
from collections.abc import Callable
from contextlib import suppress
from queue import SimpleQueue
from threading import Condition, Thread
from typing import IO, Any

from apbridge.adapters._limits import RateLimit
from apbridge.adapters._text import one_line
from apbridge.adapters._wire import MAX_LINE, Launch
from apbridge.children import start_python

_MAX_PRINTED_LINE = 4096

logger = logging.getLogger("apbridge.adapters")


class Process:
    def __init__(self, launch: Launch) -> None:
        """Raises `OSError`."""
        self._name = launch.name
        self._popen = popen = start_python("apbridge.adapters._child")
        if sys.platform == "win32":
            from apbridge.adapters._windows import Job

            self._job = Job(popen.pid)
        self._killed = False
        self._outgoing: SimpleQueue[bytes | None] = SimpleQueue()
        self._turn = Condition()
        self._next: list[Any] | None = None
        """One line at a time is read ahead, so a process that floods is the one that waits."""
        self._wake: Callable[[], object] = lambda: None
        self.send(launch)
        for work, pipe in (
            (self._write, popen.stdin),
            (self._read, popen.stdout),
            (self._copy, popen.stderr),
        ):
            Thread(target=work, args=(pipe,), daemon=True).start()

    def send(self, message: object) -> None:
        self._outgoing.put(pickle.dumps(message))

    def peek(self, deadline: float) -> list[Any] | None:
        """The next line, left in its place. None if there is none by then. For use before there is a loop."""
        with self._turn:
            self._turn.wait_for(lambda: self._next is not None, deadline - time.monotonic())
            return self._next

    def take(self) -> list[Any] | None:
        with self._turn:
            line, self._next = self._next, None
            self._turn.notify_all()
            return line

    async def receive(self) -> list[Any]:
        """The next line. An empty one is the last."""
        arrived, loop = asyncio.Event(), asyncio.get_running_loop()
        self._wake = lambda: loop.call_soon_threadsafe(arrived.set)
        while (line := self.take()) is None:
            await arrived.wait()
            arrived.clear()
        return line

    @property
    def status(self) -> int | None:
        """Its exit status, once it has ended."""
        return self._popen.poll()

    def kill(self) -> None:
        """At once, whatever it is doing."""
        with self._turn:
            if self._killed:
                return
            self._killed = True
            self._turn.notify_all()
        self._popen.kill()
        if sys.platform == "win32":
            self._job.close()
        else:
            with suppress(OSError):  # What it has started could otherwise keep its ports.
                os.killpg(self._popen.pid, signal.SIGKILL)
        self._outgoing.put(None)

    def _write(self, pipe: IO[bytes]) -> None:
        with suppress(OSError), pipe:
            while data := self._outgoing.get():
                pipe.write(data)
                pipe.flush()
        self._popen.wait()

    def _read(self, pipe: IO[bytes]) -> None:
        with suppress(OSError), pipe:
            while not self._killed and (data := pipe.readline(MAX_LINE)):
                # What Python's start-up hooks may print comes here too.
                with suppress(ValueError, RecursionError):
                    if isinstance(line := json.loads(data), list) and line:
                        self._hand_over(line)
        self._hand_over([])

    def _hand_over(self, line: list[Any]) -> None:
        with self._turn:
            self._turn.wait_for(lambda: self._next is None or self._killed)
            self._next = line
            self._turn.notify_all()
        with suppress(RuntimeError):  # the loop has closed
            self._wake()

    def _copy(self, pipe: IO[bytes]) -> None:
        """What the process prints goes to the journal and to the bridge's terminal."""
        pace = RateLimit(1000, 0.01)
        with suppress(OSError), pipe:
            while (data := pipe.readline(_MAX_PRINTED_LINE)) and not (self._killed and pace.wait()):
                time.sleep(pace.wait())
                pace.spend()
                text = one_line(data.decode(errors="replace").rstrip())
                logger.info("%s printed: %s", self._name, text)
                _show(text)


def _show(text: str) -> None:
    # Not through sys.stdout's buffer, whose lock a blocked thread would hold while the interpreter exits.
    with (
        suppress(AttributeError, OSError, ValueError),
        open(sys.stdout.fileno(), "wb", 0, closefd=False) as raw,
    ):
        raw.write(f"{text}{os.linesep}".encode())

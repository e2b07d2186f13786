"""Starting, watching and restarting the adapters that are turned on, each in a process of its own.

Only a process can be ended whatever it is doing, and shares no GIL, executor or descriptors with the bridge.
"""

import asyncio
import time
from collections.abc import Awaitable, Callable, Mapping
from contextlib import ExitStack, closing, suppress
from pathlib import Path

from apbridge.adapters._connection import describe
from apbridge.adapters._feed_server import Bridge, FeedServer
from apbridge.adapters._limits import Backoff, RateLimit
from apbridge.adapters._options import Options
from apbridge.adapters._process import Process, logger
from apbridge.adapters._wire import Launch, Start, Stop

PYTHON_SECONDS = 20.0
"""How long the bridge's start waits for Python's, which no adapter can slow."""
LOADING_SECONDS = 2.0
"""How long it then waits for the adapter's import and options."""
BEAT_SECONDS = 2.0
HUNG_SECONDS = 20.0
STOP_SECONDS = 3.0
MOST_MEGABYTES = 1000
NOT_RESPONDING = "not responding"
_BEATS_TO_SHOW = 3
_HUNG = "it stopped responding"

# An adapter earns a second of credit each second, and saves up to ten. In debt, its calls wait.
_CREDIT = 10.0
_PRICE_OF_A_SECOND = 20
"""So it takes at most a twentieth of the bridge's time."""
_LEAST_PRICE = 0.001
_PRICES = {"report": 0.005, "say": 0.1, "die": 0.1, "notify": 0.1, "connect": 2.0, "resync": 2.0}
"""Calls that go on to make work for the terminal, the room or the game."""


def prepare(tables: Mapping[str, Mapping[str, object]], folder: Path) -> Callable[[Bridge], Awaitable[None]]:
    """Check the `[adapters.<name>]` tables, and return what runs those adapters until it is cancelled.

    Raises `ValueError`, in words for the player.
    """
    with ExitStack() as on_error:
        adapters = []
        for name, table in tables.items():
            if not isinstance(table, Mapping):
                raise ValueError(
                    f"adapters.{name} must be a table that starts with the line [adapters.{name}]."
                )
            if Options(name, table).flag("enabled", True):
                launch = Launch(name, dict(table), folder / name, BEAT_SECONDS, HUNG_SECONDS, MOST_MEGABYTES)
                adapters.append(on_error.enter_context(closing(_Adapter(launch))))
        for awaited, patience in (("loading", PYTHON_SECONDS), ("ready", LOADING_SECONDS)):
            deadline = time.monotonic() + patience
            for adapter in adapters:
                # One that uses up the time must not hide what the next has said meanwhile.
                adapter.wait_until(awaited, max(deadline, time.monotonic() + 0.1))
        on_error.pop_all()

    async def run_all(bridge: Bridge) -> None:
        async with asyncio.TaskGroup() as tasks:
            for adapter in adapters:
                tasks.create_task(adapter.run(bridge))
            await asyncio.Event().wait()

    return run_all


class _Adapter:
    def __init__(self, launch: Launch) -> None:
        self._launch = launch
        self._name = launch.name
        self._credit = RateLimit(_CREDIT + 1, 1.0)
        self._process: Process | None = None
        self._early: list[list[object]] = []
        """Entries for the journal, from before it was open."""
        self._silent_beats = 0
        with suppress(OSError, RuntimeError):  # `run` tries again, and reports it
            self._process = Process(launch)

    def close(self) -> None:
        if process := self._process:
            self._process = None
            process.kill()

    def wait_until(self, awaited: str, deadline: float) -> None:
        """Raises `ValueError` if it refuses to start. A crash is left for `run` to find."""
        while process := self._process:
            match line := process.peek(deadline):
                case ["refused", why]:
                    raise ValueError(why)
                case None | [] | ["failed", _]:
                    return
                case ["log", *_]:
                    self._early.append(line)
            if process.take() == [awaited]:
                return

    async def run(self, bridge: Bridge) -> None:
        backoff, warnings = Backoff(), RateLimit(1, 600.0)
        while True:
            started = time.monotonic()
            bridge.report(self._name, "starting")
            try:
                problem = await self._run_once(self._process or await self._start(), bridge)
            except Exception as error:
                logger.exception("%s could not be run", self._name)
                problem = f"its process could not be run: {describe(error)}"
            finally:
                self.close()
            bridge.report(self._name, f"failed: {problem}")
            if warnings.allow(problem):
                bridge.notify(f"{self._name}: {problem}. Trying again.", "warning")
            await asyncio.sleep(backoff.delay(time.monotonic() - started))

    async def _start(self) -> Process:
        """In a thread, as a virus scanner can make that slow."""
        starting = asyncio.ensure_future(asyncio.to_thread(Process, self._launch))
        try:
            await asyncio.wait([starting])
        finally:
            # Also when cancelled, so that no process is left without an owner.
            await asyncio.wait([starting])
            self._process = None if starting.exception() else starting.result()
        return starting.result()

    async def _run_once(self, process: Process, bridge: Bridge) -> str:
        """Why it ended."""
        self._silent_beats = 0
        process.send(Start())
        with closing(FeedServer(self._name, bridge, process.send)) as server:
            serving = asyncio.create_task(self._serve(process, server, bridge))
            try:
                # Counted, not timed, so that a computer's sleep is not taken for a hang.
                while not (await asyncio.wait([serving], timeout=BEAT_SECONDS))[0]:
                    self._silent_beats += 1
                    if self._silent_beats == _BEATS_TO_SHOW:
                        if process.status is not None:  # A process that it started holds its pipes.
                            break
                        bridge.report(self._name, NOT_RESPONDING)
                    # Its own watchdog goes first, as that can tell where it hung.
                    if self._silent_beats * BEAT_SECONDS > HUNG_SECONDS + 2 * BEAT_SECONDS:
                        return _HUNG
                return (serving.done() and serving.result()) or await self._cause_of_end(process)
            except asyncio.CancelledError:
                process.send(Stop())
                await asyncio.wait([serving], timeout=STOP_SECONDS)
                raise
            finally:
                serving.cancel()

    async def _serve(self, process: Process, server: FeedServer, bridge: Bridge) -> str:
        """Until the process ends. Returns the reason, if it gave one."""
        while line := self._early.pop(0) if self._early else await process.receive():
            began, price = time.thread_time(), _LEAST_PRICE
            match line:
                case ["refused" | "failed", str(why)]:
                    return why.rstrip(".")
                case ["beat"]:
                    if self._silent_beats >= _BEATS_TO_SHOW:
                        bridge.report(self._name, server.states.get(self._name, "starting"))
                    self._silent_beats = 0
                case ["log", int(level), str(text)]:
                    logger.log(level, "%s", text)
                case ["call", int(number), str(method), list(arguments)]:
                    server.answer(number, method, arguments)
                    price = _PRICES.get(method, price)
            self._credit.spend(amount=max(price, _PRICE_OF_A_SECOND * (time.thread_time() - began)))
            await asyncio.sleep(self._credit.wait())
        return ""

    async def _cause_of_end(self, process: Process) -> str:
        if self._silent_beats * BEAT_SECONDS >= HUNG_SECONDS / 2:
            return _HUNG
        for _ in range(100):  # Its pipes close a moment before it ends.
            if (status := process.status) is not None:
                return (
                    f"its process ended {f'on signal {-status}' if status < 0 else f'with status {status}'}"
                )
            await asyncio.sleep(0.01)
        return "it closed its link to the bridge"

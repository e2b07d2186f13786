"""Starting a bridge in this process. The lump comes first, before anything slow is imported."""

import signal
import sys
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import asdict
from functools import partial
from typing import TYPE_CHECKING

from apbridge.cli._terminal import Failure
from apbridge.control.card import Card
from apbridge.control.debts import debts_of_other_games
from apbridge.folder import Folder, Taken, locked
from apbridge.settings import Settings
from ipc.lump import Lump

if TYPE_CHECKING:
    from websockets.asyncio.server import ServerConnection

    from apbridge.daemon.main import Daemon, Onlooker

STOP_SIGNALS = [
    getattr(signal, name) for name in ("SIGINT", "SIGTERM", "SIGHUP", "SIGBREAK") if hasattr(signal, name)
]


def stop_quietly_on_signals() -> None:
    """Until a bridge is running there is nothing to put away."""
    for number in STOP_SIGNALS:
        if number != getattr(signal, "SIGHUP", None) or signal.getsignal(number) != signal.SIG_IGN:  # nohup
            signal.signal(number, lambda *_: sys.exit(0))


@contextmanager
def claimed(settings: Settings) -> Iterator[Lump]:
    folder = Folder(settings.dir)
    try:
        folder.create()
        with locked(folder.bridge_lock):
            lump = Lump(folder.ipc, folder.state)
            lump.open()
            Card.retire(folder.control)
            yield lump
    except Taken as taken:
        raise Failure(
            f"A bridge is already running on {folder.path}, as process {taken.pid or 'unknown'}. "
            "Use that one, end it with `apbridge stop`, or give this one another --dir."
        ) from None
    except OSError as error:
        from apbridge.daemon.faults import explain

        raise Failure(explain(f"Cannot write to {error.filename or folder.path}", error)) from None


async def say_what_is_awaited(daemon: "Daemon") -> None:
    await daemon.catch_up()
    snapshot = daemon.snapshot()
    if (game := snapshot.game) and game.running:
        daemon.notify(f"Following the game in the log: {game.slot} in {game.wad}.")
    status = {"debts": list(map(asdict, snapshot.debts))}
    if owed := snapshot.checks_owed - sum(debt.checks for debt in snapshot.debts):
        daemon.notify(f"Checks from earlier that are still to be delivered: {owed:,}.")
    for debt in debts_of_other_games(status):
        daemon.notify(debt)
    if snapshot.waiting_for:
        daemon.notify(f"Waiting for {snapshot.waiting_for}.")


def run_bridge(settings: Settings, lump: Lump, onlookers: Sequence["Onlooker"] = ()) -> None:
    """Until it is stopped."""
    import asyncio

    from apbridge.cli import _keyboard
    from apbridge.cli._console import Console
    from apbridge.daemon.main import Daemon
    from apbridge.launch.memory import known_engine
    from apbridge.store import StoreError

    onlookers = [*onlookers, *_adapters(settings), partial(_offer_errands, settings)]
    console = Console(Folder(settings.dir).journal)

    async def serve() -> None:
        daemon, loop = Daemon(settings, lump, partial(known_engine, settings)), asyncio.get_running_loop()
        for number in STOP_SIGNALS:
            if signal.getsignal(number) == signal.SIG_IGN:
                continue
            if sys.platform == "win32":
                signal.signal(number, lambda *_: loop.call_soon_threadsafe(daemon.stop))
            else:
                loop.add_signal_handler(number, daemon.stop)
        await daemon.run([console.follow, *onlookers, *[_keyboard.take_input] * _keyboard.is_present()])

    try:
        # Windows' default loop closes a listener for good when a caller hangs up before it is accepted.
        with asyncio.Runner(loop_factory=asyncio.SelectorEventLoop) as runner:
            runner.run(serve())
    except* StoreError as errors:
        raise Failure(errors.exceptions[0]) from None
    except* Failure as failures:
        raise failures.exceptions[0] from None
    except* Exception as errors:
        console.record_crash(errors)
        raise Failure(
            f"The bridge has stopped on a fault of its own: {errors.exceptions[0]!r}. Checks are kept, "
            f"so start it again. Please report this, with {console.journal_path}."
        ) from None
    finally:
        for number in STOP_SIGNALS:
            signal.signal(number, signal.SIG_IGN)
        console.close()


async def _offer_errands(settings: Settings, daemon: "Daemon") -> None:
    """For the page's Games view, whose code is loaded at its first use."""

    async def has_errands() -> bool:
        return True

    async def errand(connection: "ServerConnection", name: str, arguments: object, size: int) -> object:
        from apbridge.app.relay import relay

        return await relay(settings, connection, name, arguments, size)

    daemon.offer("has_errands", has_errands)
    daemon.offer("errand", errand)


def _adapters(settings: Settings) -> list["Onlooker"]:
    if all(table.get("enabled") is False for table in settings.adapters.values()):
        return []
    from apbridge.adapters.host import prepare

    try:
        return [prepare(settings.adapters, Folder(settings.dir).adapters)]
    except ValueError as error:
        raise Failure(error) from None
